"""Lives in days, from the dates on which units entered service and failed."""

import re
import warnings
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from lifetest.errors import InputError
from lifetest.readers import names
from lifetest.readers.grid import MONTH, is_date
from lifetest.readers.numbers import OPEN_END
from lifetest.readers.roles import Roles
from lifetest.readers.status import SURVIVOR, read_status
from lifetest.readers.table import Column, listing

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_STARTS = re.compile(r"in ?service|instal|start|commission|deploy|activat|sold|sale|purchas|begin")
_FAILURES = re.compile(r"fail|return|claim|death|died|broke|ausfall")
_ENDS = re.compile(r"\bend|stop|\bexit|remov|retire|out of service")
_LAST_SEEN = re.compile(
    r"censor|suspen|last (seen|contact|observ)|follow|as of|observed (to|until)"
)
_INSPECTED = re.compile(r"(last|previous) (inspect|good|ok|check)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.]\d+")
_CLOCK = re.compile(r"[T ] ?(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?$", re.I)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def convert_dates(roles: Roles) -> None:
    """If dates give the lives, put columns of days and a status in their roles."""
    taken, until = roles.taken, roles.choices.observed_until
    if not (found := _date_columns(roles)):
        if until is not None:
            raise InputError(
                f"{roles.choices.flag('observed_until')} needs a column of dates in service and "
                f"one of dates of failure. Name them with {roles.choices.option('entry')} and "
                f"{roles.choices.option('time')}, or leave it out."
            )
        return
    for role, column in found.items():
        roles.free.pop(column, None)
        taken[role] = column
    start, end = found["entry"], found["time"]
    roles.require_one_length(start.cells.size)
    day_first = _is_day_first(list(found.values()))
    days = {role: _days(taken.pop(role), day_first) for role in found}
    start.require(~np.isnan(days["entry"]), "date", "is missing. Fill it in or delete the row")
    failed = ~np.isnan(days["time"])
    last = np.where(failed, days["time"], days.get("last seen", np.nan))
    by_cause = "cause" in taken and failed.all()  # then the rows without a cause are censored
    if "status" in taken:
        stated = read_status(taken["status"], roles.choices, roles.notes) != SURVIVOR
        end.require(failed | ~stated, "date", "is missing, but the unit failed. Fill it in")
        failed = stated
    if until is not None:
        limit = _limit(roles, until)
        start.require(days["entry"] <= limit, "date", f"is after {until}, when observation ended")
        if late := int((np.floor(last) > limit).sum()):
            roles.notes.append(f"{late:,} unit(s) with a date after {until} read as censored then.")
        ended = np.floor(last) <= limit
        last, failed = np.where(ended, last, limit), failed & ended
    why = (
        "is blank, as for a unit still in service. Give the day on which the records end with "
        f"{roles.choices.flag('observed_until', 'YYYY-MM-DD')}"
    )
    end.require(~np.isnan(last), "date", why)
    end.require(last >= days["entry"], "date", f"is before that in {start.name!r}. Correct one")
    taken["time"] = replace(end, cells=last - days["entry"])
    if "lower" in days:
        taken["lower"] = replace(found["lower"], cells=days["lower"] - days["entry"])
    if not (by_cause and failed.all()):
        taken["status"] = Column("status", np.where(failed, "1", "0").astype(object), end.rows)
        roles.choices = replace(roles.choices, failure_value=None)
    roles.notes.append(f"Lives are the days from {start.name!r} to {end.name!r}.")


