"""Whether a written conclusion holds in our results, given their Monte Carlo errors."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import permutations
from typing import Any, NamedTuple

import pandas as pd

from lifetest.errors import InputError, unknown_name
from lifetest.replication.agreement import STANDARD_ERRORS
from lifetest.replication.cells import FIELDS
from lifetest.replication.records import Conclusion, Outcome, Quoted
from lifetest.studies.claims import Claim
from lifetest.studies.sections import Selector
from lifetest.studies.selection import canonical, has_setting, pairs, selected
from lifetest.studies.study import Study

_ESTIMATOR = ("method", "loss", "prior")
_TIE = 1e-9  # relative; two routes to one deterministic number differ by less


class _Result(NamedTuple):
    row: Any
    size: float  # what the claim compares

    @property
    def fields(self) -> dict[str, Any]:
        own = {name: getattr(self.row, name) for name in FIELDS}
        return dict(canonical(self.row.setting)) | own


class _Comparison(NamedTuple):
    """Supports the claim if `margin` is positive. `terms` weigh the results that it is made of."""

    margin: float
    terms: tuple[tuple[float, Any], ...]

    @property
    def z(self) -> float:
        error = math.hypot(*(weight * row.mc_se for weight, row in self.terms))
        if abs(self.margin) <= _TIE * abs(self.terms[0][1].value):
            return 0.0
        return self.margin / error if error else math.copysign(math.inf, self.margin)


def judge_conclusions(study: Study, summary: pd.DataFrame) -> Iterator[Conclusion]:
    levels = {(s.experiment, s.label): s.spec.level for s in study.settings}
    for claim in study.file.conclusions:
        rows = summary[selected(summary, claim.where) & (summary["replicates"] > 0)]
        if not claim.where.experiment:
            rows = rows[rows["as_printed"] == ""]
        results = [
            _Result(row, _size(claim, row, levels[row.experiment, row.setting]))
            for row in rows.itertuples()
        ]
        yield _judge(claim, list(_comparisons(claim, rows, results)))


def check_claim(study: Study, claim: Claim) -> None:
    """What can be known to be wrong before there are results."""
    keys = dict.fromkeys(key for setting in study.settings for key in pairs(setting.label))
    for key in filter(None, (claim.falls_with, claim.rises_with)):
        if key not in keys:
            raise unknown_name("key of the grid", key, keys)
        values = [dict(canonical(setting.label)).get(key) for setting in study.settings]
        if not any(isinstance(value, float) for value in values):
            raise InputError(f"The values of {key} are not numbers. Use `smaller` and `than`.")
    for key in set(claim.ignoring) - {*keys, *FIELDS}:
        raise unknown_name("key to ignore", key, [*keys, *FIELDS])
    experiments = dict.fromkeys(setting.experiment for setting in study.settings)
    for selector in filter(None, (claim.where, claim.smaller, claim.similar, claim.than)):
        for name in set(selector.experiment) - set(experiments):
            raise unknown_name("experiment", name, experiments)
        if not any(has_setting(setting.label, selector) for setting in study.settings):
            raise InputError(f"No setting matches {' or '.join(selector.setting)}.")


def _size(claim: Claim, row: Any, level: float) -> float:
    if claim.signed or claim.above is not None or claim.below is not None:
        return float(row.value)
    sizes = {"bias": abs(row.value), "coverage": abs(row.value - level)}
    return float(sizes.get(row.statistic, row.value))


def _comparisons(claim: Claim, rows: pd.DataFrame, results: list[_Result]) -> Iterator[_Comparison]:
    if key := claim.falls_with or claim.rises_with:
        ordered = [result for result in results if isinstance(result.fields.get(key), float)]
        for low, high in _pairs(ordered, {key, *claim.ignoring}):
            if low.fields[key] < high.fields[key]:
                yield _smaller(high, low) if claim.falls_with else _smaller(low, high)
    elif chosen := claim.smaller or claim.similar:
        firsts = set(rows.index[selected(rows, chosen)])
        others = set(rows.index[selected(rows, claim.than or Selector())]) - firsts
        free = {*_named(chosen), *_named(claim.than or Selector()), *claim.ignoring}
        for first, other in _pairs(results, free):
            if first.row.Index in firsts and other.row.Index in others:
                yield _smaller(first, other) if claim.smaller else _similar(first, other, claim)
    else:
        for row, size in results:
            if claim.above is not None:
                yield _Comparison(size - claim.above, ((1, row),))
            if claim.below is not None:
                yield _Comparison(claim.below - size, ((-1, row),))


def _smaller(first: _Result, other: _Result) -> _Comparison:
    return _Comparison(other.size - first.size, ((-1, first.row), (1, other.row)))


def _similar(first: _Result, other: _Result, claim: Claim) -> _Comparison:
    margin = claim.within * abs(other.row.value) - abs(first.row.value - other.row.value)
    return _Comparison(margin, ((-1, first.row), (1, other.row)))


def _named(selector: Selector) -> set[str]:
    """A method brings its own losses and priors, so naming it frees those too."""
    names = {name for name in FIELDS if getattr(selector, name)}
    names |= {key for label in selector.setting for key in pairs(label)}
    return names | set(_ESTIMATOR) if "method" in names else names


def _pairs(results: list[_Result], free: set[str]) -> Iterator[tuple[_Result, ...]]:
    groups = defaultdict(list)
    for result in results:
        groups[frozenset(item for item in result.fields.items() if item[0] not in free)].append(
            result
        )
    for group in groups.values():
        yield from permutations(group, 2)


def _judge(claim: Claim, comparisons: list[_Comparison]) -> Conclusion:
    series = defaultdict(list)
    for each in comparisons:
        key = tuple(
            (weight, *(getattr(row, name) for name in FIELDS)) for weight, row in each.terms
        )
        series[key].append(each)
    outcomes = Counter(_outcome(claim, members) for members in series.values())
    needed = len(series) // 2 + 1 if claim.mostly else len(series)
    outcome: Outcome = "undecided"
    if series and outcomes["holds"] >= needed:
        outcome = "holds"
    elif outcomes["fails"] > max(len(series) - needed, 0):
        outcome = "fails"
    supporting = sum(each.z > STANDARD_ERRORS for each in comparisons)
    contradicting = sum(each.z < -STANDARD_ERRORS for each in comparisons)
    if comparisons:
        computed = (
            f"Comparisons: {supporting:,} for, {contradicting:,} against, "
            f"{len(comparisons) - supporting - contradicting:,} within Monte Carlo error."
        )
        if len(series) < len(comparisons):
            computed += (
                f" Pooled over the settings: {outcomes['holds']} for, {outcomes['fails']} against, "
                f"{outcomes['undecided']} undecided."
            )
    else:
        computed = (
            "Not run: it finds nothing to compare. Check its selectors against summary.csv, and "
            "list under `ignoring` any key that varies with the one compared."
        )
    return Conclusion(
        claim=claim.claim,
        outcome=outcome,
        comparisons=len(comparisons),
        supporting=supporting,
        contradicting=contradicting,
        computed=computed,
        against=_quoted(min(comparisons, key=lambda each: each.z)) if contradicting else (),
    )


def _outcome(claim: Claim, series: list[_Comparison]) -> Outcome:
    scores = [each.z for each in series]
    against = sum(z < -STANDARD_ERRORS for z in scores)
    if against > (len(scores) / 2 if claim.mostly else 0):
        return "fails"
    z = _pooled(series)
    if z > STANDARD_ERRORS:
        return "holds"
    return "fails" if z < -STANDARD_ERRORS else "undecided"


def _pooled(series: list[_Comparison]) -> float:
    """Settings are independent. Within one, a result that is used twice counts once."""
    total, weights = 0.0, defaultdict[Any, float](float)
    for each in series:
        error = math.hypot(*(weight * row.mc_se for weight, row in each.terms))
        if error <= _TIE * abs(each.margin):  # certain, so any one of them is decisive
            total += math.copysign(1 / _TIE, each.z) if each.z else 0.0
            continue
        total += each.z
        for weight, row in each.terms:
            weights[row.Index] += weight * row.mc_se / error
    return total / (math.hypot(*weights.values()) or 1.0)


def _quoted(comparison: _Comparison) -> tuple[Quoted, ...]:
    return tuple(Quoted.model_validate(row, from_attributes=True) for _, row in comparison.terms)
