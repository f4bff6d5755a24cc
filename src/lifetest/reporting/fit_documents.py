"""What a fit, a comparison and a plan's expectations say, in any format."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from lifetest.reporting.document import Block, Document, Heading, Paragraph, Table

if TYPE_CHECKING:
    from lifetest.api.comparison import Comparison
    from lifetest.api.fitted import Fit
    from lifetest.api.planning import Expectation
    from lifetest.api.records import Estimate
    from lifetest.models import Model

_ABSENT = "-"
_KS_CAVEAT = "The KS p-value treats the fitted parameters as known, so it is too large."


def fit_document(fit: "Fit") -> Document:
    blocks = [*_data(fit), *_model(fit.model), *_notes(fit.notes), *_estimates(fit)]
    if fit.ks is not None:
        blocks += _scores("Goodness of fit", [fit])
    return Document(f"Fit of {fit.family}", [*blocks, *_warnings(fit.warnings)])


def comparison_document(comparison: "Comparison") -> Document:
    fits = comparison.fits
    common = [note for note in fits[0].notes if all(note in fit.notes for fit in fits)]
    blocks = [*_data(fits[0]), *_notes(common), *_scores("Families, best first by AIC", fits)]
    blocks += [Paragraph(why, f"No estimate for {n}:") for n, why in comparison.refused.items()]
    for fit in fits:
        own = [note for note in fit.notes if note not in common]
        blocks += [Heading(fit.family), *_model(fit.model), *_notes(own), *_estimates(fit)]
        blocks += _warnings(fit.warnings)
    return Document("Comparison of families", blocks)


def expectation_document(expected: "Expectation") -> Document:
    course = {"duration": expected.duration, "failures": expected.failures}
    course |= {f"probability[{c}]": p for c, p in expected.cause_probabilities.items()}
    precision = [
        [name, _number(value), _number(se), f"{se / abs(value):.1%}" if value else _ABSENT]
        for (name, value), se in zip(expected.parameters.items(), expected.se.values(), strict=True)
    ]
    blocks: list[Block] = [
        Paragraph(str(expected.plan), "Plan:"),
        *_model(expected.model),
        _table("On average", ["quantity", "expected"], [[k, _number(course[k])] for k in course]),
        _table(
            "Large-sample precision, from the expected information",
            ["parameter", "value", "SE", "relative SE"],
            precision,
        ),
    ]
    if math.inf in expected.se.values():
        blocks.append(Paragraph("This plan cannot tell the parameters apart.", "Note:"))
    return Document(f"Expectations under {expected.model.family_name}", blocks)


def fixed_values(model: "Model") -> dict[str, float]:
    return {
        f"{parameter.name}[{cause}]" if cause else parameter.name: slot
        for cause, component in zip(model.causes or [""], model.components, strict=True)
        for parameter, slot in zip(component.family.parameters, component.slots, strict=True)
        if isinstance(slot, float)
    }


def _data(fit: "Fit") -> Iterator[Block]:
    sample = fit.sample
    counts = f"{_counted(sample.failure_count, 'failure')}, {sample.censored_count:,} censored"
    if sample.candidates is not None:
        is_known = sample.candidates.sum(axis=1) == 1
        known = dict(
            zip(sample.causes, sample.failures * is_known @ sample.candidates, strict=True)
        )
        parts = [f"{count:,.0f} of cause {cause}" for cause, count in known.items()]
        if masked := sample.failures @ ~is_known:
            parts.append(f"{masked:,.0f} masked")
        counts += f" ({', '.join(parts)})"
        if fit._life_cause and not masked and not sample.censored_count:
            counts = (
                f"{known['failure']:,.0f} failures, {known['censoring']:,.0f} censored at random"
            )
    yield Paragraph(f"{_counted(sample.units, 'unit')}, {counts}", "Data:")
    implied = "" if fit._experiment.plan_is_given else " (implied by the data)"
    yield Paragraph(f"{fit.plan}{implied}" if fit.plan else "none given", "Plan:")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _model(model: "Model") -> Iterator[Block]:
    for family in dict.fromkeys(component.family for component in model.components):
        names = ", ".join(parameter.name for parameter in family.parameters)
        formula = f" with {family.formula}" if family.formula else ""
        yield Paragraph(f"{family.name}({names}){formula}", "Family:")
    if model.causes:
        pairs = zip(model.causes, model.components, strict=True)
        causes = ", ".join(f"{cause} ({component.family.name})" for cause, component in pairs)
        yield Paragraph(f"{causes}; the first to strike ends a unit's test", "Causes:")
    if fixed := fixed_values(model):
        yield Paragraph(", ".join(f"{name} = {fixed[name]:g}" for name in fixed), "Fixed:")


def _notes(notes: Sequence[str]) -> list[Block]:
    return [Paragraph(note, "Note:") for note in notes]


def _warnings(warnings: Sequence[str]) -> list[Block]:
    return [Paragraph(warning, "Warning:", is_warning=True) for warning in warnings]


def _estimates(fit: "Fit") -> Iterator[Block]:
    level, life = f"{100 * fit.level:.10g}%", "Life"
    if fit.model.causes:
        life = "Life without censoring" if fit._life_cause else "Life of a unit, and [cause] alone"
    if fit.log_likelihood is not None:
        yield _likelihood_table("Maximum likelihood", "parameter", fit.parameters, level)
        others = {name: value.alternatives for name, value in fit.parameters.items()}
        yield from _point_table("Other point estimates", others)
        yield _likelihood_table(life, "quantity", fit.quantities, level)
    summaries = {name: x.posterior for name, x in fit.parameters.items() if x.posterior}
    if fit.draws is None:
        means = {name: {"mean": s.mean, **s.estimates} for name, s in summaries.items()}
        yield from _point_table("Posterior", means)
        return
    yield _posterior_table("Posterior", "parameter", fit.parameters, level)
    yield from _point_table("Bayes estimates", {name: s.estimates for name, s in summaries.items()})
    yield _table(
        "Quality of the draws",
        ["parameter", "acceptance", "effective size", "R-hat", "Monte Carlo error"],
        [
            [
                name,
                _formatted(s.acceptance, ".2f"),
                _formatted(s.effective_size, ",.0f"),
                _formatted(s.r_hat, ".3f"),
                _formatted(s.mc_error, ".2g"),
            ]
            for name, s in summaries.items()
        ],
    )
    yield _posterior_table(f"{life}: posterior", "quantity", fit.quantities, level)
    if fit.predictions:
        header = ["failure", "withdrawn at", "order", "mean", *fit.predictions[0].estimates]
        rows = [
            [
                *(f"{p.failure:,}", _number(p.since), f"{p.order} of {p.among:,}"),
                *map(_number, (p.mean, *p.estimates.values(), *p.interval)),
            ]
            for p in fit.predictions
        ]
        caption = f"Predicted times of unseen failures, with {level} intervals"
        yield _table(caption, [*header, "lower", "upper"], rows)


def _likelihood_table(
    title: str, label: str, values: Mapping[str, "Estimate"], level: str
) -> Table:
    rows = []
    for name, value in values.items():
        start = [name, _number(value.estimate, value.se), _number(value.se)]
        for kind, limits in value.intervals.items():
            rows.append([*start, kind, *(_number(limit, value.se) for limit in limits)])
            start = [""] * len(start)
        if not value.intervals:
            rows.append(start + [_ABSENT] * 3)
    header = [label, "estimate", "SE", "interval", "lower", "upper"]
    return _table(f"{title}, with {level} intervals", header, rows)


def _posterior_table(title: str, label: str, values: Mapping[str, "Estimate"], level: str) -> Table:
    rows = [
        [
            name,
            _number(s.mean, s.sd),
            _number(s.sd),
            *(_number(x, s.sd) for x in (s.median, *s.hpd)),
        ]
        for name, value in values.items()
        if (s := value.posterior) and s.hpd
    ]
    header = [label, "mean", "SD", "median", "lower", "upper"]
    return _table(f"{title}, with {level} HPD intervals", header, rows)


def _point_table(caption: str, values: Mapping[str, Mapping[str, float]]) -> Iterator[Table]:
    if kinds := next(iter(values.values()), None):
        rows = [[name, *map(_number, row.values())] for name, row in values.items()]
        yield _table(caption, ["parameter", *kinds], rows)


def _scores(caption: str, fits: Sequence["Fit"]) -> Iterator[Block]:
    rows = []
    for fit in fits:
        loss = None if fit.log_likelihood is None else -fit.log_likelihood
        scores = (_formatted(score, ".4f") for score in (loss, fit.aic, fit.bic))
        ks = (_formatted(value, ".4g") for value in fit.ks or (None, None))
        rows.append([fit.family, str(len(fit.parameters)), *scores, *ks])
    has_p = any(row[-1] != _ABSENT for row in rows)
    header = ["family", "parameters", "-log L", "AIC", "BIC", "KS", "p"][: None if has_p else -1]
    yield _table(caption, header, [row[: len(header)] for row in rows])
    if has_p:
        yield Paragraph(_KS_CAVEAT)


def _table(caption: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    return Table(caption, [header], rows)


def _number(value: float | None, spread: float | None = None) -> str:
    """Six significant digits, or as many as show two of the spread."""
    digits = 6
    if value and spread and 1e4 < abs(value) / spread < math.inf:
        digits = min(int(math.log10(abs(value) / spread)) + 3, 15)
    return _formatted(value, f".{digits}g")


def _formatted(value: float | None, form: str) -> str:
    return _ABSENT if value is None or math.isnan(value) else format(value, form)
