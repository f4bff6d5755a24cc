"""Importance sampling from a heavy-tailed proposal fitted at the posterior mode."""

from collections.abc import Callable, Sequence

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from lifetest.batches import Tiles
from lifetest.estimators.posterior import Posterior
from lifetest.estimators.priors import Prior
from lifetest.estimators.propriety import Tails
from lifetest.estimators.status import Status
from lifetest.likelihood import log_likelihood
from lifetest.models import Model
from lifetest.numerics.elementary import exp
from lifetest.numerics.kernels import LANES, Floats, kernel, pad_last

# For one lane: draws in free coordinates (parameters, draws), and their log density.
Proposal = Callable[[Tails, int, int, np.random.Generator], tuple[Floats, Floats]]


def student_proposal(
    tails: Tails, lane: int, draws: int, generator: np.random.Generator
) -> tuple[Floats, Floats]:
    """Student's t with two degrees of freedom along each axis of the normal approximation."""
    size = len(tails.mode.point)
    # The first axis is drawn as order statistics, which spares the HPD interval its sort.
    gaps = np.cumsum(generator.standard_exponential(draws + 1))
    uniform = np.vstack([gaps[:-1] / gaps[-1], generator.random((size - 1, draws))])
    width = 2 * uniform * (1 - uniform) + 1e-300
    root = np.linalg.cholesky(tails.mode.covariance[:, :, lane])
    points = tails.mode.point[:, [lane]] + 0.9 * root @ ((2 * uniform - 1) / np.sqrt(width))
    return points, 1.5 * np.log(width).sum(axis=0)


def sample_by_importance(
    tails: Tails,
    generators: Sequence[np.random.Generator],
    draws: int,
    proposal: Proposal = student_proposal,
) -> Posterior:
    mode = tails.mode
    points = np.repeat(mode.point[..., None], draws, axis=-1)
    weights = np.full(points.shape[1:], 1 / draws)
    for lane in np.flatnonzero(tails.status == Status.OK).tolist():
        drawn, log_proposal = proposal(tails, lane, draws, generators[lane])
        padded = pad_last(drawn, -(-draws // LANES) * LANES)
        log_target = _log_posterior(mode.model, mode.batch.lane_tiles(lane), tails.prior, padded)
        log_weight = log_target[:draws] - log_proposal
        weight = np.exp(log_weight - log_weight.max())
        points[:, lane], weights[lane] = drawn, weight / weight.sum()
    # A far-out draw has no weight, but must not overflow: 0·inf would spoil every average.
    reach = np.where(mode.model.positive, 100, np.inf)[:, None, None]
    centre = mode.point[..., None]
    return Posterior(tails, np.clip(points, centre - reach, centre + reach, out=points), weights)


@kernel("model")
def _log_posterior(model: Model, tiles: Tiles, prior: Prior, points: Array) -> Array:
    function = log_likelihood(model, tiles, LANES, False)
    blocks = jnp.moveaxis(points.reshape(len(points), -1, LANES), 1, 0)
    value = lax.map(lambda block: function(block).value, blocks).ravel()
    value += prior.log_density(points, exp).sum(axis=0)
    return jnp.where(jnp.isfinite(value), value, -jnp.inf)
