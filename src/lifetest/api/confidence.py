"""The confidence intervals that a user asked for, for one sample."""

from dataclasses import dataclass, field

import numpy as np

from lifetest.api.experiment import Experiment
from lifetest.api.options import Options, Progress
from lifetest.errors import EstimateDoesNotExist, InputError
from lifetest.estimators import intervals, pivot
from lifetest.estimators.bootstrap import Bootstrap, bootstrap
from lifetest.estimators.mle import Maximum
from lifetest.models import Model
from lifetest.numerics import Floats
from lifetest.numerics.streams import streams

_LEAST_IN_A_TAIL = 5


@dataclass
class Confidence:
    limits: dict[str, Floats] = field(default_factory=dict)  # each (2, parameters, 1)
    alternatives: dict[str, Floats] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def require_intervals(model: Model, experiment: Experiment, options: Options) -> None:
    if "exact" in options.intervals:
        pivot.require_pivot(model, experiment.plan)
    if "expected-wald" in options.intervals and experiment.plan is None:
        raise InputError(
            "The expected information depends on how the test was run, and these censored data "
            "come without a plan. Give one (--n, --m, --max-time), or use wald."
        )


def confidence(
    peak: Maximum, experiment: Experiment, options: Options, progress: Progress
) -> Confidence:
    found, level, plan = Confidence(), options.level, experiment.plan
    resampled = None
    for name in options.intervals:
        if name == "wald":
            limits = intervals.wald(peak, level)
        elif name == "log-wald":
            limits = intervals.log_wald(peak, level)
        elif name == "profile":
            limits = intervals.profile(peak, level)
        elif name == "expected-wald":
            assert plan is not None
            expected = intervals.with_information(peak, intervals.information_under(peak, plan))
            limits = intervals.wald(expected, level)
        elif name == "exact":
            limits = pivot.exact(peak, plan, level)
            found.alternatives["moment"] = pivot.moment_estimate(peak, plan)
        else:
            resampled = resampled or _resample(peak, experiment, options, progress, found)
            limits = (resampled.percentile if name == "boot-p" else resampled.studentised)(level)
            limits = np.where(peak.model.positive[:, None], np.maximum(limits, 0), limits)
        found.limits[name] = limits
    return found


def _resample(
    peak: Maximum, experiment: Experiment, options: Options, progress: Progress, found: Confidence
) -> Bootstrap:
    obstacle, total = experiment.why_plan_is_not_rerun(), options.resamples
    plan = None if obstacle else experiment.plan
    result = bootstrap(peak, plan, total, streams(options.seed, "bootstrap"), progress("Bootstrap"))
    how = (
        f"resamples the units with their censoring, because {obstacle}"
        if obstacle
        else "is parametric: it reruns the plan at the fitted values"
    )
    found.notes.append(f"The bootstrap ({total:,} resamples, seed {options.seed}) {how}.")
    failed = round(result.failed_share[0] * total)
    if total - failed < 2:
        raise EstimateDoesNotExist(
            f"{failed:,} of {total:,} bootstrap resamples had no estimate, so there is no "
            "bootstrap interval. Use profile instead."
        )
    if failed:
        found.warnings.append(
            f"{failed:,} of {total:,} bootstrap resamples had no estimate. The intervals rest on "
            "the others, so they may be too narrow."
        )
    if (total - failed) * (1 - options.level) / 2 < _LEAST_IN_A_TAIL - 1e-9:
        found.warnings.append(
            f"Fewer than {_LEAST_IN_A_TAIL} resamples lie beyond each bootstrap limit. "
            "Ask for more resamples."
        )
    is_in_range = (result.bias_corrected > 0) | ~peak.model.positive[:, None]
    found.alternatives["bias-corrected"] = np.where(is_in_range, result.bias_corrected, np.nan)
    return result
