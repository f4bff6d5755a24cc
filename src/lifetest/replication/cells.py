"""Each published number beside our results for it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from lifetest.errors import InputError
from lifetest.replication.agreement import Match, pool, rounding
from lifetest.replication.recipes import steps_of
from lifetest.replication.records import Pooled
from lifetest.studies.selection import canonical
from lifetest.studies.settings import Setting
from lifetest.studies.study import Study

FIELDS = ("parameter", "method", "loss", "prior", "statistic")


@dataclass(frozen=True, eq=False)
class Cell:
    """`ours` and `slips` are rows of the summary: by the correct method, and by each recipe."""

    table: str
    parameter: str
    method: str
    loss: str
    prior: str
    statistic: str
    printed: str
    setting: Setting
    ours: Any
    slips: tuple[Any, ...]

    @property
    def value(self) -> float:
        return float(self.printed)

    @property
    def rounding(self) -> float:
        return rounding(self.printed)

    @property
    def replicates(self) -> int:
        """As the paper states them. It analysed its real data once."""
        return self.setting.replicates if self.setting.is_simulated else 1

    @property
    def column(self) -> str:
        """Simulated cells that differ in their setting alone, and so are independent.

        Real data have few settings, so there a column holds all parameters and both limits.
        """
        parts = [getattr(self, name) for name in FIELDS]
        if not self.setting.is_simulated:
            is_limit = self.statistic in ("lower", "upper")
            parts = [*parts[1:-1], "limits" if is_limit else self.statistic]
        return " ".join(filter(None, parts))

    def against(self, row: Any, replicates: int | None = None) -> Match:
        assumed = min(replicates or self.replicates, self.replicates)
        return Match.of(self.printed, row.value, row.mc_se, row.spread, assumed)


class Flag(NamedTuple):
    """One case that a test found: the cells in it, and what was computed on them."""

    cells: tuple[Cell, ...]
    note: str


class Cells:
    """All published numbers of a study, which must have the paper's own sizes."""

    def __init__(self, study: Study, published: pd.DataFrame, summary: pd.DataFrame) -> None:
        settings = {(s.experiment, s.label): s for s in study.settings}
        self._results = defaultdict(list)
        with_chance = {key for key, setting in settings.items() if _is_left_to_chance(setting)}
        for row in summary.itertuples():
            if (row.experiment, row.setting) not in with_chance:
                self._results[_key(row.setting, row)].append(row)
        self._cells = []
        for row in published.itertuples():
            found = self._results[_key(row.setting, row)]
            ours = next((result for result in found if not result.as_printed), None)
            if ours is None:
                raise InputError(
                    f"published.csv lists {','.join(row[1:])}, which the study does not compute. "
                    "Add its estimator, prior or loss, or spell the row as summary.csv does."
                )
            slips = tuple(result for result in found if result.as_printed)
            fields = (getattr(row, name) for name in ("table", *FIELDS, "value"))
            self._cells.append(Cell(*fields, settings[ours.experiment, ours.setting], ours, slips))  # type: ignore[call-arg]
        self._published = {_key(cell.setting.label, cell): cell for cell in self._cells}

    def __iter__(self) -> Iterator[Cell]:
        return iter(self._cells)

    def where(self, **values: str) -> list[Cell]:
        return [c for c in self if all(getattr(c, name) == v for name, v in values.items())]

    def published(self, cell: Cell, **changes: str) -> Cell | None:
        """The paper's number in the same setting, with such changes as statistic="mse"."""
        return self._published.get(_key(cell.setting.label, cell, **changes))

    def ours(self, cell: Cell, **changes: str) -> Any:
        """The same for the summary's row by the correct method; None if there is none."""
        found = self._results.get(_key(cell.setting.label, cell, **changes), ())
        return next((row for row in found if not row.as_printed and row.replicates), None)

    def truth(self, cell: Cell) -> float | None:
        mean, bias = (self.ours(cell, statistic=name) for name in ("mean", "bias"))
        return None if mean is None or bias is None else mean.value - bias.value


Test = Callable[[Cells], Iterable[Flag]]


def by_column(cells: Iterable[Cell]) -> list[list[Cell]]:
    columns = defaultdict(list)
    for cell in cells:
        columns[cell.table, cell.column].append(cell)
    return list(columns.values())


def pooled(column: list[Cell], matches: list[Match]) -> Pooled:
    shift, scatter, passes = pool(matches)
    values = {name: {getattr(cell, name) for cell in column} for name in FIELDS}
    return Pooled(
        table=column[0].table,
        column=column[0].column,
        **{name: found.pop() if len(found) == 1 else "" for name, found in values.items()},
        cells=len(column),
        agreeing=sum(match.agrees for match in matches),
        shift=shift,
        scatter=scatter,
        passes=passes,
    )


def _is_left_to_chance(setting: Setting) -> bool:
    """A recipe that withdraws real units at random is not one fixed procedure."""
    makes_its_sample = any("batch" in steps for steps in steps_of(setting))
    return bool(setting.spec.as_printed) and setting.withdraws_at_random and not makes_its_sample


def _key(label: str, row: Any, **changes: str) -> tuple[Any, ...]:
    return canonical(label), *(changes.get(name, getattr(row, name)) for name in FIELDS)
