"""Draws from a posterior, however they were made, and their summaries."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifetest.estimators.diagnostics import effective_size, r_hat
from lifetest.estimators.hpd import hpd
from lifetest.estimators.losses import Loss, average
from lifetest.estimators.mcmc import Sampler, run_chains
from lifetest.estimators.propriety import Tails
from lifetest.estimators.status import Status
from lifetest.numerics import Floats


@dataclass(frozen=True, eq=False)
class Posterior:
    """Summaries are (parameters, lanes), and mean nothing where `tails.status` is not OK."""

    tails: Tails
    points: Floats  # free coordinates, (parameters, lanes, draws); chains end to end
    weights: Floats | None = None  # (lanes, draws), summing to one
    acceptance: Floats | None = None
    chains: int = 1

    @cached_property
    def values(self) -> Floats:
        return self.tails.mode.model.natural(self.points)

    @cached_property
    def mean(self) -> Floats:
        return average(self.values, self.weights)

    @cached_property
    def sd(self) -> Floats:
        with np.errstate(all="ignore"):
            return np.sqrt(average((self.values - self.mean[..., None]) ** 2, self.weights))

    def estimate(self, loss: Loss) -> Floats:
        return loss.estimate(self.values, self.weights)

    def hpd(self, level: float) -> Floats:
        return hpd(self.values, level, self.weights)

    @cached_property
    def effective_size(self) -> Floats:
        if self.weights is not None:
            return np.broadcast_to(1 / np.vecdot(self.weights, self.weights), self.mean.shape)
        return effective_size(self._by_chain).sum(axis=-1)

    @property
    def r_hat(self) -> Floats:
        return r_hat(self._by_chain)

    @property
    def mc_error(self) -> Floats:
        """The Monte Carlo standard error of the posterior mean."""
        return self.sd / np.sqrt(np.maximum(self.effective_size, 1))

    @property
    def _by_chain(self) -> Floats:
        return self.points.reshape(*self.points.shape[:2], self.chains, -1)


def sample_by_mcmc(
    tails: Tails,
    generators: Sequence[np.random.Generator],
    draws: int,
    burn_in: int,
    sampler: Sampler = "metropolis",
    chains: int = 1,
    advance: Callable[[float], None] = lambda share: None,
) -> Posterior:
    """`chains` chains per lane, each of `draws` sweeps less `burn_in`."""
    mode = replace(tails.mode, status=tails.status)
    if not (mode.status == Status.OK).any():
        size, lanes = mode.point.shape
        nothing = np.full((size, lanes, 4 * chains), np.nan)
        return Posterior(tails, nothing, None, nothing[..., 0], chains)
    runs = [
        run_chains(
            mode, tails.prior, generators, draws, burn_in, sampler, lambda s: advance(s / chains)
        )
        for _ in range(chains)
    ]
    points = runs[0].points if chains == 1 else np.concatenate([r.points for r in runs], axis=-1)
    return Posterior(tails, points, None, np.mean([run.acceptance for run in runs], axis=0), chains)
