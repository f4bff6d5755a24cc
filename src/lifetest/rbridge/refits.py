"""The cases as R sees them, refitted by maxLik from the scheme's own likelihood."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lifetest.families import FAMILIES
from lifetest.models import Model
from lifetest.plans import Plan
from lifetest.rbridge.checks import Cases, Check
from lifetest.rbridge.fits import OurFit, fit_all, fit_checks, shortfall_check
from lifetest.rbridge.process import Call

# The names of LAWS in r/laws.R.
R_FAMILIES = (
    "lindley", "generalized-lindley", "inverse-gaussian", "exponential", "weibull", "gamma",
    "lognormal", "normal", "inverse-weibull", "generalized-inverted-exponential", "burr12",
)  # fmt: skip


class Fitted(NamedTuple):
    cases: Cases
    fits: list[OurFit]


def unknown_families(model: Model) -> list[str]:
    """A user's own family is unknown to R even if it borrows a built-in name."""
    families = dict.fromkeys(component.family for component in model.components)
    return [f.name for f in families if f.name not in R_FAMILIES or f is not FAMILIES[f.name]]


def fit_cases(cases: Sequence[Cases]) -> list[Fitted]:
    """All settings of one model go through the same batches."""
    fits = {
        model: iter(
            fit_all(model, [(c.label, s) for c in cases if c.model == model for s in c.samples])
        )
        for model in dict.fromkeys(case.model for case in cases)
    }
    return [Fitted(case, [next(fits[case.model]) for _ in case.samples]) for case in cases]


def maxlik_checks(
    fitted: Sequence[Fitted], origin: str, likelihood: Path | None
) -> Iterator[Check]:
    call, ours = refit_call("refit_cases", ("maxLik",), fitted, likelihood)
    yield from fit_checks("maxLik", origin, call, ours)
    yield shortfall_check("maxLik", origin, call, ours)


def refit_call(
    function: str, packages: tuple[str, ...], fitted: Sequence[Fitted], likelihood: Path | None
) -> tuple[Call, list[OurFit]]:
    ours = [fit for setting in fitted for fit in setting.fits]
    path = None if likelihood is None else str(likelihood.resolve())
    arguments = {"cases": r_cases(fitted), "likelihood_file": path}
    return Call(function, arguments, packages, len(ours)), ours


def r_cases(fitted: Sequence[Fitted]) -> list[dict[str, Any]]:
    """The list that r/refit.R describes, and that cases.rds holds."""
    return [
        {
            "label": cases.label,
            "simulated": cases.simulated,
            "model": _model(cases.model),
            "plan": None if cases.plan is None else _plan(cases.plan),
            "samples": [_sample(fit, lists_censored=cases.plan is None) for fit in fits],
        }
        for cases, fits in fitted
    ]


def _model(model: Model) -> dict[str, Any]:
    components = [
        {
            "family": component.family.name,
            "arguments": {
                parameter.name: model.names[slot] if isinstance(slot, int) else slot
                for parameter, slot in zip(
                    component.family.parameters, component.slots, strict=True
                )
            },
        }
        for component in model.components
    ]
    return {"parameters": np.array(model.names), "components": components}


def _plan(plan: Plan) -> dict[str, Any]:
    return {
        "n": plan.n,
        "m": plan.m,
        "group_size": plan.group_size,
        "removals": np.array(plan.removals),
        "min_time": plan.min_time or 0.0,
        "max_time": plan.max_time or np.inf,
    }


def _sample(fit: OurFit, lists_censored: bool) -> dict[str, Any]:
    """With a plan, R gets the failures alone and must work out the survivors itself."""
    sample, model = fit.sample, fit.model
    rows = np.argsort(sample.time, kind="stable")
    rows = rows[sample.failures[rows] > 0]
    cause = {name: np.full(rows.size, not model.causes) for name in model.causes or ["failure"]}
    if model.causes and sample.candidates is not None:
        cause |= dict(zip(sample.causes, sample.candidates[rows].T, strict=True))
    described = {"time": sample.time[rows], "count": sample.failures[rows], "cause": cause}
    if lists_censored:
        described["censored"] = {"time": sample.time, "count": sample.survivors}
    return described | {"lifetest_estimate": dict(zip(model.names, fit.estimate, strict=True))}
