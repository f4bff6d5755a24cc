import math

import pytest
from study_cases import HEADER, pick, study_of, summary_of

from lifetest.errors import InputError
from lifetest.replication.published import read_findings, read_published
from lifetest.replication.verdicts import compare, tolerance

# The exponential MLE of the data is 3/7 = 0.428571, and without the last unit 2/3.
STUDY = """
name: paper
family: exponential
estimators: [mle]
repeats: 4
experiments:
  data: {data: all.csv, grid: {case: {whole: {}}}}
  slip: {data: some.csv, as_printed: lost-unit, grid: {case: {whole: {}}}}
  empty: {data: none.csv, grid: {case: {empty: {}}}}
  random: {data: all.csv, grid: {case: {random: {removals: "1,0"}}}}
  made: {truth: {rate: 1}, replicates: 400, estimators: [mle, cramer-rao], grid: {n: [20]}}
"""
FINDINGS = """
findings:
  lost-unit: {title: A unit was lost, text: The last.}
  too-good:
    title: Too good
    text: Below the bound.
    cells: [{statistic: mse}]
    below: {method: cramer-rao, statistic: variance}
"""


@pytest.fixture(scope="module")
def judge(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    data = {"all_csv": "1\n2\n4\n", "some_csv": "1\n2\n", "none_csv": "1+\n2+\n"}
    study = study_of(folder, STUDY, findings_yaml=FINDINGS, **data)
    summary = summary_of(study)

    def judge(setting, statistic, value):
        (folder / "published.csv").write_text(f"{HEADER}1,{setting},rate,mle,,,{statistic},{value}")
        return pick(compare(study, read_published(study), summary, read_findings(study)))

    return judge


@pytest.mark.parametrize(
    ("setting", "statistic", "value", "verdict", "finding"),
    [
        ("case=whole", "estimate", "0.4286", "reproduced", ""),
        ("case=whole", "estimate", "0.4285", "reproduced", ""),
        ("case=whole", "estimate", "4.3e-1", "reproduced", ""),
        ("case=whole", "estimate", "0.4287", "differs", "unexplained"),
        ("case=whole", "estimate", "0.4300", "differs", "unexplained"),
        ("case=whole", "estimate", "0.667", "reproduced-as-printed", "lost-unit"),
        ("case=empty", "estimate", "0.5", "not-reproducible", "no-failures"),
        ("case=random", "estimate", "0.5", "not-reproducible", "withdrawals-withheld"),
        ("n=20.0", "mean", "1.053", "reproduced", ""),  # it is 20/19
        ("n=20", "mean", "1.200", "differs", "unexplained"),
        ("n=20", "mse", "0.005", "differs", "too-good"),  # the bound is 1/20
        ("n=20", "mse", "0.500", "differs", "unexplained"),
    ],
)
def test_the_verdict(judge, setting, statistic, value, verdict, finding):
    row = judge(setting, statistic, value)
    assert (row.verdict, row.finding, row.value) == (verdict, finding, value)


def test_both_values_stand_beside_a_slip(judge):
    row = judge("case=whole", "estimate", "0.667")
    assert (row.computed, row.as_printed, row.mc_se) == pytest.approx((3 / 7, 2 / 3, 0))


def test_the_tolerance_combines_our_error_with_the_papers():
    expected = 0.01 + 3.5 * math.sqrt(0.03**2 + 0.4**2 / 100)
    assert tolerance("0.50", mc_se=0.03, spread=0.4, their_replicates=100) == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("n=21", "mean", "1"), "row 2: .*n=20"),
        (("n=20", "mean", "about 1"), "row 2: .*not a number"),
        (("n=20", "mean", "nan"), "row 2: .*not a number"),
        (("n=20", "mean", "1,05"), "too many cells"),
        (("n=20", "coverage", "1"), "does not compute"),
    ],
)
def test_a_bad_published_row_is_explained(judge, row, message):
    with pytest.raises(InputError, match=message):
        judge(*row)
