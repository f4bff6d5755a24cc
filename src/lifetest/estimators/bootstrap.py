"""The bootstrap: rerun the sample's own plan at the fitted values, and refit every time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from lifetest.batches import Batch
from lifetest.estimators.mle import Maximum, climb
from lifetest.estimators.newton import ascend, missing_failures
from lifetest.estimators.priors import Prior
from lifetest.estimators.status import Status
from lifetest.models import Model
from lifetest.numerics.kernels import LANES, Floats, kernel
from lifetest.plans import Plan
from lifetest.plans.kernel_simulation import (
    Noise,
    Schedule,
    draw_noise,
    rows_needed,
    run_test,
    schedule,
)

_ELEMENTS_PER_CALL = 2**18  # bounds memory, whatever the sample size


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """Refits of shape (parameters, lanes, resamples), NaN where a resample has no estimate."""

    fit: Maximum
    estimates: Floats
    se: Floats

    @property
    def failed_share(self) -> Floats:
        return np.isnan(self.estimates[0]).mean(axis=-1)

    @property
    def mean(self) -> Floats:
        return _mean(self.estimates)

    @property
    def sd(self) -> Floats:
        return np.sqrt(_mean((self.estimates - self.mean[..., None]) ** 2, ddof=1))

    @property
    def bias_corrected(self) -> Floats:
        return 2 * self.fit.estimate - self.mean

    def percentile(self, level: float) -> Floats:
        return _tail_quantiles(self.estimates, level)

    def pivot_quantiles(self, level: float) -> Floats:
        return _tail_quantiles((self.estimates - self.fit.estimate[..., None]) / self.se, level)

    def studentised(self, level: float) -> Floats:
        return self.fit.estimate - self.pivot_quantiles(level)[::-1] * self.fit.se


def bootstrap(
    fit: Maximum,
    plan: Plan | None,
    resamples: int,
    generators: Sequence[np.random.Generator],
    advance: Callable[[float], None] = lambda share: None,
) -> Bootstrap:
    """Parametric under a plan. Without one, units are resampled with their censoring."""
    size, lanes = fit.point.shape
    refits = np.full((2, size, lanes, resamples), np.nan)
    for lane in np.flatnonzero(fit.exists).tolist():
        point, generator, done = fit.point[:, [lane]], generators[lane], 0
        if plan is None:
            source = _resample_units(fit.model, fit.batch.select([lane]), point, generator)
        else:
            source = simulate_and_refit(fit.model, plan, point, generator, resamples)
        while done < resamples:
            new = next(source)[..., : resamples - done]
            refits[:, :, lane, done : done + new.shape[-1]] = new
            done += new.shape[-1]
            advance(new.shape[-1] / resamples / lanes)
    points, variances = refits
    return Bootstrap(fit, fit.model.natural(points), np.sqrt(variances) * fit.model.slopes(points))


def simulate_and_refit(
    model: Model, plan: Plan, point: Floats, generator: np.random.Generator, wanted: int
) -> Iterator[Floats]:
    """An endless supply of (free estimates, their variances), each (parameters, refits)."""
    rows = rows_needed(model, plan, point)
    timing = schedule(plan, rows)
    # Short samples go wider, to spread the fixed cost of each Newton step.
    lanes = 4 * LANES if rows <= 128 else _lanes_for(rows)
    batches = min(-(-wanted // lanes), 2, max(_ELEMENTS_PER_CALL // (rows * lanes), 1))
    while True:
        noise = draw_noise(model, timing, rows, generator, (batches, lanes))
        yield _simulate_and_refit(model, bool(plan.masking), timing, point, noise)


def _resample_units(
    model: Model, batch: Batch, point: Floats, generator: np.random.Generator
) -> Iterator[Floats]:
    counts = np.concatenate([batch.failures, batch.survivors])[:, 0]
    lanes = _lanes_for(len(batch.time))
    wide = batch.select([0] * lanes)
    while True:
        drawn = generator.multinomial(int(counts.sum()), counts / counts.sum(), lanes)
        failures, survivors = np.split(drawn.T.astype(np.float64), 2)
        resampled = Batch(wide.time, failures, survivors, wide.candidates)
        peak = climb(model, resampled, point.repeat(lanes, axis=1))
        refits = [peak.point, np.einsum("iil->il", peak.covariance)]
        yield np.where(peak.status == Status.OK, refits, np.nan)


def _lanes_for(rows: int) -> int:
    return LANES if rows * LANES <= 8 * _ELEMENTS_PER_CALL else 1


@kernel("model", "masks")
def _simulate_and_refit(
    model: Model, masks: bool, timing: Schedule, point: Array, noise: Noise
) -> Array:
    size, lanes = len(point), noise.levels.shape[-1]

    def refit(part: Noise) -> Array:
        tiles = run_test(model, masks, timing, point, part)
        start, skip = jnp.broadcast_to(point, (size, lanes)), missing_failures(model, tiles)
        peak = ascend(model, tiles, start, Prior.flat(model), jnp.ones((size, 1)), skip)
        refits = jnp.stack([peak.point, jnp.diagonal(peak.covariance).T])
        return jnp.where(peak.status == Status.OK, refits, jnp.nan)

    return jnp.moveaxis(lax.map(refit, noise), 0, 2).reshape(2, size, -1)


def _mean(values: Floats, ddof: int = 0) -> Floats:
    count = np.isfinite(values).sum(axis=-1) - ddof
    return np.nansum(values, axis=-1) / np.where(count > 0, count, np.nan)


def _tail_quantiles(values: Floats, level: float) -> Floats:
    """Both tail quantiles of the finite values, at order statistic (B + 1)·p as is usual."""
    ordered = np.sort(values, axis=-1)
    count = np.isfinite(ordered).sum(axis=-1, keepdims=True)
    tails = np.array([1 - level, 1 + level]) / 2
    rank = np.clip((count + 1) * tails - 1, 0, np.maximum(count - 1, 0))
    below, above = (
        np.take_along_axis(ordered, f(rank).astype(int), -1) for f in (np.floor, np.ceil)
    )
    return np.moveaxis(below + (above - below) * (rank % 1), -1, 0)
