"""Deciding which column is the time, the status, the count, the removals and the cause."""

import re

from lifetest.errors import InputError
from lifetest.readers import names
from lifetest.readers.grid import is_value
from lifetest.readers.numbers import ONLY_RIGHT_CENSORING, counts_rows
from lifetest.readers.status import distinct_words, looks_like_status
from lifetest.readers.table import Choices, Column, Table, listing

_GLANCE = 200  # rows that show what kind of column this is


def assign_roles(table: Table, choices: Choices) -> dict[str, Column]:
    """The column for each role that has one. The user's choices come first, then the names."""
    roles: dict[str, Column] = {}
    for role, choice in choices.columns.items():
        column = choice if isinstance(choice, Column) else _chosen(table, role, choice, choices)
        if column is not None:
            if column in roles.values():
                raise InputError(f"Column {column.name!r} was chosen twice. Give it one role.")
            roles[role] = column
    free = {
        column: names.normalised(column.name)
        for column in table.columns
        if column not in roles.values()
        and (not column.is_text or column.name or column.cells.any())
    }

    def take(role: str, found: list[Column]) -> None:
        if role in choices.columns or role in roles or not found:
            return
        found = [column for column in found if column.name.casefold() == role] or found
        if len(found) > 1:
            raise InputError(
                f"The columns {listing(column.name for column in found)} could each be the "
                f"{role}. Choose one with {choices.option(role)}."
            )
        roles[role] = found[0]
        del free[found[0]]
        if found[0].name.casefold() != role and role != "status":
            table.notes.append(f"Column {_title(table, found[0])} read as the {role} column.")

    def named(known: frozenset[str]) -> list[Column]:
        return [column for column, name in free.items() if name in known]

    if "time" not in roles:
        _refuse_other_censoring(free, choices)
    survivors = [c for c in named(names.REMOVED | names.CENSORED) if _holds_counts(c)]
    if (survivors or "removed" in roles) and (failures := named(names.FAILURE_COUNT)):
        # A life table: how many failed, and how many were withdrawn, at each time.
        take("count", failures)
        take("removed", survivors)
    take("status", _status_columns(free))
    take("count", named(names.COUNT))
    take("removed", named(names.REMOVED))
    take("cause", named(names.CAUSE))
    take("time", _time_columns(free))
    if "time" not in roles:
        raise InputError(
            f"None of the columns {listing(column.name for column in table.columns)} is clearly "
            f"the time. Choose it with {choices.option('time')}."
        )
    for column, name in free.items():
        _check_ignorable(table, column, name, roles.keys() | choices.columns.keys(), choices)
    if free:
        shown = ", ".join(_title(table, column) for column in list(free)[:12])
        table.notes.append(f"Ignored columns: {shown}{', ...' if len(free) > 12 else ''}.")
    return roles


def _chosen(table: Table, role: str, name: str, choices: Choices) -> Column | None:
    """By name, else by position from 1. `none` says that no column has this role."""
    for spelled in (str.strip, str.casefold, names.normalised):
        found = [column for column in table.columns if spelled(column.name) == spelled(name)]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(f"Several columns are named {name!r}. Give the position, from 1.")
    if name.isdecimal() and 1 <= int(name) <= len(table.columns):
        return table.columns[int(name) - 1]
    if name.casefold() == "none" and role != "time":
        return None
    raise InputError(
        f"There is no column {name!r} for {choices.option(role, name)}. "
        f"Choose from {listing((column.name for column in table.columns), 30)}."
    )


def _status_columns(free: dict[Column, str]) -> list[Column]:
    known = names.STATUS | names.CENSORED | (names.EITHER_CODING - names.MAYBE_STATUS)
    found = [column for column, name in free.items() if name in known]
    if len(found) > 1:
        found = [column for column in found if looks_like_status(column)] or found
    return found or [
        column
        for column, name in free.items()
        if name in names.MAYBE_STATUS
        and looks_like_status(column)
        # 1/0 under `result` or `type` does not say which is the failure.
        and (name in ("e", "d") or distinct_words(column) & {"failed", "failure", "f", "dead"})
    ]


def _time_columns(free: dict[Column, str]) -> list[Column]:
    ranks = {column: names.time_rank(column.name) for column in free}
    if best := max(ranks.values(), default=0):
        return [column for column, rank in ranks.items() if rank == best]
    if len(free) == 1:
        return list(free)
    return [
        column
        for column, name in free.items()
        if any(is_value(str(cell)) for cell in column.cells[:_GLANCE])
        and not (name in names.LABEL or name.startswith("unnamed") or counts_rows(column.cells))
        and not looks_like_status(column)
    ]


def _refuse_other_censoring(free: dict[Column, str], choices: Choices) -> None:
    has_time = any(names.time_rank(column.name) == 3 for column in free)
    filler = names.UNITS | {"time", "bound", "limit", "interval", "t"}
    ends = {
        " ".join(word for word in name.split() if word not in filler) or name: column.name
        for column, name in free.items()
    }
    for lower, upper in names.INTERVAL_ENDS:
        # Beside a time, start and end are usually the dates it was computed from.
        if lower in ends and upper in ends and not (has_time and lower in ("start", "from", "low")):
            raise InputError(
                f"The columns {ends[lower]!r} and {ends[upper]!r} look like interval-censored "
                f"data. {ONLY_RIGHT_CENSORING}. If one column holds those times, choose it with "
                f"{choices.option('time')}."
            )
    for column, name in free.items():
        if name in names.LATE_ENTRY and not counts_rows(column.cells):
            raise InputError(
                f"Column {column.name!r} looks like late entry (left truncation), which cannot "
                "be fitted. If every unit was observed from time 0, delete the column."
            )


def _check_ignorable(
    table: Table, column: Column, name: str, settled: set[str], choices: Choices
) -> None:
    """Refuse to drop a column that would change the answer if it means what it seems to."""
    if counts_rows(column.cells) and (column.cells.size > 2 or column is table.columns[0]):
        return
    role = None
    if "status" not in settled:
        if looks_like_status(column) or re.search(r"\bcensor|\bstatus\b", name):
            role = "status"
        elif distinct_words(column) == {"1", "2"}:
            table.notes.append(
                f"Column {_title(table, column)} holds only 1 and 2, but was not read as a status."
            )
    if "count" not in settled and name in names.MAYBE_COUNT and _holds_counts(column):
        role = role or "count"
    if role:
        handle = column.name or str(table.columns.index(column) + 1)
        raise InputError(
            f"Column {_title(table, column)} looks like a {role}. Use it with "
            f"{choices.option(role, handle)}, or ignore it with {choices.option(role, 'none')}."
        )


def _holds_counts(column: Column) -> bool:
    cells = column.cells[:_GLANCE]
    return all(re.fullmatch(r"\d*(?:[.,]0+)?|nan", str(cell)) for cell in cells)


def _title(table: Table, column: Column) -> str:
    if column.name:
        return listing([column.name])
    return f"{table.columns.index(column) + 1} (unnamed)"
