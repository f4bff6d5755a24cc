"""The plan flags, from `simulate` through `fit`, and the search in `plan`."""

import pytest
from pytest import approx

WEIBULL = "--family weibull --param shape=1.5 --param scale=1"


@pytest.mark.parametrize(
    "flags",
    [
        "--n 30 --m 20 --min-failures 15 --max-time 0.3",
        '--removals "1*15" --removals-until 0.5',
        '--n 30 --m 20 --removals "binomial(0.2)" --group-size 2',
        '--n 80 --inspections "0.4,0.8,1.2" --removals "0.2,0.2,1"',
    ],
)
def test_a_simulated_test_is_fitted_and_rerun_under_its_plan(run, flags):
    expected = run(f"plan {WEIBULL} {flags} --format json").json
    assert run(f"simulate {WEIBULL} {flags} --out sample.csv").status == 0
    fit = "fit sample.csv --family weibull --format json"
    planned = run(f"{fit} {flags} --interval boot-t --resamples 300").json
    assert planned["plan"] == expected["plan"]
    assert any("rerun" in note or "reran" in note for note in planned["notes"])
    for name, bare in run(fit).json["parameters"].items():
        assert planned["parameters"][name]["estimate"] == approx(bare["estimate"], rel=1e-6)
        lower, upper = planned["parameters"][name]["intervals"]["boot-t"]
        assert upper - lower == approx(4 * bare["se"], rel=0.5)


def test_a_removed_column_gives_the_binomial_removals_in_groups(run):
    data = "time,removed\n1,2\n2,0\n4,1\n"
    fit = "fit data.csv --family exponential --group-size 2 --format json"
    found = run(f'{fit} --m 3 --removals "binomial(0.5)"', data).json
    assert (found["plan"]["n"], found["data"]["units"]) == (6, 12)
    assert found["parameters"]["rate"]["estimate"] == approx(3 / (6 + 4 + 16))


def test_counts_at_inspections_need_no_interval_columns(run):
    fit = "fit data.csv --family exponential --n 10 --inspections 1,2 --format json"
    # 6 failures in 10 + 6 trials of one unit of time: the chance to survive one is 10/16.
    rate = run(fit, "time,count\n1,4\n2,2\n").json["parameters"]["rate"]["estimate"]
    assert rate == approx(0.470003629)


def test_the_best_plan_is_the_plan_of_the_json(run):
    line = "plan --family weibull --param shape=1 --param scale=1 --n 10 --m 5 --optimize trace"
    assert run(f"{line} --format json").json["plan"]["removals"] == "0,5,0*3"
    assert "removals[2],best,5" in run(f"{line} --format csv").out


def test_the_other_estimators_take_bootstrap_intervals(run):
    names = ["spacings", "least-squares", "weighted-least-squares", "rank-regression"]
    flags = f"--n 18 --m 15 --estimator {','.join(names)} --interval boot-p --resamples 200"
    fit = run(f"fit examples/devices.csv --family weibull {flags} --format json").json
    shape = fit["parameters"]["shape"]
    for name in names:
        lower, upper = shape["intervals"][f"{name}-boot-p"]
        assert lower < shape["alternatives"][name] < upper
