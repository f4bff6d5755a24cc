"""The papers' own slips, each as the smallest change to the correct analysis.

They exist only to show where a published number came from. A slip that is purely a matter of
data or plan needs no entry here: its experiment in the study file says it all.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from lifetest.batches import Batch
from lifetest.estimators.importance import Proposal
from lifetest.estimators.propriety import Tails
from lifetest.likelihood import factors, mixture
from lifetest.models import Model
from lifetest.numerics import Floats
from lifetest.numerics.surfaces import Factor
from lifetest.studies.analysis import Analysis
from lifetest.studies.blocks import Block


class GammaProposal(Analysis):
    """Importance draws from gamma(2m + a, total time + b), wherever the posterior lies."""

    def proposal(self) -> Proposal:
        batch = self.batch
        failures = batch.failures.sum(axis=0)
        exposure = (batch.time * (batch.failures + batch.survivors)).sum(axis=0)

        def draw(
            tails: Tails, lane: int, count: int, rng: np.random.Generator
        ) -> tuple[Floats, Floats]:
            shape = 2 * failures[lane] + tails.prior.shape.item()
            rate = exposure[lane] + tails.prior.rate.item()
            theta = np.sort(rng.gamma(shape, 1 / rate, count))
            return np.log(theta)[None], shape * np.log(theta) - rate * theta

        return draw


class AddedQuantiles(Analysis):
    """Bootstrap-t that adds the quantiles of T*, in place of subtracting them reversed."""

    def studentised_interval(self) -> Floats:
        return self.fit.estimate + self.bootstrap.pivot_quantiles(self.spec.level) * self.fit.se


class UnmovedShape(Analysis):
    """A parameter that stayed at its start, yet is counted as fitted."""

    def information_criteria(self) -> tuple[Floats, Floats]:
        aic, bic = super().information_criteria()
        units = (self.batch.failures + self.batch.survivors).sum(axis=0)
        return aic + 2 * len(self.spec.fixed), bic + np.log(units) * len(self.spec.fixed)


class SwappedMarks(Analysis):
    """Censored units taken as failures, and failures as censored."""

    def __init__(self, block: Block, batch: Batch) -> None:
        super().__init__(block, replace(batch, candidates=batch.candidates[::-1]))


class DiagonalInformation(Analysis):
    """Variances from the diagonal of the information alone."""

    def expected_information(self) -> Floats:
        return super().expected_information() * np.eye(len(self.fit.point))


class AssumedValues(Analysis):
    """Goodness of fit at the experiment's `truth`, not at the fitted values."""

    def tested_point(self, lane: int) -> Floats:
        return self.setting.truth


class _OneMaskedCause(Model):
    """A model in which all masked failures have the same unknown cause."""


@factors.register
def _(model: _OneMaskedCause, batch: Batch) -> list[Factor]:
    is_masked, alone = batch.candidates.sum(axis=0) > 1, np.eye(len(model.causes), dtype=bool)
    blamed = (np.where(is_masked, only[:, None, None], batch.candidates) for only in alone)
    correct = factors.dispatch(Model)
    products = [correct(model, replace(batch, candidates=marks)) for marks in blamed]
    return [mixture(products, len(model.parameters))]


class SumOfProducts(Analysis):
    """Π h₁ + Π h₂ over the masked failures, in place of Π (h₁ + h₂)."""

    @cached_property
    def model(self) -> Model:
        correct = self.setting.model
        families = {
            c: part.family for c, part in zip(correct.causes, correct.components, strict=True)
        }
        return _OneMaskedCause(families, (), self.spec.share, self.setting.ours(self.spec.fixed))


VARIANTS: dict[str, type[Analysis]] = {
    "gamma-proposal": GammaProposal,
    "added-quantiles": AddedQuantiles,
    "unmoved-shape": UnmovedShape,
    "swapped-marks": SwappedMarks,
    "diagonal-information": DiagonalInformation,
    "assumed-values": AssumedValues,
    "sum-of-products": SumOfProducts,
}


def analysis_for(block: Block, batch: Batch) -> Analysis:
    """The correct analysis, with whatever slips the block's setting names."""
    slips = [VARIANTS[name] for name in block.setting.spec.as_printed if name in VARIANTS]
    return type("AsPrinted", (*slips, Analysis), {})(block, batch)
