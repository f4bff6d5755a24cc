"""Which rows are failures, from a status column in any of its codings."""

import numpy as np
from numpy.typing import NDArray

from lifetest.readers import names
from lifetest.readers.numbers import ONLY_RIGHT_CENSORING
from lifetest.readers.table import MISSING, Choices, Column, listing, plain_label

_FAILED = names.phrases(
    """f, fail, fails, failed, failure, dead, death, died, event, observed, exact, uncensored,
    not censored, broken, complete, ausfall, ausgefallen"""
)
_MARKS = frozenset("+*")
SURVIVED = _MARKS | names.phrases(
    """s, c, rc, right, cens, censor, censored, right censored, susp, suspend, suspended,
    suspension, survived, survivor, alive, running, still running, working, runout, run out,
    removed, withdrawn, not failed, no failure, unfailed, ok, pass, passed, zensiert"""
)
_TRUE = names.phrases("1, true, t, yes, y, wahr, ja, vrai, oui, verdadero")
_FALSE = names.phrases("0, false, no, n, falsch, nein, faux, non, falso")
_UNSUPPORTED = names.phrases("l, i, lc, ic, left, interval, left censored, interval censored")
_WORDS = _FAILED | SURVIVED | _TRUE | _FALSE | _UNSUPPORTED
_SURE_SIGNS = names.phrases("censored, right censored, suspended, suspension, still running")


def spelling(label: str) -> str:
    """One spelling for `Right-censored`, `right_censored` and so on."""
    label = plain_label(label.strip()).casefold()
    return label if len(label) < 4 else label[0] + label[1:].replace("-", " ").replace("_", " ")


def is_status_word(cell: str) -> bool:
    return spelling(cell) in _WORDS


def distinct_words(column: Column, limit: int = 50) -> set[str]:
    """The column's filled cells; none if its first rows already show too many for a status."""
    if len(set(column.cells[: 4 * limit].tolist())) > limit:
        return set()
    return set(map(spelling, column.levels[0])) - MISSING


def looks_like_status(column: Column) -> bool:
    """Whether ignoring this column could turn survivors into failures."""
    words = distinct_words(column)
    if words & _SURE_SIGNS:
        return True
    return bool(words) and words <= _WORDS and words != {"1"} and not words <= _FAILED


def read_status(column: Column, choices: Choices, notes: list[str]) -> NDArray[np.bool_]:
    labels, index = column.levels
    words = [spelling(label) for label in labels]

    def refuse(wrong: frozenset[str] | set[str], why: str) -> None:
        column.require(np.array([word not in wrong for word in words])[index], "status", why)

    refuse(_UNSUPPORTED, f"means left- or interval-censored. {ONLY_RIGHT_CENSORING}")
    present = set(words)
    declared = None if choices.failure_value is None else spelling(choices.failure_value)
    if declared == "" or (declared is None and present & _MARKS and present <= _MARKS | MISSING):
        failing = set(MISSING)
    else:
        # Blank cells can be one of the two codes, as when only failures get an x.
        if declared is None or present - MISSING != {declared}:
            refuse(MISSING, "is missing. Write 1 for a failure or 0 for a censored unit")
        cure = (
            "Pass status= an array that is true for a failure"
            if choices.from_python
            else "Name the value that means failure with --failure-value"
        )
        name = names.normalised(column.name)
        if declared is not None:
            failing = _synonyms(declared, present)
            if not failing & present and len(present) > 1:
                refuse(present, f"is not {declared!r}, nor is any other. {cure}")
        else:
            if present <= {"1", "2"}:
                refuse({"2"}, f"shows a 1/2 coding, where either may be the failure. {cure}")
            refuse(
                present - _WORDS,
                f"is not a known code such as 1/0, F/S or failed/censored. Correct it. Or: {cure}",
            )
            if name in names.EITHER_CODING:
                refuse(_TRUE | _FALSE, f"may mean failed or censored under this name. {cure}")
            reverse = name in names.CENSORED
            failing = set(_FAILED | (_FALSE if reverse else _TRUE))
            if "t" in present and not reverse:
                failing.remove("f")  # beside T, F is "false"
    failed = np.array([word in failing for word in words])
    if present - {"0", "1"} or failing & {"0"} or column.name != "status":
        notes.append(_coding_note(column.name, labels, failed))
    return failed[index]


def _synonyms(declared: str, present: set[str]) -> set[str]:
    """`--failure-value failed` also covers `F`, and `1` covers `TRUE`."""
    if declared == "f" and "t" in present:
        return {declared}
    return next((set(group) for group in (_FAILED, _TRUE, _FALSE) if declared in group), {declared})


def _coding_note(name: str, labels: list[str], failed: NDArray[np.bool_]) -> str:
    parts = []
    for meaning, chosen in (("failed", failed), ("censored", ~failed)):
        if codes := sorted({label for label, kept in zip(labels, chosen, strict=True) if kept}):
            parts.append(f"{listing(codes)} read as {meaning}")
    return f"Column {name!r}: {'; '.join(parts)}."
