"""Samples and results to and from R's data frames and `Surv` objects, in this process."""

from typing import Any

import numpy as np
import pandas as pd

from lifetest.errors import InputError
from lifetest.rbridge.environment import probe
from lifetest.samples import Sample, parse_causes

try:
    from rpy2 import rinterface as ri
    from rpy2 import robjects

    from lifetest.rbridge.values import from_r, pandas_frame, to_r
except Exception as error:  # rpy2 raises several kinds, depending on what is wrong with R
    reason = probe().problem() or f"{error}. Run `lifetest doctor`."
    raise ImportError(f"Converting to and from R needs R and rpy2. {reason}") from error

MAX_SURV_UNITS = 10_000_000


def to_r_data_frame(data: Any) -> Any:
    """An R data frame from a pandas frame, or from anything with `to_frame()`, like a Sample."""
    frame = data.to_frame() if hasattr(type(data), "to_frame") else data
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"Cannot convert a {type(data).__name__}. Give a pandas frame, a Sample or a result."
        )
    return robjects.DataFrame(to_r(frame))


def from_r_data_frame(frame: Any) -> pd.DataFrame:
    """A pandas frame. One with a Sample's columns can be fitted as it is."""
    _require_class(frame, "data.frame")
    for name, column in zip(ri.baseenv["names"](frame), ri.ListSexpVector(frame), strict=True):
        if column.typeof == ri.RTYPES.VECSXP or "dim" in column.list_attrs():
            raise InputError(
                f"The column {name!r} is a list or a matrix. Split it into plain columns, or "
                "pass it to from_surv if it is a Surv object."
            )
    return pandas_frame(frame)


def to_surv(data: Any) -> Any:
    """A right-censored `Surv` with one entry per unit. Causes become its states, as in `1|2`."""
    from lifetest.readers import read_object

    sample = read_object(data).sample
    if sample.units > MAX_SURV_UNITS:
        raise InputError(
            f"A Surv object has one entry per unit, and {sample.units:,} are too many. Use "
            "to_r_data_frame, and pass its count column to R as weights."
        )
    frame = sample.to_frame()
    units = frame.loc[frame.index.repeat(frame["count"])].reset_index(drop=True)
    if sample.causes:
        # Surv takes a factor's first level, here the empty one, to mean censored.
        levels = list(dict.fromkeys(["", *sample.causes, *frame["cause"]]))
        units["status"] = pd.Categorical(units["cause"], levels)
    time, status = to_r(units[["time", "status"]])
    surv = ri.baseenv["getExportedValue"]("survival", "Surv")
    return robjects.default_converter.rpy2py(surv(time, status))


def from_surv(surv: Any) -> Sample:
    """A Sample from a right-censored `Surv`, with or without states."""
    _require_class(surv, "Surv")
    kind = surv.do_slot("type")[0]
    if kind not in ("right", "mright"):
        raise InputError(f"This Surv object has the type {kind!r}. Only right censoring is read.")
    time, status = from_r(ri.baseenv["unclass"](surv)).reshape(2, -1)
    if np.isnan(status).any():
        raise InputError(f"Row {np.isnan(status).argmax() + 1}: the status is NA. Delete the row.")
    if kind == "right":
        return Sample(time, status, 1 - status)
    states = ["", *surv.do_slot("states")]
    causes = dict.fromkeys(part.strip() for state in states[1:] for part in state.split("|"))
    names, candidates = parse_causes(states, list(causes))
    return Sample(time, status > 0, status == 0, names, candidates[status.astype(np.intp)])


def _require_class(value: Any, name: str) -> None:
    if name not in getattr(value, "rclass", ()):
        raise InputError(f"Expected an R object of class {name}, not a {type(value).__name__}.")
