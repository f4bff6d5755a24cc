"""Whether a posterior, and an expectation under it, exist.

No sampler can tell: a chain on an improper posterior can look healthy for millions of steps.
So the tails are examined directly. Each parameter is walked outward from the mode, the others
are maximised and integrated by Laplace's method, and the resulting marginal density must fall
faster than 1/distance. LINEX and entropy loss only tilt the prior's rate or shape, so the same
walk settles their expectations.
"""

import numpy as np

from lifetest.estimators.losses import Loss
from lifetest.estimators.mle import Maximum, climb
from lifetest.estimators.priors import Prior
from lifetest.estimators.status import Status
from lifetest.numerics import Floats

# In logs: of a positive parameter, or of a real one's distance in standard deviations.
_DISTANCES = np.array([0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0])
_FIRST_TRUSTED = 4  # nearer than this, a density may not have begun to fall


class Tails:
    """The tails of each lane's posterior, walked only where the prior leaves them in doubt."""

    def __init__(self, mode: Maximum, prior: Prior) -> None:
        self.mode, self.prior = mode, prior
        self._walks: dict[tuple[int, int], tuple[Floats, Floats]] = {}
        proper = np.all([self._integrable(index, 0, 0) for index in range(len(mode.point))], axis=0)
        improper = (mode.status == Status.NO_FINITE_MAXIMUM) | (mode.exists & ~proper)
        self.status = np.where(improper, Status.IMPROPER_POSTERIOR, mode.status)

    def has_expectation(self, loss: Loss) -> np.ndarray:
        """Whether E u(θ) is finite, as (parameters, lanes)."""
        finite = []
        for index, is_positive in enumerate(self.mode.model.positive):
            if loss.kind == "linex":
                tilt = (0.0, loss.shape) if is_positive else (-loss.shape, 0.0)
            else:
                tilt = (1.0 if loss.kind == "squared" else -loss.shape, 0.0)
            is_checked = is_positive or loss.kind == "linex"
            finite.append(self._integrable(index, *tilt) if is_checked else self.mode.exists)
        return np.array(finite)

    def status_under(self, loss: Loss) -> np.ndarray:
        """The status of each Bayes estimate, as (parameters, lanes).

        An infinite posterior mean is left to a warning: under flat priors even the Weibull
        scale has none, though its draws are perfectly usable.
        """
        status = np.tile(self.status, (len(self.mode.point), 1))
        if loss.kind != "squared":
            status[(status == Status.OK) & ~self.has_expectation(loss)] = (
                Status.INFINITE_EXPECTATION
            )
        if loss.kind == "entropy":
            status[~self.mode.model.positive] = Status.UNDEFINED
        return status

    def falls(self, index: int, side: int, shape: float = 0, rate: float = 0) -> np.ndarray:
        """Whether the posterior times e^(shape·x − rate·e^x) has finite mass on one side."""
        prior = Prior(*(coefficients[index, 0] for coefficients in self.prior))
        if side < 0:
            is_settled = prior.precision > 0 or (
                prior.shape + shape > 0 and self.mode.model.positive[index]
            )
        else:
            is_settled = prior.rate + rate > 0 or (prior.precision > 0 and rate >= 0)
        if is_settled:
            return np.ones(self.mode.batch.lanes, dtype=bool)
        if (index, side) not in self._walks:
            self._walks[index, side] = self._walk(index, side)
        x, density = self._walks[index, side]
        with np.errstate(all="ignore"):
            rises = np.diff(density + shape * x - (rate * np.exp(x) if rate else 0), axis=0)
        last = np.isfinite(rises).cumprod(axis=0).sum(axis=0) - 1
        final_rise = np.take_along_axis(rises, last[None], axis=0)[0]
        # The distance doubles at each step, so 1/distance would fall by log 2.
        return (last + 1 < _FIRST_TRUSTED) | (final_rise < -1.05 * np.log(2))

    def _integrable(self, index: int, shape: float, rate: float) -> np.ndarray:
        return self.falls(index, -1, shape, rate) & self.falls(index, 1, shape, rate)

    def _walk(self, index: int, side: int) -> tuple[Floats, Floats]:
        """Positions and marginal log densities; NaN from where the search loses the ridge."""
        mode, is_log = self.mode, self.mode.model.positive[index]
        point, ridge = mode.point, mode.ridge(index)
        se, distances = mode.free_se[index], _DISTANCES[:, None]
        # A log parameter can be so poorly known that its tail begins only far out.
        offsets = distances * np.clip(se / 4, 1, 8) if is_log else np.expm1(distances) * se
        positions = mode.point[index] + side * offsets
        densities, on_ridge = np.full(positions.shape, np.nan), mode.exists
        for step, position in enumerate(positions):
            move = position - point[index]
            peak = climb(mode.model, mode.batch, point + move * ridge, self.prior, index, ~on_ridge)
            on_ridge = on_ridge & (peak.status == Status.OK)
            with np.errstate(all="ignore"):
                volume = np.linalg.slogdet(np.moveaxis(peak.covariance, 2, 0))[1] / 2
                jacobian = 0 if is_log else _DISTANCES[step]
                densities[step] = np.where(on_ridge, peak.value + volume + jacobian, np.nan)
                point, ridge = peak.point, (peak.point - point) / move
        return positions, densities
