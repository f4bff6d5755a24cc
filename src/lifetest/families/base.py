"""The record that every lifetime law fills in, built in or a user's own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from lifetest.errors import InputError, unknown_name
from lifetest.numerics.kernels import Floats


@dataclass(frozen=True)
class Parameter:
    """A named parameter and its domain."""

    name: str
    domain: Literal["positive", "real"] = "positive"

    def __post_init__(self) -> None:
        if self.domain not in ("positive", "real"):
            raise unknown_name("domain", self.domain, ("positive", "real"))


class DataSummary(NamedTuple):
    """What a family's `start` sees of the data: NumPy arrays with one entry per sample."""

    typical: Floats  # a typical lifetime, allowing for the censoring
    log_sd: Floats  # the spread of log lifetimes
    mean: Floats  # of the failure times alone
    sd: Floats
    first: Floats  # the earliest failure time


@dataclass(frozen=True, eq=False, repr=False)
class Family:
    """A lifetime law.

    `log_density(t, *parameters)` and `log_survival(t, *parameters)` are elementwise formulas in
    `jax.numpy`. `start(data)` turns a `DataSummary` into rough parameter values. Two closed
    forms are optional: `time_at(H, *parameters)`, the time at which the cumulative hazard
    −log S reaches H, and `mean(*parameters)`. Where the likelihood can have several summits,
    `rival_starts` leads to the others, and the highest wins.
    """

    name: str
    parameters: Sequence[Parameter]
    log_density: Callable[..., Any]
    log_survival: Callable[..., Any]
    start: Callable[[DataSummary], Sequence[Any]]
    formula: str = ""
    support: Literal["positive", "non-negative", "real"] = "positive"
    time_at: Callable[..., Any] | None = None
    mean: Callable[..., Any] | None = None
    rival_starts: Sequence[Callable[[DataSummary], Sequence[Any]]] = ()

    def __post_init__(self) -> None:
        parameters = tuple(Parameter(p) if isinstance(p, str) else p for p in self.parameters)
        if not parameters or len({p.name for p in parameters}) < len(parameters):
            raise InputError(f"The family {self.name!r} needs parameters with distinct names.")
        if self.support not in ("positive", "non-negative", "real"):
            raise unknown_name("support", self.support, ("positive", "non-negative", "real"))
        object.__setattr__(self, "parameters", parameters)

    def __repr__(self) -> str:
        return f"<Family {self.name}({', '.join(p.name for p in self.parameters)})>"
