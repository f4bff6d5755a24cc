import numpy as np
import pytest
from core_cases import assert_mean

from lifetest.errors import InputError
from lifetest.plans import Plan
from lifetest.plans.removals import format_removals, parse_removals
from lifetest.samples import Sample


def rows(sample):
    return np.column_stack([sample.time, sample.failures, sample.survivors]).tolist()


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("2, 0 * 2; 3", (2, 0, 0, 3)),
        ("(5,0,0,0)", (5, 0, 0, 0)),
        ("middle", (0, 5, 0, 0)),
        ("First + last", (2, 0, 0, 3)),
        (None, (0, 0, 0, 5)),
    ],
)
def test_removals_as_people_write_them(text, counts):
    assert Plan(9, 4, removals=text).removals == counts
    assert parse_removals(format_removals(counts), None, None) == list(counts)
    assert Plan(removals=counts) == Plan(9, 4, removals=text)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "needs n"),
        ({"n": 5, "m": 6}, "cannot come from"),
        ({"n": 2.5}, "whole number"),
        ({"n": True}, "whole number"),
        ({"n": 5, "group_size": 0}, "whole number"),
        ({"n": 2**53, "group_size": 2}, "at most"),
        ({"n": 9, "removals": "1,1"}, "do not add up"),
        ({"n": 9, "m": 3, "removals": "1,5"}, "one for each failure"),
        ({"removals": "1,x"}, "Cannot read 'x'"),
        ({"removals": [1, -1]}, "0 or more"),
        ({"removals": "0*99999999999"}, "at most"),
        ({"n": 9, "removals": "first"}, "both n and m"),
        ({"n": 5, "min_time": 2, "max_time": 1}, "Swap"),
        ({"n": 5, "max_time": float("nan")}, "positive, finite"),
        ({"n": 5, "masking": 1.5}, "probability"),
    ],
)
def test_an_impossible_plan_is_explained(settings, message):
    with pytest.raises(InputError, match=message):
        Plan(**settings)


@pytest.mark.parametrize(
    ("plan", "times", "expected"),
    [
        (Plan(5, 2), [3, 1], [[1, 1, 0], [3, 1, 3]]),
        (Plan(5, 2, max_time=2), [1], [[1, 1, 0], [2, 0, 4]]),
        (Plan(5, 2, max_time=2), [1, 2], [[1, 1, 0], [2, 1, 3]]),
        (Plan(5, 1, min_time=4), [1, 3], [[1, 1, 0], [3, 1, 0], [4, 0, 3]]),
        (Plan(group_size=3, removals=[2, 1]), [1, 2], [[1, 1, 8], [2, 1, 5]]),
        (
            Plan(removals=[1, 2], min_time=5),
            [1, 2, 3],
            [[1, 1, 1], [2, 1, 0], [3, 1, 0], [5, 0, 1]],
        ),
        (Plan(removals=[1, 2, 0]), Sample([1, 2], [2, 1]), [[1, 2, 3], [2, 1, 0]]),
        (Plan(5, 2), Sample([1, 3, 3], [1, 1, 0], [0, 0, 3]), [[1, 1, 0], [3, 1, 3]]),
    ],
)
def test_record_supplies_the_survivors(plan, times, expected):
    assert rows(plan.record(times)) == expected


@pytest.mark.parametrize(
    ("plan", "times", "message"),
    [
        (Plan(2), [1, 2, 3], "only 2 units"),
        (Plan(5, max_time=2), [3, 1], "Row 1: the failure at 3 is after max_time"),
        (Plan(5, 3), [1, 2], "only 2 failures"),
        (Plan(5, 2), [1, 3, 2], "Row 2: the failure at 3 comes after"),
        (Plan(5, 1, min_time=2), [1, 2, 3], "Row 3"),
        (Plan(5, 2), Sample([1, 3, 4], [1, 1, 0], [0, 0, 3]), "other times"),
    ],
)
def test_record_refuses_what_the_plan_could_not_have_seen(plan, times, message):
    with pytest.raises(InputError, match=message):
        plan.record(times)


def test_apply_stops_as_the_plan_says():
    lives = [4, 2, 1, 3]
    assert rows(Plan(4, 2).apply(lives)) == [[1, 1, 0], [2, 1, 2]]
    assert rows(Plan(4, 1, min_time=2.5).apply(lives)) == [[1, 1, 0], [2, 1, 0], [2.5, 0, 2]]
    assert rows(Plan(4, max_time=0.5).apply(lives)) == [[0.5, 0, 4]]
    with pytest.raises(InputError, match="needs 5 uncensored"):
        Plan(5).apply(lives)


def test_apply_keeps_each_cause_with_its_time():
    frame = Plan(3, max_time=2.5).apply([3, 1, 2], cause=["a", "b", "a|b"]).to_frame()
    assert frame["cause"].tolist() == ["b", "a|b", ""]


def test_apply_groups_and_withdraws_at_random():
    rng, plan = np.random.default_rng(5), Plan(group_size=2, removals="3,0,2,1")
    samples = [plan.apply(Sample(rng.exponential(size=20)), seed=seed) for seed in range(500)]
    waits = np.diff([sample.time for sample in samples], prepend=0).T
    assert_mean(waits, 1 / np.array([20, 12, 10, 4]))
    lives = Sample(np.arange(1, 21))
    assert rows(plan.apply(lives, seed=1)) == rows(plan.apply(lives, seed=1))
