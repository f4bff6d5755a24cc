"""Fitting one model to one life test."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from lifetest.api.bayes import infer
from lifetest.api.confidence import Confidence, confidence, require_intervals
from lifetest.api.experiment import Experiment, with_random_censoring
from lifetest.api.fitted import Fit
from lifetest.api.modelling import Law, build_model
from lifetest.api.options import DRAWS, RESAMPLES, Options, Progress, listed, named, no_progress
from lifetest.batches import Batch
from lifetest.errors import EstimateDoesNotExist, InputError
from lifetest.estimators.em import expectation_maximisation
from lifetest.estimators.explanations import require_maximum
from lifetest.estimators.mle import Maximum, maximise
from lifetest.estimators.priors import Prior
from lifetest.estimators.status import Status
from lifetest.models import Model
from lifetest.plans import Plan
from lifetest.readers import read_object

# EM spreads every censored row over many nodes, and slows as the censored share nears one.
_MOST_EM_ROWS, _MOST_EM_CENSORING = 2_000, 0.9


def fit(
    data: Any,
    family: Law,
    *,
    status: Any = None,
    count: Any = None,
    removed: Any = None,
    cause: Any = None,
    plan: Plan | None = None,
    random_censoring: bool = False,
    share: str | Iterable[str] = (),
    fixed: Mapping[str, float] | None = None,
    intervals: str | Iterable[str] = ("wald",),
    level: float = 0.95,
    at: Any = (),
    em: bool = False,
    bayes: bool = False,
    method: str | None = None,
    priors: Mapping[str, str] | None = None,
    losses: str | Iterable[str] = (),
    predict: bool = False,
    resamples: int = RESAMPLES,
    draws: int = DRAWS,
    seed: int = 0,
) -> Fit:
    """Fit a lifetime family to right-censored data.

    Args:
        data: Times, a frame or dict of columns, SciPy's CensoredData, a Sample, or a file's path.
        family: A name, a Family, a .py file that defines one, a dict of them by cause, or a Model.
        status, count, removed, cause: One value per time, or a column name. Status 1 is a failure.
        plan: How the test was run. The data are then the failures, and it adds the survivors.
        random_censoring: Model censoring as a second cause.
        share: Parameters common to all causes. Without causes it implies random censoring.
        fixed: Known parameter values, as in {"shape": 2}.
        intervals: Any of wald, log-wald, expected-wald, profile, exact, boot-p and boot-t.
        level: Of every interval.
        at: Times at which the summary also shows survival and hazard.
        em: Find the MLE by the EM algorithm, with Louis's standard errors.
        bayes: Add the posterior. `method`, `priors`, `losses` and `predict` each imply it.
        method: mcmc (the default), gibbs, importance or lindley-approximation.
        priors: As in {"theta": "gamma(3,1)"}. A parameter left out is flat.
        losses: As in ["linex(1)", "entropy(0.5)"].
        predict: Predict the failures that censoring hid.
        resamples, draws, seed: For the bootstrap and the posterior.

    Raises:
        InputError: The data or options are wrong.
        EstimateDoesNotExist: They are valid, but what was asked for does not exist.
    """
    options = Options.checked(
        intervals=intervals,
        level=level,
        at=at,
        em=em,
        bayes=bayes,
        method=method,
        priors=priors,
        losses=losses,
        predict=predict,
        resamples=resamples,
        draws=draws,
        seed=seed,
    )
    shared = listed(share)
    recorded = read_object(data, status=status, count=count, removed=removed, cause=cause)
    experiment = Experiment.of(with_random_censoring(recorded, random_censoring, shared), plan)
    model = build_model(family, experiment.sample.causes, shared, named("fixed", fixed))
    result = analyse(model, experiment, options)
    for message in result.warnings:
        warnings.warn(message, stacklevel=2)
    return result


def analyse(
    model: Model, experiment: Experiment, options: Options, progress: Progress = no_progress
) -> Fit:
    experiment.require_possible_times(model)
    require_intervals(model, experiment, options)
    if options.priors:
        Prior.parse(model, options.priors)  # a slip is refused before a long bootstrap, not after
    peak = maximise(model, Batch.of(model, experiment.sample))
    if peak.status.item() == Status.OK:
        peak = _by_em(peak) if options.em else peak
        found = confidence(peak, experiment, options, progress)
    else:
        found = _without_maximum(peak, options)
    bayes = infer(peak, experiment.sample, options, progress) if options.method else None
    return Fit(experiment, options, peak, found, bayes)


def _without_maximum(peak: Maximum, options: Options) -> Confidence:
    """Only a prior can make up for a likelihood without a maximum."""
    found = Confidence()
    try:
        require_maximum(peak)
    except EstimateDoesNotExist as error:
        if not options.priors:
            raise
        found.warnings.append(f"Only the posterior is given, as there is no MLE. {error}")
    return found


def _by_em(peak: Maximum) -> Maximum:
    survivors = peak.batch.survivors
    censored_share = survivors.sum() / (survivors.sum() + peak.batch.failures.sum())
    if np.count_nonzero(survivors) > _MOST_EM_ROWS or censored_share > _MOST_EM_CENSORING:
        raise InputError(
            f"EM is too slow beyond {_MOST_EM_ROWS:,} censored rows or {_MOST_EM_CENSORING:.0%} "
            "censoring. Leave it out: the default finds the same maximum."
        )
    found = expectation_maximisation(peak.model, peak.batch)
    if not found.exists[0]:
        raise EstimateDoesNotExist("EM did not converge. Leave it out: the default finds the MLE.")
    return found