def _date_columns(roles: Roles) -> dict[str, Column]:
    """By role: the start as `entry`, the end as `time`, and perhaps `lower` and `last seen`."""

    def holds_dates(column: Column) -> bool:
        return column.is_text and roles.glance(column).is_dates

    taken, choices = roles.taken, roles.choices
    found = {
        x: taken[x] for x in ("entry", "time", "lower") if x in taken and holds_dates(taken[x])
    }
    if ("time" in taken and "time" not in found) or "upper" in taken:
        return {}
    plain = [x for x in roles.free if names.time_rank(x.name) > 1 and not holds_dates(x)]
    if plain and not found and choices.observed_until is None:
        return {}
    dated = {x: name for x, name in roles.free.items() if holds_dates(x)}
    if choices.observed_until is not None:  # no unit may have failed yet
        empty = roles.named(_FAILURES.search)
        dated |= {x: roles.free[x] for x in empty if not roles.glance(x).filled.any()}
    if len(dated) + len(found) < 2:
        return {}
    if not found and choices.observed_until is None:
        numeric = [x for x in roles.free if names.time_rank(x.name) and x not in dated]
        if numeric and roles.glance(numeric[0]).is_numeric:
            return {}
    patterns = [("lower", _INSPECTED), ("time", _FAILURES), ("last seen", _LAST_SEEN)]
    for role, pattern in [*patterns, ("time", _ENDS), ("entry", _STARTS)]:
        matches = [x for x, name in dated.items() if pattern.search(name)]
        if len(matches) == 1 and role not in found and role not in roles.declined:
            found[role] = matches[0]
            del dated[matches[0]]
    if "time" not in found and "last seen" in found and "status" in taken:
        found["time"] = found.pop("last seen")
    missing = {"entry", "time"} - found.keys()
    if len(missing) == len(dated) == 1:
        found[missing.pop()] = next(iter(dated))
    if missing:
        shown = listing(x.name for x in [*found.values(), *dated])
        raise InputError(
            f"The columns {shown} hold dates. Name the date in service with "
            f"{choices.option('entry')}, and the date of failure with {choices.option('time')}."
        )
    return found


def _is_day_first(columns: list[Column]) -> bool:
    """From any date that can be read one way only. Without one, none is guessed."""
    proofs: dict[bool, tuple[Column, str]] = {}
    doubt = None
    for column in columns:
        for label in column.levels[0]:
            if match := _YEAR_LAST.match(label):
                first, second = int(match[1]), int(match[2])
                if max(first, second) > 12:
                    proofs.setdefault(first > 12, (column, label))
                elif first != second:
                    doubt = doubt or (column, label)
    if len(proofs) == 1 or not (proofs or doubt):
        return next(iter(proofs), True)
    column, label = proofs.get(False) or doubt  # type: ignore[misc]
    why = (
        f"has the month first, but {proofs[True][1]!r} has the day first"
        if proofs
        else ("is ambiguous: either number may be the day or the month")
    )
    index = int(np.argmax(column.cells == label))
    raise column.refusal(index, "date", f"{why}. Write the dates year first, as in 2021-12-31")


def _days(column: Column, day_first: bool) -> NDArray[np.float64]:
    """Since 1970, and NaN for a blank."""
    if not column.is_text:
        return np.full(column.cells.size, np.nan)
    labels, index = column.levels
    labels = ["" if label.casefold() in OPEN_END else label for label in labels]
    if all(len(label) > 9 and label[4] == label[7] == "-" for label in labels if label):
        try:
            with warnings.catch_warnings(action="ignore"):  # time zones are converted, as wanted
                stamps = np.array(labels, "datetime64[ms]")
            return ((stamps - np.datetime64(0, "ms")) / np.timedelta64(1, "D"))[index]
        except ValueError:
            pass  # the slow way finds the cell
    days = np.array([_day(label, day_first) if label else np.nan for label in labels])
    valid = ~np.isnan(days) | ~np.array(labels, bool)
    column.require(valid[index], "date", "is not a date. Write it as in 2021-12-31")
    return days[index]


def _day(text: str, day_first: bool) -> float:
    if not is_date(text):
        return np.nan
    try:
        moment = datetime.fromisoformat(text)
        return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH).total_seconds() / 86_400
    except ValueError:
        pass
    hours = 0.0
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else int(clock[1])
        hours, text = hour + int(clock[2]) / 60 + float(clock[3] or 0) / 3600, text[: clock.start()]
    parts = re.findall(r"\d+", text)
    if word := MONTH.search(text):
        parts.insert(1 if day_first else 0, str(_MONTHS.index(word[1].lower()) + 1))
    try:
        if len(parts[0]) == 4:
            year, month, day = map(int, parts)
        else:
            day, month, year = map(int, parts if day_first else [parts[1], parts[0], *parts[2:]])
            year += 0 if len(parts[2]) == 4 else 2000 if year < 69 else 1900
        return (datetime(year, month, day, tzinfo=UTC) - _EPOCH).days + hours / 24
    except ValueError:
        return np.nan


def _limit(roles: Roles, until: str) -> float:
    readings = {_day(until.strip(), order) for order in (True, False)}
    days = [day for day in readings if not np.isnan(day)]
    if len(days) != 1:
        raise InputError(
            f"{roles.choices.flag('observed_until', until)} is not clearly a date. Write it year "
            "first, as in 2021-12-31."
        )
    return days[0]
