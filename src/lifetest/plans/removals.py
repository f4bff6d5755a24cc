"""Removal schemes as people write them."""

import re
from collections.abc import Sequence

from lifetest.errors import InputError

MAX_SCHEME_LENGTH = 10_000_000
_POSITIONS = ("first", "middle", "last")
_FORMS = 'Write them like "10,0*28,10", or as first, middle, last or first+last.'


def parse_removals(removals: str | Sequence[int], n: int | None, m: int | None) -> list[int]:
    """`10,0*28,10`, a list, or named positions that split the n − m spare groups equally."""
    if not isinstance(removals, str):
        return [whole_number("each removal", count, least=0) for count in removals]
    text = removals.strip().strip("()[]").lower()
    positions = [word.strip() for word in text.split("+")]
    if set(positions) <= set(_POSITIONS):
        if n is None or m is None:
            raise InputError(f"The removals {removals!r} need both n and m.")
        return _spread(positions, n, m)
    counts: list[int] = []
    for item in re.split(r"[,;\s]+", re.sub(r"\s*\*\s*", "*", text)):
        match = re.fullmatch(r"(\d{1,15})(?:\*(\d{1,15}))?", item)
        if not match:
            raise InputError(f"Cannot read {item!r} in the removals {removals!r}. {_FORMS}")
        repeats = int(match[2] or 1)
        _require_short(len(counts) + repeats)
        counts += [int(match[1])] * repeats
    return counts


def format_removals(counts: Sequence[int]) -> str:
    from itertools import groupby

    runs = ((count, sum(1 for _ in run)) for count, run in groupby(counts))
    return ",".join(str(count) if length == 1 else f"{count}*{length}" for count, length in runs)


def whole_number(name: str, value: object, least: int = 1) -> int:
    try:
        if not isinstance(value, bool | str) and value == int(value) >= least:  # type: ignore[call-overload]
            return int(value)  # type: ignore[call-overload]
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}.")


def _spread(positions: Sequence[str], n: int, m: int) -> list[int]:
    _require_short(m)
    index = dict(zip(_POSITIONS, (0, max(m // 2 - 1, 0), m - 1), strict=True))
    counts = [0] * m
    each, remainder = divmod(max(n - m, 0), len(positions))
    for position in positions:
        counts[index[position]] += each
    counts[index[positions[-1]]] += remainder
    return counts


def _require_short(length: int) -> None:
    if length > MAX_SCHEME_LENGTH:
        raise InputError(f"A removal scheme may have at most {MAX_SCHEME_LENGTH:,} entries.")
