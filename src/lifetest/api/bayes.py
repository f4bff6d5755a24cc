"""The posterior of one sample: its summaries, its predictions, and what to warn about."""

from dataclasses import dataclass, field, replace

import numpy as np

from lifetest.api.options import Options, Progress
from lifetest.api.records import Frozen, PosteriorSummary, Prediction, settled
from lifetest.errors import EstimateDoesNotExist
from lifetest.estimators import prediction
from lifetest.estimators.diagnostics import LEAST_EFFECTIVE_SIZE, MOST_R_HAT
from lifetest.estimators.explanations import require_expectation, require_maximum, require_proper
from lifetest.estimators.hpd import hpd
from lifetest.estimators.importance import sample_by_importance
from lifetest.estimators.lindley_approximation import lindley_approximation
from lifetest.estimators.losses import Loss, average
from lifetest.estimators.mcmc import Sampler
from lifetest.estimators.mle import Maximum, maximise
from lifetest.estimators.posterior import Posterior, sample_by_mcmc
from lifetest.estimators.priors import Prior
from lifetest.estimators.propriety import Tails
from lifetest.numerics import Floats
from lifetest.numerics.streams import streams
from lifetest.samples import Sample

CHAINS, BURN_IN = 4, 1_000


@dataclass
class Bayes:
    summaries: list[PosteriorSummary]
    posterior: Posterior | None = None  # Lindley's approximation has no draws
    predictions: tuple[Prediction, ...] = ()
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def infer(peak: Maximum, sample: Sample, options: Options, progress: Progress) -> Bayes:
    model = peak.model
    prior = Prior.parse(model, options.priors)
    tails = Tails(maximise(model, peak.batch, prior), prior)
    require_proper(tails)
    for loss in options.losses:
        require_expectation(tails, loss)
    if options.method == "lindley-approximation":
        bayes = _approximated(peak, prior, options)
    else:
        bayes = _sampled(tails, options, progress)
    bayes.notes.insert(0, _describe_priors(peak, options))
    for index, is_finite in enumerate(tails.has_expectation(Loss())[:, 0].tolist()):
        bayes.summaries[index] = replace(bayes.summaries[index], mean_is_finite=is_finite)
        if not is_finite:
            bayes.warnings.append(
                f"The posterior mean of {model.names[index]} is infinite under this prior, and "
                "mean lives and predictions may be too: the means shown describe only the bulk of "
                "the posterior. Rely on medians and intervals, or give it a proper prior."
            )
    if options.predict:
        _add_predictions(bayes, sample, options, progress)
    return bayes


def summarise(values: Floats, weights: Floats | None, level: float) -> PosteriorSummary:
    """Of draws on the last axis."""
    with np.errstate(all="ignore"):
        mean = average(values, weights)
        sd = np.sqrt(average((values - np.expand_dims(mean, -1)) ** 2, weights))
    median = np.quantile(values, 0.5, axis=-1, weights=weights, method="inverted_cdf")
    lower, upper = map(settled, hpd(values, level, weights))
    return PosteriorSummary(settled(mean), settled(sd), settled(median), (lower, upper))


