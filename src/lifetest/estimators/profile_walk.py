"""Following profile likelihoods outward until they have fallen far enough, many at once.

Whatever maximises ℓ − weight·(g − centre)²/2 also maximises ℓ among the points with its own value
of g. So it lies on the profile of g exactly, and the pull of the penalty is the profile's slope
there. No constraint has to be solved for, and g may be any smooth function.
"""

from dataclasses import dataclass, fields

import numpy as np

from lifetest.estimators.differences import expansion
from lifetest.estimators.intervals import covariance_of
from lifetest.estimators.mle import Maximum, derivatives
from lifetest.estimators.newton import ascend_function, log_units
from lifetest.estimators.status import Status
from lifetest.estimators.targets import Targets, steps
from lifetest.numerics import Floats

_STIFFNESS = 25.0  # of the penalty, against the profile's own curvature
_MOST_STEPS, _MOST_FAILURES = 80, 10
_TOLERANCE = 1e-4  # in the root of the deviance; one more Newton step squares it
_LOG_REACH = 600.0
# From this far out a profile may count as level, and from the second one that is lost as endless.
_FAR_IN_LOGS, _FAR_IN_STANDARD_ERRORS = (8.0, 30.0), (1e3, 1e4)


@dataclass
class Walks:
    """One entry per target, sample and side. Positions are side·g, so that all walks go up."""

    which: np.ndarray
    lane: np.ndarray
    side: Floats
    origin: Floats
    se: Floats
    point: Floats  # the farthest point known to lie on the profile, inside the limit
    position: Floats
    tangent: Floats  # how that point moves per unit of position
    goal: Floats  # the next position to try
    aim: Floats  # the root of the deviance that is expected there
    rate: Floats  # and its slope
    beyond: Floats  # the nearest position known to lie outside
    reached: Floats  # the farthest position known to lie inside, on the profile or under it
    failures: np.ndarray
    limit: Floats  # NaN until it is found

    def take(self, chosen: np.ndarray) -> "Walks":
        return Walks(*(getattr(self, field.name)[..., chosen] for field in fields(self)))

    def put(self, chosen: np.ndarray, part: "Walks") -> None:
        for field in fields(self):
            getattr(self, field.name)[..., chosen] = getattr(part, field.name)


def follow(fit: Maximum, targets: Targets, walks: Walks, z: float) -> None:
    """Fill in each `limit`: where the root of the deviance is z, or inf if it never gets there."""
    is_log = targets.is_log[walks.which]
    for _ in range(_MOST_STEPS):
        is_open = (
            np.isnan(walks.limit) & np.isfinite(walks.goal) & (walks.failures < _MOST_FAILURES)
        )
        if not is_open.any():
            break
        part = walks.take(is_open)
        _advance(fit, targets, part, z, is_log[is_open])
        walks.put(is_open, part)
    walks.limit[np.isnan(walks.limit) & _is_far(walks, is_log, 1)] = np.inf


def _advance(fit: Maximum, targets: Targets, w: Walks, z: float, is_log: np.ndarray) -> None:
    point, position, drop, pull, is_summit, is_on_profile = _solve(fit, targets, w)
    root = np.sqrt(2 * np.maximum(drop, 0))
    rate, stride = pull / root, w.goal - w.position
    newton = position + (z - root) / rate
    is_inside = is_on_profile & (root < z) & (position > w.position)
    is_outside = is_on_profile & (root >= z)
    arrived = is_on_profile & (np.abs(root - z) < _TOLERANCE) & (rate > 0)

    moved = (point - w.point) / (position - w.position)
    w.tangent = np.where(is_inside & is_summit, moved, np.where(is_outside, w.tangent, 0))
    w.point = np.where(is_inside | arrived, point, w.point)
    w.position = np.where(is_inside, position, w.position)
    w.reached = np.where(drop < z * z / 2, np.fmax(w.reached, position), w.reached)
    distance = w.position - w.origin
    # A point that seemed outside may have been on a lower ridge. From nearer, it is tried again.
    is_stale = is_inside & (w.beyond - w.position < 1e-3 * distance) & (newton > w.beyond)
    w.beyond = np.where(is_outside, position, np.where(is_stale, np.inf, w.beyond))

    farthest = np.minimum(w.beyond, w.position + 2 * np.maximum(stride, 0.25 * distance))
    is_usable = (rate > 0) & (newton > w.position) & (newton < farthest)
    fallback = np.where(farthest < w.beyond, farthest, (w.position + w.beyond) / 2)
    has_failed = ~is_inside & ~is_outside
    w.failures += has_failed
    w.goal = np.where(has_failed, w.position + stride / 4, np.where(is_usable, newton, fallback))
    w.rate = np.where(has_failed, w.rate, np.nan_to_num(rate, posinf=0, neginf=0))
    w.aim = np.where(has_failed, w.aim, np.clip(root + w.rate * (w.goal - position), 0, z))

    is_level = _is_far(w, is_log, 0) & (np.abs(pull) * distance < 1e-3 * (z * z / 2 - drop))
    is_endless = is_inside & (is_level | (is_log & (position > _LOG_REACH) & (distance > 1)))
    w.limit = np.where(arrived, newton, np.where(is_endless, np.inf, np.nan))


def _solve(fit: Maximum, targets: Targets, w: Walks) -> tuple[Floats, ...]:
    """The point of the profile near each goal, its position, drop and slope, and how sure it is."""
    model, batch = fit.model, fit.batch if fit.batch.lanes == 1 else fit.batch.select(w.lane)
    width = np.maximum(w.goal - w.origin, 1e-3 * np.minimum(w.se, 1))
    weight = _STIFFNESS * (1 + w.aim**2) / width**2
    centre = w.goal + w.aim * w.rate / weight
    small = steps(model, covariance_of(fit), 3e-4)[:, w.lane]
    is_linear = targets.are_coordinates
    axes = np.eye(len(small))[:, w.which] * w.side if is_linear else 0

    def signed(x: Floats) -> Floats:
        return w.side * targets.each(w.which, x)

    def penalised(x: Floats) -> tuple[Floats, Floats, Floats]:
        value, gradient, hessian = derivatives(model, batch, x)
        g, slopes, bends = (signed(x), axes, 0) if is_linear else expansion(signed, x, small)
        pull = weight * (centre - g)
        hessian = hessian + pull * bends - weight * slopes * np.asarray(slopes)[:, None]
        return value - pull**2 / (2 * weight), gradient + pull * slopes, hessian

    peak = ascend_function(
        penalised, w.point + w.tangent * (w.goal - w.position), log_units(model, batch)
    )
    position, is_summit = signed(peak.point), peak.status == Status.OK
    pull = weight * (centre - position)
    drop = fit.value[w.lane] - peak.value - pull**2 / (2 * weight)
    is_on_profile = is_summit
    if not is_summit.all():
        # The others may have run off toward a limiting law, which is fine if nothing is to gain.
        gradient = penalised(peak.point)[1]
        gain = np.einsum("il,ijl,jl->l", gradient, peak.covariance, gradient)
        is_on_profile = is_summit | ((np.abs(gain) < 1e-6) & (drop > -1e-6))
    return peak.point, position, drop, pull, is_summit, is_on_profile & np.isfinite(drop)


def _is_far(w: Walks, is_log: np.ndarray, stage: int) -> np.ndarray:
    far = np.where(is_log, _FAR_IN_LOGS[stage], _FAR_IN_STANDARD_ERRORS[stage] * w.se)
    return w.position - w.origin > far
