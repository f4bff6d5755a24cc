"""The five papers' data, against values computed independently of this library."""

from pathlib import Path

import pytest
from pytest import approx


def column(fit, key):
    return [parameter[key] for parameter in fit["parameters"].values()]


def first_times(path, count):
    return "\n".join(sorted(Path(path).read_text().split()[1:], key=float)[:count])


def test_lindley_type2(run):
    fit = run(
        "fit examples/devices.csv --family lindley --n 18 --m 15 --predict --format json "
        "--interval wald,log-wald,profile,exact"
    ).json
    theta = fit["parameters"]["theta"]
    assert fit["log_likelihood"] == approx(-97.33501, abs=1e-5)
    assert (theta["estimate"], theta["se"]) == approx((0.0108579, 0.0019251), abs=1e-7)
    assert theta["alternatives"]["moment"] == approx(0.0104033, abs=1e-7)
    assert theta["intervals"] == {
        "wald": approx([0.0070848, 0.0146310], abs=1e-7),
        "log-wald": approx([0.0076706, 0.0153696], abs=1e-7),
        "profile": approx([0.0075037, 0.0150741], abs=1e-7),
        "exact": approx([0.0069994, 0.0143510], abs=1e-7),
    }
    assert theta["posterior"]["mean"] == approx(0.0108536, abs=4 * theta["posterior"]["mc_error"])
    assert theta["posterior"]["hpd"] == approx([0.00721, 0.01469], abs=3e-4)
    assert [[p["failure"], p["mean"], *p["interval"]] for p in fit["predictions"]] == [
        approx([16, 361.34, 322.0, 472.8], rel=0.01),
        approx([17, 420.12, 332.5, 609.4], rel=0.01),
        approx([18, 533.28, 360.2, 885.4], rel=0.01),
    ]


def test_kolmogorov_smirnov_of_complete_data(run):
    fit = run("fit papers/lindley-type2/electronic-devices.csv --family lindley --format json").json
    assert fit["ks"] == approx({"distance": 0.17426, "p_value": 0.5856}, abs=1e-4)


@pytest.mark.parametrize(
    ("failures", "flags", "expected"),
    [
        (50, "", [0.169424, 0.138095, 0.200753]),
        (36, "--n 50 --m 30 --min-time 8 --max-time 15", [0.168540, 0.13333, 0.20375]),
        (43, "--removals 0*29,20 --min-time 10 --max-time 19", [0.174217, 0.14022, 0.20822]),
    ],
)
def test_lindley_first_failure(run, failures, flags, expected):
    data = first_times("papers/lindley-first-failure/waiting-times-first-failures.csv", failures)
    fit = run(f"fit data.csv --family lindley --group-size 2 {flags} --format json", data).json
    theta = fit["parameters"]["theta"]
    assert [theta["estimate"], *theta["intervals"]["wald"]] == approx(expected, abs=1e-5)


def test_inverse_gaussian_hybrid(run):
    steel = "papers/inverse-gaussian-hybrid/steel-specimens.csv"
    fits = run(
        f"fit {steel} --family weibull --family lindley --family inverse-gaussian --format json"
    ).json
    assert [fit["family"] for fit in fits] == ["inverse-gaussian", "lindley", "weibull"]
    assert [-fit["log_likelihood"] for fit in fits] == approx([194.8149, 198.2714, 197.5658])
    line = "fit data.csv --family inverse-gaussian --n 24 --m 20 --max-time 2000 --format json"
    assert column(run(line, first_times(steel, 20)).json, "estimate") == approx([1284.0, 1334.243])
    refusal = run(f"{line} --bayes")
    assert (refusal.status, refusal.out) == (3, "")
    assert "improper" in refusal.err


def test_generalized_lindley_under_random_censoring(run):
    fit = run(
        "fit examples/bearings.csv --family generalized-lindley --share alpha --format json "
        "--interval expected-wald"
    ).json
    assert list(fit["parameters"]) == ["alpha", "theta[failure]", "theta[censoring]"]
    assert column(fit, "estimate") == approx([1.884298, 0.0247025, 0.0269052], rel=1e-5)
    assert column(fit, "se") == approx([0.57662, 0.005595, 0.005988], rel=1e-4)
    lower, upper = fit["parameters"]["alpha"]["intervals"]["expected-wald"]
    assert (upper - lower) / 2 == approx(1.1228, abs=1e-4)
    assert "implies random censoring" in fit["notes"][-1]
    expected = run(
        "plan --family generalized-lindley --param alpha=2 --param theta[failure]=1 "
        "--param theta[censoring]=0.5 --n 30 --format json"
    ).json
    assert [se**2 for se in column(expected, "se")] == approx([0.280, 0.0289, 0.0173], rel=2e-3)


def test_lindley_with_masked_causes(run):
    fit = run(
        "fit examples/appliances.csv --family lindley --n 36 --m 29 --min-time 3 --bayes "
        "--format json"
    ).json
    assert fit["log_likelihood"] == approx(-71.51755)
    assert fit["plan"]["masking"] == 5 / 29
    assert column(fit, "estimate") == approx([0.345674, 0.453026], abs=1e-6)
    assert [p["mean"] for p in column(fit, "posterior")] == approx([0.3450, 0.4527], abs=0.004)
