"""What to compute for a fit, checked before any work starts."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest.errors import InputError, unknown_name
from lifetest.estimators.losses import Loss
from lifetest.plans.removals import whole_number

INTERVALS = ("wald", "log-wald", "expected-wald", "profile", "exact", "boot-p", "boot-t")
METHODS = ("mcmc", "gibbs", "importance", "lindley-approximation")
RESAMPLES, DRAWS = 2_000, 40_000
_RESAMPLE_RANGE, _DRAW_RANGE = (20, 1_000_000), (100, 10_000_000)

# Called with the name of a long task; what it returns is told each share of it that gets done.
Progress = Callable[[str], Callable[[float], None]]


def no_progress(task: str) -> Callable[[float], None]:
    return lambda share: None


@dataclass(frozen=True)
class Options:
    intervals: tuple[str, ...]
    level: float
    at: tuple[float, ...]
    em: bool
    method: str | None  # None when no posterior is wanted
    priors: Mapping[str, str]
    losses: tuple[Loss, ...]
    predict: bool
    resamples: int
    draws: int
    seed: int

    @classmethod
    def checked(
        cls,
        *,
        intervals: str | Iterable[str] = ("wald",),
        level: float = 0.95,
        at: Any = (),
        em: bool = False,
        bayes: bool = False,
        method: str | None = None,
        priors: Mapping[str, str] | None = None,
        losses: str | Iterable[str] = (),
        predict: bool = False,
        resamples: int = RESAMPLES,
        draws: int = DRAWS,
        seed: int = 0,
    ) -> "Options":
        names = (part.strip().lower() for text in listed(intervals) for part in text.split(","))
        wanted = tuple(dict.fromkeys(names))
        for name in wanted:
            if name not in INTERVALS:
                raise unknown_name("interval", name, INTERVALS)
        parsed = tuple(dict.fromkeys(map(Loss.parse, listed(losses))))
        if method is None and (bayes or priors or parsed or predict):
            method = METHODS[0]
        if method is not None and method not in METHODS:
            raise unknown_name("method", method, METHODS)
        if predict and method == "lindley-approximation":
            raise InputError("Lindley's approximation gives no draws to predict from. Use mcmc.")
        return cls(
            wanted,
            checked_level(level),
            () if type(at) is tuple and not at else tuple(checked_times(at).ravel().tolist()),
            em,
            method,
            named("priors", priors),
            parsed,
            predict,
            _bounded("resamples", resamples, *_RESAMPLE_RANGE),
            _bounded("draws", draws, *_DRAW_RANGE),
            whole_number("seed", seed, least=0),
        )


def listed(names: Any) -> tuple[str, ...]:
    """A lone string is a list of one."""
    if isinstance(names, str) or not isinstance(names, Iterable):
        return () if names is None else (str(names),)
    return tuple(map(str, names))


def named(what: str, values: Any) -> dict[str, Any]:
    if values is not None and not isinstance(values, Mapping):
        raise InputError(f"{what} must be a dict keyed by parameter name, not {values!r}.")
    return dict(values or {})


def checked_level(level: Any) -> float:
    if not (isinstance(level, float | np.floating) and 1e-6 <= level <= 1 - 1e-12):
        raise InputError(f"The level must lie between 0 and 1, as in 0.95, not {level!r}.")
    return float(level)


def checked_times(times: Any, allow_zero: bool = False) -> np.ndarray:
    least, bound = (0.0, "0 or more") if allow_zero else (1e-300, "above 0")
    return _within(times, least, np.inf, f"A time must be a finite number, {bound}")


def checked_shares(shares: Any) -> np.ndarray:
    return _within(shares, 1e-300, 1.0, "The share failed must lie between 0 and 1, as in 0.1")


def _within(values: Any, least: float, beyond: float, rule: str) -> np.ndarray:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{rule}, not {values!r}.") from None
    wrong = array[~((array >= least) & (array < beyond))]
    if wrong.size:
        raise InputError(f"{rule}, not {wrong[0]:g}.")
    return array


def _bounded(name: str, value: Any, least: int, most: int) -> int:
    number = whole_number(name, value, least)
    if number > most:
        raise InputError(f"{name} may be at most {most:,}, not {number:,}.")
    return number
