"""The R package and its example, as an R user runs them."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from study_cases import ROOT, require

EXAMPLE = ROOT / "examples" / "from_r.R"


@pytest.fixture(scope="module")
def variables(r, tmp_path_factory):
    """The environment of an R that has the package, and finds lifetest on the PATH."""
    library = tmp_path_factory.mktemp("library")
    command = ["R", "CMD", "INSTALL", "--no-docs", "--no-byte-compile", "--no-test-load"]
    subprocess.run([*command, f"--library={library}", ROOT / "r"], check=True, capture_output=True)
    return os.environ | {
        "R_LIBS": f"{library}{os.pathsep}{r.libraries}",
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "LIFETEST_PYTHON": "",
        "R_ENABLE_JIT": "0",
    }


def rscript(variables, *arguments, cwd=None):
    done = subprocess.run(["Rscript", *arguments], env=variables, cwd=cwd, capture_output=True)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
    return done.stdout.decode()


def test_the_packages_own_tests(r, variables):
    found = subprocess.run(["Rscript", "-e", 'find.package("testthat")'], capture_output=True)
    require("testthat is not installed." if found.returncode else None)
    code = 'testthat::test_dir("testthat", package = "lifetest", load_package = "installed")'
    output = rscript(variables | {"LC_ALL": "C"}, "-e", code, cwd=ROOT / "r" / "tests")
    assert "[ FAIL 0 | WARN 0 | SKIP 0 |" in output


def test_the_example_uses_the_package(variables):
    output = rscript(variables, EXAMPLE)
    assert "lindley fit" in output and "0.0108579" in output


def test_the_examples_function_needs_only_base_r(variables):
    code = f"""
        source("{EXAMPLE}")
        cat(names(fit <- lifetest_fit(devices, family = "lindley", n = 18, m = 15)), "\\n")
        cat(fit$family[1], signif(fit$estimate[1], 6), "\\n")
        fit <- lifetest_fit(
          devices, family = c("exponential", "lindley"), n = 100000, bayes = TRUE, em = FALSE,
          removals = c(99985, rep(0, 14)), c(draws = 2000)
        )
        cat(fit$estimate[fit$quantity == "rate"][1] * (sum(devices$time) + 5 * 99985), "\\n")
        cat(sum(fit$method == "posterior-mean" & fit$quantity %in% c("rate", "theta")))
    """
    output = rscript(variables | {"R_LIBS": ""}, "-e", code)
    assert [line.strip() for line in output.splitlines()] == [
        "family quantity method estimate se lower upper",
        "lindley 0.0108579",
        "15",
        "2",
    ]


def test_an_interrupt_stops_python_and_the_next_call_works(variables, tmp_path):
    slow = "import time; open('begun', 'w').close(); time.sleep(300)"
    (tmp_path / "slow.py").write_text(slow)
    code = """
        fit <- function(family) lifetest::lifetest(c(1, 3) ~ 1, family = family)
        cat(tryCatch(fit("slow.py"), interrupt = function(e) "interrupted "))
        cat(coef(fit("exponential")))
    """
    options = {"env": variables, "cwd": tmp_path, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["Rscript", "-e", code], **options) as running:
        while not (tmp_path / "begun").exists() and running.poll() is None:
            time.sleep(0.05)
        running.send_signal(signal.SIGINT)
        assert running.communicate(timeout=120)[0] == "interrupted 0.5"


def test_the_manuals_code_runs(variables, tmp_path):
    page = (ROOT / "docs" / "r.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```r\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    (tmp_path / "page.R").write_text("".join(blocks))
    output = rscript(variables, tmp_path / "page.R", cwd=ROOT)
    assert "fit to 18 units" in output and "stop at failure 5" in output


def test_python_keeps_the_users_library_path_and_not_rs(variables, tmp_path):
    python = tmp_path / "python"
    python.write_text('#!/bin/sh\necho "$LD_LIBRARY_PATH" > seen\n')
    python.chmod(0o755)
    own = variables | {"LIFETEST_PYTHON": str(python), "LD_LIBRARY_PATH": "/my libraries"}
    code = "cat(class(tryCatch(lifetest::lifetest_plan(5), error = identity))[1])"
    assert rscript(own, "-e", code, cwd=tmp_path) == "lifetest_not_installed"
    assert (tmp_path / "seen").read_text() == "/my libraries\n"
