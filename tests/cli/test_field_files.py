"""Files as people keep them, fitted with no flag or with the one that a message offers.

The expected values are from R's survreg, SciPy or a closed form.
"""

import re
import shlex
from pathlib import Path

import pytest
from pytest import approx

CASES = Path(__file__).parents[1] / "readers" / "cases"
CAGES, CRACKS, ENTERED = (2.03531861, 11792.1782), (1.48536737, 71.6904056), (5.6914999, 80.4167827)


def command(name, family="weibull"):
    file = shlex.quote(str(CASES / f"{name}.csv"))
    return f"fit {file} --family {family} --no-goodness --format json"


def estimates(result):
    return {name: found["estimate"] for name, found in result["parameters"].items()}


def offered(message):
    """Each run of flags with their values."""
    return re.findall(r"(?:--[a-z-]+ (?:'[^']*'|\S*\w)(?: (?=--))?)+", message)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("number-of-events", CAGES),
        ("two-lists-with-counts", CAGES),
        ("number-in-group", (2.23255573, 13716.7333)),
        ("last-inspected", (0.919167612, 553.206577)),
        ("inspected-once", (2.17577991, 46.7772302)),
        ("cracks", CRACKS),
        ("readouts", CRACKS),
        ("late-entry", ENTERED),
        ("late-entry-start", ENTERED),
        ("late-entry-start-stop", ENTERED),
        ("two-lists", (1.15442667, 134651.037)),
        ("kilocycles-header", (1.31647733, 590.441101)),
        ("nevada-chart", (2.49277549, 6.69505289)),
    ],
)
def test_a_layout_is_fitted_as_it_stands(run, name, expected):
    result = run(command(name)).json
    assert list(estimates(result).values()) == approx(expected, rel=1e-6)
    assert not any("was not used" in warning for warning in result["warnings"])


def test_a_column_for_each_candidate_cause(run):
    result = run(command("candidate-columns")).json
    shapes = [estimates(result)[f"shape[x{cause}]"] for cause in "123"]
    assert shapes == approx([1.25760648, 1.16346981, 1.1307729], rel=1e-6)
    assert result["log_likelihood"] == approx(-228.685114)


@pytest.mark.parametrize(
    ("name", "family", "expected"),
    [
        ("fluid-voltage", "weibull", {"shape": 0.833826907, "slope[voltage]": -17.8696581}),
        ("device-a", "lognormal", {"sdlog": 0.977823308, "slope[celsius]": 0.62788}),
        ("mylar", "lognormal", {"sdlog": 1.04979313, "slope[kv_per_mm]": -4.28910963}),
    ],
)
def test_the_flag_in_a_warning_gives_the_right_fit(run, name, family, expected):
    pooled = run(command(name, family))
    (warning,) = (text for text in pooled.json["warnings"] if "was not used" in text)
    assert "was not used" in pooled.err
    use, ignore = offered(warning)
    found = estimates(run(f"{command(name, family)} {use}").json)
    assert {name: found[name] for name in expected} == approx(expected, rel=1e-5)
    for silence in (ignore, "--stress none"):
        quiet = run(f"{command(name, family)} {silence}")
        assert (estimates(quiet.json), "was not used" in quiet.err) == (
            estimates(pooled.json),
            False,
        )


def test_two_samples_in_one_file(run):
    flag = offered(run(command("carbon-fibre")).json["warnings"][0])[0]
    found = estimates(run(f"{command('carbon-fibre')} {flag} --share shape").json)
    expected = {"shape": 5.261922, "scale[20]": 2.641229, "scale[10]": 3.328423}
    assert found == approx(expected, rel=1e-6)


def test_dates_ask_for_the_end_of_observation(run):
    refusal = run(command("service-dates"))
    assert refusal.status == 2
    (flag,) = offered(" ".join(refusal.err.split()))
    result = run(f"{command('service-dates')} {flag.replace('YYYY-MM-DD', '2021-12-31')}").json
    assert list(estimates(result).values()) == approx([1.66414604, 987.196191], rel=1e-6)


@pytest.mark.parametrize(
    ("name", "header", "expected"),
    [
        ("number-of-events", "event time,censor code,cages", CAGES),
        ("late-entry", "time,event,first seen", ENTERED),
        ("late-entry-start-stop", "start,end,event", ENTERED),
        ("two-lists", "hours,others", (1.15442667, 134651.037)),
        ("last-inspected", "count,seen,status,time", (0.919167612, 553.206577)),
    ],
)
def test_the_first_hint_is_right_under_unknown_names(run, name, header, expected):
    data = "\n".join([header, *(CASES / f"{name}.csv").read_text().splitlines()[1:]])
    line = "fit data.csv --family weibull --no-goodness --format json"
    flag = offered(" ".join(run(line, data).err.split()))[0]
    followed = run(f"{line} {flag}")
    assert list(estimates(followed.json).values()) == approx(expected, rel=1e-6)
    assert "was not used" not in followed.err
