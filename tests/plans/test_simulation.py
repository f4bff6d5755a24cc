"""Simulated samples and expectations, against a slow test that follows every unit."""

from functools import cache

import numpy as np
import pytest
from core_cases import EXPONENTIAL, LINDLEY, TWO_LINDLEY, WEIBULL, assert_mean, simulated
from scipy import stats
from scipy.special import digamma

from lifetest.errors import InputError
from lifetest.estimators.mle import derivatives
from lifetest.models import Model
from lifetest.plans import Plan
from lifetest.plans.expectations import (
    cause_probabilities,
    expected_duration,
    expected_failures,
    expected_information,
)

ONE, TWO = (LINDLEY, {"theta": 1.0}), (TWO_LINDLEY, {"theta[1]": 1.0, "theta[2]": 0.4})
CASES = {
    "complete": (*ONE, Plan(6)),
    "type-1": (*ONE, Plan.type1(8, 0.4)),
    "type-2": (*ONE, Plan.type2(12, 5)),
    "type-1-hybrid": (*ONE, Plan.type1_hybrid(12, 5, 0.8)),
    "type-2-hybrid": (*ONE, Plan.type2_hybrid(12, 5, 0.8)),
    "progressive": (*ONE, Plan.progressive_type2("3,0,2,0,1")),
    "first-failure": (*ONE, Plan.first_failure(9, 3, "2,0,1,2")),
    "first-failure-hybrid": (*ONE, Plan.first_failure_progressive_hybrid(2, "2,0,1,2", 0.5)),
    "both-limits": (
        *ONE,
        Plan.generalized_first_failure_progressive_hybrid(2, "2,0,1,3", 0.3, 0.6),
    ),
    "min-time-past-the-last": (*ONE, Plan(removals="2,0,0", min_time=2.5)),
    "causes": (*TWO, Plan(10, 7)),
    "masked": (
        *TWO,
        Plan(group_size=2, removals="2,0,1,3", min_time=0.2, max_time=0.5, masking=0.3),
    ),
}
every_case = pytest.mark.parametrize("case", CASES)


def run_slowly(plan, thetas, rng):
    """Rows of (time, failures, survivors, cause), with −1 for a masked cause."""
    shape = (plan.n, plan.group_size, len(thetas))
    lives = rng.gamma(1 + (rng.random(shape) < 1 / (1 + thetas)), 1 / thetas).min(axis=1)
    on_test, rows, now = list(range(plan.n)), [], 0.0
    while True:
        group = min(on_test, key=lambda g: lives[g].min(), default=None)
        time = np.inf if group is None else lives[group].min()
        stop = max(now, plan.min_time or 0) if len(rows) >= plan.m else plan.max_time or np.inf
        if time > stop:
            return np.array([*rows, (stop, 0, len(on_test) * plan.group_size, -2)]).T
        on_test.remove(group)
        withdrawn = plan.removals[len(rows)] if len(rows) < plan.m - 1 else 0
        for _ in range(withdrawn):
            on_test.pop(rng.integers(len(on_test)))
        cause = -1 if rng.random() < plan.masking else lives[group].argmin()
        rows.append((time, 1, plan.group_size * (withdrawn + 1) - 1, cause))
        now = time


def statistics(time, failures, survivors, cause):
    last_failure = (time * failures).max()
    first_cause = (time * failures * (cause == 0)).sum()
    exposure, masked = time @ (failures + survivors), failures @ (cause == -1)
    return failures.sum(), time[0], last_failure, exposure, first_cause, masked


@cache
def slow_runs(case):
    _, truth, plan = CASES[case]
    rng, thetas = np.random.default_rng(7), np.array(list(truth.values()))
    return [run_slowly(plan, thetas, rng) for _ in range(2000)]


@cache
def fast_runs(case):
    model, truth, plan = CASES[case]
    return list(simulated(model, plan, truth, 16))


@every_case
def test_simulation_follows_the_law_of_the_plan(case):
    plan, fast = CASES[case][2], []
    for batch in fast_runs(case):
        assert ((batch.failures + batch.survivors).sum(axis=0) == plan.n * plan.group_size).all()
        cause = np.where(batch.candidates.sum(axis=0) > 1, -1, batch.candidates.argmax(axis=0))
        fast += map(statistics, batch.time.T, batch.failures.T, batch.survivors.T, cause.T)
    slow = [statistics(*run) for run in slow_runs(case)]
    test = stats.ks_2samp(np.round(fast, 9), np.round(slow, 9), method="asymp")
    assert test.pvalue.min() > 1e-4


