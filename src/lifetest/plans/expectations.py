"""What a plan gives on average under a model: duration, failures and Fisher information.

All are integrals over the cumulative hazard H. On that scale the test is a pure death process
that does not depend on the model, so its state is solved for once per plan.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lifetest.errors import InputError
from lifetest.lifetimes import cumulative_hazard, hazard, log_hazard_gradient, time_at
from lifetest.models import Model
from lifetest.numerics.kernels import Floats
from lifetest.numerics.quadrature import exponential_rule, panel_rule
from lifetest.plans.plan import Plan

_MOST_PROGRESSIVE_FAILURES = 20_000


class _Course(NamedTuple):
    """Quadrature over H, with the state of the test at each node."""

    start: float  # where the first panel begins
    levels: Floats
    weights: Floats
    running: Floats  # the chance that the test has not stopped
    at_risk: Floats  # expected units on test


def expected_failures(model: Model, plan: Plan, point: Floats) -> float:
    course = _course_under(model, plan, point)
    return float(course.weights @ course.at_risk)


def expected_duration(model: Model, plan: Plan, point: Floats) -> float:
    """The expected time on test; inf where the lifetime's tail is too heavy."""
    course = _course_under(model, plan, point)
    first, times = np.split(time_at(model, point, np.append(course.start, course.levels)), [1])
    with np.errstate(all="ignore"):
        density = np.nan_to_num(course.running / hazard(model, point, times), posinf=np.inf)
    if not plan.max_time and density[-1] >= density[-9] > 0:
        return np.inf
    duration = float(first[0] + course.weights @ density)
    return duration if duration < 1e300 else np.inf  # `time_at` saturates soon after


def expected_information(model: Model, plan: Plan, point: Floats) -> Floats:
    """The Fisher information of the whole test, in free coordinates.

    Each kind of recorded failure adds its expected count times the outer product of the
    gradient of its log hazard.
    """
    course = _course_under(model, plan, point)
    times, causes = time_at(model, point, course.levels), range(len(model.components))
    shares = _cause_shares(model, point, times)
    gradients = np.array([log_hazard_gradient(model, point, times, cause) for cause in causes])
    gradients = np.nan_to_num(gradients, posinf=0, neginf=0)
    pooled = np.einsum("ck,cik->ik", shares, gradients)
    failures = course.weights * course.at_risk
    known = np.einsum("ck,cik,cjk->ij", shares * failures, gradients, gradients)
    return (1 - plan.masking) * known + plan.masking * (pooled * failures) @ pooled.T


def cause_probabilities(model: Model, point: Floats) -> Floats:
    """The chance that each cause strikes first, as (causes, ...) from (parameters, ...).

    Under random censoring the first is the probability of failure before censoring.
    """
    levels, weights = exponential_rule()
    return (
        _cause_shares(model, point[..., None], time_at(model, point[..., None], levels)) @ weights
    )


def _cause_shares(model: Model, point: Floats, times: Floats) -> Floats:
    rates = np.array([hazard(model, point, times, c) for c in range(len(model.components))])
    with np.errstate(all="ignore"):
        return np.nan_to_num(rates / rates.sum(axis=0))


def _course_under(model: Model, plan: Plan, point: Floats) -> _Course:
    earliest, latest = (
        cumulative_hazard(model, point, limit).item() if limit else default
        for limit, default in ((plan.min_time, 0.0), (plan.max_time, np.inf))
    )
    return _course(plan, earliest, latest)


@lru_cache(maxsize=64)
def _course(plan: Plan, earliest: float, latest: float) -> _Course:
    size = plan.group_size
    centre, spread = _last_failure(plan)
    end = centre + 12 * spread + 150 / (size * (plan.removals_left + 1))
    end = max(min(max(end, earliest), latest), 1e-200)
    first = 1e-40 * min(1 / (plan.n * size), end)
    steps = np.linspace(-10, 10, 41)
    edges = [np.geomspace(first, 1e30 * first, 60), np.geomspace(1e30 * first, end, 70)]
    edges += [centre + spread * steps, np.array([earliest])]
    levels, weights = panel_rule(np.unique(np.clip(np.concatenate(edges), first, end)))
    solve = _progressive_state if plan.early_removals else _binomial_state
    before_m, groups_before_m, groups = solve(plan, size * levels)
    forced = levels < earliest
    at_risk = size * np.where(forced, groups, groups_before_m)
    return _Course(first, levels, weights, np.where(forced, 1.0, before_m), at_risk)


def _last_failure(plan: Plan) -> tuple[float, float]:
    """The mean and standard deviation of H at failure m: sums over runs between removals."""
    from scipy.special import polygamma

    mean = variance = 0.0
    groups, done = plan.n, 0
    for number, removed in (*plan.early_removals, (plan.m, 0)):
        ends = np.array([groups - (number - done), groups]) + 1.0
        mean += np.diff(polygamma(0, ends)).item()
        variance -= np.diff(polygamma(1, ends)).item()
        groups, done = groups - (number - done) - removed, number
    return mean / plan.group_size, variance**0.5 / plan.group_size


def _binomial_state(plan: Plan, levels: Floats) -> tuple[Floats, Floats, Floats]:
    """P(fewer than m failures); expected groups left, in that event and overall."""
    from scipy.special import betainc

    n, m, alive = plan.n, plan.m, np.exp(-levels)
    others_before_m = betainc(n - m, m, alive) if n > m else 1.0
    return betainc(n - m + 1, m, alive), n * alive * others_before_m, n * alive


def _progressive_state(plan: Plan, levels: Floats) -> tuple[Floats, Floats, Floats]:
    """As `_binomial_state`, from the forward equations of the death process."""
    from scipy.integrate import solve_ivp

    if plan.m > _MOST_PROGRESSIVE_FAILURES:
        raise InputError(
            f"Expectations of a progressive plan are computed for m up to "
            f"{_MOST_PROGRESSIVE_FAILURES:,}. Use a smaller m, or simulate the plan."
        )
    # The states are 0 … m − 1 failures, then the expected groups that outlive failure m.
    groups = plan.at_risk(plan.m + 1)
    outflow, inflow = np.append(groups[:-1], 1), groups[:-1].copy()
    inflow[-1] *= groups[-1]

    def change(_: float, state: Floats) -> Floats:
        return np.append(0, inflow * state[:-1]) - outflow * state

    start = np.eye(1, plan.m + 1)[0]
    options = {"t_eval": levels, "rtol": 1e-10, "atol": 1e-40, "lband": 1, "uband": 0}
    states = solve_ivp(change, (0, levels[-1]), start, "LSODA", **options).y.clip(0)
    running, before_m = states[:-1].sum(axis=0), groups[:-1] @ states[:-1]
    # Past the solver's accuracy only the slowest state is left. A heavy tail magnifies that part.
    last = np.count_nonzero(running > 1e-30) - 1
    running[last:] = running[last] * np.exp(-groups[-2] * (levels[last:] - levels[last]))
    return running, before_m, before_m + states[-1]
