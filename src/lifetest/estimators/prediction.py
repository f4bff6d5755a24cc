"""Bayesian prediction of the failures that censoring hid.

Among r units withdrawn at time t, the s-th to fail does so when the cumulative hazard has risen
by X, where 1 − e^−X is Beta(s, r − s + 1). That replaces the usual alternating binomial sums,
which cancel badly.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lifetest.estimators.losses import Loss
from lifetest.estimators.posterior import Posterior
from lifetest.lifetimes import cumulative_hazard, time_at
from lifetest.numerics import Floats
from lifetest.numerics.quadrature import exponential_rule
from lifetest.numerics.roots import increasing_root

MAX_PREDICTIONS = 100
_MAX_DRAWS = 5_000


class Target(NamedTuple):
    failure: int  # numbered on from the observed failures, in order of withdrawal
    since: float
    order: int
    among: int


def targets(time: Floats, failures: Floats, survivors: Floats) -> Iterator[Target]:
    """The first `MAX_PREDICTIONS` unseen failures of one sample."""
    withdrawn, slot = np.unique(time[survivors > 0], return_inverse=True)
    counts, seen, made = np.bincount(slot, survivors[survivors > 0]), int(failures.sum()), 0
    for since, among in zip(withdrawn, counts.astype(int), strict=True):
        for order in range(1, min(among, MAX_PREDICTIONS - made) + 1):
            made += 1
            yield Target(seen + made, float(since), order, int(among))
        if made == MAX_PREDICTIONS:
            return


def has_predictor(loss: Loss) -> bool:
    """LINEX with c < 0 needs E e^(|c|·Y), and the posterior reaches lifetimes too long for it."""
    return not (loss.kind == "linex" and loss.shape < 0)


def predict(
    posterior: Posterior, lane: int, target: Target, losses: Sequence[Loss], level: float
) -> tuple[list[float], Floats]:
    """A point prediction per loss (NaN where none exists), and the equal-tailed interval."""
    from scipy.special import betainc, betaincinv

    model, every = posterior.tails.mode.model, -(-posterior.points.shape[-1] // _MAX_DRAWS)
    points = posterior.points[:, lane, ::every]
    weights = (
        np.ones(points.shape[1]) if posterior.weights is None else posterior.weights[lane, ::every]
    )
    points, weights = points[:, weights > 1e-12], weights[weights > 1e-12]
    weights = weights / weights.sum()
    reached = cumulative_hazard(model, points, target.since)
    shapes = (target.order, target.among - target.order + 1)

    nodes, node_weights = exponential_rule(1 / 4)
    early = -np.log1p(-betaincinv(*shapes, -np.expm1(-np.minimum(nodes, 1))))
    late = -np.log(betaincinv(*shapes[::-1], np.exp(-nodes)))
    rises = np.where(nodes < 1, early, late)
    lives = time_at(model, points[..., None], reached[:, None] + rises).ravel()
    joint = np.outer(weights, node_weights).ravel()
    estimates = [float(x.estimate(lives, joint)) if has_predictor(x) else np.nan for x in losses]

    def excess(log_wait: Floats) -> Floats:
        risen = cumulative_hazard(model, points[:, None], target.since + np.exp(log_wait)[:, None])
        chance = betainc(*shapes, -np.expm1(np.minimum(reached - risen, 0))) @ weights
        return chance - np.array([1 - level, 1 + level]) / 2

    typical = np.log(
        np.median(np.abs(lives.reshape(-1, nodes.size)[:, nodes.size // 2] - target.since))
    )
    log_waits = increasing_root(excess, np.full(2, typical), np.ones(2), 700.0)
    return estimates, target.since + np.exp(log_waits)
