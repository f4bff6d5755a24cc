"""Starting values from the data, so that nobody is asked for them."""

import numpy as np

from lifetest.batches import Batch
from lifetest.families import DataSummary
from lifetest.models import Model
from lifetest.numerics.kernels import Floats

_EXPONENTIAL_LOG_SD = 1.28


def starting_point(
    model: Model, batch: Batch, widen: float = 1.0, rival: int | None = None
) -> Floats:
    """Free coordinates (parameters, lanes).

    `widen` scales the assumed spread, for retries. `rival` picks one of the `rival_starts`, for
    each family that has so many.
    """
    sums = np.zeros((len(model.parameters), batch.lanes))
    uses = np.zeros((len(model.parameters), 1))
    with np.errstate(all="ignore"):
        for component, candidates in zip(model.components, batch.candidates, strict=True):
            weights = batch.failures
            if model.causes:
                # The small pooled share gives a cause that was never seen a start too.
                weights = weights * (candidates + 1e-3) / (batch.candidates + 1e-3).sum(axis=0)
            family = component.family
            has_rival = rival is not None and rival < len(family.rival_starts)
            start = family.rival_starts[rival or 0] if has_rival else family.start
            values = start(_summary(batch, weights, widen))
            for slot, value in zip(component.slots, values, strict=True):
                if isinstance(slot, int):
                    sums[slot] += np.log(value) if model.positive[slot] else value
                    uses[slot] += 1
    return sums / uses


def lacks_spread(batch: Batch) -> np.ndarray:
    """Whether every failure is at the largest time, per lane."""
    last = np.where(batch.failures + batch.survivors > 0, batch.time, 0).max(axis=0)
    return ((batch.time == last) | (batch.failures == 0)).all(axis=0)


def _summary(batch: Batch, weights: Floats, widen: float) -> DataSummary:
    units = batch.failures + batch.survivors
    first = np.where(weights > 0.01 * batch.failures, batch.time, batch.time.max(axis=0)).min(
        axis=0
    )
    weights = weights + 1e-9 * units / units.sum(axis=0)  # stands in when nothing failed
    failures = weights.sum(axis=0)
    size = np.abs(batch.time).max(axis=0) + 1e-300
    scaled = batch.time / size
    both = np.array([np.log(np.where(scaled > 0, scaled, 0.01)), scaled])
    means = (both * weights).sum(axis=1) / failures
    centred = both - means[:, None]
    spreads = np.sqrt((centred * centred * weights).sum(axis=1) / failures)
    # No unit may lie so many spreads out that its likelihood underflows.
    spreads = np.maximum(spreads, np.abs(centred).max(axis=1) / 5)
    log_sd, sd = np.where(spreads > 1e-13, spreads, 1) * widen
    # The Weibull scale that is best for this spread allows for any amount of censoring.
    shape = _EXPONENTIAL_LOG_SD / log_sd
    log_scale = np.log((units * np.exp(shape * both[0])).sum(axis=0) / np.maximum(failures, 0.5))
    typical = size * np.exp((log_scale - np.euler_gamma) / shape)
    return DataSummary(typical, log_sd, means[1] * size, sd * size, first)
