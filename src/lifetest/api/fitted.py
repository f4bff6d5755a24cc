"""The result of a fit. Whatever costs time is computed when it is first asked for."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lifetest.api import export
from lifetest.api.bayes import Bayes
from lifetest.api.confidence import Confidence
from lifetest.api.experiment import RANDOM_CENSORING, Experiment
from lifetest.api.life import cause_probability, life_estimate
from lifetest.api.options import Options, checked_shares, checked_times
from lifetest.api.records import Estimate, Frozen, KolmogorovSmirnov, Prediction, settled
from lifetest.api.result import Result
from lifetest.errors import InputError, unknown_name
from lifetest.estimators.goodness import information_criteria, kolmogorov_smirnov
from lifetest.estimators.mle import Maximum
from lifetest.estimators.posterior import Posterior
from lifetest.estimators.status import Status
from lifetest.models import Model
from lifetest.numerics import Floats
from lifetest.plans import Plan
from lifetest.reporting.document import Document
from lifetest.reporting.fit_documents import fit_document
from lifetest.samples import Sample


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """A fitted model. Likelihood-based values are None where only a posterior exists.

    `survival`, `hazard`, `quantile` and `mean_life` describe the whole unit, or with `cause`
    that cause acting alone. Under random censoring they describe the cause `failure`.
    """

    _experiment: Experiment
    _options: Options
    _peak: Maximum
    _confidence: Confidence
    _bayes: Bayes | None

    @property
    def family(self) -> str:
        return self.model.family_name

    @property
    def model(self) -> Model:
        return self._peak.model

    @property
    def sample(self) -> Sample:
        return self._experiment.sample

    @property
    def plan(self) -> Plan | None:
        """The plan that was given, or that the data imply."""
        return self._experiment.plan

    @property
    def level(self) -> float:
        return self._options.level

    @property
    def notes(self) -> tuple[str, ...]:
        """How the data were read and the numbers made."""
        em = ["MLE by EM, with Louis's standard errors."] if self._options.em else []
        bayes = self._bayes.notes if self._bayes else []
        return (*self._experiment.recorded.notes, *em, *self._confidence.notes, *bayes)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self._confidence.warnings, *(self._bayes.warnings if self._bayes else []))

    @cached_property
    def parameters(self) -> Mapping[str, Estimate]:
        peak, found, absent = self._peak, self._confidence, [None] * len(self.model.names)
        values, errors = (
            (peak.estimate[:, 0].tolist(), peak.se[:, 0].tolist())
            if self._has_mle
            else (absent, absent)
        )
        return Frozen(
            {
                name: Estimate(
                    values[i],
                    errors[i],
                    Frozen({kind: tuple(x[:, i, 0].tolist()) for kind, x in found.limits.items()}),
                    self._bayes.summaries[i] if self._bayes else None,
                    Frozen({kind: float(x[i, 0]) for kind, x in found.alternatives.items()}),
                )
                for i, name in enumerate(self.model.names)
            }
        )

    @property
    def covariance(self) -> Floats | None:
        """Of the estimates, from the observed information, in the order of `parameters`."""
        slopes = self.model.slopes(self._peak.point)
        with np.errstate(all="ignore"):
            matrix = self._peak.covariance[..., 0] * slopes * slopes.T
        return settled(matrix) if self._has_mle else None

    @property
    def log_likelihood(self) -> float | None:
        return float(self._peak.value[0]) if self._has_mle else None

    @property
    def aic(self) -> float | None:
        return float(information_criteria(self._peak)[0][0]) if self._has_mle else None

    @property
    def bic(self) -> float | None:
        return float(information_criteria(self._peak)[1][0]) if self._has_mle else None

    @cached_property
    def ks(self) -> KolmogorovSmirnov | None:
        """The largest gap to Kaplan–Meier. Only a complete sample has a p-value."""
        if not self._has_mle:
            return None
        rows = (self.sample.time, self.sample.failures, self.sample.survivors)
        return KolmogorovSmirnov(*kolmogorov_smirnov(self.model, self._peak.point, *rows))

    @property
    def predictions(self) -> tuple[Prediction, ...]:
        return self._bayes.predictions if self._bayes else ()

    @cached_property
    def draws(self) -> Mapping[str, Floats] | None:
        """Posterior draws by parameter, with the chains end to end."""
        if self._posterior is None:
            return None
        return Frozen(zip(self.model.names, settled(self._posterior.values[:, 0]), strict=True))

    @property
    def weights(self) -> Floats | None:
        """Of the draws, under importance sampling. They sum to one."""
        if self._posterior is None or self._posterior.weights is None:
            return None
        return settled(self._posterior.weights[0])

    def survival(self, time: Any, cause: Any = None) -> Estimate:
        return self._life("survival", checked_times(time, allow_zero=True), cause)

    def hazard(self, time: Any, cause: Any = None) -> Estimate:
        is_defined_at_zero = all(c.family.support != "positive" for c in self.model.components)
        return self._life("hazard", checked_times(time, is_defined_at_zero), cause)

    def quantile(self, share: Any, cause: Any = None) -> Estimate:
        """The time by which `share` of the units have failed: B10 is `quantile(0.1)`."""
        return self._life("quantile", checked_shares(share), cause)

    def mean_life(self, cause: Any = None) -> Estimate:
        return self._life("mean-life", np.zeros(()), cause)

    @cached_property
    def quantities(self) -> Mapping[str, Estimate]:
        """Mean life, B10, median, and survival and hazard `at` each time; also by cause."""
        causes, found = self.model.causes, {}
        pairs = zip(causes, self.model.components, strict=False)
        estimated = [cause for cause, component in pairs if component.indices]
        for cause in (None, *(() if self._life_cause else estimated)):
            suffix = "" if cause is None else f"[{cause}]"
            found[f"mean-life{suffix}"] = self.mean_life(cause)
            found[f"B10{suffix}"] = self.quantile(0.1, cause)
            found[f"median{suffix}"] = self.quantile(0.5, cause)
            for time in self._options.at:
                found[f"survival({time:.12g}){suffix}"] = self.survival(time, cause)
                found[f"hazard({time:.12g}){suffix}"] = self.hazard(time, cause)
        if causes:
            chances = cause_probability(self._peak, self._posterior, self.level)
            found |= {f"probability[{c}]": p for c, p in zip(causes, chances, strict=True)}
        return Frozen(found)

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """The fit and its band over Kaplan–Meier, and a probability plot.

        Returns the matplotlib Figure, after saving it if a .png, .pdf or .svg path is given.
        """
        from lifetest.reporting.fit_figures import plot_fits

        return plot_fits([self], path)

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints. Whatever is infinite or undefined is None."""
        return export.fit_dict(self)

    def _rows(self) -> list[tuple[Any, ...]]:
        return export.fit_rows(self)

    def _document(self) -> Document:
        return fit_document(self)

    @property
    def _has_mle(self) -> bool:
        return self._peak.status.item() == Status.OK

    @property
    def _posterior(self) -> Posterior | None:
        return self._bayes.posterior if self._bayes else None

    @property
    def _life_cause(self) -> str | None:
        return "failure" if set(self.model.causes) == set(RANDOM_CENSORING) else None

    def _life(self, kind: str, argument: np.ndarray, cause: Any) -> Estimate:
        name, causes = self._life_cause if cause is None else str(cause), self.model.causes
        if name is not None and name not in causes:
            if not causes:
                raise InputError("This model has a single cause. Leave `cause` out.")
            raise unknown_name("cause", name, causes)
        index = None if name is None else causes.index(name)
        return life_estimate(kind, argument, index, self._peak, self._posterior, self.level)
