"""The conditions that units are tested under: their group, and their level of each stress."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from lifetest.errors import InputError
from lifetest.samples import Sample, group_labels
from lifetest.stresses import parse_stresses

MOST_GROUPS = 50


class Condition(NamedTuple):
    group: str | None = None
    stress: tuple[tuple[str, float], ...] = ()

    def __str__(self) -> str:
        levels = [f"{column}={level:.12g}" for column, level in self.stress]
        return ", ".join(([] if self.group is None else [self.group]) + levels)


class Structure(NamedTuple):
    """How a model depends on the condition: the keywords of a Model, in a form that hashes."""

    stress: tuple[tuple[str, str], ...] = ()
    use: tuple[tuple[str, float], ...] = ()
    by: str | None = None
    groups: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, sample: Sample, stress: Mapping[str, str], use: Mapping[str, Any], by: str | None
    ) -> "Structure":
        """A stress's use condition is by default its lowest level in the sample."""
        for column in {*stress, *filter(None, [by])} - set(sample.covariates):
            raise InputError(f"The data have no column {column!r}. Give its values, one per row.")
        lowest = {column: _levels(sample, column).min() for column in stress}
        stresses = parse_stresses(stress, lowest | dict(use))
        groups = group_labels(sample.covariates[by])[0] if by else ()
        if len(groups) > MOST_GROUPS:
            raise InputError(
                f"{by} has {len(groups):,} values, and at most {MOST_GROUPS} groups are compared. "
                "Merge some or, if it is a measured condition, make it a stress."
            )
        relations = tuple((each.column, each.relation) for each in stresses)
        return cls(relations, tuple((each.column, each.use) for each in stresses), by, groups)

    @property
    def keywords(self) -> dict[str, Any]:
        return self._asdict() | {"stress": dict(self.stress), "use": dict(self.use)}


PLAIN = Structure()


def cells(
    sample: Sample, stresses: Sequence[str], by: str | None, most: int
) -> dict[Condition, np.ndarray]:
    """The rows under each condition that occurs. Empty if there are more than `most` of them."""
    labels, group = group_labels(sample.covariates[by]) if by else ((None,), 0)
    cell = np.zeros(sample.time.size, np.intp) + group
    for column in stresses:
        distinct, level = np.unique(sample.covariates[column], return_inverse=True)
        if distinct.size > most:
            return {}
        cell = np.unique(cell * distinct.size + level, return_inverse=True)[1]
    if cell.max() >= most:
        return {}
    found = {}
    for rows in (np.flatnonzero(cell == number) for number in range(cell.max() + 1)):
        levels = tuple((c, float(sample.covariates[c][rows[0]])) for c in stresses)
        found[Condition(labels[group[rows[0]]] if by else None, levels)] = rows  # type: ignore[index]
    return found


def _levels(sample: Sample, column: str) -> np.ndarray:
    if sample.covariates[column].dtype.kind != "f":
        raise InputError(
            f"The stress {column} must hold numbers. For labels, use it as the groups."
        )
    return sample.covariates[column]
