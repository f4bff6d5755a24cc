"""The bootstrap: rerun the sample's own plan at the fitted values, and refit every time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lifetest.estimators import resampling
from lifetest.estimators.mle import Maximum
from lifetest.numerics import Floats
from lifetest.plans import Plan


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
        own = fit.batch.select([lane])
        for batch in resampling.resamples(fit.model, own, plan, point, generator, resamples):
            new = resampling.refit(fit.model, batch, point)
            found = np.where(new.exists, [new.point, new.covariance.diagonal().T], np.nan)
            refits[:, :, lane, done : done + batch.lanes] = found
            done += batch.lanes
            advance(batch.lanes / resamples / lanes)
    points, variances = refits
    return Bootstrap(fit, fit.model.natural(points), np.sqrt(variances) * fit.model.slopes(points))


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
