"""Several models on the same data: a ranking, and the likelihood-ratio test."""

import math
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lifetest.analysis.records import Frozen
from lifetest.analysis.request import Progress, no_progress
from lifetest.api.experiment import Experiment
from lifetest.api.fitted import Fit
from lifetest.api.gathering import DATA_KEYWORDS, gather
from lifetest.api.modelling import Law, build_model, parameter_names, plain_name
from lifetest.api.options import Options, listed, named
from lifetest.api.result import FORMAT_VERSION, Result
from lifetest.api.single import analyse
from lifetest.errors import EstimateDoesNotExist, InputError, LifetestError, unknown_name
from lifetest.estimators.goodness import likelihood_ratio
from lifetest.plans import Plan
from lifetest.reporting.document import Document
from lifetest.reporting.fit_documents import comparison_document


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """`fits` from the lowest AIC up, and in `refused` the reason for each family without one."""

    fits: tuple[Fit, ...]
    refused: Mapping[str, str]

    @property
    def best(self) -> Fit:
        return self.fits[0]

    @property
    def warnings(self) -> tuple[str, ...]:
        own = (f"{fit.family}: {message}" for fit in self.fits for message in fit.warnings)
        return (*own, *(f"{name} has no estimate. {why}" for name, why in self.refused.items()))

    def __len__(self) -> int:
        return len(self.fits)

    def __iter__(self) -> Iterator[Fit]:
        return iter(self.fits)

    def __getitem__(self, key: int | str) -> Fit:
        """By rank from 0, or by family name."""
        if isinstance(key, str):
            return {fit.family: fit for fit in reversed(self.fits)}[key]
        return self.fits[key]

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """As `Fit.plot`, with every family. The band and the probability scale are the best's."""
        from lifetest.reporting.fit_figures import plot_fits

        return plot_fits(self.fits, path)

    def to_dict(self) -> list[dict[str, Any]]:
        """One dict per family, in rank order. A refused family has an `error`."""
        empty = dict.fromkeys(("log_likelihood", "aic", "bic", "ks"))
        return [fit.to_dict() for fit in self.fits] + [
            {"format_version": FORMAT_VERSION, "family": name}
            | empty
            | {"parameters": {}, "predictions": [], "error": why}
            for name, why in self.refused.items()
        ]

    def _rows(self) -> list[tuple[Any, ...]]:
        return [row for fit in self.fits for row in fit._rows()]

    def _document(self) -> Document:
        return comparison_document(self.fits, self.refused, {})


@dataclass(frozen=True)
class LikelihoodRatio:
    statistic: float
    degrees_of_freedom: int
    p_value: float


def compare(
    data: Any,
    families: Iterable[Law],
    *,
    status: Any = None,
    count: Any = None,
    removed: Any = None,
    cause: Any = None,
    plan: Plan | None = None,
    random_censoring: bool = False,
    share: str | Iterable[str] = (),
    fixed: Mapping[str, float] | None = None,
    **options: Any,
) -> Comparison:
    """Fit each family and rank them by AIC. The keywords are those of `fit`.

    A shared or fixed parameter, or a prior, applies to the families that have it.
    """
    reading = {key: options.pop(key) for key in DATA_KEYWORDS & options.keys()}
    checked, shared = Options.checked(**options), listed(share)
    is_list = isinstance(families, Iterable) and not isinstance(families, str | Mapping)
    laws: list[Any] = list(families) if is_list else [families]
    reading |= {"status": status, "count": count, "removed": removed, "cause": cause}
    experiment = gather(data, laws and laws[0], plan, random_censoring, shared, **reading)
    result = rank(laws, experiment, shared, named("fixed", fixed), checked)
    for message in result.warnings:
        warnings.warn(message, stacklevel=2)
    return result


def rank(
    laws: Sequence[Law],
    experiment: Experiment,
    share: tuple[str, ...],
    fixed: Mapping[str, Any],
    options: Options,
    progress: Progress = no_progress,
) -> Comparison:
    if not laws:
        raise InputError("Name at least one family to compare.")
    structure = experiment.structure
    owned = [parameter_names(law, structure) for law in laws]
    known = set().union(*owned)
    for name in (*share, *fixed, *options.priors):
        if plain_name(name) not in known:
            raise unknown_name("parameter", name, sorted(known))
    causes = experiment.sample.causes
    models = [
        build_model(
            law, causes, tuple(_only(own, dict.fromkeys(share))), _only(own, fixed), structure
        )
        for law, own in zip(laws, owned, strict=True)
    ]
    if len({bool(model.causes) for model in models}) > 1:
        raise InputError("Models with and without causes have likelihoods that do not compare.")
    fits: list[Fit] = []
    errors: dict[str, LifetestError] = {}
    for model in dict.fromkeys(models):
        try:
            experiment.require_possible_times(model)
        except InputError as error:
            errors[model.family_name] = error
            continue
        priors = _only(set(map(plain_name, model.names)), options.priors)
        try:
            fits.append(analyse(model, experiment, replace(options, priors=priors), progress))
        except EstimateDoesNotExist as error:
            errors[model.family_name] = error
    if not fits:
        reasons = " ".join(dict.fromkeys(map(str, errors.values())))
        raise type(next(iter(errors.values())))(reasons)
    fits.sort(key=lambda fit: math.inf if fit.aic is None else fit.aic)
    return Comparison(tuple(fits), Frozen({name: str(error) for name, error in errors.items()}))


def likelihood_ratio_test(first: Fit, second: Fit) -> LikelihoodRatio:
    """Test the fit with fewer parameters against the other, of which it must be a special case."""
    if not (isinstance(first, Fit) and isinstance(second, Fit)):
        raise InputError("The likelihood-ratio test takes two results of lifetest.fit.")
    null, full = sorted((first, second), key=lambda fit: len(fit.parameters))
    if set(null.model.causes) != set(full.model.causes) or not np.array_equal(
        _sorted_rows(null), _sorted_rows(full)
    ):
        raise InputError("The two fits are of different data or causes. Fit both to one sample.")
    if null.log_likelihood is None or full.log_likelihood is None:
        raise EstimateDoesNotExist("The test needs the maximum of both likelihoods.")
    constraints = len(full.parameters) - len(null.parameters)
    rounding = 1e-9 * (1 + abs(full.log_likelihood))
    if not constraints or null.log_likelihood > full.log_likelihood + rounding:
        raise InputError(
            "Neither model is a special case of the other, so the test does not apply. "
            "Compare them by AIC."
        )
    statistic, p_value = likelihood_ratio(full._peak.value, null._peak.value, constraints)
    return LikelihoodRatio(float(statistic[0]), constraints, float(p_value[0]))


def _only(names: set[str], values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if plain_name(name) in names}


def _sorted_rows(fit: Fit) -> np.ndarray:
    rows = np.array([fit.sample.time, fit.sample.failures, fit.sample.survivors])
    return rows[:, np.lexsort(rows)]
