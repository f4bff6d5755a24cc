"""The workflow end to end, through the commands that a user types."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from study_cases import HEADER, ROOT, require

from lifetest.rbridge.environment import PACKAGES, probe

STUDY = """
name: mine
title: 5% of "a" $study; it's <b>
family: lindley
truth: {theta: 1}
grid: {"n, m": [[20, 15]]}
replicates: 200
resamples: 100
draws: 500
estimators: [mle, wald, boot-p, mcmc, hpd]
tables: [{id: "1", caption: First caption}]
"""
PUBLISHED = HEADER + "1,n=20;m=15,theta,wald,,,coverage,0.95\n1,n=20;m=15,theta,mle,,,bias,0.90\n"
# With nothing else on the PATH there is no R and no LaTeX.
WITHOUT_R = os.environ | {"PATH": str(Path(sys.executable).parent)}


def command(folder, *options):
    return [
        sys.executable,
        "-m",
        "lifetest",
        "study",
        folder / "study.yaml",
        "--out",
        folder / "out dir",
        *options,
    ]


def run(folder, *options, env=WITHOUT_R):
    return subprocess.run(command(folder, *options), env=env, capture_output=True, text=True)


def with_study(folder, text=STUDY):
    (folder / "study.yaml").write_text(text)
    (folder / "published.csv").write_text(PUBLISHED)
    return folder


def written(folder):
    """When each result was last written."""
    files = (path for path in (folder / "out dir").rglob("*.*") if ".snakemake" not in path.parts)
    return {
        f"{p.parent.name}/{p.name}": p.stat().st_mtime_ns for p in files if p.name != "config.json"
    }


def rewritten_by(folder, text):
    before = written(folder)
    (folder / "study.yaml").write_text(text)
    assert (done := run(folder)).returncode == 0, done.stderr
    return {name for name, moment in written(folder).items() if before.get(name) != moment}


def result(folder, name):
    return folder / "out dir" / "mine" / name


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = with_study(tmp_path_factory.mktemp("it's a $folder"))
    done = run(folder, "--cores", "1")
    assert done.returncode == 0, done.stderr
    return folder, done, result(folder, "summary.csv").read_text()


def test_a_replication_finishes_without_r_and_says_so(first):
    folder, done, _ = first
    assert done.stdout.startswith(f"Report: {result(folder, 'report.html')}")
    assert "Cross-check not run" in done.stderr
    assert set(pd.read_csv(result(folder, "crosscheck.csv")).status) == {"not-run", "recorded"}
    comparison = pd.read_csv(result(folder, "comparison.csv"))
    assert list(comparison.verdict) == ["reproduced", "differs"]
    assert "First caption" in result(folder, "tables/table-1.tex").read_text()
    provenance = json.loads(result(folder, "provenance.json").read_text())
    assert (provenance["seed"], provenance["R"]) == ("0", "not run")
    assert provenance["config"]["replicates"] == 200


def test_only_what_depends_on_an_edit_is_run_again(first):
    folder = first[0]
    assert rewritten_by(folder, STUDY) == set()
    after_caption = rewritten_by(folder, STUDY.replace("First", "Second"))
    assert "mine/report.md" in after_caption
    assert not any(name.endswith(".parquet") for name in after_caption)
    after_level = rewritten_by(folder, STUDY + "level: 0.9")
    assert "estimates/simulated-0.parquet" in after_level
    assert "samples/simulated-0.parquet" not in after_level


def test_r_can_be_made_mandatory(first):
    done = run(first[0], "--require-r")
    assert done.returncode == 1
    assert "not run, and require_r is set" in done.stderr


def test_a_killed_run_resumes_to_the_same_results_on_other_cores_and_chunks(first, tmp_path):
    folder, options = with_study(tmp_path), ("--cores", "2", "--chunk-size", "128")
    with subprocess.Popen(
        command(folder, *options), env=WITHOUT_R, stderr=subprocess.DEVNULL, start_new_session=True
    ) as process:
        while process.poll() is None and not list(folder.rglob("estimate-*.log")):
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGSTOP)
        rival = run(folder, *options)
        os.killpg(process.pid, signal.SIGKILL)
    assert (rival.returncode, "Another run holds the lock" in rival.stderr) == (2, True)
    assert not result(folder, "summary.csv").exists()
    assert (done := run(folder, *options)).returncode == 0, done.stderr
    assert len(list(folder.rglob("estimates/*.parquet"))) == 2
    assert result(folder, "summary.csv").read_text() == first[2]


def test_a_planted_disagreement_with_r_fails_the_workflow(tmp_path):
    require(probe().problem(set(PACKAGES) - {"LindleyR"}))
    folder = with_study(tmp_path, STUDY + "r_likelihood: wrong.R")
    right = (ROOT / "config/papers/lindley-type2/likelihood.R").read_text()
    (folder / "wrong.R").write_text(right.replace("(n - m) * log_S", "(n - m + 0.01) * log_S"))
    done = run(folder, "--size", "quick", env=None)
    assert done.returncode == 1
    assert "maxLik, estimates, simulated: R disagrees" in done.stderr
    assert "disagrees" in result(folder, "report.md").read_text()


def test_a_mistake_stops_everything_before_any_work(tmp_path):
    done = run(with_study(tmp_path, STUDY.replace("boot-p", "boot")))
    assert (done.returncode, "estimators.3" in done.stderr) == (2, True)
    assert not (tmp_path / "out dir").exists()


def test_plain_snakemake_runs_and_reports(tmp_path):
    folder = with_study(tmp_path, STUDY.replace("boot-p, mcmc, hpd", "exact"))
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile"]
    for options in (["--cores", "all"], ["--report", "overview.html"]):
        line = [*snakemake, *options, "--config", "studies=study.yaml"]
        done = subprocess.run(line, cwd=folder, env=WITHOUT_R, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    assert (folder / "reports/quick/index.md").exists()
    assert "comparison.csv" in (folder / "overview.html").read_text()
