"""A family's parameter: its range, and the free coordinate in which estimators move it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np

from lifetest.errors import InputError, unknown_name

DOMAINS = ("positive", "real", "bounded", "threshold")


@dataclass(frozen=True)
class Parameter:
    """A named parameter and its domain.

    Giving `lower` or `upper` makes it `bounded`, and a bound is then itself a possible value.
    `lower` may be arithmetic on the family's earlier parameters, as in `lambda theta: 1 / theta`.
    A `threshold` is a real time before which nothing fails.

    The free coordinate is the log of the distance from a single bound, the logit between two,
    and otherwise the value itself.
    """

    name: str
    domain: Literal["positive", "real", "bounded", "threshold"] = "positive"
    _: KW_ONLY
    lower: Any = None
    upper: Any = None

    def __post_init__(self) -> None:
        if self.domain not in DOMAINS:
            raise unknown_name("domain", self.domain, DOMAINS)
        lower = -math.inf if self.lower is None else self.lower
        upper = math.inf if self.upper is None else self.upper
        try:
            is_range = upper == math.inf if callable(lower) else float(lower) < float(upper)
        except (TypeError, ValueError):
            is_range = False
        has_bound = (lower, upper) != (-math.inf, math.inf)
        if not is_range or (self.domain == "bounded" and not has_bound):
            raise InputError(f"The bounds of {self.name} must be numbers, with lower below upper.")
        if has_bound:
            lower = lower if callable(lower) else float(lower)
            vars(self).update(domain="bounded", lower=lower, upper=float(upper))

    @property
    def is_log(self) -> bool:
        """Whether the free coordinate is a log or a logit, and so has no unit."""
        return self.domain in ("positive", "bounded")

    def bounds(self, earlier: Sequence[Any] = ()) -> tuple[Any, float]:
        if self.domain != "bounded":
            return (0.0 if self.is_log else -math.inf), math.inf
        return (self.lower(*earlier) if callable(self.lower) else self.lower), self.upper

    def natural(self, x: Any, earlier: Sequence[Any] = (), exp: Callable[..., Any] = np.exp) -> Any:
        if self.domain != "bounded":
            return exp(x) if self.is_log else x
        lower, upper = self.bounds(earlier)
        if upper == math.inf:
            return lower + exp(x)
        return upper - exp(-x) if lower == -math.inf else lower + (upper - lower) / (1 + exp(-x))

    def free(self, value: Any, earlier: Sequence[Any] = ()) -> Any:
        if not self.is_log:
            return value
        lower, upper = self.bounds(earlier)
        if upper == math.inf:
            return np.log(value - lower)
        return (0 if lower == -math.inf else np.log(value - lower)) - np.log(upper - value)

    def slope(self, x: Any) -> Any:
        """The derivative of the value by the free coordinate."""
        if not self.is_log:
            return np.ones_like(x)
        if self.upper in (None, math.inf):
            return np.exp(x)
        if self.lower == -math.inf:
            return np.exp(-x)
        return (self.upper - self.lower) / (2 + 2 * np.cosh(x))

    def checked(self, value: Any) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        if self.domain == "bounded":
            lower = -math.inf if callable(self.lower) else self.lower
            is_valid, kind = (
                lower <= number <= self.upper,
                f"number from {lower:g} to {self.upper:g}",
            )
        else:
            is_valid = number > 0 or not self.is_log
            kind = "positive number" if self.is_log else "real number"
        if not (is_valid and math.isfinite(number)):
            raise InputError(f"{self.name} must be a finite {kind}, not {value}.")
        return number
