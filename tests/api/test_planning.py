import numpy as np
import pytest
from pytest import approx

import lifetest
from lifetest import Plan


def test_expectations_of_an_exponential_type2_test():
    expected = lifetest.expect("exponential", {"rate": 2}, Plan(10, 6))
    assert expected.duration == approx((1 / np.arange(5, 11)).sum() / 2)
    assert expected.failures == approx(6)
    assert expected.se["rate"] == approx(2 / 6**0.5)
    assert expected.to_frame().set_index("quantity").estimate["failures"] == approx(6)


def test_full_masking_leaves_exponential_causes_unidentified():
    expected = lifetest.expect("exponential", {"rate[a]": 3, "rate[b]": 1}, Plan(10, masking=1))
    assert expected.cause_probabilities == approx({"a": 0.75, "b": 0.25})
    assert expected.se["rate[a]"] == np.inf
    assert expected.to_dict()["parameters"]["rate[a]"]["se"] is None


def test_a_simulated_sample_follows_its_plan_and_law():
    sample = lifetest.simulate("exponential", {"rate": 2}, Plan(10**6, max_time=0.001), seed=3)
    assert sample.units == 10**6
    assert sample.time.max() == 0.001
    assert sample.failure_count == approx(1998, abs=4 * 1998**0.5)


@pytest.mark.parametrize(
    ("parameters", "plan", "message"),
    [
        ({}, Plan(5), "No value for rate"),
        ({"rate": -1}, Plan(5), "finite positive"),
        ({"rate[1]": 1}, Plan(5), "Name a second"),
        ({"rate": 1}, Plan(5, masking=0.2), "several causes"),
        ({"rate": 1}, 5, "lifetest.Plan"),
    ],
)
def test_bad_settings_are_refused(parameters, plan, message):
    with pytest.raises(lifetest.InputError, match=message):
        lifetest.simulate("exponential", parameters, plan)
