"""The laws of a study as mathematics, and how its model is put together from them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lifetest.families import Family, formula_of
from lifetest.formulas import parse_quantity, to_latex, to_mathml, to_text
from lifetest.formulas.tree import GREEK, Call, Name, Node
from lifetest.notation import Math, Rich, joined, listed, parse_math, with_math
from lifetest.reporting.document import Block, Equation, Paragraph
from lifetest.reporting.labels import Labels, capitalised, family_title, symbol
from lifetest.studies.settings import Setting

_FUNCTIONS = {
    "survival": ("S", "survival function"),
    "cdf": ("F", "distribution function"),
    "cumulative-hazard": ("H", "cumulative hazard"),
    "density": ("f", "density"),
}
_RELATIONS = {
    "arrhenius": "the Arrhenius relation, $x = 11604.518/(v + 273.15)$ at $v$ °C",
    "power": r"the power relation, $x = \log v$ at level $v$",
    "linear": "the linear relation, in which $x$ is its level",
}
_RESCALING = "Stress rescales time, and the law's parameters are those at the use level $x_0$:"
_RESCALED = r"S(t \mid x) = S\left(t/\exp\left(\sum \text{slope}\cdot(x - x_0)\right)\right)"
_LONGEST_INLINE = 70  # characters
_GREEK_NAMES = {letter: name for name, letter in GREEK.items()}


def model_blocks(settings: Sequence[Setting], labels: Labels) -> Iterator[Block]:
    """The law that most settings use comes first, and in full."""
    models: dict[str, list[Setting]] = {}
    for setting in settings:
        models.setdefault(setting.model.family_name, []).append(setting)
    main, *others = sorted(models.values(), key=len, reverse=True)
    for family in _families(main[0]):
        causes = [
            cause
            for cause, c in zip(main[0].model.causes, main[0].model.components, strict=False)
            if c.family is family
        ]
        whose = (
            f"The times to cause {listed(causes)}" if len(_families(main[0])) > 1 else "Lifetimes"
        )
        name = "a law" if "=" in family.name else f"the {family_title(family.name)} law"
        law, function = _law(family, labels)
        yield Paragraph(f"{whose} follow {name}" + (f" with {function}" if law else "."))
        yield from [Equation(law)] if law else []
    if structure := _structure(main, labels):
        yield Paragraph(structure)
    yield from _stress(settings, labels)
    yield from _quantities(settings, labels)
    if others:
        yield Paragraph("The study also uses these laws.")
    for same in others:
        yield from _other_law(same, labels)


def _families(setting: Setting) -> list[Family]:
    return list({c.family.name: c.family for c in setting.model.components}.values())


def _law(family: Family, labels: Labels) -> tuple[Math | None, str]:
    formula = formula_of(family)
    if formula is None:
        return None, ""
    letter, function = _FUNCTIONS[formula.kind]
    return _equation(parse_math(f"{letter}(t)"), formula.expression, labels), function


def _equation(left: Math, node: Node, labels: Labels) -> Math:
    right = _relabelled(node, labels)
    return Math(
        f"{left.plain} = {to_text(right)}",
        f"{left.latex} = {to_latex(right)}",
        f"{left.mathml}<mo>=</mo>{to_mathml(right)}",
    )


def _relabelled(node: Node, labels: Labels) -> Node:
    """A parameter that the study labels with one letter has that letter in formulas too."""
    if isinstance(node, Call):
        return replace(node, arguments=tuple(_relabelled(part, labels) for part in node.arguments))
    if isinstance(node, Name) and len(label := str(labels.parameter(node.name))) == 1:
        return replace(node, name=_GREEK_NAMES.get(label, label)) if label.isalpha() else node
    return node


def _other_law(settings: Sequence[Setting], labels: Labels) -> Iterator[Block]:
    families = _families(settings[0])
    laws = [law for family in families if (law := _law(family, labels)[0])]
    long = [law for law in laws if len(law.plain) > _LONGEST_INLINE]
    inline = [Rich(law, ".") for law in laws if law not in long]
    title = capitalised(listed([family_title(family.name) for family in families])) + "."
    yield Paragraph(joined([*inline, _structure(settings, labels, is_brief=True)], " "), title)
    yield from map(Equation, long)


def _structure(settings: Sequence[Setting], labels: Labels, is_brief: bool = False) -> str:
    said: list[str] = []
    for setting in {
        s.spec.model_dump_json(include={"share", "fixed", "names"}) + repr(s.model): s
        for s in settings
    }.values():
        model, spec = setting.model, setting.spec
        if model.causes and not is_brief:
            said.append(
                "The censoring time is independent of the lifetime, and follows the same law."
                if set(model.causes) == {"failure", "censoring"} and len(_families(setting)) == 1
                else f"A unit fails at the first of the independent causes {listed(model.causes)}."
            )
        if model.groups and not is_brief:
            said.append(
                f"The groups {listed(model.groups)} of {model.by} have their own parameters."
            )
        if spec.share and (model.causes or model.groups) and not is_brief:
            shared = [labels.target(name) for name in spec.share]
            said.append(
                f"The {'causes' if model.causes else 'groups'} share " + listed(shared) + "."
            )
        renamed = [
            labels.parameter(theirs) + " = " + symbol(ours)
            for theirs, ours in zip(setting.parameter_names, model.names, strict=True)
            if symbol(theirs) != symbol(ours)
        ]
        said += ["Here " + listed(renamed) + "."] if renamed else []
    return joined(dict.fromkeys(said), " ")


def _stress(settings: Sequence[Setting], labels: Labels) -> Iterator[Block]:
    stresses = [stress for setting in settings for stress in setting.model.stresses]
    each = [
        labels.field(column) + " acts through " + with_math(_RELATIONS[relation]) + "."
        for column, relation in dict.fromkeys((s.column, s.relation) for s in stresses)
    ]
    if each:
        yield Paragraph(with_math(_RESCALING))
        yield Equation(parse_math(_RESCALED if each[1:] else _RESCALED.replace(r"\sum ", "")))
        yield Paragraph(joined(each, " "))


def _quantities(settings: Sequence[Setting], labels: Labels) -> Iterator[Block]:
    texts = dict.fromkeys(text for setting in settings for text in setting.spec.quantities)
    for text in (text for text in texts if "=" in text.partition("[")[0]):
        quantity = parse_quantity(text)
        yield Paragraph("The quantity " + labels.parameter(quantity.name) + " is")
        name = Name(quantity.name)
        left = Math(to_text(name), to_latex(name), to_mathml(name))
        yield Equation(_equation(left, quantity.expression, labels))
