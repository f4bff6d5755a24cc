"""What the Snakefile asks of a run: which jobs are outdated, what each reads, and to run one."""

import signal
import time
from collections.abc import Iterable, Mapping
from contextvars import ContextVar
from functools import cached_property
from pathlib import Path
from typing import Any

from lifetest.errors import LifetestError
from lifetest.pipeline.dependencies import Dependencies
from lifetest.pipeline.ownership import Ledger
from lifetest.pipeline.receipts import outdated
from lifetest.pipeline.run import Run
from lifetest.pipeline.tasks import Task
from lifetest.pipeline.worker import Worker

# `lifetest` runs Snakemake in its own process, and so the studies need checking only once.
PREPARED: ContextVar["Session | None"] = ContextVar("prepared", default=None)


class Session:
    def __init__(self, run: Run) -> None:
        self.run, self.worker = run, Worker()
        self._dependencies = Dependencies(run)

    @classmethod
    def of(cls, config: Mapping[str, Any]) -> "Session":
        return PREPARED.get() or cls(Run(dict(config)))

    @cached_property
    def outdated(self) -> set[Task]:
        digests = {task: self._dependencies.digest(task) for task in self.run.tasks}
        return set(outdated(digests, self.run.results))

    def sources(self, task: Task) -> list[Path]:
        """Snakemake refuses braces, and dates in the future. The digest covers such files too."""
        files = (path for path in self._dependencies.files(task) if "{" not in str(path))
        return [path for path in files if path.stat().st_mtime <= time.time()]

    def pictures(self, study: str) -> list[Path]:
        """The study's figures as PNG, if they are current."""
        ledger = Ledger(self.run.reports / study)
        names = [] if Task("figures", study) in self.outdated else ledger.entries("figures")
        return [ledger.folder / name for name in names if name.endswith(".png")]

    def perform(self, task: Task, inputs: Iterable[str], outputs: Iterable[str], log: str) -> None:
        sources = set(map(str, self._dependencies.files(task)))
        request = {
            "job": self.run.job(task),
            "digest": self._dependencies.digest(task),
            "inputs": [str(path) for path in inputs if str(path) not in sources],
            "outputs": list(map(str, outputs)),
            "log": str(log),
        }
        status = self.worker.run(request)
        if status is None or status < 0:
            how = f" ({signal.strsignal(-status)})" if status else ""
            with Path(log).open("a", encoding="utf-8") as file:
                file.write(f"error: It was ended{how}. If memory ran out, lower --cores.\n")
        if status != 0:
            raise LifetestError(f"The step {task.step} failed. Its message is in {log}.")
