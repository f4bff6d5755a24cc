"""Makes .venv from the pinned versions, and adds R and the matching rpy2 where it can.

It needs only the standard library, and does nothing when all is already in place.
Set LIFETEST_NO_APT=1 to keep it from installing system packages.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from platforms import require_supported

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
LOCK = ROOT / "requirements.lock"
LOG = VENV / "set-up.log"

R_PACKAGES = ["maxLik", "survival", "statmod", "VGAM", "fitdistrplus", "coda"]
# r-base-dev and libtirpc-dev bring the compiler and libraries that rpy2 is built against.
APT_PACKAGES = ["r-base-dev", "libtirpc-dev", *(f"r-cran-{name.lower()}" for name in R_PACKAGES)]
APT_INSTALL = ["apt-get", "install", "-y", "-q", "--no-install-recommends", *APT_PACKAGES]


def say(message: str) -> None:
    print(f"set-up: {message}", file=sys.stderr, flush=True)


@contextmanager
def step(number: int, what: str) -> Iterator[None]:
    say(f"[{number}/3] {what}")
    start = time.monotonic()
    yield
    say(f"[{number}/3] took {time.monotonic() - start:.0f} s")


def succeeds(*command: str | Path, quiet: bool = False) -> bool:
    """The output goes to the log. After a failure its end is shown, unless `quiet`."""
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    try:
        done = subprocess.run(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, cwd=ROOT, env=environment
        )
    except OSError:
        return False
    output = done.stdout.decode(errors="replace")
    if VENV.is_dir():
        with LOG.open("a", encoding="utf-8") as log:
            log.write(f"$ {' '.join(map(str, command))}\n{output}")
    if done.returncode and not quiet:
        print(*output.splitlines()[-15:], sep="\n", file=sys.stderr)
    return not done.returncode


def pip_install(*arguments: str | Path) -> bool:
    return succeeds(PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "-q", *arguments)


def set_up_python() -> None:
    wanted = LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    stamp = VENV / f"ready-{hashlib.sha256(wanted).hexdigest()[:16]}"
    if stamp.exists() and PYTHON.exists():
        return
    with step(1, "installing the pinned Python packages into .venv (a minute or two)"):
        install_python_packages()
        # pip leaves this out for a checkout, and some machines never write bytecode on import.
        succeeds(PYTHON, "-m", "compileall", "-q", "src")
    stamp.touch()


def install_python_packages() -> None:
    has_pip = succeeds(PYTHON, "-m", "pip", "--version", quiet=True)
    if not has_pip and not succeeds(sys.executable, "-m", "venv", "--clear", VENV):
        sys.exit("error: Cannot make .venv. On Debian or Ubuntu: sudo apt-get install python3-venv")
    if not (
        pip_install("-r", LOCK) and pip_install("--no-deps", "--no-build-isolation", "-e", ".")
    ):
        sys.exit(f"error: pip failed, for the reason above. See {LOG}, and run this again.")


def ask_r(expression: str) -> str | None:
    try:
        done = subprocess.run(["Rscript", "-e", expression], capture_output=True, timeout=60)
    except (OSError, subprocess.TimeoutExpired):
        return None
    return None if done.returncode else done.stdout.decode(errors="replace").strip()


def r_is_complete() -> bool:
    names = ", ".join(f'"{name}"' for name in R_PACKAGES)
    return ask_r(f"cat(all(c({names}) %in% .packages(TRUE)))") == "TRUE"


def install_r() -> None:
    """Through apt, at most once per .venv, so that a refusal is not asked about again."""
    tried = VENV / "tried-apt"
    if tried.exists() or os.environ.get("LIFETEST_NO_APT") or not shutil.which("apt-get"):
        return
    sudo = [] if os.geteuid() == 0 else ["sudo"] if sys.stdin.isatty() else ["sudo", "-n"]
    with step(2, f"installing R for the cross-check, with: {' '.join(sudo + APT_INSTALL)}"):
        if succeeds(*sudo, "true"):
            succeeds(*sudo, "apt-get", "update", "-q")
            succeeds(*sudo, *APT_INSTALL, "-o", "DPkg::Lock::Timeout=120")
    tried.touch()


def install_rpy2() -> bool:
    version = ask_r("cat(R.version$major, R.version$minor, sep = '.')")
    if not version:
        return False
    # rpy2 3.6 installs against any R, but fails at import with one older than 4.5.
    is_recent = tuple(map(int, version.split(".")[:2])) >= (4, 5)
    rpy2 = "rpy2==3.6.9" if is_recent else "rpy2==3.5.17"
    stamp = VENV / f"ready-{rpy2}-R-{version}"
    if not stamp.exists():
        with step(3, f"installing {rpy2}, which matches R {version}"):
            if not pip_install("--no-cache-dir", "-c", LOCK, rpy2):
                return False
        stamp.touch()
    return True


def main() -> None:
    require_supported()
    set_up_python()
    if not r_is_complete():
        install_r()
    has_rpy2 = install_rpy2()
    if not has_rpy2 and shutil.which("Rscript"):  # R is there, but perhaps not its build tools
        install_r()
        has_rpy2 = install_rpy2()
    if not (has_rpy2 and r_is_complete()):
        say(
            'R is not complete, so cross-checks will be marked "not run". To add it on Debian or '
            f"Ubuntu, run this and then ./run again:\n    sudo {' '.join(APT_INSTALL)}\n"
            f"Elsewhere, install R with the packages {', '.join(R_PACKAGES)}."
        )


if __name__ == "__main__":
    main()
