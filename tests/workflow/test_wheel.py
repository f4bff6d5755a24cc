"""The built wheel, installed away from the checkout, on a paper and on the example study."""

import os
import subprocess
import sys

import pandas as pd
import pytest
from study_cases import ROOT, require

from lifetest.pipeline.typesetting import can_typeset


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Runs the installed command, and checks that it writes nowhere but under --out."""
    base = tmp_path_factory.mktemp("a folder with spaces")
    site, home, here = base / "site packages", base / "home", base / "here"
    home.mkdir(), here.mkdir()
    python = [sys.executable, "-m"]
    subprocess.check_call([*python, "build", "--wheel", "--no-isolation", "-o", base, ROOT])
    (wheel,) = base.glob("*.whl")
    subprocess.check_call([*python, "pip", "install", "--no-deps", "--no-index", "-t", site, wheel])
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    env = os.environ | {"PYTHONPATH": str(site), "HOME": str(home), "XDG_CACHE_HOME": cache}

    def others():
        files = (path for path in base.rglob("*") if "__pycache__" not in path.parts)
        return {path for path in files if not path.is_relative_to(here / "my out")}

    def run(*arguments):
        before, line = others(), [site / "bin" / "lifetest", *arguments, "--out", "my out"]
        done = subprocess.run(line, cwd=here, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert others() == before
        return here / "my out"

    return run


@pytest.fixture(scope="module")
def paper(installed):
    return installed("reproduce", "lindley-type2") / "lindley-type2"


def test_the_wheel_reproduces_a_paper(paper):
    comparison = pd.read_csv(paper / "comparison.csv")
    assert len(comparison) == 162
    assert {"reproduced", "differs", "not-reproducible"} <= set(comparison.verdict)
    assert "installed from a wheel" in (paper / "report.md").read_text()
    assert 'src="data:image/png' in (paper / "report.html").read_text()


def test_nothing_overflows_the_pdf(paper):
    require(not can_typeset() and "LaTeX is not installed")
    log = (paper.parent / "_work/logs/lindley-type2/typeset.log").read_text()
    assert "Output written" in log
    assert "Overfull" not in log


def test_the_example_study(installed):
    out = installed("study", ROOT / "examples" / "weibull-progressive.yaml", "--size", "quick")
    summary = pd.read_csv(out / "weibull-progressive" / "summary.csv")
    assert summary.setting.nunique() == 6
    assert set(summary.parameter.dropna()) == {"shape", "scale", "B10"}
    coverage = summary.query("statistic == 'coverage' and method == 'profile'").value
    assert coverage.mean() == pytest.approx(0.95, abs=0.03)
    bias = summary.query("statistic == 'bias' and parameter == 'shape'").groupby("method").value
    assert abs(bias.mean()["bias-corrected"]) < bias.mean()["mle"]
