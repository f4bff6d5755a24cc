"""Survival, hazard, mean life and quantiles, with intervals from a fit or a posterior."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest.errors import InputError
from lifetest.estimators.intervals import normal_quantile
from lifetest.estimators.mle import Maximum
from lifetest.estimators.priors import parse_call
from lifetest.lifetimes import cumulative_hazard, hazard, mean_life, time_at
from lifetest.models import Model
from lifetest.numerics import Floats

_STEP = 1e-4  # of a standard error


@dataclass(frozen=True, eq=False)
class Quantity:
    """A function of the parameters, for the whole system or for one cause acting alone."""

    kind: str  # mean-life, quantile, survival or hazard
    argument: Any = 0.0  # an array must broadcast against the lanes
    cause: int | None = None

    @classmethod
    def parse(cls, text: str, cause: int | None = None) -> "Quantity":
        percent = re.fullmatch(r"[bB](\d{1,2}(?:\.\d+)?)", text)
        match ("quantile", [float(percent[1]) / 100]) if percent else parse_call(text):
            case ("mean-life", []):
                return cls("mean-life", cause=cause)
            case ("median", []):
                return cls("quantile", 0.5, cause)
            case ("quantile", [share]) if 0 < share < 1:
                return cls("quantile", share, cause)
            case ("survival" | "hazard" as kind, [time]) if time > 0:
                return cls(kind, time, cause)
        raise InputError(
            f"Cannot use the quantity {text!r}. Write mean-life, median, B10, quantile(p) with "
            "0 < p < 1, or survival(t) or hazard(t) with t > 0."
        )

    def at(self, model: Model, point: Floats) -> Floats:
        base = self._base(model, point)
        return np.exp(-base) if self.kind == "survival" else base

    def delta_method(self, fit: Maximum, level: float) -> tuple[Floats, Floats, Floats]:
        """Estimate, standard error and interval.

        The interval is Wald on the log scale (log-log for survival), so it stays in range.
        """
        model, base = fit.model, self._base(fit.model, fit.point)
        may_be_negative = self.kind in ("mean-life", "quantile") and any(
            component.family.support == "real" for component in model.components
        )
        link, inverse = (np.positive, np.positive) if may_be_negative else (np.log, np.exp)
        steps = _STEP * np.minimum(fit.free_se, np.where(model.positive[:, None], 1, np.inf))
        axes = np.eye(len(steps))[:, :, None] * steps
        with np.errstate(all="ignore"):
            ahead, behind = (
                link(self._base(model, fit.point[:, None] + s * axes)) for s in (1, -1)
            )
            gradient = (ahead - behind) / (2 * steps)
            spread = np.sqrt((gradient * gradient[:, None] * fit.covariance).sum(axis=(0, 1)))
            limits = inverse(link(base) + np.outer([-1, 1], normal_quantile(level) * spread))
            se = spread if may_be_negative else spread * base
            # A quantity that is exactly 0 or infinite has no spread on the log scale.
            is_edge = ~np.isfinite(link(base))
            limits, se = np.where(is_edge, base, limits), np.where(is_edge, 0.0, se)
            if self.kind == "survival":
                return np.exp(-base), np.nan_to_num(se * np.exp(-base)), np.exp(-limits[::-1])
        return base, se, limits

    def _base(self, model: Model, point: Floats) -> Floats:
        if self.kind == "mean-life":
            return mean_life(model, point, self.cause)
        if self.kind == "quantile":
            return time_at(model, point, -np.log1p(-self.argument), self.cause)
        function = hazard if self.kind == "hazard" else cumulative_hazard
        return function(model, point, self.argument, self.cause)
