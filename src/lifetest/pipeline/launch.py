"""Starting Snakemake for `lifetest reproduce` and `lifetest study`."""

import fcntl
import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from lifetest.errors import InputError
from lifetest.files import PARTIAL, write_text
from lifetest.pipeline.location import WORKFLOW
from lifetest.pipeline.run import Run
from lifetest.studies.yaml_files import read_yaml


def prepare(changes: dict[str, Any], out: Path | None) -> Run:
    """Check everything before any work starts."""
    layout = {} if out is None else {"reports": ".", "results": "_work"}
    return Run(read_yaml(WORKFLOW / "config" / "config.yaml") | layout | changes)


def launch(run: Run, folder: Path, cores: int | None, profile: str | None) -> int:
    """Run the workflow in `folder`, and return Snakemake's exit status."""
    folder = folder.absolute()
    config = folder / run.results / "config.json"
    with _only_run(config.with_name("lock")) as lock:
        _remove_partial_files(
            [config.parent, *(folder / run.reports / name for name in run.studies)]
        )
        write_text(config, json.dumps(run.config.model_dump(), ensure_ascii=False))
        command = [sys.executable, "-P", "-m", "snakemake"]
        command += ["--snakefile", str(WORKFLOW / "Snakefile"), "--configfile", str(config)]
        command += ["--workflow-profile", str(WORKFLOW / "profiles" / "default")]
        # Our own lock replaces Snakemake's, which a killed run would leave behind.
        command += ["--nolock", "--quiet", "host", "reason"]
        if cores or not profile:
            command += ["--cores", str(cores or "all")]
        if profile:
            command += ["--profile", str(_profile_folder(profile))]
        return subprocess.call(command, cwd=folder, stdout=2, pass_fds=[lock.fileno()])


@contextmanager
def _only_run(path: Path) -> Iterator[IO[str]]:
    """A lock that the system drops when the last process holding it ends, however it ends."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock = path.open("w")
    except OSError as error:
        raise InputError(
            f"Cannot write in {path.parent}: {error.strerror}. Choose another --out."
        ) from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"Another run holds the lock on {path.parent}. Wait for it, or stop its snakemake "
                "process: the lock ends with it, and the same command then resumes."
            ) from None
        yield lock


def _remove_partial_files(folders: Sequence[Path]) -> None:
    for folder in folders:
        for path in folder.rglob(f".*{PARTIAL}"):
            path.unlink()


def _profile_folder(profile: str) -> Path:
    shipped = WORKFLOW / "workflow" / "profiles" / profile
    folder = Path(profile) if (Path(profile) / "config.yaml").exists() else shipped
    if not (folder / "config.yaml").exists():
        raise InputError(
            f"There is no profile {profile!r}. Give slurm, or a folder with a config.yaml."
        )
    return folder.absolute()
