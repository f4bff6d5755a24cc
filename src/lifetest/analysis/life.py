"""The life quantities that a fit reports."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lifetest.estimators.quantities import Quantity
from lifetest.estimators.targets import Target
from lifetest.models import Model

RANDOM_CENSORING = {"failure", "censoring"}


def life_cause(model: Model) -> str | None:
    """Under random censoring, the cause whose life is meant."""
    return "failure" if set(model.causes) == RANDOM_CENSORING else None


def default_quantities(
    model: Model, times: Sequence[float], asked: Sequence[Quantity] = ()
) -> list[Target]:
    """Mean life, B10, the median, survival and hazard at `times`, and those `asked` for."""
    usual = [Quantity.parse(text) for text in ("mean-life", "B10", "median")]
    for time in times:
        usual += [
            Quantity(kind, time, name=f"{kind}({time:.12g})") for kind in ("survival", "hazard")
        ]
    single = [each for each in asked if each.marks or each.kind in ("formula", "probability")]
    usual += [each for each in asked if each not in single]
    quantities = [
        replace(each, cause=cause, condition=(group, ()), name=each.name + suffix)
        for suffix, cause, group in _views(model)
        for each in usual
    ]
    quantities += [
        Quantity(
            "probability", cause=cause, condition=(group, ()), name=f"probability[{name}]{mark}"
        )
        for mark, group in _groups(model)
        for cause, name in enumerate(model.causes)
    ]
    own = _own_cause(model)
    quantities += [each if each.marks else replace(each, cause=own) for each in single]
    return list({each.name: each.target(model) for each in quantities}.values())


def _views(model: Model) -> Iterator[tuple[str, int | None, str | None]]:
    """Each group's whole unit and its causes alone, with what their names end in."""
    for mark, group in _groups(model):
        yield mark, _own_cause(model), group
        if not life_cause(model):
            for cause, (name, part) in enumerate(zip(model.causes, model.components, strict=False)):
                if part.indices:
                    yield f"[{name}]{mark}", cause, group


def _groups(model: Model) -> list[tuple[str, str | None]]:
    return [(f"[{group}]", group) for group in model.groups] or [("", None)]


def _own_cause(model: Model) -> int | None:
    name = life_cause(model)
    return None if name is None else model.causes.index(name)
