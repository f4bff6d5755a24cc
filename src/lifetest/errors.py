"""The errors that lifetest raises on purpose. Each message names the cause and the cure."""

from collections.abc import Iterable
from difflib import get_close_matches


class LifetestError(Exception):
    """Base of every error below."""


class InputError(LifetestError, ValueError):
    """The data, plan or options are wrong. The command line exits with status 2."""


class RowError(InputError):
    """A fault in one row of a sample, counted from 0. A reader knows the user's own number."""

    def __init__(self, row: int, fault: str) -> None:
        super().__init__(int(row), fault)
        self.row, self.fault = int(row), fault

    def __str__(self) -> str:
        return f"Row {self.row + 1}: {self.fault}"


class EstimateDoesNotExist(LifetestError, ArithmeticError):
    """The input is valid, but what was asked for does not exist. Exit status 3."""


class NoFailures(EstimateDoesNotExist):
    """No failure was seen, overall or for one cause apart from the others."""


class NoFiniteMaximum(EstimateDoesNotExist):
    """The likelihood keeps rising toward the edge of the parameter space."""


class ImproperPosterior(EstimateDoesNotExist):
    """Prior times likelihood has infinite mass."""


class InfiniteExpectation(EstimateDoesNotExist):
    """The posterior expectation behind a Bayes estimate is infinite."""


def unknown_name(kind: str, name: object, allowed: Iterable[str]) -> InputError:
    """The error for a name that is not among the allowed ones."""
    choices = list(allowed)
    near = get_close_matches(str(name).lower(), choices, n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    return InputError(f"Unknown {kind} {name!r}.{hint} Choose from: {', '.join(choices)}.")
