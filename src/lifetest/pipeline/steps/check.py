"""A disagreement with R fails the workflow, once the reports that show it exist."""

from collections.abc import Iterator

from lifetest.errors import LifetestError
from lifetest.files import write_text
from lifetest.pipeline.job import Job


def run(job: Job) -> None:
    problems = [problem for each in job.for_each_study() for problem in _problems(each)]
    if problems:
        raise LifetestError("\n".join(problems))
    write_text(job.work / "checked", "No check against R disagrees.\n")


def _problems(job: Job) -> Iterator[str]:
    for row in job.table("crosscheck").itertuples():
        where = f"{job.name}: {row.package}, {row.check}"
        if row.status == "disagrees":
            yield (
                f"{where}: R disagrees by {row.difference:.3g}, where {row.tolerance:g} is "
                f"allowed. See {(job.folder / 'crosscheck.csv').absolute()}."
            )
        if job.require_r and row.curable:
            yield f"{where}: not run, and require_r is set. {row.note}"
