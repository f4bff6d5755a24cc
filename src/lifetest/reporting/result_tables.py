"""Our own values as a table that is ready to paste into a paper."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import mode

from lifetest.notation import joined, listed
from lifetest.reporting import numbers
from lifetest.reporting.document import Cell, Table
from lifetest.reporting.entries import Entry, grouped, setting_keys, values_of, varying
from lifetest.reporting.labels import Labels, uncapitalised
from lifetest.reporting.paging import ARTICLE, FONTS, set_on
from lifetest.reporting.pivots import ESTIMATOR, Layout, pivot
from lifetest.studies.presentation import Presentation, TableSpec

_ONE_SCALE = ("experiment", "family", "parameter", "statistic")


class ResultTable:
    def __init__(self, entries: Sequence[Entry], spec: TableSpec, study: Presentation) -> None:
        self.entries, self.spec = _with_intervals(entries), spec
        self.labels = Labels(study, spec.labels)
        self.shows_errors = study.errors if spec.errors is None else spec.errors
        self._decimals = {
            key: _decimals(key[-1], same, [spec.digits, study.digits])
            for key, same in grouped(self.entries, *_ONE_SCALE).items()
        }

    def table(self, layout: Layout, caption: str) -> Table:
        table = pivot(self.entries, layout, self.labels, self._cell)
        return replace(table, caption=caption, notes=[*table.notes, *self._notes()])

    def best_layout(self, caption: str) -> tuple[Layout, bool]:
        """The first that fits a standard page in a legible font, and whether there is one."""
        layouts = _layouts(self.entries)
        settings = []
        for layout in layouts:
            settings.append(set_on(self.table(layout, caption), ARTICLE))
            if settings[-1].fits and settings[-1].font != FONTS[-1]:
                return layout, True
        narrow = (layout for layout, s in zip(layouts, settings, strict=True) if s.is_narrow_enough)
        return next(narrow, layouts[-1]), False

    def number(self, entry: Entry, value: float) -> str:
        decimals = self._decimals[tuple(entry.fields.get(field, "") for field in _ONE_SCALE)]
        if entry.fields["statistic"] in ("p", "ks-p") and decimals and value < 10.0**-decimals:
            return f"< {10.0**-decimals:.{decimals}f}"
        return numbers.significant(value, 3) if decimals is None else numbers.fixed(value, decimals)

    def _cell(self, entry: Entry) -> Cell:
        rows = [entry.result, *[entry.upper] * (entry.upper is not None)]
        text = joined(self.number(entry, row.value) for row in rows)
        if entry.upper is not None:
            text = "(" + text + ")" if any(row.replicates for row in rows) else numbers.ABSENT
        below = []
        if self.shows_errors and any(row.mc_se > 0 for row in rows):
            below = ["[" + joined(numbers.significant(row.mc_se, 2) for row in rows) + "]"]
        lost = max(row.failed for row in rows if row.replicates) if entry.result.replicates else 0
        return Cell(text, mark=f"({lost})" if lost else "", below=below)

    def _notes(self) -> Iterator[str]:
        simulated = [e for e in self.entries if e.setting.is_simulated and e.result.mc_se > 0]
        if counts := sorted({entry.setting.replicates for entry in simulated}):
            yield f"Based on {' or '.join(f'{count:,}' for count in counts)} replicates."
        if self.shows_errors and any(entry.result.mc_se > 0 for entry in self.entries):
            yield "Monte Carlo standard errors are in square brackets."
        elif simulated:
            yield self._error_note(simulated)
        if any(entry.result.failed and entry.result.replicates for entry in self.entries):
            yield (
                "A raised number counts the replicates that gave no value. The entry covers only "
                "the others, and so may flatter its method."
            )
        if any(not entry.result.replicates for entry in self.entries):
            yield "A dash marks a value that does not exist."
        if repeats := {e.setting.replicates for e in self.entries if e.setting.withdraws_at_random}:
            yield (
                "Where units were withdrawn at random from the data, an entry is the mean over "
                f"{' or '.join(map(str, sorted(repeats)))} such censorings."
            )

    def _error_note(self, simulated: Sequence[Entry]) -> str:
        worst = (
            numbers.significant(max(entry.result.mc_se for entry in same), 2)
            + " for "
            + uncapitalised(self.labels.value("statistic", statistic))
            for (statistic,), same in grouped(simulated, "statistic").items()
        )
        return "The largest Monte Carlo standard error is " + listed(list(worst)) + "."


def _decimals(
    statistic: str, entries: Sequence[Entry], choices: Sequence[int | dict[str, int] | None]
) -> int | None:
    for digits in choices:
        if isinstance(digits, int):
            return digits
        for name in (statistic, *("lower", "upper") * (statistic == "interval")):
            if digits and name in digits:
                return digits[name]
    rows = [row for entry in entries for row in (entry.result, entry.upper) if row is not None]
    errors = [row.mc_se if entries[0].setting.is_simulated else math.nan for row in rows]
    decimals = numbers.decimals_for(statistic, [row.value for row in rows], errors)
    printed = [numbers.decimals_of(entry.published.value) for entry in entries if entry.published]
    return max(decimals, min(mode(printed), 4)) if printed and decimals is not None else decimals


def _with_intervals(entries: Sequence[Entry]) -> list[Entry]:
    """A lower and an upper limit become one entry."""
    merged: dict[int, Entry | None] = {}
    limits = (entry for entry in entries if entry.fields["statistic"] in ("lower", "upper"))
    for pair in grouped(limits, "experiment", "setting", "parameter", "estimator").values():
        if sorted(entry.fields["statistic"] for entry in pair) == ["lower", "upper"]:
            lower, upper = sorted(pair, key=lambda entry: entry.fields["statistic"])
            whole = lower._replace(
                fields=lower.fields | {"statistic": "interval"}, upper=upper.result
            )
            merged |= {id(lower): whole, id(upper): None}
    return [kept for entry in entries if (kept := merged.get(id(entry), entry))]


def _layouts(entries: Sequence[Entry]) -> list[Layout]:
    """The usual arrangements, the most familiar first."""
    settings = varying(entries, ("experiment", *setting_keys(entries)))
    targets, statistics = varying(entries, ["parameter"]), ["statistic"]
    methods = (
        [f for f in ESTIMATOR if values_of(entries, f)] if varying(entries, ["estimator"]) else []
    )
    lines = varying(entries, statistics)
    if not methods and (settings or len(values_of(entries, "parameter")) < 2):
        return [
            Layout(settings, targets + (lines if targets else statistics)),
            Layout(settings + targets, statistics),
            Layout(settings + targets + statistics, ["method"]),
        ]
    if not methods:
        return [Layout(targets, statistics)]
    if not settings:
        return [Layout(methods, targets + statistics), Layout(targets + methods, statistics)]
    return [
        Layout(settings + targets, methods + lines),
        Layout(settings + targets + lines, methods),
        Layout(targets + methods, settings + lines),
        Layout(targets + lines + methods, settings),
        Layout(settings + targets + methods, statistics),
    ]
