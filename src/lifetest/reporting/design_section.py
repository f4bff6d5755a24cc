"""Everything that was set: true values, plans, priors and sizes, for each experiment."""

from collections.abc import Iterator, Sequence
from typing import Any

from lifetest.notation import joined, listed, with_math
from lifetest.plans import Plan
from lifetest.plans.removals import format_removals
from lifetest.reporting import vocabulary
from lifetest.reporting.document import Block, Paragraph, Table
from lifetest.reporting.entries import Entry, values_of
from lifetest.reporting.labels import Labels, capitalised, is_symbol, removal_vector, uncapitalised
from lifetest.reporting.numbering import Numbering, reference
from lifetest.reporting.numbers import ABSENT, counted, given, percent, signed
from lifetest.studies.selection import pairs
from lifetest.studies.settings import Setting
from lifetest.studies.study import Study

Fact = tuple[str, str]  # its topic, and its key within that
Axis = tuple[str, ...]  # keys of the grid that move together
_OPENINGS = {"truth": "The true values are ", "fixed": "The model fixes ", "plan": "The plan has ",
             "hypothesis": "The hypothesis tested is "}  # fmt: skip
_SAMPLED = {"importance", "mcmc", "hpd", "prediction"}
_MOST_LISTED = 12


class Design:
    """Of one experiment. What its settings share is said in prose, and the rest is tabulated."""

    def __init__(self, study: Study, entries: Sequence[Entry], labels: Labels) -> None:
        self.labels, self.entries = labels, entries
        self.settings = list(dict.fromkeys(entry.setting for entry in entries))
        self.name, self.spec = self.settings[0].experiment, self.settings[0].spec
        grid = study.file.experiments.get(self.name, {}).get("grid", study.file.grid)
        self.axes: list[Axis] = [
            tuple(key.strip() for key in str(axis).split(",")) for axis in grid
        ]
        self.points = [pairs(setting.label) for setting in self.settings]
        self._methods, self._priors = set(values_of(entries, "method")), values_of(entries, "prior")
        self._is_resampled = "failed-resamples" in values_of(entries, "statistic")
        known = [dict(self._facts(setting)) for setting in self.settings]
        names = dict.fromkeys(fact for own in known for fact in own)
        self.facts = {fact: [own.get(fact, ABSENT) for own in known] for fact in names}

    @property
    def _has_plan(self) -> bool:
        return any(topic == "plan" for topic, _ in self.facts)

    def blocks(self, numbering: Numbering, lead: str) -> Iterator[Block]:
        found = list(self._tables())
        brief = [table for table in found if len(table.rows) <= 3 and len(table.header[0]) == 2]
        tables = [numbering.table(f"settings-{self.name}", t) for t in found if t not in brief]
        where = f"What varies with them is in {reference(tables)}." if tables else ""
        said = [*self._shared(), self._grid(), *map(_in_words, brief), where, *self._sizes()]
        yield Paragraph(joined(said, " "), lead)
        yield from tables
        read = (s.recorded.warnings for s in self.settings if not s.is_simulated)
        for warning in dict.fromkeys(warning for own in read for warning in own):
            yield Paragraph(warning, "Warning:", is_warning=True)

    def _facts(self, setting: Setting) -> Iterator[tuple[Fact, str]]:
        spec, model, plan = setting.spec, setting.model, setting.plan
        if setting.is_simulated:
            truth = model.natural(setting.truth)[:, 0]
            for name, value in zip(setting.parameter_names, truth, strict=True):
                yield ("truth", name), given(value)
        for topic, values in (("fixed", model.fixed), ("hypothesis", spec.hypothesis)):
            yield from (((topic, name), given(value)) for name, value in values.items())
        if plan and (written := spec.plan.model_dump(exclude_defaults=True)):
            sizes = {"n": plan.n} | ({"m": plan.m} if plan.m < plan.n else {})
            for key, value in (sizes | written).items():
                yield ("plan", key), _plan_value(key, value, plan)
        for stress in model.stresses:
            yield ("stress", stress.column), f"{stress.relation}, with use at {given(stress.use)}"
        for number, (at, own) in enumerate(getattr(setting.design, "tests", ()), 1):
            yield ("test", str(at) or str(number)), own.description
        for prior in (name for name in self._priors if name in spec.priors):
            texts = spec.priors[prior]
            each = (
                [texts] * len(model.names)
                if isinstance(texts, str)
                else model.by_parameter(setting.ours(texts))
            )
            for name, text in zip(setting.parameter_names, each, strict=True):
                yield (
                    (f"prior {prior}", name),
                    signed(", ".join(map(str.strip, (text or "flat").split(",")))),
                )
        yield ("size", "replicates"), f"{setting.replicates:,}"
        if self._is_resampled:
            yield ("size", "resamples"), f"{spec.resamples:,}"
        if self._methods & _SAMPLED:
            yield ("size", "draws"), f"{spec.draws:,}"
        if "mcmc" in self._methods or (
            self._methods & _SAMPLED and "importance" not in self._methods
        ):
            yield ("size", "burn_in"), f"{setting.burn_in:,}"
        yield ("size", "level"), percent(spec.level)

    def _key(self, fact: Fact) -> str:
        """As the study calls it."""
        return next(
            (theirs for theirs, ours in self.spec.names.items() if ours == fact[1]), fact[1]
        )

    def _label(self, fact: Fact) -> str:
        topic, key = fact
        if topic.startswith("prior "):
            return self.labels.value("prior", topic[6:]) + " on " + self.labels.target(key)
        if topic in ("stress", "test"):
            return f"Stress {key}" if topic == "stress" else f"Test at {key}"
        if fact == ("plan", "removals"):
            return "Removal scheme"
        return (
            self.labels.field(self._key(fact))
            if topic in ("plan", "size")
            else self.labels.parameter(key)
        )

    def _constant(self, topic: str) -> dict[Fact, str]:
        return {f: own[0] for f, own in self.facts.items() if f[0] == topic and len(set(own)) == 1}

    def _shared(self) -> Iterator[str]:
        names = dict.fromkeys(s.plan.name for s in self.settings if s.plan and self._has_plan)
        if list(names) != ["complete sample"] and names:
            yield f"The {'schemes are' if len(names) > 1 else 'scheme is'} {listed(list(names))}."
        for topic, opening in _OPENINGS.items():
            each = [
                uncapitalised(label := self._label(fact))
                + (" = " if is_symbol(label) or topic != "plan" else " ")
                + text
                for fact, text in self._constant(topic).items()
            ]
            if each:
                is_one = topic == "truth" and len(each) == 1
                yield (
                    opening.replace("values are", "value is" if is_one else "values are")
                    + listed(each)
                    + "."
                )
        for fact, text in (self._constant("stress") | self._constant("test")).items():
            yield f"{self._label(fact)}: {text}."
        for prior in self._priors:
            own, name = (
                self._constant(f"prior {prior}"),
                uncapitalised(self.labels.value("prior", prior)),
            )
            if own and (prior, *set(own.values())) != ("flat", "flat"):
                each = [text + " on " + self.labels.target(key) for (_, key), text in own.items()]
                yield "The " + name + " is " + listed(each) + "."

    def _grid(self) -> str:
        def values(axis: Axis) -> str:
            rows = dict.fromkeys(tuple(point.get(key, "") for key in axis) for point in self.points)
            each = [joined(map(self.labels.value, axis, row)) for row in rows]
            name = joined(uncapitalised(self.labels.field(key)) for key in axis)
            if len(axis) > 1:
                name, each = "(" + name + ")", ["(" + text + ")" for text in each]
            shown = each if len(each) <= _MOST_LISTED else [*each[:3], "…", each[-1]]
            return name + (" = " + each[0] if len(each) == 1 else " ∈ {" + joined(shown) + "}")

        stated = {self._key(fact) for fact, own in self.facts.items() if len(set(own)) == 1}
        if not (axes := [axis for axis in self.axes if not set(axis) <= stated]):
            return ""
        count = len(self.settings)
        opening = f"The {count:,} settings have " if count > 1 else "It has "
        return opening + listed([values(axis) for axis in axes]) + "."

    def _sizes(self) -> Iterator[str]:
        sizes = {key: text for (_, key), text in self._constant("size").items()}
        first = self.settings[0]
        if "replicates" in sizes and first.is_simulated:
            subject = "Each setting" if len(self.settings) > 1 else "The simulation"
            yield f"{subject} has {counted(first.replicates, 'replicate')}."
        elif any(entry.result.spread > 0 for entry in self.entries) and not first.is_simulated:
            runs = counted(first.replicates, "run")
            yield f"A result that uses random numbers is the mean of {runs}."
        if "resamples" in sizes:
            yield f"The bootstrap takes {sizes['resamples']} resamples."
        if "draws" in sizes:
            sampler = {"gibbs": "Metropolis-within-Gibbs"}.get(self.spec.sampler, "Metropolis")
            burn_in = (
                f"; a {sampler} chain discards the first {sizes['burn_in']}"
                if "burn_in" in sizes
                else ""
            )
            yield f"A posterior sample has {sizes['draws']} draws{burn_in}."
        if "level" in sizes and {"length", "lower"} & set(values_of(self.entries, "statistic")):
            information = ", and Wald's use the expected information" * (
                self.spec.information == "expected" and "wald" in self._methods
            )
            yield f"Intervals are at the {sizes['level']} level{information}."

    def _tables(self) -> Iterator[Table]:
        by_axes: dict[tuple[Axis, ...], list[Fact]] = {}
        for fact, texts in self.facts.items():
            key = self._key(fact)
            is_axis = all(
                self.labels.value(key, p.get(key, "")) == t
                for p, t in zip(self.points, texts, strict=True)
            )
            if len(set(texts)) > 1 and (fact[0].startswith("prior ") or not is_axis):
                by_axes.setdefault(self._deciding(texts), []).append(fact)
        for axes in sorted(by_axes, key=len):
            if wider := next((other for other in by_axes if set(axes) < set(other)), None):
                by_axes[wider] = by_axes.pop(axes) + by_axes[wider]
        for axes, facts in by_axes.items():
            keys = [key for axis in axes for key in axis]
            rows = {
                tuple(point.get(key, "") for key in keys): [self.facts[fact][i] for fact in facts]
                for i, point in enumerate(self.points)
            }
            body = [[*map(self.labels.value, keys, row), *texts] for row, texts in rows.items()]
            header = [*map(self.labels.field, keys), *map(self._label, facts)]
            caption = capitalised(f"settings of the experiment “{self.name}”.")
            yield Table(caption, [header], body, labels=len(keys), grouped=True)

    def _deciding(self, texts: list[str]) -> tuple[Axis, ...]:
        """The axes without which two settings that differ in `texts` could not be told apart."""
        needed = list(self.axes)
        for axis in self.axes:
            keys = [key for other in needed if other != axis for key in other]
            places = [tuple(point.get(key) for key in keys) for point in self.points]
            if len(set(zip(places, texts, strict=True))) == len(set(places)):
                needed.remove(axis)
        return tuple(needed)


