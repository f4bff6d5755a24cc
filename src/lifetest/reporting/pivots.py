"""Tidy results laid out as tables: ours alone, or ours beside a paper's."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from lifetest.replication.published import last_digit
from lifetest.replication.verdicts import AS_PRINTED, DIFFERS, NOT_REPRODUCIBLE, REPRODUCED
from lifetest.reporting.document import Cell, Table
from lifetest.studies.presentation import TableSpec
from lifetest.studies.selection import pairs

MARKS = {REPRODUCED: "", AS_PRINTED: "†", DIFFERS: "*", NOT_REPRODUCIBLE: "°"}
_NO_VALUE = "none"
_SHORT = {"lindley-approximation": "Lindley", "neg-log-likelihood": "−log L"}

Line = tuple[str, Callable[[Any], Cell | str]]  # one line of a cell: its name and its text


def estimator_name(method: str, loss: str, prior: str) -> str:
    return ", ".join(filter(None, (_SHORT.get(method, method), loss, prior)))


def comparison_table(spec: TableSpec, comparison: pd.DataFrame) -> Table:
    def ours(row: Any) -> Cell:
        return Cell(like_printed(row.computed, row.value) + MARKS[row.verdict], row.verdict)

    def as_printed(row: Any) -> str:
        return "" if math.isnan(row.as_printed) else like_printed(row.as_printed, row.value)

    lines: list[Line] = [("paper", lambda row: row.value), ("ours", ours), ("s.e.", _error)]
    return _pivot(spec, comparison, [*lines, ("as printed", as_printed)])


def results_table(spec: TableSpec, summary: pd.DataFrame) -> Table:
    def value(row: Any) -> str:
        failed = f" [{row.failed}]" if row.failed else ""
        return number(row.value) + failed

    return _pivot(spec, summary, [("value", value), ("s.e.", _error)])


def number(value: float, digits: int = 4) -> str:
    if math.isnan(value):
        return _NO_VALUE
    if value and not 1e-5 <= abs(value) < 1e6:
        return f"{value:.{min(digits - 1, 2)}e}"
    return f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value) or 1)), 0)}f}"


def like_printed(value: float, printed: str) -> str:
    """To the paper's decimals, but with three significant digits if it gives fewer."""
    if not abs(value) < 1e6:
        return number(value)
    decimals = max(-round(math.log10(last_digit(printed))), 0)
    return f"{value:.{max(decimals, 0 if abs(value) >= 10 else 2 if abs(value) >= 1 else 3)}f}"


def _error(row: Any) -> str:
    return number(row.mc_se, 2) if row.mc_se > 0 else ""


def _fields(row: Any) -> dict[str, str]:
    fields = {name: getattr(row, name, "") for name in ("experiment", "parameter", "loss", "prior")}
    fields |= {
        name: _SHORT.get(getattr(row, name), getattr(row, name)) for name in ("method", "statistic")
    }
    fields["estimator"] = estimator_name(row.method, row.loss, row.prior)
    return fields | {"setting": row.setting.replace(";", ", ")} | pairs(row.setting)


def _pivot(spec: TableSpec, frame: pd.DataFrame, lines: Sequence[Line]) -> Table:
    records = [(row, _fields(row)) for row in frame.itertuples()]

    def keys(names: Sequence[str]) -> list[tuple[str, ...]]:
        return [tuple(fields.get(name, "") for name in names) for _, fields in records]

    columns = [name for name in spec.columns if any(map(any, keys([name])))] or ["statistic"]
    rows = list(spec.rows)
    # A layout that leaves two numbers in one cell gets the labels that tell them apart.
    setting_keys = dict.fromkeys(key for label in frame["setting"] for key in pairs(label))
    for name in (*setting_keys, "parameter", "estimator", "statistic", "experiment", "table"):
        if len(set(keys([*rows, *columns, name]))) > len(set(keys([*rows, *columns]))):
            rows.append(name)
    row_keys, column_keys = keys(rows), keys(columns)
    cells = {(r, c): row for r, c, (row, _) in zip(row_keys, column_keys, records, strict=True)}
    lines = [line for line in lines if any(line[1](row) for row, _ in records)]
    across, body = _nested(column_keys), []
    for key in _nested(row_keys):
        labels = list(key)
        for name, text in lines:
            values = [text(cells[key, c]) if (key, c) in cells else "" for c in across]
            if any(values):
                body.append([*labels, name, *values] if len(lines) > 1 else [*labels, *values])
                labels = [""] * len(key)
    titles = [*rows, ""] if len(lines) > 1 else rows
    header = [
        [*(titles if level == len(columns) - 1 else [""] * len(titles))]
        + [f"{name} = {key[level]}" if name in setting_keys else key[level] for key in across]
        for level, name in enumerate(columns)
    ]
    place = "In the text" if spec.id == "text" else f"Table {spec.id}"
    caption = f"{place}. {spec.caption}" if spec.where is None else spec.caption or spec.id
    return Table(caption.strip(), header, body, labels=len(titles), grouped=len(lines) > 1)


def _nested(keys: Sequence[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Distinct keys in order of first appearance, with equal beginnings kept together."""
    first: dict[tuple[str, ...], int] = {}
    for position, key in enumerate(keys):
        for length in range(len(key)):
            first.setdefault(key[: length + 1], position)
    return sorted(set(keys), key=lambda key: [first[key[: n + 1]] for n in range(len(key))])
