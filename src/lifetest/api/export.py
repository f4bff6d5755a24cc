"""A fit as JSON values and as tidy rows."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from lifetest.api.records import Estimate
from lifetest.api.result import FORMAT_VERSION, plain
from lifetest.plans import Plan
from lifetest.plans.removals import format_removals
from lifetest.reporting.fit_documents import fixed_values

if TYPE_CHECKING:
    from lifetest.api.fitted import Fit


def fit_dict(fit: "Fit") -> dict[str, Any]:
    sample = fit.sample
    return plain(
        {
            "format_version": FORMAT_VERSION,
            "family": fit.family,
            "log_likelihood": fit.log_likelihood,
            "aic": fit.aic,
            "bic": fit.bic,
            "ks": fit.ks and fit.ks._asdict(),
            "level": fit.level,
            "data": {
                "units": sample.units,
                "failures": sample.failure_count,
                "censored": sample.censored_count,
                "causes": sample.causes,
            },
            "plan": fit.plan and plan_dict(fit.plan),
            "parameters": fit.parameters,
            "fixed": fixed_values(fit.model),
            "covariance": fit.covariance,
            "quantities": fit.quantities,
            "predictions": fit.predictions,
            "notes": fit.notes,
            "warnings": fit.warnings,
        }
    )


def plan_dict(plan: Plan) -> dict[str, Any]:
    """The arguments that make this Plan again."""
    return {
        "n": plan.n,
        "m": plan.m,
        "group_size": plan.group_size,
        "removals": format_removals(plan.removals) if plan.early_removals else None,
        "min_time": plan.min_time,
        "max_time": plan.max_time,
        "masking": plan.masking,
    }


def fit_rows(fit: "Fit") -> list[tuple[Any, ...]]:
    """Rows of (family, quantity, method, estimate, se, lower, upper), less trailing blanks."""
    estimates = {**fit.parameters, **fit.quantities}
    rows = [(name, *row) for name, value in estimates.items() for row in _estimate_rows(value)]
    for prediction in fit.predictions:
        name = f"failure({prediction.failure})"
        rows.append((name, "posterior-mean", prediction.mean, None, *prediction.interval))
        rows += [(name, *pair) for pair in prediction.estimates.items()]
    if fit.ks is not None:
        scores = {"log-likelihood": fit.log_likelihood, "aic": fit.aic, "bic": fit.bic}
        scores |= {"ks": fit.ks.distance, "ks-p-value": fit.ks.p_value}
        rows += [(name, "mle", value) for name, value in scores.items() if value is not None]
    return [(fit.family, *row) for row in rows]


def _estimate_rows(value: Estimate) -> Iterator[tuple[Any, ...]]:
    if value.estimate is not None:
        yield "mle", value.estimate, value.se
    for kind, limits in value.intervals.items():
        yield kind, value.estimate, None, *limits
    yield from value.alternatives.items()
    if posterior := value.posterior:
        yield "posterior-mean", posterior.mean, posterior.sd, *(posterior.hpd or ())
        if posterior.median is not None:
            yield "posterior-median", posterior.median
        yield from posterior.estimates.items()
