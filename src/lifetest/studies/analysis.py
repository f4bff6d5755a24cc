"""One block's fits, resamples and posteriors, each computed once however many estimators ask."""

from functools import cached_property

from lifetest.batches import Batch
from lifetest.estimators.bootstrap import Bootstrap, bootstrap
from lifetest.estimators.goodness import information_criteria
from lifetest.estimators.importance import Proposal, sample_by_importance, student_proposal
from lifetest.estimators.intervals import information_under, with_information
from lifetest.estimators.mle import Maximum, maximise
from lifetest.estimators.posterior import Posterior, sample_by_mcmc
from lifetest.estimators.propriety import Tails
from lifetest.models import Model
from lifetest.numerics import Floats
from lifetest.studies.blocks import Block


class Analysis:
    """An as-printed variant is a subclass that overrides the step where its paper slipped."""

    def __init__(self, block: Block, batch: Batch) -> None:
        self.block, self.setting, self.spec = block, block.setting, block.setting.spec
        self.batch = batch
        self._tails: dict[str, Tails] = {}
        self._posteriors: dict[tuple[str, str], Posterior] = {}

    @property
    def model(self) -> Model:
        return self.setting.model

    @cached_property
    def fit(self) -> Maximum:
        return maximise(self.model, self.batch)

    @cached_property
    def wald_fit(self) -> Maximum:
        if self.spec.information == "observed":
            return self.fit
        return with_information(self.fit, self.expected_information())

    @cached_property
    def bootstrap(self) -> Bootstrap:
        generators = self.block.generators("bootstrap")
        return bootstrap(self.fit, self.setting.plan, self.spec.resamples, generators)

    def expected_information(self) -> Floats:
        assert self.setting.plan is not None
        return information_under(self.fit, self.setting.plan)

    def studentised_interval(self) -> Floats:
        return self.bootstrap.studentised(self.spec.level)

    def information_criteria(self) -> tuple[Floats, Floats]:
        return information_criteria(self.fit)

    def tested_point(self, lane: int) -> Floats:
        """Where goodness of fit is judged."""
        return self.fit.point[:, [lane]]

    def proposal(self) -> Proposal:
        return student_proposal

    def tails(self, prior_name: str) -> Tails:
        if prior_name not in self._tails:
            prior = self.setting.priors[prior_name]
            self._tails[prior_name] = Tails(maximise(self.model, self.batch, prior), prior)
        return self._tails[prior_name]

    def posterior(self, prior_name: str, method: str | None = None) -> Posterior:
        """By `method`; by default from the chains, unless the study only has importance draws."""
        if method is None:
            listed = self.spec.estimators
            method = "importance" if "importance" in listed and "mcmc" not in listed else "mcmc"
        if (prior_name, method) not in self._posteriors:
            tails, generators = self.tails(prior_name), self.block.generators(method, prior_name)
            draws, burn_in = self.spec.draws, self.setting.burn_in
            self._posteriors[prior_name, method] = (
                sample_by_mcmc(tails, generators, draws, burn_in, self.spec.sampler)
                if method == "mcmc"
                else sample_by_importance(tails, generators, draws, self.proposal())
            )
        return self._posteriors[prior_name, method]
