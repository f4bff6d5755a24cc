"""A study's whole assessment: verdicts, pooled tests, findings and conclusions."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import permutations

import pandas as pd

from lifetest.errors import InputError
from lifetest.replication.cells import Cells, by_column, pooled
from lifetest.replication.conclusions import check_claim, judge_conclusions
from lifetest.replication.general_tests import GENERAL_TESTS
from lifetest.replication.published import (
    Finding,
    findings_path,
    read_findings,
    read_published,
    recipes_path,
)
from lifetest.replication.recipes import paper_code
from lifetest.replication.records import Assessment, FindingRecord, RecipeRecord, Shuffled
from lifetest.replication.verdicts import UNEXPLAINED, WITHDRAWALS_WITHHELD, Judge
from lifetest.studies.settings import naming
from lifetest.studies.study import Study

_MOST_RECIPES = 2  # that a finding describes in words
# Findings that need no entry in findings.yaml. One there of the same name takes their place.
_DEFAULTS = {
    **{name: Finding(title=test.title, text=test.text) for name, test in GENERAL_TESTS.items()},
    WITHDRAWALS_WITHHELD: Finding(
        title="Results depend on withdrawals that are not published",
        text="Ours is the mean over random withdrawals, and its error their standard deviation.",
    ),
    UNEXPLAINED: Finding(
        title="Unexplained", text="These differ, and no recipe or test accounts for them."
    ),
}


def check(study: Study) -> None:
    """Raise now whatever error the files beside the study would raise after the work."""
    findings = read_findings(study)
    read_published(study)
    for number, claim in enumerate(study.file.conclusions, 1):
        with naming(f"{study.path}: conclusions.{number}"):
            check_claim(study, claim)
    if findings:
        own = paper_code(study.path.parent)
        for name in {*own.impossible, *own.compatible} - set(findings):
            where = f"{recipes_path(study)}: The test {name!r}"
            raise InputError(f"{where} needs an entry in {findings_path(study)}.")


def assess(study: Study, summary: pd.DataFrame) -> tuple[pd.DataFrame, Assessment]:
    """comparison.csv and assessment.json. `study` must have the paper's own sizes."""
    judge = Judge(study, read_published(study), summary, read_findings(study))
    credited = Counter(ruling.trial for ruling in judge.rulings.values())
    recipes = [trial.record(credited[trial]) for trial in judge.trials]
    comparable = [c for c in judge.cells if c.ours.replicates and not c.setting.withdraws_at_random]
    columns = [pooled(own, [c.against(c.ours) for c in own]) for own in by_column(comparable)]
    return judge.comparison(), Assessment(
        conclusions=tuple(judge_conclusions(study, summary)),
        findings=tuple(_findings(judge, recipes)),
        recipes=tuple(recipes),
        columns=tuple(columns),
        shuffled=tuple(_shuffled(judge.cells)),
    )


def _shuffled(cells: Cells) -> Iterator[Shuffled]:
    """The exact mean over all the ways to move each number to another row of its column."""
    totals: dict[str, list[float]] = defaultdict(lambda: [0, 0, 0])
    for column in by_column(c for c in cells if not c.setting.withdraws_at_random):
        if len(column) > 1:
            total = totals[column[0].table]
            moved = sum(cell.against(other.ours).agrees for cell, other in permutations(column, 2))
            total[0] += len(column)
            total[1] += sum(cell.against(cell.ours).agrees for cell in column)
            total[2] += moved / (len(column) - 1)
    for table, (count, in_place, moved_) in totals.items():
        yield Shuffled(
            table=table, cells=int(count), in_place=in_place / count, shuffled=moved_ / count
        )


def _findings(judge: Judge, recipes: list[RecipeRecord]) -> Iterator[FindingRecord]:
    """In the order of findings.yaml, then the general ones by their size, the unexplained last."""
    carriers = defaultdict(list)
    for cell, ruling in judge.rulings.items():
        for name in filter(None, ruling.finding.split("+")):
            carriers[name].append(cell)
    fired = [name for name, flags in judge.flags.items() if flags]
    general = sorted(dict.fromkeys([*fired, *carriers]), key=lambda name: -len(carriers[name]))
    names = dict.fromkeys([*judge.findings, *general])
    for name in sorted(names, key=lambda name: name == UNEXPLAINED):
        cells, flags = carriers[name], judge.flags.get(name)
        finding = judge.findings.get(name) or _DEFAULTS.get(name) or _no_value(name)
        own = [recipe for recipe in recipes if name in recipe.name.split("+")]
        own.sort(key=lambda recipe: (recipe.name != name, -recipe.credited))
        sentences = [_about(recipe, name) for recipe in own[:_MOST_RECIPES]]
        if len(own) > _MOST_RECIPES:
            sentences.append(f"It is part of {_counted(len(own) - _MOST_RECIPES, 'more recipe')}.")
        if flags is not None:
            example = f" In table {flags[0].cells[0].table}: {flags[0].note}" if flags else ""
            sentences.append(f"The test finds {_counted(len(flags), 'case')}.{example}")
        if cells:
            sentences.append(f"In all, this finding covers {_counted(len(cells), 'number')}.")
        evidence = Counter(judge.rulings[cell].evidence for cell in cells).most_common(1)
        yield FindingRecord(
            name=name,
            title=finding.title,
            text=finding.text,
            evidence=evidence[0][0] if evidence else "",
            cells=len(cells),
            tables=tuple(dict.fromkeys(cell.table for cell in cells)),
            computed=" ".join(sentences),
        )


def _no_value(reason: str) -> Finding:
    return Finding(
        title=f"The stated method gives no value: {reason.replace('-', ' ')}",
        text="The paper prints a number where every one of our replicates has none.",
    )


def _about(recipe: RecipeRecord, name: str) -> str:
    others = [part for part in recipe.name.split("+") if part != name]
    subject = f"With {' and '.join(others)}, the recipe" if others else "The recipe"
    text = f"{subject} gives {recipe.agreeing_assumed:,} of its {_counted(recipe.cells, 'number')}"
    if recipe.assumed_replicates:
        text += (
            f" if the paper ran {recipe.assumed_replicates:,} replicates, and "
            f"{recipe.agreeing_stated:,} at the stated {recipe.stated_replicates:,}"
        )
    passing = sum(column.passes for column in recipe.columns)
    text += f", and passes in {passing} of {_counted(len(recipe.columns), 'column')}"
    return text + (f" (at least {recipe.tried} tried)." if recipe.tried else ".")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
