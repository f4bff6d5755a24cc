"""A run of the workflow, with its configuration and studies checked."""

from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from lifetest.errors import InputError, unknown_name
from lifetest.location import PAPERS
from lifetest.pipeline.tasks import CHUNK_STEPS, RUN_STEPS, STUDY_STEPS, Task
from lifetest.pipeline.typesetting import can_typeset
from lifetest.replication.assessment import check
from lifetest.studies.blocks import chunks
from lifetest.studies.sections import Section, Texts
from lifetest.studies.settings import naming
from lifetest.studies.study import Size, load_study
from lifetest.studies.yaml_files import validate


class Config(Section):
    """config/config.yaml, which explains each key."""

    size: str
    papers: Annotated[Texts, BeforeValidator(lambda v: v.split(",") if isinstance(v, str) else v)]
    studies: Texts
    reports: str | None
    results: str | None
    chunk_size: int = Field(ge=1)
    require_r: bool
    sizes: dict[str, Size]


class Run:
    def __init__(self, config: dict[str, Any]) -> None:
        with naming("config"):
            self.config = validate(Config, config)
            if self.config.size not in self.config.sizes:
                raise unknown_name("size", self.config.size, self.config.sizes)
        self.size = self.config.sizes[self.config.size]
        self.reports = Path(self.config.reports or f"reports/{self.config.size}")
        self.results = Path(self.config.results or f"results/{self.config.size}")
        loaded = [load_study(path, self.size) for path in self._study_files()]
        self.studies = {study.name: study for study in loaded}
        if len(self.studies) < len(loaded):
            raise InputError("Two studies have the same name. Give one another `name`.")
        for study in loaded:  # so that their mistakes, too, show before any work starts
            check(study)
        self.chunks = {name: chunks(s, self.config.chunk_size) for name, s in self.studies.items()}

    @cached_property
    def tasks(self) -> list[Task]:
        """Each comes after those whose files it reads."""
        steps = [step for step in STUDY_STEPS if step != "typeset" or can_typeset()]
        tasks: list[Task] = []
        for name in self.studies:
            tasks += [
                Task(step, name, chunk) for step in CHUNK_STEPS for chunk in self.chunks[name]
            ]
            tasks += [Task(step, name) for step in steps]
        return [*tasks, *map(Task, RUN_STEPS)]

    def job(self, task: Task) -> dict[str, Any]:
        """The fields of the task's Job."""
        return {
            "step": task.step,
            "name": task.study,
            "chunk": task.chunk,
            "studies": {name: str(study.path) for name, study in self.studies.items()},
            "reports": str(self.reports),
            "results": str(self.results),
            "caps": self.size.model_dump(),
            **self.config.model_dump(include={"size", "chunk_size", "require_r"}),
        }

    def _study_files(self) -> list[Path]:
        known = sorted(path.parent.name for path in PAPERS.glob("*/study.yaml"))
        for name in set(self.config.papers) - set(known):
            raise unknown_name("paper", name, known)
        papers = dict.fromkeys(self.config.papers or ([] if self.config.studies else known))
        own = [Path(path).absolute() for path in self.config.studies]
        return [PAPERS / name / "study.yaml" for name in papers] + own
