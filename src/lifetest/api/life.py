"""Functions of the parameters as Estimates, from the likelihood and from the posterior."""

from dataclasses import dataclass

import numpy as np

from lifetest.api.bayes import summarise
from lifetest.api.records import Estimate, Frozen, PosteriorSummary, settled
from lifetest.errors import InputError
from lifetest.estimators.mle import Maximum
from lifetest.estimators.posterior import Posterior
from lifetest.estimators.quantities import Quantity
from lifetest.models import Model
from lifetest.numerics import Floats
from lifetest.plans.expectations import cause_probabilities

# Successive draws of a chain are so alike that thinning to this many loses little.
_MOST_DRAWS = 10_000
_MOST_INTEGRATED_DRAWS = 2_500  # where each draw costs a numerical integral
_JUST_AFTER_ZERO = 1e-300  # most formulas take the log of the time


def life_estimate(
    kind: str,
    argument: np.ndarray,
    cause: int | None,
    peak: Maximum,
    posterior: Posterior | None,
    level: float,
) -> Estimate:
    if not argument.size:
        raise InputError(f"Give at least one value at which to find the {kind}.")
    flat, summary = np.maximum(argument.ravel(), _JUST_AFTER_ZERO), None
    if posterior is not None:
        components = peak.model.components if cause is None else peak.model.components[cause:][:1]
        is_integral = kind == "mean-life" and (len(components) > 1 or not components[0].family.mean)
        points, weights = _thinned(posterior, is_integral)
        quantity = Quantity(kind, flat[:, None], cause)
        values = quantity.at(peak.model, points[:, None]).reshape(*argument.shape, -1)
        summary = summarise(values, weights, level)
    if not peak.exists[0]:
        return Estimate(None, None, Frozen(), summary)
    value, se, limits = Quantity(kind, flat, cause).delta_method(peak, level)
    value, se, lower, upper = (settled(x.reshape(argument.shape)) for x in (value, se, *limits))
    return Estimate(value, se, Frozen(delta=(lower, upper)), summary)


def cause_probability(peak: Maximum, posterior: Posterior | None, level: float) -> list[Estimate]:
    """The chance that each cause strikes first."""
    causes = range(len(peak.model.causes))
    summaries: list[PosteriorSummary | None] = [None for _ in causes]
    if posterior is not None:
        points, weights = _thinned(posterior, is_integral=True)
        summaries = [summarise(p, weights, level) for p in cause_probabilities(peak.model, points)]
    if not peak.exists[0]:
        return [Estimate(None, None, Frozen(), summary) for summary in summaries]
    estimates = []
    for cause, summary in enumerate(summaries):
        odds, se, limits = _OddsAgainst("odds", cause=cause).delta_method(peak, level)
        chance, upper, lower = (1 / (1 + x.item()) for x in (odds, *limits))
        interval = Frozen(delta=(lower, upper))
        estimates.append(Estimate(chance, se.item() * chance**2, interval, summary))
    return estimates


@dataclass(frozen=True, eq=False)
class _OddsAgainst(Quantity):
    """On this scale the intervals stay within 0 and 1, and those of two causes mirror."""

    def _base(self, model: Model, point: Floats) -> Floats:
        chances = cause_probabilities(model, point)
        with np.errstate(all="ignore"):
            return np.delete(chances, self.cause or 0, axis=0).sum(axis=0) / chances[self.cause]


def _thinned(posterior: Posterior, is_integral: bool) -> tuple[Floats, Floats | None]:
    most = _MOST_INTEGRATED_DRAWS if is_integral else _MOST_DRAWS
    every = -(-posterior.points.shape[-1] // most)
    points = posterior.points[:, 0, ::every]
    if posterior.weights is None:
        return points, None
    weights = posterior.weights[0, ::every]
    counted = weights > 1e-12 * weights.max()
    return points[:, counted], weights[counted] / weights[counted].sum()
