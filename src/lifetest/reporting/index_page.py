"""One screen over all the studies of a run."""

from collections.abc import Sequence

import pandas as pd

from lifetest.replication.verdicts import UNEXPLAINED
from lifetest.reporting.document import Block, Cell, Document, Paragraph, Table
from lifetest.reporting.study_report import (
    QUICK_WARNING,
    VERDICT_TITLES,
    StudyReport,
    verdict_counts,
)

_HEADLINES = 4  # a findings file lists the weightiest first


def index_page(reports: Sequence[StudyReport]) -> Document:
    rows: list[list[str | Cell]] = [
        [Cell(r.study.name, link=f"{r.study.name}/report"), *_counts(r.comparison, r.crosscheck)]
        for r in reports
    ]
    if len(reports) > 1:
        comparisons, checks = zip(*((r.comparison, r.crosscheck) for r in reports), strict=True)
        rows.append(["all", *_counts(pd.concat(comparisons), pd.concat(checks))])
    blocks: list[Block] = [QUICK_WARNING] if any(r.is_reduced for r in reports) else []
    header = ["study", "numbers", *VERDICT_TITLES, "unexplained", "checks against R"]
    blocks.append(Table("", [header], rows))
    blocks.append(
        Paragraph(
            "Reproduced: the correct method gives the published number. As printed: only the "
            "paper's own slip does. Differs: neither does, and unexplained counts those without a "
            "finding. Not reproducible: an input is withheld, or the quantity does not exist."
        )
    )
    for report in reports:
        titles = [finding.title for finding in report.findings.values()][:_HEADLINES]
        blocks.append(Paragraph(" ".join(f"{t}." for t in titles), lead=f"{report.study.title}."))
    return Document("lifetest reports", blocks)


def _counts(comparison: pd.DataFrame, crosscheck: pd.DataFrame) -> list[str]:
    statuses = crosscheck["status"].value_counts().sort_index()
    words = {"agrees": "agree", "disagrees": "disagree", "not-run": "not run"}
    checks = ", ".join(f"{count} {words.get(status, status)}" for status, count in statuses.items())
    return [
        *verdict_counts(comparison),
        f"{(comparison['finding'] == UNEXPLAINED).sum():,}",
        checks,
    ]
