"""The small immutable records that results are made of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

Value = TypeVar("Value")


class Frozen(dict[str, Value]):
    """A dict that cannot be changed. Unlike a mapping proxy, it prints and pickles as a dict."""

    def _refuse(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError("Results are read-only. Change a copy made with dict().")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Frozen, (dict(self),)


@dataclass(frozen=True)
class PosteriorSummary:
    """One quantity's posterior. What the method does not give is None."""

    mean: Any
    sd: Any = None
    median: Any = None
    hpd: tuple[Any, Any] | None = None
    estimates: Mapping[str, float] = field(default_factory=Frozen)  # by loss
    mean_is_finite: bool | None = None  # if not, `mean` is only the average of the draws
    mc_error: float | None = None
    effective_size: float | None = None
    r_hat: float | None = None
    acceptance: float | None = None


@dataclass(frozen=True)
class Estimate:
    """A parameter or a function of the parameters: floats, or arrays for an array of times.

    `estimate` and `se` are by maximum likelihood, and None where only a posterior exists.
    """

    estimate: Any
    se: Any
    intervals: Mapping[str, tuple[Any, Any]]
    posterior: PosteriorSummary | None = None
    alternatives: Mapping[str, float] = field(default_factory=Frozen)  # other point estimates


@dataclass(frozen=True)
class Prediction:
    """An unseen failure: number `order` of the `among` units withdrawn at time `since`."""

    failure: int
    since: float
    order: int
    among: int
    mean: float
    interval: tuple[float, float]
    estimates: Mapping[str, float | None]  # by loss


class KolmogorovSmirnov(NamedTuple):
    distance: float
    p_value: float | None


def settled(values: Any) -> Any:
    """A float from a scalar, and otherwise a read-only array."""
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array if array.ndim else float(array)
