"""The body of each rule: read its input files, call the library, write its output files.

Every job is a process of its own, so each step imports only what it needs.
"""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from lifetest.files import csv_text, replacing, write_text
from lifetest.replication.published import read_findings, read_published
from lifetest.studies import sampling
from lifetest.studies.blocks import Block, chunks, read_blocks, write_blocks
from lifetest.studies.study import Size, Study, load_study

if TYPE_CHECKING:
    from lifetest.reporting.document import Document
    from lifetest.reporting.study_report import StudyReport

Paths = list[Path]


@dataclass(frozen=True)
class Job:
    path: str
    size: str
    caps: dict[str, Any]
    chunk_size: int
    chunk: str = ""
    digest: str = ""

    @cached_property
    def study(self) -> Study:
        return load_study(Path(self.path), Size(**self.caps))

    @cached_property
    def full_study(self) -> Study:
        return load_study(Path(self.path))

    @cached_property
    def chunks(self) -> dict[str, list[Block]]:
        return chunks(self.study, self.chunk_size)

    def stored(self, *files: Path) -> Iterator[tuple[Block, Any]]:
        for file in files:
            yield from zip(self.chunks[file.stem], read_blocks(file), strict=True)


def simulate(job: Job, _: Paths, outputs: Paths) -> None:
    blocks = job.chunks[job.chunk]
    write_blocks(outputs[0], (sampling.to_table(block, sampling.draw(block)) for block in blocks))


def estimate(job: Job, inputs: Paths, outputs: Paths) -> None:
    from lifetest.replication.as_printed import analysis_for
    from lifetest.studies.methods import run_estimators
    from lifetest.studies.results import to_table

    analyses = (analysis_for(b, sampling.from_table(b, table)) for b, table in job.stored(*inputs))
    write_blocks(outputs[0], (to_table(a.block, run_estimators(a)) for a in analyses))


def summarise(job: Job, inputs: Paths, outputs: Paths) -> None:
    from lifetest.studies import summary

    _save(summary.summarise(job.stored(*inputs)), *outputs)


def compare(job: Job, inputs: Paths, outputs: Paths) -> None:
    from lifetest.replication import verdicts

    study, summary = job.full_study, pd.read_parquet(inputs[0])
    _save(verdicts.compare(study, read_published(study), summary, read_findings(study)), *outputs)


def crosscheck(job: Job, inputs: Paths, outputs: Paths) -> None:
    from lifetest.pipeline.r_cases import r_cases
    from lifetest.rbridge.crosscheck import crosscheck as run_checks

    (summary, comparison, *samples), (*tables, folder), study = inputs, outputs, job.study
    cases = list(r_cases({path: job.chunks[path.stem] for path in samples}, job.caps["r_samples"]))
    likelihood = study.path.parent / study.file.r_likelihood if study.file.r_likelihood else None
    results = {"summary": pd.read_parquet(summary), "comparison": pd.read_parquet(comparison)}
    folder.mkdir(parents=True, exist_ok=True)
    seed = study.file.seed
    _save(
        run_checks(cases, likelihood=likelihood, seed=seed, folder=folder, results=results), *tables
    )


def figures(job: Job, inputs: Paths, outputs: Paths) -> None:
    from lifetest.reporting.study_figures import draw_figures

    outputs[0].mkdir(parents=True, exist_ok=True)
    draw_figures(job.study, pd.read_parquet(inputs[0]), outputs[0])


def report(job: Job, inputs: Paths, outputs: Paths) -> None:
    from lifetest.reporting import latex, markdown

    (*pages, tables, provenance), content = outputs, _study_report(job, inputs)
    tables.mkdir(parents=True, exist_ok=True)
    for name, table in content.tables().items():
        write_text(tables / f"table-{name}.md", markdown.table(table) + "\n")
        write_text(tables / f"table-{name}.tex", latex.table(table))
    config = job.study.file.model_dump(mode="json", exclude_unset=True)
    record = {"format_version": 1, **content.provenance, "config": config, "caps": job.caps}
    write_text(provenance, json.dumps(record, indent=1, ensure_ascii=False) + "\n")
    _publish(content.document(), pages)


def index(jobs: list[Job], inputs: Paths, outputs: Paths) -> None:
    from lifetest.reporting.index_page import index_page

    per_study = [_study_report(job, inputs[i :: len(jobs)]) for i, job in enumerate(jobs)]
    _publish(index_page(per_study), outputs)


def _study_report(job: Job, inputs: Paths) -> "StudyReport":
    from lifetest.reporting.provenance import provenance
    from lifetest.reporting.study_report import StudyReport

    summary, comparison, checks = map(pd.read_parquet, inputs[:3])
    pairs = zip(job.study.settings, job.full_study.settings, strict=True)
    is_reduced = any(run.spec != full.spec for run, full in pairs)
    origin = provenance(job.study, job.size, checks)
    return StudyReport(
        job.study, summary, comparison, checks, read_findings(job.study), origin, is_reduced
    )


def _publish(document: "Document", pages: Paths) -> None:
    from lifetest.reporting import html, latex, markdown

    renderers: dict[str, Callable[[Document], str]] = {
        ".md": markdown.render,
        ".tex": latex.render,
        ".html": lambda content: html.render(content, pages[0].parent),
    }
    for page in pages:
        write_text(page, renderers[page.suffix](document))


def _save(frame: pd.DataFrame, for_rules: Path, for_readers: Path) -> None:
    with replacing(for_rules) as scratch:
        frame.to_parquet(scratch)
    write_text(for_readers, csv_text(frame))
