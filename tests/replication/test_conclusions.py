"""Claims whose truth is known: the exponential MLE has bias 1/(n − 1), and more than the bound."""

import pytest
from study_cases import study_of, summary_of

from lifetest.errors import InputError
from lifetest.replication.assessment import check
from lifetest.replication.conclusions import judge_conclusions

STUDY = """
name: claims
family: exponential
truth: {rate: 1}
replicates: 512
estimators: [mle, em, wald, log-wald, exact]
grid: {"n, m": [[5, 5], [10, 10], [40, 40]], copy: {a: {}, b: {}}}
conclusions: [{claim: It is so., %s}]
"""
LENGTH = "where: {statistic: length}"


@pytest.fixture(scope="module")
def summary(tmp_path_factory):
    return summary_of(study_of(tmp_path_factory.mktemp("claims"), STUDY % "above: 0"))


@pytest.mark.parametrize(
    ("claim", "outcome"),
    [
        ("where: {statistic: [bias, mse]}, falls_with: n, ignoring: m", "holds"),
        ("where: {statistic: mse}, rises_with: n, ignoring: m", "fails"),
        (f"{LENGTH}, smaller: {{method: wald}}, than: {{method: log-wald}}", "holds"),
        (f"{LENGTH}, smaller: {{method: log-wald}}", "fails"),
        (f"{LENGTH}, smaller: {{setting: copy=a}}", "undecided"),  # the same design twice
        ("where: {statistic: mse}, smaller: {method: em}", "undecided"),  # the same estimator
        (f"{LENGTH}, similar: {{method: wald}}, than: {{method: exact}}", "holds"),
        (f"{LENGTH}, similar: {{setting: n=5;m=5}}", "fails"),
        ("where: {statistic: coverage, method: exact}, above: 0.92, below: 0.98", "holds"),
        ("where: {statistic: bias}, below: 0.15", "fails"),  # at n = 5 alone
        ("where: {statistic: bias}, below: 0.2, mostly: true", "holds"),
    ],
)
def test_the_outcome(tmp_path, summary, claim, outcome):
    (conclusion,) = judge_conclusions(study_of(tmp_path, STUDY % claim), summary)
    assert conclusion.comparisons > 0
    assert conclusion.outcome == outcome


def test_the_clearest_case_against_is_quoted(tmp_path, summary):
    study = study_of(tmp_path, STUDY % "where: {statistic: bias}, below: 0.15")
    ((against,),) = (conclusion.against for conclusion in judge_conclusions(study, summary))
    assert against.setting.startswith("n=5;")
    assert against.value == pytest.approx(1 / 4, abs=0.12)


def test_a_claim_that_compares_nothing_says_so(tmp_path, summary):
    study = study_of(tmp_path, STUDY % "where: {statistic: mse}, falls_with: n")
    (conclusion,) = judge_conclusions(study, summary)
    assert (conclusion.outcome, conclusion.computed[:7]) == ("undecided", "Not run")


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ("falls_with: size", "Unknown key of the grid 'size'"),
        ("falls_with: copy", "not numbers"),
        ("falls_with: n, ignoring: k", "Unknown key to ignore"),
        ("above: 1, where: {experiment: other}", "Unknown experiment"),
        ("smaller: {setting: n=6}", "No setting matches n=6"),
        ("above: 1, falls_with: n", "Give one of"),
        ("above: 1, than: {method: mle}", "goes with"),
    ],
)
def test_a_bad_claim_is_explained_before_any_work(tmp_path, claim, message):
    with pytest.raises(InputError, match=f"conclusions.1.*{message}"):
        check(study_of(tmp_path, STUDY % claim))
