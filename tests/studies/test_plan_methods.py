"""What a study says of its plans, and the estimators by rank within one."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from study_cases import pick, study_of, summary_of

import lifetest
from lifetest import Plan
from lifetest.reporting.entries import entries_of
from lifetest.reporting.labels import Labels
from lifetest.reporting.plan_tables import best_plan_table

WEIBULL = "family: weibull\ntruth: {shape: 1, scale: 1}\n"


def test_a_study_counts_the_stopping_cases_unasked(tmp_path):
    plan = "plan: {n: 10, m: 6, min_failures: 4, max_time: 0.7}\nreplicates: 600\nestimators: mle"
    summary, failures = (
        summary_of(study_of(tmp_path, WEIBULL + plan)),
        stats.binom(10, -np.expm1(-0.7)),
    )
    chances = {
        "at-min-failures": failures.cdf(3),
        "at-max-time": failures.pmf([4, 5]).sum(),
        "at-failure-m": failures.sf(5),
    }
    for case, chance in chances.items():
        row = pick(summary, method="stopping-cases", parameter=case)
        assert row.value == approx(chance, abs=4 * row.mc_se)


def test_a_study_tabulates_criteria_and_the_best_plans(tmp_path):
    text = """plan: {n: 10, m: 5}
grid: {removals: [middle, last]}
replicates: 2
estimators: [plan-criteria, best-plan]
criteria: [Determinant, duration]"""
    study = study_of(tmp_path, WEIBULL + text)
    summary = summary_of(study)
    own = pick(summary, setting="removals=middle", method="plan-criteria", parameter="determinant")
    assert own.value == approx(0.01834279)
    entries = [e for e in entries_of(study, summary) if e.result.method == "best-plan"]
    table = best_plan_table(entries, Labels(study.file), "")
    precise, short = ([str(cell.text) for cell in row] for row in table.cells)
    assert precise[1].startswith("(0, 5, 0")
    assert (precise[2], precise[4], short[5]) == ("0.01834", "0.0%", "0.0%")
    assert float(short[3]) == approx((1 / np.arange(6, 11)).sum(), abs=1e-4)


def test_the_best_plan_for_data_is_that_at_the_mle(tmp_path):
    times = [0.3, 0.9, 1.4, 2.8]
    text = (
        "family: weibull\ndata: t.csv\nplan: {n: 9, m: 4}\nestimators: best-plan\ncriteria: trace"
    )
    summary = summary_of(study_of(tmp_path, text, t_csv="\n".join(map(str, times))))
    fit = lifetest.fit(times, "weibull", plan=Plan(9, 4))
    values = {name: each.estimate for name, each in fit.parameters.items()}
    best = lifetest.expect("weibull", values, Plan(9, 4), optimize="trace")
    assert pick(summary, statistic="criterion").value == approx(best.criteria["trace"])
    removals = [pick(summary, statistic=f"removal-{i}").value for i in range(1, 5)]
    assert removals == list(best.plan.removals)


def test_an_unknown_criterion_is_refused(tmp_path):
    with pytest.raises(lifetest.InputError, match=r"criteria.*Did you mean 'trace'"):
        study_of(tmp_path, WEIBULL + "plan: {n: 5}\ncriteria: [trce]")
