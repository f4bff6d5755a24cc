"""Running Snakemake for `lifetest reproduce` and `lifetest study`."""

import io
import json
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from snakemake import cli as snakemake
from snakemake.logging import logger

from lifetest.errors import InputError
from lifetest.files import PARTIAL, write_text
from lifetest.location import WORKFLOW
from lifetest.pipeline.outputs import require_room
from lifetest.pipeline.progress import Failure, watching
from lifetest.pipeline.run import Run
from lifetest.pipeline.session import PREPARED, Session
from lifetest.studies.yaml_files import read_yaml

if sys.platform != "win32":
    import fcntl


class Outcome(NamedTuple):
    succeeded: bool
    jobs: int  # that had to run
    failures: list[Failure]
    errors: list[str]  # Snakemake's own
    log: Path


def prepare(changes: dict[str, Any], out: Path | None) -> Run:
    """Check the configuration and the studies."""
    if sys.platform == "win32":
        raise InputError("Studies need Linux or macOS. On Windows, run lifetest under WSL.")
    layout = {} if out is None else {"reports": ".", "results": "_work"}
    return Run(read_yaml(WORKFLOW / "config" / "config.yaml") | layout | changes)


def launch(
    run: Run, folder: Path, cores: int | None, profile: str | None, verbose: bool = False
) -> Outcome:
    """Run the workflow in `folder`."""
    arguments = ["--snakefile", str(WORKFLOW / "Snakefile")]
    arguments += ["--workflow-profile", str(WORKFLOW / "profiles" / "default")]
    arguments += ["--cores", str(cores or "all")] if cores or not profile else []
    arguments += ["--profile", str(find_profile(profile))] if profile else []
    log = folder / run.results / "logs" / "snakemake.log"
    with _writing_in(folder):
        folder.mkdir(parents=True, exist_ok=True)
        os.listdir(folder)  # noqa: PTH208
    with chdir(folder):
        require_room(run)
        with _only_run(run.results / "lock") as is_locked:
            config = (run.results / "config.json").absolute()
            write_text(config, json.dumps(run.config.model_dump()))
            arguments += ["--configfile", str(config)]
            if is_locked:  # ours replaces Snakemake's lock, which a killed run would leave behind
                arguments += ["--nolock"]
                _remove_partial_files(run)
            with watching(logger, verbose) as seen, _output_to(run.results / "logs", verbose):
                succeeded = _run_snakemake(Session(run), arguments)
    return Outcome(succeeded, seen.total, list(seen.failures.values()), seen.errors, log)


def find_profile(profile: str) -> Path:
    """Wherever Snakemake would find it, or else among ours."""
    for place in (profile, str(WORKFLOW / "workflow" / "profiles" / profile)):
        if found := snakemake.get_profile_dir(place.rstrip("/") or place):
            return found[1].absolute()
    raise InputError(
        f"There is no profile {profile!r}. Give slurm, or a Snakemake profile: its name, its "
        "file, or a folder with a profile.yaml or config.yaml."
    )


def _run_snakemake(session: Session, arguments: list[str]) -> bool:
    """Whether it succeeded. Snakemake swallows Ctrl-C, so that is noted and raised again."""
    interrupts, status = [], None

    def interrupt(*_: object) -> None:
        interrupts.append(True)
        session.worker.close()
        raise KeyboardInterrupt

    handover = PREPARED.set(session)
    usual = signal.signal(signal.SIGINT, interrupt)
    termination = signal.getsignal(signal.SIGTERM)  # Snakemake leaves its own handler in place
    try:
        snakemake.main(arguments)
    except SystemExit as stop:
        status = stop.code
    finally:
        signal.signal(signal.SIGINT, usual)
        signal.signal(signal.SIGTERM, termination)
        PREPARED.reset(handover)
        session.worker.close()
    if interrupts:
        raise KeyboardInterrupt
    return not status


@contextmanager
def _writing_in(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write in {folder.absolute()}: {error.strerror}. Choose another --out."
        ) from None


@contextmanager
def _only_run(path: Path) -> Iterator[bool]:
    """A lock that ends with the process, however that ends. False where there are no locks."""
    with _writing_in(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
        lock = path.open("a")
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_locked = True
        except BlockingIOError:
            raise InputError(
                f"Another run holds the lock on {path.parent.absolute()}. Wait for it, or stop "
                "it: the lock ends with it, and the same command then resumes."
            ) from None
        except OSError:  # as on some Lustre and NFS mounts
            is_locked = False
        yield is_locked


def _remove_partial_files(run: Run) -> None:
    for folder in [run.results, *(run.reports / name for name in run.studies)]:
        for path in folder.rglob(f".*{PARTIAL}"):
            path.unlink()


class _Copying(io.TextIOBase):
    def __init__(self, *streams: TextIO) -> None:
        self._streams = streams

    def write(self, text: str) -> int:
        for stream in self._streams:
            if not stream.closed:
                stream.write(text)
                stream.flush()
        return len(text)


@contextmanager
def _output_to(logs: Path, also_on_screen: bool) -> Iterator[None]:
    with _writing_in(logs):
        logs.mkdir(exist_ok=True)
        file = (logs / "snakemake.log").open("w", encoding="utf-8", errors="backslashreplace")
    stream: Any = _Copying(file, sys.stderr) if also_on_screen else _Copying(file)
    with file, redirect_stdout(stream), redirect_stderr(stream):
        yield
