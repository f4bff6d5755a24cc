"""Finding the columns that bound a life: the two ends of an interval, and the age at entry."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lifetest.errors import InputError
from lifetest.readers import names
from lifetest.readers.numbers import counts_rows
from lifetest.readers.roles import Roles
from lifetest.readers.status import distinct_words, names_inexact_failures
from lifetest.readers.table import Column


def _pairs(text: str) -> list[tuple[str, ...]]:
    return [tuple(pair.strip().split("/")) for pair in text.split(",")]


_INTERVALS = _pairs(
    """lower/upper, left/right, l/r, l/u, xl/xr, xl/xu, lo/hi, lb/ub, last good/first bad,
    untergrenze/obergrenze"""
)
# R's counting process, unless the values show intervals.
_EPISODES = _pairs("start/stop, tstart/tstop, time1/time2, time/time2, t0/t1, t0/t")
_EITHER = _pairs("start/end, begin/end, from/to, low/high, von/bis")
_LAST_SEEN = names.phrases(
    """lower, last inspected, last inspection, previous inspection, prior inspection, last good,
    last ok, last seen working, last checked, previous readout"""
)
_STARTS = names.phrases("start, tstart, t0, begin, initial, starting")
_EXITS = names.phrases("exit, stop, tstop, end")
_TRUNCATION = names.phrases("truntime, trunc, truncated, truncation, rtrunc, truntype, trun")


class Pair(NamedTuple):
    first: Column
    second: Column
    words: tuple[str, ...]


def settle_truncation(roles: Roles) -> None:
    """Left truncation is late entry. Right truncation is refused, whatever else was chosen."""
    columns = roles.named(lambda name: names.mentions(name, _TRUNCATION))
    sides = [x for x in columns if not roles.glance(x).is_numeric]
    for column in columns:
        words = distinct_words(column) if column in sides else set(roles.free[column].split())
        if words & {"right", "r", "interval", "upper", "rtrunc"}:
            raise InputError(
                f"Column {column.name!r} shows right truncation: only units that failed by some "
                "time are on record. Such data cannot be fitted, and leaving the column out "
                "would make lives look too short. If you know how many units had not failed by "
                "then, add them as censored and delete the truncation columns."
            )
    ages = [x for x in columns if x not in sides and not roles.glance(x).is_boolean]
    if ages and sides and "left" in distinct_words(sides[0]):
        del roles.free[sides[0]]
        roles.take("entry", ages)


def reserve_pair(roles: Roles) -> Pair | None:
    """Two columns named as the ends of something. What they are ends of is settled later."""
    taken = roles.taken
    if roles.declined & {"lower", "upper"} or {"lower", "upper"} <= taken.keys():
        return None
    chosen = [x for role, x in taken.items() if role in ("time", "lower", "upper", "entry")]
    stems = {names.time_stem(names.normalised(x.name)): x for x in [*chosen, *roles.free]}
    for words in _INTERVALS + _EPISODES + _EITHER:
        ends = [stems[word] for word in words if word in stems]
        if len(ends) < 2 or not all(roles.glance(x).is_numeric for x in ends):
            continue
        others = [x for x in roles.free if x not in ends and names.time_rank(x.name) > 1]
        others += [taken["time"]] if "time" in taken and taken["time"] not in ends else []
        # Beside a time, start and end are usually the clock readings it was computed from.
        if words in _INTERVALS or not others:
            for column in ends:
                roles.free.pop(column, None)
            return Pair(ends[0], ends[1], words)
    return None


def settle_ends(roles: Roles, pair: Pair | None, times: Callable[[Roles], list[Column]]) -> None:
    """Give out the roles time, lower, upper and entry. `times` finds the candidates for time."""
    taken = roles.taken
    entries = [
        column
        for column in roles.named(lambda name: names.time_stem(name) in names.LATE_ENTRY)
        if roles.glance(column).is_numeric and not counts_rows(column.cells)
    ]
    roles.take("entry", entries)
    if pair is not None:
        _settle_pair(roles, pair)
    hidden = {x: roles.free.pop(x) for x in roles.named(_is_earlier_time) if len(roles.free) > 1}
    if "upper" in taken:
        roles.take("time", [x for x in roles.free if names.time_rank(x.name) > 1][:1])
    else:
        exits = roles.named(lambda name: names.time_stem(name) in _EXITS)
        if "entry" in taken and not any(names.time_rank(x.name) > 1 for x in roles.free):
            roles.take("time", [x for x in exits if roles.glance(x).is_numeric])
        roles.take("time", times(roles) if roles.is_open("time") else [])
    roles.free |= hidden
    end = taken.get("upper") or taken.get("time")
    if end is None:
        return
    has_exit = bool(roles.named(lambda name: names.time_stem(name) in _EXITS))
    for column, name in hidden.items():
        share = _share_before(roles, column, end)
        if names.time_stem(name) in _LAST_SEEN and share > 0.7 and not roles.since_previous:
            roles.take("lower", [column])
        elif share == 1 and not has_exit and not counts_rows(column.cells):
            roles.take("entry", [column])
    _refuse_time_since_entry(roles)


def _is_earlier_time(name: str) -> bool:
    return names.time_stem(name) in _LAST_SEEN | _STARTS


def _share_before(roles: Roles, column: Column, end: Column) -> float:
    first, second = roles.glance(column), roles.glance(end)
    if not first.numbers.size or not first.is_numeric or column.cells.size != end.cells.size:
        return 0.0
    return float(np.mean(~(first.values > second.values)))


def _settle_pair(roles: Roles, pair: Pair) -> None:
    taken, (first, second, words) = roles.taken, pair
    given = {column: role for role, column in taken.items()}
    role = given.get(first) or ("lower" if given.get(second) == "upper" else None)
    if role is None and "entry" in roles.declined and words not in _INTERVALS:
        role = "unused" if given.get(second) == "time" else "lower"
    role = role or ("lower" if "entry" in taken else _meaning(roles, pair))
    if role in ("lower", "entry") and first not in given:
        roles.take(role, [first])
    if second not in given:
        is_upper = role == "lower" or (role == "time" and words in _INTERVALS)
        if is_upper or role == "entry":
            roles.take("upper" if is_upper else "time", [second])
    for column in {first, second} - set(taken.values()) - ({first} if role == "unused" else set()):
        roles.free[column] = names.normalised(column.name)


def _meaning(roles: Roles, pair: Pair) -> str:
    """Whether the first of the pair is the `lower` end or the age at `entry`."""
    first, second, words = pair
    status = roles.taken.get("status")
    has_open_end = not (roles.glance(first).filled.all() and roles.glance(second).filled.all())
    if words in _INTERVALS or has_open_end or (status and names_inexact_failures(status)):
        return "lower"
    says_outcome = bool(status or "cause" in roles.taken or roles.candidates)
    if words in _EPISODES and says_outcome:
        return "entry"
    if not says_outcome and (words in _EITHER or "count" in roles.taken):
        return "lower"
    time = roles.option("time", second)
    raise InputError(
        f"The columns {first.name!r} and {second.name!r} can be read in two ways. If a unit was "
        f"first watched at the age in {first.name!r}, use {roles.option('entry', first)} {time}. "
        f"If it failed somewhere between the two, use {roles.option('lower', first)} {time}. "
        "If they are clock readings, add a time column with their difference."
    )


def _refuse_time_since_entry(roles: Roles) -> None:
    """With entry + time = exit, the time is no age, and the entry may be a clock reading."""
    taken = roles.taken
    if not {"entry", "time"} <= taken.keys() or "entry" in roles.choices.columns:
        return
    entry, time = (roles.glance(taken[role]).values for role in ("entry", "time"))
    for column in roles.free if entry.any() else ():
        values = roles.glance(column).values
        if values.size == time.size == entry.size and np.allclose(values, entry + time):
            raise InputError(
                f"Column {taken['time'].name!r} is {column.name!r} minus {taken['entry'].name!r}. "
                f"If those two are ages of the unit, use {roles.option('time', column)}. If each "
                f"unit was new at entry, use {roles.choices.option('entry', 'none')}."
            )
