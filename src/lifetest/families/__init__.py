"""Lifetime laws: one short file each, found by name."""

import pkgutil
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from lifetest.errors import InputError, unknown_name
from lifetest.families.base import DataSummary, Family, Parameter
from lifetest.formulas import LawFormula, parse_law

__all__ = ["FAMILIES", "DataSummary", "Family", "Parameter", "formula_of", "get_family"]


def _families_in(namespace: dict[str, Any]) -> dict[str, Family]:
    return {value.name: value for value in namespace.values() if isinstance(value, Family)}


FAMILIES: dict[str, Family] = {
    name: family
    for module in pkgutil.iter_modules(__path__)
    for name, family in _families_in(vars(import_module(f"{__name__}.{module.name}"))).items()
}


def get_family(family: str | Family, folder: Path = Path()) -> Family:
    """A family by name, or the one that a Python file (relative to `folder`) defines."""
    if isinstance(family, Family):
        return family
    if str(family).endswith(".py"):
        path = folder / family
        try:
            return _load(path.read_bytes(), str(path))
        except OSError as error:
            raise InputError(f"Cannot read the family file {path}: {error.strerror}.") from None
    name = str(family).strip().lower().replace("_", "-").replace(" ", "-")
    if name not in FAMILIES:
        raise unknown_name("family", family, sorted(FAMILIES))
    return FAMILIES[name]


def formula_of(family: Family) -> LawFormula | None:
    """The family's formula as a tree. In a Python file it is free text, which may give none."""
    try:
        formula = parse_law(family.formula)
    except InputError:
        return None
    return formula if set(formula.parameters) == {p.name for p in family.parameters} else None


@cache
def _load(source: bytes, path: str) -> Family:
    namespace: dict[str, Any] = {"__name__": Path(path).stem, "__file__": path}
    try:
        exec(compile(source, path, "exec"), namespace)
    except Exception as error:
        raise InputError(f"The family file {path} fails: {type(error).__name__}: {error}") from None
    own = [f for f in _families_in(namespace).values() if f not in FAMILIES.values()]
    if len(own) != 1:
        raise InputError(f"{path} defines {len(own)} families. It must define one lifetest.Family.")
    return own[0]
