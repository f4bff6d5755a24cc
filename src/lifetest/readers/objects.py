"""Reading a life test from lists, arrays, frames and SciPy's CensoredData."""

import os
from collections.abc import Iterator, Mapping, ValuesView
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifetest.errors import InputError
from lifetest.readers import names
from lifetest.readers.files import read_path
from lifetest.readers.numbers import ONLY_RIGHT_CENSORING
from lifetest.readers.recorded import Recorded, interpret
from lifetest.readers.table import MAX_ROWS, Choices, Column, Table, cell_text, too_many_rows
from lifetest.samples import Sample


def read_object(
    data: Any, *, status: Any = None, count: Any = None, removed: Any = None, cause: Any = None
) -> Recorded:
    """Read a Sample, a path, a sequence of times, a frame, a dict of columns or CensoredData.

    Each keyword takes one value per time, or a column name where `data` has columns.
    In an array given as `status`, 1 and True always mean a failure.
    """
    plain = removed is None and cause is None and type(data) in (list, tuple, np.ndarray)
    if plain and (sample := _numeric_sample(data, status, count)):
        return Recorded(sample, None, np.arange(1, sample.time.size + 1))
    keywords = {"status": status, "count": count, "removed": removed, "cause": cause}
    given = {role: value for role, value in keywords.items() if value is not None}
    if isinstance(data, Sample) or _is_censored_data(data):
        if given:
            raise InputError(
                f"A {type(data).__name__} already says what happened to each unit. "
                f"Leave out {', '.join(given)}."
            )
        return Recorded(data if isinstance(data, Sample) else _from_censored_data(data))
    choices = Choices(
        {role: x if isinstance(x, str) else _column(role, x) for role, x in given.items()},
        from_python=True,
    )
    if isinstance(data, str | os.PathLike):
        return read_path(Path(data), choices)
    table = Table(_columns(data))
    # `~frame.censored` keeps the name of `frame.censored`, so the name cannot decide.
    if names.normalised(str(getattr(status, "name", ""))) in names.CENSORED:
        table.notes.append(f"The status is named {status.name!r}, yet 1 or True read as failed.")
    return interpret(table, choices)


def _numeric_sample(data: Any, status: Any, count: Any) -> Sample | None:
    """The common case at the least cost. None leaves the input, and any fault, to `interpret`."""
    with suppress(ValueError, TypeError):
        time = np.asarray(data)
        if time.dtype.kind not in "fiu" or time.size > MAX_ROWS:
            return None
        if isinstance(status, np.ma.MaskedArray) or isinstance(count, np.ma.MaskedArray):
            return None
        units: Any = 1
        if count is not None:
            units = np.asarray(count)
            if units.dtype.kind not in "fiu" or units.shape != time.shape:
                return None
        if status is None:
            return Sample(time, units)
        codes = np.asarray(status)
        if codes.dtype.kind not in "bfiu" or codes.shape != time.shape:
            return None
        failed = codes == 1
        if np.count_nonzero(failed) == np.count_nonzero(codes):
            return Sample(time, units * failed, units * ~failed)
    return None


def _is_censored_data(data: Any) -> bool:
    return any(kind.__name__ == "CensoredData" for kind in type(data).__mro__)


def _from_censored_data(data: Any) -> Sample:
    # SciPy offers no public view of these arrays.
    if len(data._left) or len(data._interval):
        raise InputError(
            f"The CensoredData hold {len(data._left)} left-censored and {len(data._interval)} "
            f"interval-censored values. {ONLY_RIGHT_CENSORING}."
        )
    time = np.concatenate([data._uncensored, data._right])
    return read_object(time, status=np.arange(time.size) < len(data._uncensored)).sample


def _columns(data: Any) -> list[Column]:
    if fields := getattr(getattr(data, "dtype", None), "names", None):
        return [_column(name, data[name]) for name in fields]
    if isinstance(data, Mapping) or (hasattr(data, "columns") and hasattr(data, "items")):
        return [_column(str(name).strip(), values) for name, values in data.items()]
    return [_column("time", data)]


def _column(name: str, values: Any) -> Column:
    cells = _flat_array(name, values)
    if cells.size > MAX_ROWS:
        raise too_many_rows()
    if cells.dtype.kind not in "fiu":
        # NumPy's own dates and durations would turn into bare integers in `tolist`.
        items = list(cells) if cells.dtype.kind in "mM" else cells.tolist()
        cells = np.fromiter(map(cell_text, items), object, cells.size)
    return Column(name, cells, np.arange(1, cells.size + 1))


def _flat_array(name: str, values: Any) -> NDArray[Any]:
    if isinstance(values, Iterator | ValuesView):
        values = list(values)
    if isinstance(values, np.ma.MaskedArray):
        values = np.where(np.ma.getmaskarray(values), np.array(None), values.data.astype(object))
    with suppress(ValueError, TypeError):
        cells = np.asarray(values)
        if cells.dtype.kind == "U":
            cells = np.asarray(values, dtype=object)  # keeps numbers apart from strings
        if cells.ndim == 1 or cells.shape[1:] == (1,):
            return cells.ravel()
    raise InputError(
        f"{name!r} must be a flat sequence with one value per row, and this "
        f"{type(values).__name__} is not. Pass the times alone with status= beside them, "
        "or a frame with named columns."
    )