def _sampled(tails: Tails, options: Options, progress: Progress) -> Bayes:
    generators = streams(options.seed, "posterior")
    if options.method == "importance":
        posterior = sample_by_importance(tails, generators, options.draws)
        how = f"importance sampling, {options.draws:,} draws"
    else:
        sampler: Sampler = "gibbs" if options.method == "gibbs" else "metropolis"
        kept = -(-options.draws // CHAINS)
        posterior = sample_by_mcmc(
            tails, generators, kept + BURN_IN, BURN_IN, sampler, CHAINS, progress("Posterior")
        )
        name = "Metropolis within Gibbs" if sampler == "gibbs" else "Metropolis"
        how = f"{name}, {CHAINS} chains of {kept:,} draws after {BURN_IN:,} of burn-in"
    bayes = Bayes([], posterior, notes=[f"Posterior by {how}, seed {options.seed}."])
    weights = None if posterior.weights is None else posterior.weights[0]
    estimates = {str(loss): posterior.estimate(loss)[:, 0] for loss in options.losses}
    acceptance = posterior.acceptance
    for index, name in enumerate(tails.mode.model.names):
        size = float(posterior.effective_size[index, 0])
        r_hat = None if acceptance is None else float(posterior.r_hat[index, 0])
        summary = replace(
            summarise(posterior.values[index, 0], weights, options.level),
            estimates=Frozen({loss: float(values[index]) for loss, values in estimates.items()}),
            mc_error=float(posterior.mc_error[index, 0]),
            effective_size=size,
            r_hat=r_hat,
            acceptance=None if acceptance is None else float(acceptance[index, 0]),
        )
        bayes.summaries.append(summary)
        if size < LEAST_EFFECTIVE_SIZE or (r_hat or 1) > MOST_R_HAT:
            mixing = "" if r_hat is None else f", R-hat {r_hat:.3f} (at most {MOST_R_HAT} is good)"
            bayes.warnings.append(
                f"The draws of {name} are too poor to trust: effective size {size:,.0f} (at least "
                f"{LEAST_EFFECTIVE_SIZE} is good){mixing}. Ask for more draws, or use a tighter "
                "prior."
            )
    return bayes


def _approximated(peak: Maximum, prior: Prior, options: Options) -> Bayes:
    require_maximum(peak)
    means, *by_loss = (
        lindley_approximation(peak, prior, loss)[:, 0] for loss in (Loss(), *options.losses)
    )
    values = np.array([means, *by_loss])
    if not np.isfinite(values).all() or (values[:, peak.model.positive] <= 0).any():
        raise EstimateDoesNotExist(
            "Lindley's approximation breaks down here: its estimate is outside the parameter's "
            "range, because the prior or the loss outweighs the data. Use mcmc."
        )
    labels = list(map(str, options.losses))
    summaries = [
        PosteriorSummary(mean, estimates=Frozen(zip(labels, others, strict=True)))
        for mean, *others in values.T.tolist()
    ]
    bayes = Bayes(summaries, notes=["Posterior by Lindley's approximation, which has no interval."])
    if (np.abs(values - peak.estimate[:, 0]) > peak.se[:, 0]).any():
        bayes.warnings.append(
            "Lindley's approximation expands about the MLE, and lands over a standard error from "
            "it, so it is unreliable here. Use mcmc."
        )
    return bayes


def _describe_priors(peak: Maximum, options: Options) -> str:
    model = peak.model
    described = (
        f"{name} ~ {text or (f'flat (1/{name})' if is_positive else 'flat')}"
        for name, text, is_positive in zip(
            model.names, model.by_parameter(options.priors), model.positive, strict=True
        )
    )
    return f"Priors: {', '.join(described)}."


def _add_predictions(bayes: Bayes, sample: Sample, options: Options, progress: Progress) -> None:
    assert bayes.posterior is not None
    targets = list(prediction.targets(sample.time, sample.failures, sample.survivors))
    advance, made = progress("Predictions"), []
    for target in targets:
        (mean, *others), limits = prediction.predict(
            bayes.posterior, 0, target, (Loss(), *options.losses), options.level
        )
        estimates = Frozen(
            {
                str(loss): value if prediction.has_predictor(loss) else None
                for loss, value in zip(options.losses, others, strict=True)
            }
        )
        made.append(Prediction(*target, mean, (float(limits[0]), float(limits[1])), estimates))
        advance(1 / len(targets))
    bayes.predictions = tuple(made)
    if not targets:
        bayes.warnings.append(
            "There is nothing to predict: under this model no unit survives the test."
        )
    if len(targets) < sample.censored_count:
        bayes.warnings.append(
            f"Predictions stop at the first {len(targets)} of {sample.censored_count:,} unseen "
            "failures."
        )
    bayes.warnings += [
        f"The {loss} predictor does not exist: with c < 0 its expectation is infinite."
        for loss in options.losses
        if targets and not prediction.has_predictor(loss)
    ]
