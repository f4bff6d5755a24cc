from pathlib import Path

import pytest
from pytest import approx

from lifetest.families import FAMILIES
from lifetest.families.descriptions import parameter_ranges

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "families" / "data"
CHEN = "survival = exp(lambda*(1 - exp(t^beta)))"


@pytest.mark.parametrize(
    "family", ["generalized-inverted-exponential", "survival = (1 - exp(-scale/t))^shape"]
)
def test_a_performance_index_under_first_failure_censoring(family, run):
    index = "index = (median - 10)/(quantile(0.75) - quantile(0.25))"
    line = f"fit {DATA}/guinea-pigs.csv --family '{family}' --group-size 2 --quantity '{index}'"
    result = run(line + " --format json").json
    found = {name: value["estimate"] for name, value in result["parameters"].items()}
    assert found == approx({"shape": 1.520855, "scale": 79.99828}, rel=1e-6)
    assert result["quantities"]["index"]["estimate"] == approx(0.631935, rel=1e-5)


def test_every_law_is_listed_with_its_formula(run):
    listing, page = run("families").out, (ROOT / "docs" / "families.md").read_text("utf-8")
    for name, family in FAMILIES.items():
        assert family.name == name
        assert f"{name}: {parameter_ranges(family)}" in listing and family.formula in listing
        assert f"| {parameter_ranges(family)} | `{family.formula}`" in page
    assert run(f"families '{CHEN}'").out.startswith(f"{CHEN}: lambda, beta")
    assert run("families 'cdf = a*t'").status == 2
