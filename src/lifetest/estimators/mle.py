"""Maximum likelihood, and the posterior mode, for every lane of a batch."""

from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array

from lifetest.batches import Batch, Tiles
from lifetest.estimators.newton import Peak, ascend, missing_failures, surface
from lifetest.estimators.priors import Prior
from lifetest.estimators.starts import lacks_spread, starting_point
from lifetest.estimators.status import Status
from lifetest.models import Model
from lifetest.numerics.kernels import Floats, kernel, pad_last, padded_lanes

_RETRY_SPREADS = (4.0, 0.3, 30.0)
_TIE = 1e-7  # in log-likelihood


@dataclass(frozen=True, eq=False)
class Maximum:
    """The peak of each lane's likelihood or posterior. Lanes are on the last axis."""

    model: Model
    batch: Batch
    point: Floats  # free coordinates; where the search stopped, if there is no peak
    value: Floats
    covariance: Floats  # in free coordinates
    status: np.ndarray

    @property
    def exists(self) -> np.ndarray:
        return self.status == Status.OK

    @property
    def estimate(self) -> Floats:
        return self.model.natural(self.point)

    @property
    def free_se(self) -> Floats:
        return np.sqrt(np.where(self.exists, np.einsum("iil->il", self.covariance), np.nan))

    @property
    def se(self) -> Floats:
        return self.free_se * self.model.slopes(self.point)

    def ridge(self, index: int) -> Floats:
        """How the best point moves per unit of one free coordinate, near the peak."""
        return self.covariance[:, index] / self.free_se[index] ** 2


def maximise(model: Model, batch: Batch, prior: Prior | None = None) -> Maximum:
    """The MLE, or with a prior the posterior mode in free coordinates."""
    peak = climb(model, batch, starting_point(model, batch), prior)
    for rival in range(max(len(c.family.rival_starts) for c in model.components)):
        start = starting_point(model, batch, rival=rival)
        peak = _higher(peak, climb(model, batch, start, prior))
    for widen in _RETRY_SPREADS:
        failed = peak.status >= Status.NO_FINITE_MAXIMUM
        if failed.any():
            failed &= (peak.status == Status.NOT_CONVERGED) | ~lacks_spread(batch)
        if not failed.any():
            break
        start = starting_point(model, batch, widen)
        peak = _higher(peak, climb(model, batch, start, prior, skip=~failed))
    return Maximum(model, batch, *peak)


def _higher(first: Peak, second: Peak) -> Peak:
    """The better end of two searches. Within rounding, one that reached a summit wins."""
    heights = [p.value + _TIE * (p.status == Status.OK) for p in (first, second)]
    better = heights[1] > heights[0]
    return Peak(*(np.where(better, new, old) for old, new in zip(first, second, strict=True)))


def climb(
    model: Model,
    batch: Batch,
    start: Floats,
    prior: Prior | None = None,
    hold: int | None = None,
    skip: Any = False,
) -> Peak:
    """One Newton search per lane from `start`, keeping the parameter `hold` where it is."""
    size, lanes = start.shape
    # One array in and one out: for a single small sample, each transfer costs as much as the fit.
    settings = np.zeros((size, 5))
    settings[:, 4] = np.arange(size) != hold
    if prior is not None:
        settings[:, :4] = np.concatenate(prior, axis=1)
    state = np.empty((size + 1, lanes))
    state[:size], state[size] = start, skip
    packed = _climb(model, batch.tiles, pad_last(state, padded_lanes(lanes)), settings)[:, :lanes]
    covariance = packed[size + 2 :].reshape(size, size, lanes)
    return Peak(packed[:size], packed[size], covariance, packed[size + 1].astype(np.int64))


def derivatives(model: Model, batch: Batch, point: Floats) -> tuple[Floats, ...]:
    """The log-likelihood, its gradient and its Hessian, in free coordinates."""
    results = _derivatives(model, batch.tiles, pad_last(point, padded_lanes(batch.lanes)))
    return tuple(result[..., : batch.lanes] for result in results)


@kernel("model")
def _climb(model: Model, tiles: Tiles, state: Array, settings: Array) -> Array:
    *coefficients, movable = settings.T[:, :, None]
    # A prior can make up for missing failures, so only the likelihood's search gives up on them.
    counted = jnp.where(settings[:, :4].any(), Status.OK, missing_failures(model, tiles))
    skip = jnp.where(state[-1] > 0, Status.UNDEFINED, counted)
    peak = ascend(model, tiles, state[:-1], Prior(*coefficients), movable, skip)
    flat_covariance = peak.covariance.reshape(-1, state.shape[1])
    return jnp.vstack([peak.point, peak.value, peak.status.astype(float), flat_covariance])


@kernel("model")
def _derivatives(model: Model, tiles: Tiles, point: Array) -> tuple[Array, ...]:
    return surface(model, tiles, point.shape[1])(point)
