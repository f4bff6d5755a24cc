"""A warranty's Nevada chart: a row for each shipment, a column for each month's returns."""

import numpy as np

from lifetest.errors import InputError
from lifetest.readers import names
from lifetest.readers.grid import MONTH, is_value
from lifetest.readers.lives import Lives
from lifetest.readers.readouts import since_previous
from lifetest.readers.roles import PREVIOUS, Roles
from lifetest.readers.table import Column


def read_nevada(roles: Roles) -> Lives | None:
    columns = [x for x in roles.table.columns if x not in roles.ignored]
    columns = [x for x in columns if x not in roles.covariates.values() and x.name]
    if len(columns) < 4 or not _is_chart(roles, columns):
        return None
    period, shipped, *returns = columns
    labels = [label.casefold() for label in roles.glance(period).labels]
    headings = [column.name.casefold() for column in returns]
    if len(labels) < 2 or labels[1 : len(headings) + 1] != headings[: len(labels) - 1]:
        raise InputError(
            "This is a Nevada chart of shipments and returns, but the ages cannot be told from "
            "its headings. Give one row for each period with none left out, and head the returns "
            "with the same names, starting from the period after the first shipment. Or give "
            "the columns time, status and count."
        )
    counts = np.column_stack([np.nan_to_num(roles.numbers.ends(column)[0]) for column in returns])
    age = np.arange(1.0, len(returns) + 1) - np.arange(len(labels))[:, None]
    for column, values, ages in zip(returns, counts.T, age.T, strict=True):
        column.require(values % 1 == 0, "count", "must be a whole number. Correct it")
        why = "is not later than the shipment, in this Nevada chart. Move it to a later column"
        column.require((values == 0) | (ages > 0), "count", why)
    left = roles.numbers.counts(shipped, "number shipped") - counts.sum(axis=1)
    shipped.require(left >= 0, "number shipped", "is less than its returns. Correct one")
    survivors = np.zeros(counts.shape)
    survivors[:, -1] = left
    source, place = np.nonzero(age > 0)
    lives = Lives(age[source, place], counts[source, place], survivors[source, place], None, source)
    roles.taken = {"time": period} | {f"count {at}": x for at, x in enumerate(columns[1:])}
    roles.free = {x: name for x, name in roles.free.items() if x not in columns}
    roles.notes.append("Read as a Nevada chart: ages are in periods since shipment.")
    if roles.since_previous:
        since_previous(roles, lives)
    else:
        roles.notes.append(
            "A return in the next period has the exact age 1. To place each return anywhere "
            f"within its period, use {roles.choices.option('lower', PREVIOUS)}."
        )
    return lives


def _is_chart(roles: Roles, columns: list[Column]) -> bool:
    """A column of shipments, then counts under the names of periods or in a triangle."""
    shipped, returns = columns[1], columns[2:]
    if any(names.is_known(column.name) for column in returns):
        return False
    is_shipped = names.mentions(names.normalised(shipped.name), names.SHIPPED)
    are_periods = all(MONTH.match(x.name) or is_value(x.name) for x in returns)
    if not (is_shipped or are_periods) or not all(roles.glance(x).is_whole for x in columns[1:]):
        return False
    steps = np.diff([roles.glance(column).filled.sum() for column in returns])
    is_triangle = steps.any() and ((steps >= 0).all() or (steps <= 0).all())
    return bool(is_triangle or (is_shipped and are_periods))
