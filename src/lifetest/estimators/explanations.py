"""For a single sample, the error that says why an answer does not exist."""

from dataclasses import replace
from itertools import product

import numpy as np

from lifetest.errors import (
    EstimateDoesNotExist,
    ImproperPosterior,
    InfiniteExpectation,
    InputError,
    NoFailures,
    NoFiniteMaximum,
)
from lifetest.estimators.losses import Loss
from lifetest.estimators.mle import Maximum
from lifetest.estimators.newton import LOG_LIMIT, causes_with_own_parameters
from lifetest.estimators.propriety import Tails
from lifetest.estimators.starts import lacks_spread, starting_point
from lifetest.estimators.status import Status


def require_maximum(fit: Maximum) -> None:
    status, name = fit.status[0], fit.model.family_name
    if status == Status.NO_FAILURES:
        raise NoFailures(
            "No unit failed, so the likelihood rises for ever as the lifetime grows and nothing "
            "can be estimated from it. Run the test longer, or with more units."
        )
    if status == Status.CAUSE_NOT_SEEN:
        raise NoFailures(_unseen_cause(fit))
    if status == Status.NO_FINITE_MAXIMUM and _is_out_of_range(fit):
        raise NoFiniteMaximum(
            f"The {name} likelihood is still rising at the end of the range of floating-point "
            f"numbers, as {_drift(fit)}. The failures are too close together for this family. "
            "Try weibull or lognormal."
        )
    if status == Status.NO_FINITE_MAXIMUM:
        raise NoFiniteMaximum(
            f"The {name} likelihood has no finite maximum: it keeps rising as {_drift(fit)}. "
            f"{_why_unbounded(fit)}"
        )
    if status != Status.OK:
        raise EstimateDoesNotExist(
            f"No maximum of the {name} likelihood was found within the range of floating-point "
            "numbers. Check the times for typing errors, or try another family."
        )


def require_proper(tails: Tails) -> None:
    mode = tails.mode
    if tails.status[0] != Status.IMPROPER_POSTERIOR:
        require_maximum(mode)
        return
    if mode.exists[0]:
        ends = product(range(len(mode.point)), (1, -1))
        index, side = next(end for end in ends if not tails.falls(*end)[0])
    else:
        index, side = _runaway(mode)[0]
    name = mode.model.names[index]
    prior = "gamma(SHAPE,RATE)" if mode.model.positive[index] else "normal(MEAN,SD)"
    raise ImproperPosterior(
        f"The posterior is improper: prior times likelihood does not die out as "
        f"{_limit(mode, index, side)}, so it has no mean or credible interval. Give {name} a "
        f'proper prior, such as --prior "{name}={prior}".'
    )


def require_expectation(tails: Tails, loss: Loss) -> None:
    for name, status in zip(tails.mode.model.names, tails.status_under(loss)[:, 0], strict=True):
        if status == Status.UNDEFINED:
            raise InputError(
                f"{loss} loss needs a positive parameter, and {name} is not. Use linex."
            )
        if status == Status.INFINITE_EXPECTATION:
            term = (
                f"exp({-loss.shape:g}*{name})"
                if loss.kind == "linex"
                else f"{name}^{-loss.shape:g}"
            )
            raise InfiniteExpectation(
                f"The {loss} estimate of {name} does not exist: the posterior expectation of "
                f"{term} is infinite. Use a constant nearer zero or of the other sign, or a "
                "tighter prior."
            )


def _unseen_cause(fit: Maximum) -> str:
    model = fit.model
    named = fit.batch.candidates[:, fit.batch.failures[:, 0] > 0, 0]
    for cause in causes_with_own_parameters(model):
        label = model.causes[cause]
        own = ", ".join(n for n in model.names if n.endswith(f"[{label}]"))
        if not named[cause].any():
            return (
                f"Cause {label} was never seen, so {own} cannot be estimated: the likelihood "
                "is highest when that cause never strikes. Leave the cause out of the model."
            )
        for other, other_label in enumerate(model.causes):
            if other != cause and named[other, named[cause]].all():
                return (
                    f"Cause {label} was never seen alone, only masked together with cause "
                    f"{other_label}, so {own} cannot be estimated apart from it. Merge the two "
                    "causes, share their parameters, or find the cause of some masked failures."
                )
    raise AssertionError("every cause was seen")


def _is_out_of_range(fit: Maximum) -> bool:
    """A maximum may exist, but at a value that float64 cannot hold."""
    farthest = np.abs(fit.point[fit.model.positive]).max(initial=0)
    return bool(farthest > LOG_LIMIT and not lacks_spread(fit.batch)[0])


def _runaway(fit: Maximum) -> list[tuple[int, int]]:
    """The parameters that moved farthest from their start, each with its direction."""
    moved = ((fit.point - starting_point(fit.model, fit.batch))[:, 0]) * fit.model.positive
    if not moved.any():  # the start itself was out of range
        moved = fit.point[:, 0] * fit.model.positive
    order = np.argsort(-np.abs(np.nan_to_num(moved)))
    return [(i, 1 if moved[i] > 0 else -1) for i in order if i == order[0] or abs(moved[i]) > 5]


def _drift(fit: Maximum) -> str:
    return " and ".join(_limit(fit, index, side) for index, side in _runaway(fit))


def _limit(fit: Maximum, index: int, side: int) -> str:
    lowest = "zero" if fit.model.positive[index] else "minus infinity"
    return f"{fit.model.names[index]} goes to {'infinity' if side > 0 else lowest}"


def _why_unbounded(fit: Maximum) -> str:
    if lacks_spread(fit.batch)[0]:
        return (
            "Every failure is at the largest time, so the data show no spread. Use a "
            "one-parameter family such as exponential, or fix the shape."
        )
    for cause, candidates in zip(fit.model.causes, fit.batch.candidates, strict=False):
        own = fit.batch.failures * candidates
        others = fit.batch.survivors + fit.batch.failures - own
        if own.any() and lacks_spread(replace(fit.batch, failures=own, survivors=others))[0]:
            return (
                f"Every failure of cause {cause} is at the largest time, so that cause shows no "
                "spread. Give it a one-parameter family, or share or fix its shape."
            )
    return (
        "A limiting form of the family fits these data better than any member of it. Try "
        "another family, or fix a parameter."
    )
