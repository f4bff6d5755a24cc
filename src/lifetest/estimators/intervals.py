"""Confidence intervals from the likelihood. Each is (2, parameters, lanes), NaN without a fit."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np

from lifetest.estimators.mle import Maximum, climb
from lifetest.estimators.status import Status
from lifetest.numerics import Floats
from lifetest.numerics.roots import increasing_root
from lifetest.plans import Plan
from lifetest.plans.expectations import expected_information

SIDES = np.array([-1.0, 1.0])[:, None, None]
# A profile that has not fallen by here (a factor of e^40, or 1e6 standard errors) never will.
_LOG_REACH, _REAL_REACH = 40.0, 1e6


def normal_quantile(level: float) -> float:
    return NormalDist().inv_cdf((1 + level) / 2)


def wald(fit: Maximum, level: float) -> Floats:
    """Estimate ± z·SE, cut at zero for a positive parameter."""
    limits = fit.estimate + SIDES * normal_quantile(level) * fit.se
    return np.where(fit.model.positive[:, None] & (limits < 0), 0.0, limits)


def log_wald(fit: Maximum, level: float) -> Floats:
    """Wald on the log scale. A real parameter has none, and gets the plain interval."""
    limits = fit.point + SIDES * normal_quantile(level) * fit.free_se
    return np.array([fit.model.natural(side) for side in limits])


def profile(fit: Maximum, level: float) -> Floats:
    """Where the profile log-likelihood is within χ²/2 of its peak. A side may be 0 or inf."""
    indices = range(len(fit.point))
    sides = ([_profile_limit(fit, level, index, side) for index in indices] for side in (-1, 1))
    return np.array([fit.model.natural(np.array(limits)) for limits in sides])


def information_under(fit: Maximum, plan: Plan) -> Floats:
    """The plan's expected information at each estimate, as (lanes, parameters, parameters)."""
    information = np.tile(np.eye(len(fit.point)), (fit.batch.lanes, 1, 1))
    for lane in np.flatnonzero(fit.exists):
        information[lane] = expected_information(fit.model, plan, fit.point[:, [lane]])
    return information


def with_information(fit: Maximum, information: Floats) -> Maximum:
    """The same fit, with its standard errors taken from other information matrices."""
    return replace(fit, covariance=np.einsum("lij->ijl", np.linalg.inv(information)))


def _profile_limit(fit: Maximum, level: float, index: int, side: int) -> Floats:
    z, se = normal_quantile(level), fit.free_se[index]
    # Each search starts from the last point known to lie inside, along the ridge seen so far.
    inside, ridge = fit.point, fit.ridge(index)

    def excess(distance: Floats) -> Floats:
        nonlocal inside, ridge
        move = fit.point[index] + side * np.nan_to_num(distance) - inside[index]
        peak = climb(fit.model, fit.batch, inside + move * ridge, hold=index, skip=~fit.exists)
        drop = np.sqrt(2 * np.maximum(fit.value - peak.value, 0))
        better = (drop < z) & (peak.status == Status.OK) & (np.abs(move) > 1e-4 * se)
        ridge = np.where(better, (peak.point - inside) / move, ridge)
        inside = np.where(better, peak.point, inside)
        return np.where(fit.exists, drop - z, np.nan)

    is_log = fit.model.positive[index]
    step, reach = (np.minimum(se, 0.5), _LOG_REACH) if is_log else (se, _REAL_REACH * se)
    return fit.point[index] + side * increasing_root(excess, np.zeros_like(se), step, reach)
