"""Running the workflow on a small study. In this process, which saves a start-up each time."""

import contextlib
import io
import os
import sys
from pathlib import Path
from subprocess import CompletedProcess
from unittest import mock

from study_cases import HEADER

from lifetest.cli import main
from lifetest.pipeline.launch import prepare
from lifetest.pipeline.session import Session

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
figures: [{id: bias, kind: performance, where: {statistic: bias}}]
"""
PUBLISHED = HEADER + "1,n=20;m=15,theta,wald,,,coverage,0.95\n1,n=20;m=15,theta,mle,,,bias,0.90\n"
# With nothing else on the PATH there is no R and no LaTeX.
WITHOUT_R = {"PATH": str(Path(sys.executable).parent)}


def with_study(folder, text=STUDY):
    (folder / "study.yaml").write_text(text)
    (folder / "published.csv").write_text(PUBLISHED)
    return folder


def arguments(folder, *options):
    return ["study", str(folder / "study.yaml"), "--out", str(folder / "out dir"), *options]


def command(folder, *options):
    return [sys.executable, "-m", "lifetest", *arguments(folder, *options)]


def run(folder, *options, env=WITHOUT_R):
    out, err, status = io.StringIO(), io.StringIO(), 0
    with mock.patch.dict(os.environ, env), contextlib.redirect_stdout(out):
        try:
            with contextlib.redirect_stderr(err):
                main(arguments(folder, *options))
        except SystemExit as stop:
            status = stop.code or 0
    return CompletedProcess(options, status, out.getvalue(), err.getvalue())


def outdated_steps(folder, **changes):
    """Those that the next run would force."""
    changes = {"studies": [str(folder / "study.yaml")], "size": "paper"} | changes
    with mock.patch.dict(os.environ, WITHOUT_R), contextlib.chdir(folder / "out dir"):
        return {task.step for task in Session(prepare(changes, Path())).outdated}


def result(folder, name):
    return folder / "out dir" / "mine" / name


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
