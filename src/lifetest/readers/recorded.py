"""From a table to a Sample: the one interpretation that files and frames share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lifetest.errors import InputError
from lifetest.readers.causes import failures_from_causes, read_causes
from lifetest.readers.numbers import NumberReader
from lifetest.readers.roles import assign_roles
from lifetest.readers.status import read_status
from lifetest.readers.table import MAX_ROWS, Choices, Column, Table, too_many_rows
from lifetest.samples import Sample


@dataclass(frozen=True)
class Recorded:
    """A sample with its rows in the order given, and how they were read.

    `removals` has one entry per failure, in time order, if a `removed` column makes the data a
    pure progressive Type-II record. `rows` holds the row number that the user sees for each
    sample row. `notes` are sentences on each interpretation that the user should see.
    """

    sample: Sample
    removals: tuple[int, ...] | None = None
    rows: NDArray[np.intp] | None = None
    notes: tuple[str, ...] = ()


def interpret(table: Table, choices: Choices) -> Recorded:
    size = table.columns[0].cells.size if table.columns else 0
    if size > MAX_ROWS:
        raise too_many_rows()
    if size == 0:
        raise InputError("There are no rows of data. Give at least one time.")
    roles = assign_roles(table, choices)
    for role, column in roles.items():
        if column.cells.size != size:
            raise InputError(
                f"There are {size:,} times but {column.cells.size:,} values of {role}. "
                "Give one per time."
            )
    notes = table.notes
    numbers = NumberReader(choices.decimal, table.semicolons, notes)
    time, marked = numbers.times(roles["time"])
    failed = _failed(roles, marked, choices, notes)
    count = numbers.counts(roles["count"], "count") if "count" in roles else np.ones(size)
    failures, survivors, removals = count * failed, count * ~failed, None
    if "removed" in roles:
        removed = numbers.counts(roles["removed"], "number removed", blank_is_zero=True)
        if not survivors.any() and (failures == 1).all():
            removals = tuple(map(int, removed[np.argsort(time, kind="stable")].tolist()))
        survivors += removed
    causes, candidates = (
        read_causes(roles["cause"], failures > 0, notes) if "cause" in roles else ((), None)
    )
    sample = Sample(time, failures, survivors, causes, candidates)
    return Recorded(sample, removals, roles["time"].rows, tuple(notes))


def _failed(
    roles: dict[str, Column], marked: NDArray[np.bool_], choices: Choices, notes: list[str]
) -> NDArray[np.bool_]:
    if marked.any():
        example = roles["time"].cells[marked.argmax()]
        notes.append(f"{marked.sum():,} time(s) marked like {example!r} read as censored.")
    if "status" in roles:
        failed = read_status(roles["status"], choices, notes)
        roles["time"].require(
            ~(marked & failed), "time", "is marked censored, but its status is failed. Correct one"
        )
        return failed
    if choices.failure_value is not None:
        raise InputError("--failure-value needs a status column. Name it with --status-column.")
    if "cause" in roles and not marked.any():
        return failures_from_causes(roles["cause"], notes)
    return ~marked
