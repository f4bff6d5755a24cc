import numpy as np
import pytest
from scipy import stats
from study_cases import pick, study_of, summary_of

from lifetest.studies import sampling
from lifetest.studies.blocks import chunks

EXPONENTIAL = "name: law\nfamily: exponential\ntruth: {rate: 2}\nreplicates: 3000\n"


def test_summaries_follow_the_law_of_the_exponential_estimate(tmp_path):
    m = 10
    text = EXPONENTIAL + f"plan: {{n: 15, m: {m}}}\nestimators: [mle, exact]"
    summary = summary_of(study_of(tmp_path, text))
    law = stats.invgamma(m, scale=2 * m)
    bias, width = law.mean() - 2, np.diff(stats.gamma(m).interval(0.95)).item() / m
    for statistic, value, spread in [
        ("bias", bias, law.std()),
        ("mse", law.var() + bias**2, None),
        ("length", width * law.mean(), width * law.std()),
        ("coverage", 0.95, np.sqrt(0.95 * 0.05)),
    ]:
        row = pick(summary, statistic=statistic)
        assert abs(row.value - value) < 4 * row.mc_se
        assert spread is None or row.mc_se == pytest.approx(spread / np.sqrt(3000), rel=0.15)
        assert (row.replicates, row.failed) == (3000, 0)


def test_replicates_without_a_failure_are_counted_and_not_redrawn(tmp_path):
    text = EXPONENTIAL + "plan: {n: 5, max_time: 0.1}"
    row = pick(summary_of(study_of(tmp_path, text)), statistic="bias")
    low, high = stats.binom(3000, np.exp(-1)).interval(0.9999)
    assert low < row.failed < high
    assert row.replicates + row.failed == 3000
    assert row.failed_because == f"no-failures {row.failed}"


def test_a_replicate_depends_on_the_seed_and_its_own_setting_alone(tmp_path):
    def last_samples(extra):
        study = study_of(tmp_path, "name: law\nfamily: exponential\ntruth: {rate: 2}\n" + extra)
        *_, block = (b for chunk in chunks(study, 1).values() for b in chunk)
        return sampling.draw(block).time[:, :5].tolist()

    alone = last_samples("replicates: 5\ngrid: {n: [9]}")
    assert alone == last_samples("replicates: 100\ngrid: {n: [4, 9]}")
    assert alone != last_samples("replicates: 5\ngrid: {n: [9]}\nseed: 1")
