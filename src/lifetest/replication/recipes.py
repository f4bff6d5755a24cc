"""recipes.py beside a study file: a paper's own slips and tests, as plain functions."""

from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from lifetest.errors import InputError

RECIPES_FILE = "recipes.py"

Steps = Mapping[str, Callable[..., Any]]  # by the step of an Analysis that each replaces


class PaperCode(NamedTuple):
    """The file's tables RECIPES, IMPOSSIBLE and COMPATIBLE, each by the name of a finding."""

    recipes: Mapping[str, Steps]
    impossible: Mapping[str, Callable[..., Any]]
    compatible: Mapping[str, Callable[..., Any]]


def paper_code(folder: Path) -> PaperCode:
    path = folder / RECIPES_FILE
    return _load(path.read_bytes(), str(path)) if path.is_file() else PaperCode({}, {}, {})


@cache
def _load(source: bytes, path: str) -> PaperCode:
    namespace: dict[str, Any] = {"__name__": "recipes", "__file__": path}
    try:
        exec(compile(source, path, "exec"), namespace)
    except Exception as error:
        raise InputError(f"{path} fails: {type(error).__name__}: {error}") from None
    tables = {name.upper(): namespace.get(name.upper(), {}) for name in PaperCode._fields}
    for name, table in tables.items():
        if not isinstance(table, Mapping):
            raise InputError(f"{path}: {name} must be a dict, with the names of findings as keys.")
    return PaperCode(*tables.values())
