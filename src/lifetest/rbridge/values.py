"""Plain Python values to R's and back. Everything crosses as data, never as code."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from rpy2 import rinterface as ri

ri.initr()


def to_r(value: Any) -> Any:
    """Frames become data frames, mappings and lists become lists, the rest become vectors."""
    if value is None:
        return ri.NULL
    if isinstance(value, pd.DataFrame):
        return _data_frame(value)
    if isinstance(value, Mapping):
        named = to_r(list(value.values()))
        if value:
            named.do_slot_assign("names", ri.StrSexpVector([str(name) for name in value]))
        return named
    if isinstance(value, list | tuple):
        return ri.ListSexpVector([to_r(item) for item in value])
    array = np.atleast_1d(value)
    if array.dtype.kind == "b":
        return ri.BoolSexpVector(array.tolist())
    if array.dtype.kind == "U":
        return ri.StrSexpVector(array.tolist())
    return ri.FloatSexpVector(array.astype(np.float64).tolist())


def from_r(value: Any) -> Any:
    """Lists become dicts or lists, and numeric vectors become arrays, even of length one."""
    if value.typeof == ri.RTYPES.NILSXP:
        return None
    if value.typeof == ri.RTYPES.STRSXP:
        return list(value)
    if value.typeof != ri.RTYPES.VECSXP:
        numbers = np.array(ri.baseenv["as.double"](value).memoryview() if len(value) else [])
        numbers[np.isnan(numbers)] = np.nan  # R's NA is a signalling NaN, which NumPy warns about
        return numbers
    items = [from_r(item) for item in value]
    names = ri.baseenv["names"](value)
    return items if names.typeof == ri.RTYPES.NILSXP else dict(zip(names, items, strict=True))


def pandas_frame(frame: Any) -> pd.DataFrame:
    names = ri.baseenv["names"](frame)
    columns = [_series(column) for column in ri.ListSexpVector(frame)]
    return pd.DataFrame(dict(enumerate(columns))).set_axis(list(names), axis="columns")


def _data_frame(frame: pd.DataFrame) -> Any:
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index()
    columns = ri.ListSexpVector([_column(series) for _, series in frame.items()])
    columns.do_slot_assign("names", ri.StrSexpVector([str(name) for name in frame.columns]))
    return ri.baseenv["list2DF"](columns, len(frame))


def _column(series: pd.Series) -> Any:
    if isinstance(series.dtype, pd.CategoricalDtype):
        levels = ri.StrSexpVector([str(level) for level in series.cat.categories])
        labels = _column(series.astype(object).map(str, na_action="ignore"))
        return ri.baseenv["factor"](labels, levels=levels, ordered=bool(series.cat.ordered))
    kind = pd.api.types.infer_dtype(series, skipna=True)
    if kind == "boolean":
        vector = ri.BoolSexpVector(series.to_numpy(dtype=bool, na_value=False).tolist())
    elif kind in ("integer", "floating", "mixed-integer-float"):
        numbers = np.where(series.isna(), 0, series.to_numpy(dtype=np.float64, na_value=np.nan))
        # R's integers have 32 bits.
        if kind == "integer" and (np.abs(numbers) < 2**31).all():
            vector = ri.IntSexpVector(numbers.astype(np.int64).tolist())
        else:
            vector = ri.FloatSexpVector(numbers.tolist())
    else:
        vector = ri.StrSexpVector([str(item) for item in series])
    return ri.baseenv["is.na<-"](vector, to_r(series.isna().to_numpy()))


def _series(column: Any) -> pd.Series:
    missing = np.array(list(ri.baseenv["is.na"](column)), dtype=bool)
    if "factor" in column.rclass:
        codes = np.where(missing, 0, from_r(ri.baseenv["unclass"](column))).astype(np.int64) - 1
        levels = list(column.do_slot("levels"))
        return pd.Series(pd.Categorical.from_codes(codes, levels, "ordered" in column.rclass))
    if column.typeof == ri.RTYPES.STRSXP:
        return pd.Series([None if gap else text for text, gap in zip(column, missing, strict=True)])
    numbers = pd.Series(np.where(missing, np.nan, from_r(column)))
    if column.typeof == ri.RTYPES.INTSXP:
        return numbers.astype("Int64" if missing.any() else "int64")
    if column.typeof == ri.RTYPES.LGLSXP:
        return numbers.astype("boolean" if missing.any() else "bool")
    return numbers
