"""What a life test recorded, in the one form that every scheme ends up in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifetest.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

MAX_UNITS = 2**53  # float64 counts are exact up to here


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Sample:
    """Rows of (time, failures, survivors withdrawn there, candidate causes).

    `failures` defaults to one per row and `survivors` to none. With several causes,
    `candidates[row, cause]` says whether that cause may have produced the row's failures.
    Rows may come in any order, and counts are never expanded into rows.
    """

    time: NDArray[np.float64]
    failures: NDArray[np.float64]
    survivors: NDArray[np.float64]
    causes: tuple[str, ...]
    candidates: NDArray[np.bool_] | None

    def __init__(
        self,
        time: ArrayLike,
        failures: ArrayLike = 1,
        survivors: ArrayLike = 0,
        causes: Sequence[str] = (),
        candidates: ArrayLike | None = None,
    ) -> None:
        times = _numbers(time, "time")
        if times.ndim != 1 or times.size == 0:
            raise InputError("A sample needs a flat, non-empty list of times.")
        _require(np.isfinite(times), times, "time", "is missing or infinite. Correct or delete it")
        _require(times >= 0, times, "time", "is negative. Measure time from the start of the test")
        failed = _counts(failures, "failure count", times.size)
        survived = _counts(survivors, "survivor count", times.size)
        if not 0 < failed.sum() + survived.sum() <= MAX_UNITS:
            raise InputError(f"The counts must add up to between 1 and {MAX_UNITS:,} units.")
        marks = _candidates(candidates, causes, failed)
        for array in (times, failed, survived, marks):
            if array is not None:
                array.flags.writeable = False
        vars(self).update(
            time=times, failures=failed, survivors=survived, causes=tuple(causes), candidates=marks
        )

    @property
    def failure_count(self) -> int:
        return int(self.failures.sum())

    @property
    def censored_count(self) -> int:
        return int(self.survivors.sum())

    @property
    def units(self) -> int:
        return self.failure_count + self.censored_count

    def to_frame(self) -> "pd.DataFrame":
        """Columns time, status, count and, with causes, cause: the form `lifetest fit` reads."""
        import pandas as pd

        labels = cause_labels(self.causes, self.candidates)
        failed = {"time": self.time, "status": 1, "count": self.failures.astype(np.int64)}
        alive = {"time": self.time, "status": 0, "count": self.survivors.astype(np.int64)}
        if labels is not None:
            failed["cause"], alive["cause"] = labels, ""
        frame = pd.concat([pd.DataFrame(failed), pd.DataFrame(alive)])
        return frame[frame["count"] > 0].sort_values("time", kind="stable", ignore_index=True)

    def __repr__(self) -> str:
        causes = f", causes {', '.join(self.causes)}" if self.causes else ""
        return (
            f"<Sample: {self.units:,} units, {self.failure_count:,} failures, "
            f"{self.censored_count:,} censored{causes}>"
        )


def censoring_as_cause(sample: Sample) -> Sample:
    """Random censoring as a series system, with the causes `failure` and `censoring`."""
    if sample.causes:
        raise InputError(
            "The sample already has causes. Write censoring as one more value of the cause column."
        )
    counts = np.concatenate([sample.failures, sample.survivors])
    marks = np.repeat(np.eye(2, dtype=bool), sample.time.size, axis=0)
    kept = counts > 0
    times = np.tile(sample.time, 2)
    return Sample(times[kept], counts[kept], 0, ("failure", "censoring"), marks[kept])


def cause_labels(causes: Sequence[str], candidates: NDArray[np.bool_] | None) -> Any:
    """Each row's candidate set as text, such as `1|2`; None without causes."""
    if candidates is None:
        return None
    patterns, inverse = np.unique(candidates, axis=0, return_inverse=True)
    labels = ["|".join(np.asarray(causes)[pattern]) for pattern in patterns]
    return np.asarray(labels, dtype=object)[inverse.ravel()]


def parse_causes(
    labels: Iterable[str], causes: Sequence[str] | None = None
) -> tuple[tuple[str, ...], NDArray[np.bool_]]:
    """The inverse of `cause_labels`. An empty label names no cause."""
    codes: dict[str, int] = {}
    index = np.fromiter((codes.setdefault(label, len(codes)) for label in labels), dtype=np.intp)
    sets = [{part.strip() for part in label.split("|")} - {""} for label in codes]
    names = sorted(set().union(*sets), key=_numbers_first) if causes is None else causes
    table = np.array([[name in members for name in names] for members in sets], dtype=bool)
    return tuple(names), table.reshape(len(sets), len(names))[index]


def _numbers_first(name: str) -> tuple[int, int, str]:
    return (0, int(name), name) if name.isdecimal() else (1, 0, name)


def _numbers(values: ArrayLike, what: str) -> NDArray[np.float64]:
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"Every {what} must be a number: {error}.") from None


def _counts(values: ArrayLike, what: str, rows: int) -> NDArray[np.float64]:
    counts = _numbers(values, what)
    if counts.ndim == 0:
        counts = np.full(rows, counts)
    if counts.shape != (rows,):
        raise InputError(f"There are {rows} times but {counts.size} {what}s. Give one per time.")
    whole = (counts >= 0) & (counts == np.floor(counts))
    _require(whole, counts, what, "must be a whole number, 0 or more")
    return counts


def _candidates(
    candidates: ArrayLike | None, causes: Sequence[str], failures: NDArray[np.float64]
) -> NDArray[np.bool_] | None:
    if candidates is None and not causes:
        return None
    marks = np.array(candidates, dtype=bool)
    if marks.shape != (failures.size, len(causes)) or len(set(causes)) != len(causes):
        raise InputError("`candidates` needs a row for each time and a column for each cause.")
    named = marks.any(axis=1) | (failures == 0)
    _require(named, failures, "failure count", "has no cause. Name every candidate, as in 1|2")
    return marks & (failures > 0)[:, None]


def _require(valid: NDArray[np.bool_], values: NDArray[np.float64], what: str, why: str) -> None:
    if not valid.all():
        row = int(np.argmin(valid))
        raise InputError(f"Row {row + 1}: the {what} {values[row]:g} {why}.")
