import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lifetest import rbridge
from lifetest.errors import InputError
from lifetest.readers import read_object
from lifetest.samples import Sample

pytestmark = pytest.mark.usefixtures("r")

CENSORED = Sample([0.1, 2, 3.5], [1, 2, 0], [0, 1, 3])
MASKED = Sample([1, 2, 3, 4], 1, [0, 0, 0, 2], ["seal", "wéld"], [[1, 0], [0, 1], [1, 1], [1, 0]])


@pytest.fixture
def evaluate(r):
    from rpy2 import robjects

    return robjects.r


def units(sample):
    return sample.to_frame().groupby(list(sample.to_frame().columns.drop("count"))).sum()


@pytest.mark.parametrize("sample", [CENSORED, MASKED, Sample([1, 2]), Sample([1, 2], 0, 1)])
def test_samples_survive_both_round_trips(sample):
    by_frame = read_object(rbridge.from_r_data_frame(rbridge.to_r_data_frame(sample))).sample
    for again in (by_frame, rbridge.from_surv(rbridge.to_surv(sample))):
        assert again.causes == sample.causes
        pd.testing.assert_frame_equal(units(again), units(sample))


def test_result_frames_keep_their_types_and_gaps(evaluate):
    frame = pd.DataFrame(
        {
            "a label": ['"); stop("é', None, "NA"],
            "estimate": [0.1 + 0.2, np.nan, np.inf],
            "cases": [1, 2, 3],
            "failed": pd.array([1, None, 3], dtype="Int64"),
            "covers": [True, False, True],
            "known": pd.array([True, None, False], dtype="boolean"),
            "method": pd.Categorical(["wald", None, "hpd"], ["wald", "hpd"]),
        }
    )
    converted = rbridge.to_r_data_frame(frame)
    pd.testing.assert_frame_equal(rbridge.from_r_data_frame(converted), frame, check_exact=True)
    assert list(evaluate("function(d) colSums(is.na(d))")(converted)) == [1, 1, 0, 1, 0, 1, 1]
    empty = rbridge.from_r_data_frame(rbridge.to_r_data_frame(frame[:0]))
    assert empty.shape == (0, 7)


def test_counts_beyond_32_bits_and_a_named_index_are_kept():
    frame = pd.DataFrame({"count": [2**40]}, index=pd.Index(["a"], name="lot"))
    again = rbridge.from_r_data_frame(rbridge.to_r_data_frame(frame))
    assert again.to_dict("list") == {"lot": ["a"], "count": [2**40]}


def test_survival_can_fit_our_surv(evaluate):
    rate = evaluate('function(y) exp(-coef(survival::survreg(y ~ 1, dist = "exponential")))')
    assert rate(rbridge.to_surv(CENSORED))[0] == pytest.approx(3 / 16.6)


def test_what_cannot_be_converted_is_refused(evaluate):
    with pytest.raises(InputError, match="right censoring"):
        rbridge.from_surv(evaluate('survival::Surv(1:2, c(1, 0), type = "left")'))
    with pytest.raises(InputError, match="Row 2"):
        rbridge.from_surv(evaluate("survival::Surv(1:2, c(1, NA))"))
    with pytest.raises(InputError, match="from_surv"):
        rbridge.from_r_data_frame(evaluate("data.frame(y = survival::Surv(1:2))"))
    with pytest.raises(InputError, match="class Surv"):
        rbridge.from_surv([1, 2])
    with pytest.raises(InputError, match="weights"):
        rbridge.to_surv(Sample([1], 1, 10**9))


def test_the_example_calls_lifetest_from_r():
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["Rscript", str(Path(__file__).parents[2] / "examples" / "from_r.R")]
    done = subprocess.run(command, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "lindley" in done.stdout and "0.0108579" in done.stdout
