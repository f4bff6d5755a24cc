"""Each recipe tried on every published number that it computes, a column at a time."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lifetest.replication.agreement import Match
from lifetest.replication.cells import Cell, Cells, by_column, pooled
from lifetest.replication.published import Finding
from lifetest.replication.records import Pooled, RecipeRecord


@dataclass(frozen=True, eq=False)
class Trial:
    name: str  # its parts, joined by +
    parts: list[Finding]
    results: Mapping[Cell, Any]  # its rows of the summary

    @property
    def identified(self) -> bool:
        return all(part.identified for part in self.parts)

    @property
    def assumed_replicates(self) -> int | None:
        return min((part.replicates for part in self.parts if part.replicates), default=None)

    @cached_property
    def matches(self) -> dict[Cell, Match]:
        return {c: c.against(row, self.assumed_replicates) for c, row in self.results.items()}

    @cached_property
    def columns(self) -> dict[tuple[str, str], Pooled]:
        tests = (pooled(own, [self.matches[c] for c in own]) for own in by_column(self.results))
        return {(test.table, test.column): test for test in tests}

    def gives(self, cell: Cell) -> bool:
        return self.matches[cell].agrees and self.columns[cell.table, cell.column].passes

    def record(self, credited: int) -> RecipeRecord:
        stated = max((c.replicates for c in self.results if c.setting.is_simulated), default=None)
        assumed = self.assumed_replicates
        return RecipeRecord(
            name=self.name,
            tried=max((part.tried for part in self.parts if part.tried), default=None),
            identified=self.identified,
            stated_replicates=stated,
            assumed_replicates=assumed if assumed and stated and assumed < stated else None,
            tables=tuple(dict.fromkeys(cell.table for cell in self.results)),
            cells=len(self.results),
            agreeing_stated=sum(cell.against(row).agrees for cell, row in self.results.items()),
            agreeing_assumed=sum(match.agrees for match in self.matches.values()),
            credited=credited,
            columns=tuple(self.columns.values()),
        )


def try_recipes(cells: Cells, findings: Mapping[str, Finding]) -> list[Trial]:
    """In the order in which they may claim a number: the identified first, then the simplest."""
    results: dict[str, dict[Cell, Any]] = defaultdict(dict)
    for cell in cells:
        for row in cell.slips:
            results[row.as_printed][cell] = row
    trials = [Trial(n, [findings[part] for part in n.split("+")], r) for n, r in results.items()]
    return sorted(trials, key=lambda trial: (not trial.identified, len(trial.parts)))
