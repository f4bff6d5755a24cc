"""A validated run of the workflow, and what the Snakefile asks of it."""

import hashlib
import json
from collections.abc import Iterable
from functools import cache, cached_property
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from lifetest.errors import InputError, unknown_name
from lifetest.pipeline.location import PACKAGE, PAPERS
from lifetest.pipeline.typesetting import can_typeset
from lifetest.rbridge.environment import fingerprint
from lifetest.replication.published import (
    findings_path,
    published_path,
    read_findings,
    read_published,
)
from lifetest.studies.blocks import Block, chunks
from lifetest.studies.schema import SampleSpec
from lifetest.studies.sections import Section, Texts
from lifetest.studies.settings import naming
from lifetest.studies.study import Size, Study, load_study
from lifetest.studies.yaml_files import validate

# The source that each step's result depends on. Editing a file reruns the steps that list it.
_CORE = ("numerics", "families", "plans", "readers", "samples.py", "models.py", "batches.py",
         "likelihood.py", "lifetimes.py", "studies/blocks.py", "studies/settings.py",
         "studies/sampling.py")  # fmt: skip
_CODE = {
    "simulate": _CORE,
    "estimate": (*_CORE, "estimators", "studies/analysis.py", "studies/methods.py",
                 "studies/results.py", "replication/as_printed.py"),
    "summarise": ("studies/summary.py",),
    "crosscheck": ("rbridge", "pipeline/r_cases.py"),
    "compare": ("replication", "studies/selection.py"),
    "figures": ("reporting",),
    "report": ("reporting",),
}  # fmt: skip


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
            read_findings(study)
            read_published(study)
        self.chunks = {name: chunks(s, self.config.chunk_size) for name, s in self.studies.items()}

    @cached_property
    def final_files(self) -> list[Path]:
        pages = ["report.md", "report.pdf"] if can_typeset() else ["report.md"]
        files = [self.reports / name / page for name in self.studies for page in pages]
        return [*files, self.reports / "index.md", self.results / "checked"]

    def job(self, step: str, study: str, chunk: str = "") -> str:
        """All that a job needs, as JSON. Snakemake reruns the job when this text changes."""
        inputs = self._dependencies(step, self.studies[study], self.chunks[study].get(chunk, []))
        job = self.request(study) | {"chunk": chunk, "digest": _digest([_code(step), *inputs])}
        return json.dumps(job, sort_keys=True)

    def request(self, study: str) -> dict[str, Any]:
        path = str(self.studies[study].path)
        sizes = {"size": self.config.size, "caps": self.size.model_dump()}
        return {"path": path, "chunk_size": self.config.chunk_size, **sizes}

    def index_job(self) -> str:
        return json.dumps([self.request(name) for name in self.studies])

    def _study_files(self) -> list[Path]:
        known = sorted(path.parent.name for path in PAPERS.glob("*/study.yaml"))
        for name in set(self.config.papers) - set(known):
            raise unknown_name("paper", name, known)
        papers = dict.fromkeys(self.config.papers or ([] if self.config.studies else known))
        own = [Path(path).absolute() for path in self.config.studies]
        return [PAPERS / name / "study.yaml" for name in papers] + own

    @cached_property
    def _r(self) -> str:
        return fingerprint()

    def _dependencies(self, step: str, study: Study, blocks: list[Block]) -> list[Any]:
        file, beside = study.file, [published_path(study), findings_path(study)]
        match step:
            case "simulate" | "estimate":
                keys = set(SampleSpec.model_fields) if step == "simulate" else None
                return [_describe(block, keys) for block in blocks]
            case "crosscheck":
                likelihood = [study.path.parent / file.r_likelihood] if file.r_likelihood else []
                return [self._r, *map(_content, likelihood)]
            case "compare":
                return [*map(_content, beside), file.model_dump(exclude={"tables", "figures"})]
            case "figures":
                figures = [spec.model_dump(exclude={"caption"}) for spec in file.figures]
                return [_content(beside[0]), figures]
            case "report":
                return list(map(_content, [study.path, *beside]))
        return []


def _describe(block: Block, keys: set[str] | None) -> list[Any]:
    setting, spec = block.setting, block.setting.spec
    families = [spec.family] if isinstance(spec.family, str) else spec.family.values()
    files = [_content(setting.folder / name) for name in (*families, spec.data) if name]
    where = [setting.stream, setting.experiment, setting.label, block.replicates]
    return [*where, spec.model_dump(include=keys), files]


def _content(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else ""


@cache
def _code(step: str) -> str:
    parts = (PACKAGE / part for part in _CODE[step])
    files = (path for part in parts for path in sorted([part, *part.rglob("*")]))
    return _digest(_content(path) for path in files if "__pycache__" not in path.parts)


def _digest(parts: Iterable[Any]) -> str:
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:16]
