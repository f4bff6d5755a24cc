"""One or more families in series, with parameters optionally shared or fixed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lifetest.errors import InputError, unknown_name
from lifetest.families import Family, Parameter, get_family
from lifetest.numerics.elementary import exp
from lifetest.numerics.jets import Point
from lifetest.numerics.kernels import Floats


@dataclass(frozen=True)
class Component:
    """One cause of failure: a family, and where each of its parameters comes from."""

    family: Family
    slots: tuple[int | float, ...]  # an index among the model's parameters, or a fixed value

    @property
    def indices(self) -> tuple[int, ...]:
        return tuple(slot for slot in self.slots if isinstance(slot, int))

    def values(self, point: Point | Any) -> list[Any]:
        """The family's arguments at a point in free coordinates, inside a kernel."""
        return [
            np.float64(slot)
            if isinstance(slot, float)
            else exp(point[slot])
            if parameter.domain == "positive"
            else point[slot]
            for slot, parameter in zip(self.slots, self.family.parameters, strict=True)
        ]


@dataclass(frozen=True, init=False, repr=False)
class Model:
    """A series system: a unit fails when its first cause does.

    Give one family for all `causes`, or a mapping from cause to family. A parameter is named
    `theta[CAUSE]` unless `share` lists it. `fixed` holds parameters at known values.

    Estimators work in free coordinates: the log of a positive parameter, a real one as it is.
    Arrays of them have the parameters on the first axis.
    """

    causes: tuple[str, ...]
    components: tuple[Component, ...]
    parameters: tuple[Parameter, ...]

    def __init__(
        self,
        family: str | Family | Mapping[str, str | Family],
        causes: Sequence[str] = (),
        share: Sequence[str] = (),
        fixed: Mapping[str, float] | None = None,
    ) -> None:
        if isinstance(family, Mapping):
            by_cause = {str(cause): get_family(law) for cause, law in family.items()}
        else:
            by_cause = dict.fromkeys(map(str, causes or [""]), get_family(family))
        share, fixed = [share] if isinstance(share, str) else share, fixed or {}
        parameters: dict[str, Parameter] = {}
        components, plain_names, full_names = [], set(), set()
        for cause, law in by_cause.items():
            slots: list[int | float] = []
            for parameter in law.parameters:
                is_own = len(by_cause) > 1 and parameter.name not in share
                name = f"{parameter.name}[{cause}]" if is_own else parameter.name
                plain_names.add(parameter.name)
                full_names.add(name)
                value = fixed.get(name, fixed.get(parameter.name))
                if value is None:
                    parameters.setdefault(name, Parameter(name, parameter.domain))
                    slots.append(list(parameters).index(name))
                else:
                    slots.append(_checked(Parameter(name, parameter.domain), value))
            components.append(Component(law, tuple(slots)))
        _require_known("parameter to share", share, plain_names)
        _require_known("parameter to fix", fixed, plain_names | full_names)
        if not parameters:
            raise InputError("Every parameter is fixed. Leave at least one to estimate.")
        vars(self).update(
            causes=tuple(by_cause) if len(by_cause) > 1 else (),
            components=tuple(components),
            parameters=tuple(parameters.values()),
        )

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    @cached_property
    def positive(self) -> np.ndarray:
        return np.array([parameter.domain == "positive" for parameter in self.parameters])

    @cached_property
    def family_name(self) -> str:
        return "+".join(dict.fromkeys(component.family.name for component in self.components))

    def by_parameter(self, values: Mapping[str, Any]) -> list[Any]:
        """Each parameter's entry, or None. The key `theta` stands for every `theta[CAUSE]`."""
        plain = [name.partition("[")[0] for name in self.names]
        _require_known("parameter", values, {*self.names, *plain})
        return [values.get(n, values.get(p)) for n, p in zip(self.names, plain, strict=True)]

    def point(self, values: Mapping[str, float]) -> Floats:
        """Named values as one column of free coordinates."""
        column = []
        for parameter, value in zip(self.parameters, self.by_parameter(values), strict=True):
            if value is None:
                raise InputError(
                    f"No value for {parameter.name}. Give one for each of: {', '.join(self.names)}."
                )
            column.append([_checked(parameter, value)])
        return self.free(np.array(column))

    def free(self, values: Floats) -> Floats:
        return self._transform(np.log, values)

    def natural(self, point: Floats) -> Floats:
        return self._transform(np.exp, point)

    def slopes(self, point: Floats) -> Floats:
        """The derivative of each natural parameter by its free coordinate."""
        slopes = self.natural(point)
        slopes[~self.positive] = 1
        return slopes

    def _transform(self, function: np.ufunc, values: Floats) -> Floats:
        result = np.array(values, dtype=np.float64, order="C")
        with np.errstate(all="ignore"):
            for index in np.flatnonzero(self.positive):
                function(result[index : index + 1], out=result[index : index + 1])
        return result

    def __repr__(self) -> str:
        return f"<Model {self.family_name}({', '.join(self.names)})>"


def _checked(parameter: Parameter, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = np.nan
    if not np.isfinite(number) or (parameter.domain == "positive" and number <= 0):
        raise InputError(
            f"{parameter.name} must be a finite {parameter.domain} number, not {value}."
        )
    return number


def _require_known(kind: str, names: Any, known: set[str]) -> None:
    for name in names:
        if name not in known:
            raise unknown_name(kind, name, sorted(known))