def _in_words(table: Table) -> str:
    key, fact = map(uncapitalised, table.header[0])
    link = " = " if is_symbol(key) else " "
    each = [value.text + " at " + key + link + place.text for place, value in table.cells]
    return "The " * (not is_symbol(fact)) + fact + " is " + listed(each) + "."


def _plan_value(key: str, value: Any, plan: Plan) -> str:
    if key == "removals" and not (plan.removal_chance or plan.inspections):
        return removal_vector(format_removals(plan.removals))
    if isinstance(value, list | tuple):
        return joined(_plan_value("", each, plan) for each in value)
    return given(value) if isinstance(value, int | float) else str(value)


def glossary(designs: Sequence[Design], labels: Labels) -> Iterator[Paragraph]:
    """What the symbols of the plans, the priors and the methods' labels stand for."""
    facts = {fact: design for design in designs for fact in design.facts}
    symbols = [
        uncapitalised(design._label(fact)) + " is " + vocabulary.KEYS[fact[1]][1]
        for fact, design in facts.items()
        if fact[0] == "plan" and vocabulary.KEYS.get(fact[1], ("", ""))[1]
    ]
    said: list[str] = ["In a plan, " + joined(symbols, "; ") + "."] if symbols else []
    if ("plan", "removals") in facts:
        said.append(with_math(
            "A removal scheme lists the units withdrawn at each failure, and $0^{4}$ stands for "
            "four zeros."
        ))  # fmt: skip
    if said:
        yield Paragraph(joined(said, " "), "Plans.")
    entries = [entry for design in designs for entry in design.entries]
    said = [
        labels.value("method", name) + " is " + vocabulary.METHODS[name][1]
        for name in values_of(entries, "method")
        if vocabulary.METHODS.get(name, ("", ""))[1]
    ]
    texts = [
        text
        for d in designs
        for f, own in d.facts.items()
        if f[0].startswith("prior ")
        for text in own
    ]
    used = " ".join([*texts, *values_of(entries, "loss")])
    terms = [with_math(text) for name, text in vocabulary.TERMS.items() if name in used]
    if said:
        yield Paragraph(joined([joined(said, "; ") + ".", *terms], " "), "Methods.")
