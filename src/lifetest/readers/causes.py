"""Each failure's candidate causes, from a cause column."""

import re
import unicodedata

import numpy as np
from numpy.typing import NDArray

from lifetest.errors import InputError
from lifetest.readers.names import phrases
from lifetest.readers.status import SURVIVED, spelling
from lifetest.readers.table import MISSING, Column, listing, plain_label
from lifetest.samples import parse_causes

MAX_CAUSES = 100
_UNKNOWN = phrases("?, unknown, masked, undetermined, unidentified, unbekannt")
# A single letter such as C or S is more likely to name a component.
_NO_FAILURE = MISSING | {"0"} | {word for word in SURVIVED if len(word) > 2} - {"right"}


def failures_from_causes(column: Column, notes: list[str]) -> NDArray[np.bool_]:
    """Without a status, the rows that name no cause are the censored ones."""
    labels, index = column.levels
    failed = np.array([spelling(label) not in _NO_FAILURE for label in labels])
    if not failed.all():
        codes = listing(label for label, named in zip(labels, failed, strict=True) if not named)
        notes.append(f"Column {column.name!r}: with no status column, {codes} read as censored.")
    return failed[index]


def read_causes(
    column: Column, failed: NDArray[np.bool_], notes: list[str]
) -> tuple[tuple[str, ...], NDArray[np.bool_] | None]:
    labels, index = column.levels
    used = np.bincount(index[failed], minlength=len(labels)) > 0
    alone = {label.casefold() for label in labels}
    spellings: dict[str, str] = {}
    sets = [
        "|".join(spellings.setdefault(_identity(part), part) for part in _parts(label, alone))
        if is_used
        else ""
        for label, is_used in zip(labels, used, strict=True)
    ]
    if len(spellings) > MAX_CAUSES:
        raise InputError(
            f"Column {column.name!r} names {len(spellings):,} causes, and the limit is "
            f"{MAX_CAUSES}. Merge rare causes, or ignore the column with --cause-column none."
        )
    causes, table = parse_causes(sets)
    if len(causes) < 2:
        notes.append(f"Column {column.name!r} names fewer than two causes: read as one lifetime.")
        return (), None
    unknown = used & ~table.any(axis=1)
    table[unknown] = True
    if masked := int((unknown[index] & failed).sum()):
        notes.append(f"{masked:,} row(s) of failures name no cause: any cause is a candidate.")
    notes.append(f"Causes: {listing(causes)}.")
    return causes, table[index]


def _identity(cause: str) -> str:
    """What `Wear-out`, `wear out` and `wearout.` have in common."""
    folded = unicodedata.normalize("NFKC", cause).casefold().rstrip(".")
    return re.sub(r"(?<=[^\W\d])[-_\s]+", "", folded)


def _parts(label: str, alone: set[str]) -> list[str]:
    """The causes in `1|2`. In `1,2` or `A or B` too, if each also occurs by itself."""
    if label.casefold() in _UNKNOWN | MISSING:
        return []
    parts = [part.strip() for part in re.split(r"[|,;/&+]| or ", label.strip("{}[]() "))]
    if not all(part.casefold() in alone for part in parts):
        parts = [part.strip() for part in label.split("|")]
    return [plain_label(part) for part in parts if part]
