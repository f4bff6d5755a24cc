"""The one Plan, of which every named censoring scheme is a setting."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest.errors import InputError
from lifetest.numerics.kernels import Floats
from lifetest.plans.removals import format_removals, parse_removals, whole_number
from lifetest.samples import MAX_UNITS, Sample

Removals = str | Sequence[int]


@dataclass(frozen=True, init=False)
class Plan:
    """`n` groups of `group_size` units, run until clip(time of failure m, min_time, max_time).

    A group leaves at its first failure, and at failure i another `removals[i]` groups are
    withdrawn. `m` defaults to `n`, and `removals` to everything left at failure m. If failure m
    comes before `min_time`, the test runs on with no further withdrawals. `masking` is the
    chance that a failure's cause goes unrecorded.
    """

    n: int
    m: int
    group_size: int
    early_removals: tuple[tuple[int, int], ...]  # (failure number < m, groups withdrawn)
    min_time: float | None
    max_time: float | None
    masking: float

    def __init__(
        self,
        n: int | None = None,
        m: int | None = None,
        *,
        group_size: int = 1,
        removals: Removals | None = None,
        min_time: float | None = None,
        max_time: float | None = None,
        masking: float = 0.0,
    ) -> None:
        n, m = (None if v is None else whole_number(k, v) for k, v in (("n", n), ("m", m)))
        if n and m and m > n:
            raise InputError(f"m = {m} failures cannot come from n = {n}. Lower m or raise n.")
        counts = [] if removals is None else parse_removals(removals, n, m)
        if counts:
            m = m or len(counts)
            n = n or m + sum(counts)
            if len(counts) != m:
                raise InputError(
                    f"There are {len(counts)} removals for m = {m}. Give one for each failure."
                )
            if m + sum(counts) != n:
                raise InputError(
                    f"The removals do not add up: {m} failures and {sum(counts)} removed make "
                    f"{m + sum(counts)}, but n = {n}. They must sum to n - m = {n - m}."
                )
        if n is None:
            raise InputError("A plan needs n, the number of units (or groups) on test.")
        if n * whole_number("group_size", group_size) > MAX_UNITS:
            raise InputError(f"A plan may have at most {MAX_UNITS:,} units.")
        min_time, max_time = _limit("min_time", min_time, 0), _limit("max_time", max_time, math.inf)
        if min_time and max_time and min_time > max_time:
            raise InputError(f"min_time {min_time:g} is after max_time {max_time:g}. Swap them.")
        if not (isinstance(masking, int | float) and 0 <= masking <= 1):
            raise InputError(f"masking is a probability between 0 and 1, not {masking!r}.")
        vars(self).update(
            n=n,
            m=m or n,
            group_size=int(group_size),
            early_removals=tuple((i + 1, r) for i, r in enumerate(counts[:-1]) if r),
            min_time=min_time,
            max_time=max_time,
            masking=float(masking),
        )

    @classmethod
    def type1(cls, n: int, time: float) -> "Plan":
        """Stop at a fixed time."""
        return cls(n, max_time=time)

    @classmethod
    def type2(cls, n: int, m: int) -> "Plan":
        """Stop at failure m."""
        return cls(n, m)

    @classmethod
    def type1_hybrid(cls, n: int, m: int, time: float) -> "Plan":
        """Stop at the earlier of failure m and a fixed time."""
        return cls(n, m, max_time=time)

    @classmethod
    def type2_hybrid(cls, n: int, m: int, time: float) -> "Plan":
        """Stop at the later of failure m and a fixed time."""
        return cls(n, m, min_time=time)

    @classmethod
    def progressive_type2(cls, removals: Removals) -> "Plan":
        """Withdraw `removals[i]` survivors at each failure."""
        return cls(removals=removals)

    @classmethod
    def first_failure(cls, n: int, group_size: int, removals: Removals | None = None) -> "Plan":
        """Watch each group until its first failure; progressive with `removals`."""
        return cls(n, group_size=group_size, removals=removals)

    @classmethod
    def first_failure_progressive_hybrid(
        cls, group_size: int, removals: Removals, time: float
    ) -> "Plan":
        """Progressive first-failure, stopping at a fixed time at the latest."""
        return cls(group_size=group_size, removals=removals, max_time=time)

    @classmethod
    def generalized_first_failure_progressive_hybrid(
        cls, group_size: int, removals: Removals, min_time: float, max_time: float
    ) -> "Plan":
        """Progressive first-failure, stopping between two fixed times."""
        return cls(group_size=group_size, removals=removals, min_time=min_time, max_time=max_time)

    @property
    def removals(self) -> tuple[int, ...]:
        counts = self.withdrawn(self.m)
        counts[-1] = self.removals_left
        return tuple(map(int, counts))

    @property
    def removals_left(self) -> int:
        """Groups still on test just after failure m."""
        return self.n - self.m - sum(count for _, count in self.early_removals)

    @property
    def has_time_limit(self) -> bool:
        return bool(self.min_time or self.max_time)

    @property
    def most_failures(self) -> int:
        return self.m + self.removals_left if self.min_time else self.m

    def withdrawn(self, failures: int) -> Floats:
        """Groups withdrawn at each of the first failures while the test goes on."""
        counts = np.zeros(failures)
        for number, count in self.early_removals:
            counts[number - 1 : number] = count
        return counts

    def at_risk(self, failures: int) -> Floats:
        """Groups on test just before each of the first failures."""
        leaving = 1 + self.withdrawn(failures)
        return np.maximum(self.n - np.cumsum(leaving) + leaving, 0)

    def record(self, failure_times: Any, cause: Any = None) -> Sample:
        """The Sample that the observed failure times imply: the plan supplies the survivors."""
        from lifetest.plans.recording import record

        return record(self, _sample(failure_times, cause))

    def apply(self, lifetimes: Any, cause: Any = None, seed: int = 0) -> Sample:
        """What the plan would have seen of a complete data set, with random withdrawals."""
        from lifetest.numerics.streams import streams
        from lifetest.plans.recording import apply

        return apply(self, _sample(lifetimes, cause), streams(seed, "withdrawals")[0])

    def __str__(self) -> str:
        grouped = self.group_size > 1
        count = f"{self.n:,} {'group' if grouped else 'unit'}{'s' * (self.n > 1)}"
        parts = [f"{count} of {self.group_size}" if grouped else count]
        if self.early_removals:
            parts.append(f"removals {format_removals(self.removals)}")
        stop = f"stop at failure {self.m:,}"
        if self.min_time:
            stop += f", not before time {self.min_time:g}"
        if self.max_time:
            stop += f", not after time {self.max_time:g}"
        parts.append(stop)
        if self.masking:
            parts.append(f"{self.masking:.0%} of causes masked")
        return "; ".join(parts)


def _limit(name: str, value: float | None, no_limit: float) -> float | None:
    if value is None or value == no_limit:
        return None
    if not (isinstance(value, int | float | np.number) and 0 < value < math.inf):
        raise InputError(f"{name} must be a positive, finite time, not {value!r}.")
    return float(value)


def _sample(data: Any, cause: Any) -> Sample:
    from lifetest.readers import read_object

    return read_object(data, cause=cause).sample