@every_case
def test_expected_failures_and_duration(case):
    model, truth, plan = CASES[case]
    point, runs = model.point(truth), slow_runs(case)
    assert_mean([run[1].sum() for run in runs], expected_failures(model, plan, point), 1e-7)
    assert_mean([run[0, -1] for run in runs], expected_duration(model, plan, point), 1e-7)


@every_case
def test_expected_information_is_the_mean_observed_information(case):
    model, truth, plan = CASES[case]
    point = model.point(truth)
    _, scores, hessians = zip(
        *(derivatives(model, batch, point.repeat(128, axis=1)) for batch in fast_runs(case)),
        strict=True,
    )
    assert_mean(np.concatenate(scores, axis=-1), 0)
    assert_mean(-np.concatenate(hessians, axis=-1), expected_information(model, plan, point))


@pytest.mark.parametrize("rate", [1e-12, 2.0, 1e9])
@pytest.mark.parametrize(
    "plan", [Plan(1), Plan(30, 20), Plan(1700, 6), Plan(group_size=3, removals="5,0*8,4,0*20,2")]
)
def test_exponential_closed_forms(plan, rate):
    point = EXPONENTIAL.point({"rate": rate})
    duration = (1 / plan.at_risk(plan.m)).sum() / (plan.group_size * rate)
    assert expected_duration(EXPONENTIAL, plan, point) == pytest.approx(duration, rel=1e-7, abs=0)
    assert expected_failures(EXPONENTIAL, plan, point) == pytest.approx(plan.m, rel=1e-7)
    assert expected_information(EXPONENTIAL, plan, point) == pytest.approx(plan.m, rel=1e-7)


def test_expectations_with_millions_of_units():
    n, m, point = 5_000_000, 2_000_000, EXPONENTIAL.point({"rate": 1})
    duration = digamma(n + 1) - digamma(n - m + 1)
    assert expected_duration(EXPONENTIAL, Plan(n, m), point) == pytest.approx(duration)
    assert expected_failures(EXPONENTIAL, Plan.type1(n, 1), point) == pytest.approx(n - n / np.e)


@pytest.mark.parametrize("shape", [0.2, 2.0, 30.0])
def test_weibull_closed_forms(shape):
    point, cross = WEIBULL.point({"shape": shape, "scale": 3}), np.euler_gamma - 1
    per_unit = [[np.pi**2 / 6 + cross**2, cross * shape], [cross * shape, shape**2]]
    np.testing.assert_allclose(expected_information(WEIBULL, Plan(10), point) / 10, per_unit, 1e-7)
    first_of_ten = stats.weibull_min(shape, scale=3 * 10 ** (-1 / shape)).mean()
    assert expected_duration(WEIBULL, Plan(10, 1), point) == pytest.approx(first_of_ten)


def test_a_heavy_tail_makes_only_the_last_failure_infinitely_late():
    model = Model("inverse-weibull")
    point = model.point({"shape": 0.8, "scale": 1})
    assert expected_duration(model, Plan(5), point) == np.inf
    assert expected_duration(model, Plan(removals="3,0"), point) == np.inf
    rng = np.random.default_rng(3)
    medians = np.median(rng.weibull(0.8, (20_000, 5)) ** -1, axis=1)
    assert_mean(medians, expected_duration(model, Plan(5, 3), point))


def test_a_progressive_plan_with_a_barely_finite_duration():
    # With c = 1 the time at level H is e^(H/k) − 1, and H is a sum of exponential waits.
    model, plan = Model("burr12"), Plan(removals="3,0,0")
    point, rates = model.point({"c": 1, "k": 1.2, "scale": 1}), 1.2 * plan.at_risk(3)
    assert expected_duration(model, plan, point) == pytest.approx((rates / (rates - 1)).prod() - 1)


def test_cause_probabilities():
    firsts = [run[3, 0] for run in slow_runs("causes")]
    shares = cause_probabilities(TWO_LINDLEY, TWO_LINDLEY.point(TWO[1]))[:, 0]
    assert_mean(np.equal.outer([0, 1], firsts), shares)


def test_a_short_test_of_millions_simulates_only_the_failures_it_can_have():
    (batch,) = simulated(LINDLEY, Plan.type1(10**9, 4e-9), {"theta": 1})
    assert len(batch.time) < 64
    assert_mean(batch.failures.sum(axis=0), 2)
    with pytest.raises(InputError, match="at most"):
        next(simulated(LINDLEY, Plan(10**9), {"theta": 1}))
