"""The report of one study, as a Document."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from lifetest.replication.published import Finding
from lifetest.replication.verdicts import DIFFERS, STANDARD_ERRORS, UNEXPLAINED, VERDICTS
from lifetest.reporting import layouts
from lifetest.reporting.document import Block, Cell, Document, Figure, Heading, Paragraph, Table
from lifetest.reporting.pivots import (
    comparison_table,
    estimator_name,
    like_printed,
    number,
    results_table,
)
from lifetest.studies.selection import selected
from lifetest.studies.study import Study

QUICK_WARNING = Paragraph(
    "The simulations used fewer replicates, resamples and draws than their study files ask for, "
    "so the Monte Carlo verdicts are weak: a wide error lets a wrong number pass. Use "
    "--size paper for verdicts to rely on.",
    lead="Quick size.",
    is_warning=True,
)
_RULE = (
    "A deterministic number agrees within one unit of its last printed digit. A Monte Carlo number "
    f"agrees within that plus {STANDARD_ERRORS:g} combined standard errors, ours and the paper's. "
    "In the tables, an unmarked value of ours is reproduced; † is reproduced only by the paper's "
    "own slip, shown as printed; * differs; ° is not reproducible. The line s.e. is our Monte "
    "Carlo standard error."
)


@dataclass(frozen=True)
class StudyReport:
    study: Study
    summary: pd.DataFrame
    comparison: pd.DataFrame
    crosscheck: pd.DataFrame
    findings: Mapping[str, Finding]
    provenance: Mapping[str, Any]
    is_reduced: bool

    def tables(self) -> dict[str, Table]:
        """The result tables by file name: the paper's, then our own."""
        comparison, summary = self.comparison, self.summary
        tables = {
            spec.id: comparison_table(spec, comparison[comparison["table"] == name])
            for name, spec in layouts.published_tables(self.study, comparison).items()
        }
        for spec in layouts.own_tables(self.study, summary):
            assert spec.where is not None
            tables[spec.id] = results_table(spec, summary[selected(summary, spec.where)])
        return tables

    def document(self) -> Document:
        file = self.study.file
        blocks: list[Block] = [QUICK_WARNING] if self.is_reduced else []
        blocks += [Paragraph(text) for text in (file.citation, *file.description) if text]
        if len(self.comparison):
            blocks += [Heading("Verdicts"), Paragraph(_RULE), *self._verdicts()]
            blocks += [Heading("Findings"), *self._findings()]
        figures = layouts.figures(self.study, self.summary)
        if figures:
            blocks += [Heading("Figures"), *(Figure(f.caption, f"figures/{f.id}") for f in figures)]
        blocks += [
            Heading("Tables"),
            Paragraph(
                "Each value is over the replicates in which it exists. In tables of our own "
                "results, a number in square brackets counts the others, and s.e. is the Monte "
                "Carlo standard error."
            ),
            *self.tables().values(),
            Heading("Failed fits and weak draws"),
            *self._failures(),
            Heading("Cross-check against R"),
            *self._crosscheck(),
            Heading("Provenance"),
            Table("", [["item", "value"]], list(self.provenance.items()), prose=True),
        ]
        return Document(self.study.title, blocks)

    def _verdicts(self) -> Iterator[Block]:
        comparison = self.comparison
        groups = [*comparison.groupby("table", sort=False), ("all", comparison)]
        rows = [[name, *verdict_counts(rows)] for name, rows in groups]
        yield Table("", [["table", "numbers", *VERDICT_TITLES]], rows)
        sized = comparison[
            (comparison["verdict"] == VERDICTS[0]) & (comparison["statistic"] != "bias")
        ]
        loose = (STANDARD_ERRORS * sized["mc_se"] > sized["value"].astype(float).abs() / 2).sum()
        if loose:
            yield Paragraph(
                f"{loose} of the reproduced numbers agree only loosely: our own Monte Carlo error "
                "allows more than half the published value."
            )

    def _findings(self) -> Iterator[Block]:
        comparison = self.comparison
        unexplained = Finding(title="Unexplained", text="These differ, and we found no cause.")
        for name, finding in {**self.findings, UNEXPLAINED: unexplained}.items():
            cells = comparison[[name in names.split("+") for names in comparison["finding"]]]
            if len(cells) or name != UNEXPLAINED:
                yield Paragraph(finding.text + _evidence(name, cells), lead=f"{finding.title}.")

    def _failures(self) -> Iterator[Block]:
        summary = self.summary[self.summary["as_printed"] == ""]
        failed = summary[summary["failed"] > 0]
        rows = [
            [setting.replace(";", ", "), ", ".join(same["method"].unique()), why,
             str(same["failed"].iloc[0] + same["replicates"].iloc[0])]
            for (setting, why), same in failed.groupby(["setting", "failed_because"], sort=False)
        ]  # fmt: skip
        caption = "Replicates without an answer. None was redrawn."
        header = [["setting", "estimators", "reason and count", "out of"]]
        yield Table(caption, header, rows, prose=True) if rows else Paragraph("No fit failed.")
        for statistic, what in (
            ("failed-resamples", "of the bootstrap resamples had no estimate and were left out"),
            ("poor", "of the posterior samples had a low effective size or a high R-hat"),
        ):
            shares = summary[summary["statistic"] == statistic].dropna(subset="value")
            if len(shares):
                worst = shares.loc[shares["value"].idxmax()]
                where = f" ({worst['setting'] or worst['experiment']})" if worst["value"] else ""
                text = f"In the worst setting{where}, {100 * worst['value']:.3g}% {what}."
                yield Paragraph(text, is_warning=worst["value"] > 0.05)

    def _crosscheck(self) -> Iterator[Block]:
        checks = self.crosscheck
        rows = [
            [row.package, row.check, str(row.cases), _size(row.difference), _size(row.tolerance),
             Cell(row.status, row.status)]
            for row in checks.itertuples()
        ]  # fmt: skip
        header = [["package", "check", "cases", "worst", "tolerance", "status"]]
        yield Table("The worst difference found by each check.", header, rows, prose=True)
        # Where each worst case lies is left to crosscheck.csv.
        notes = checks["note"].str.replace(r"^Largest for .*?\.( |$)", "", regex=True)
        for note, same in checks[notes != ""].groupby(notes, sort=False):
            lead = ", ".join(same["package"].unique())
            is_skipped = (same["status"] == "not-run").all()
            yield Paragraph(note, lead=f"{lead}: not run." if is_skipped else f"{lead}.")


VERDICT_TITLES = ("reproduced", "as printed", "differs", "not reproducible")


def verdict_counts(comparison: pd.DataFrame) -> list[str]:
    counts = [len(comparison), *((comparison["verdict"] == name).sum() for name in VERDICTS)]
    return [f"{count:,}" for count in counts]


def _evidence(name: str, cells: pd.DataFrame) -> str:
    """How many numbers carry the finding, and the first of them."""
    if cells.empty:
        return ""
    row = next(cells.itertuples())
    estimator = estimator_name(row.method, row.loss, row.prior)
    what = ", ".join(
        filter(None, (row.setting.replace(";", ", "), row.parameter, estimator, row.statistic))
    )
    slip = row.verdict != DIFFERS and not pd.isna(row.as_printed)
    as_printed = f", as printed {like_printed(row.as_printed, row.value)}" if slip else ""
    tables = ", ".join(cells["table"].unique())
    return (
        f" [{name}: {len(cells)} of the numbers, in table {tables}. The first is {what}: "
        f"paper {row.value}, ours {like_printed(row.computed, row.value)}{as_printed}.]"
    )


def _size(value: float) -> str:
    return "" if pd.isna(value) else f"{value:.1e}" if 0 < abs(value) < 0.01 else number(value, 2)
