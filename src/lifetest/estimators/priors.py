"""Independent priors on a model's parameters."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from lifetest.errors import InputError
from lifetest.models import Model

_FORMS = {
    "positive": "flat, gamma(shape, rate) or lognormal(meanlog, sdlog)",
    "real": "flat or normal(mean, sd)",
}


class Prior(NamedTuple):
    """The log density in free coordinates x, up to a constant, as columns of coefficients:

        shape·x − rate·e^x − precision·(x − centre)²/2

    All zeros is the flat prior: 1/θ for a positive parameter, uniform for a real one.
    """

    shape: Any
    rate: Any
    precision: Any
    centre: Any

    @classmethod
    def flat(cls, model: Model) -> "Prior":
        return cls(*np.zeros((4, len(model.parameters), 1)))

    @classmethod
    def parse(cls, model: Model, texts: Mapping[str, str]) -> "Prior":
        """From texts such as {"theta": "gamma(3,1)"}. A parameter left out is flat."""
        pairs = zip(model.parameters, model.by_parameter(texts), strict=True)
        rows = [_coefficients(p.name, p.domain, text or "flat") for p, text in pairs]
        return cls(*np.array(rows, dtype=np.float64).T[:, :, None])

    def log_density(self, x: Any, exp: Any = np.exp) -> Any:
        """Per parameter. `exp` lets a kernel pass its own."""
        # A real parameter has no rate, and e^x must not overflow there.
        decay = self.rate * exp(x * (self.rate != 0))
        return self.shape * x - decay - self.precision * (x - self.centre) ** 2 / 2


def parse_call(text: str) -> tuple[str, list[float]]:
    """`gamma(3, 1)` as its name and numbers. Anything unreadable has the name ''."""
    match = re.fullmatch(r"\s*([a-z-]+)\s*(?:\((.*)\))?\s*", str(text).lower().replace("−", "-"))
    try:
        numbers = [float(part) for part in match[2].split(",")] if match and match[2] else []
    except ValueError:
        return "", []
    return (match[1], numbers) if match and all(map(math.isfinite, numbers)) else ("", [])


def _coefficients(name: str, domain: str, text: str) -> tuple[float, ...]:
    match (domain, *parse_call(text)):
        case (_, "flat", []):
            return 0, 0, 0, 0
        case ("positive", "gamma", [shape, rate]) if shape >= 0 and rate >= 0:
            return shape, rate, 0, 0
        case ("positive", "lognormal", [mean, sd]) | ("real", "normal", [mean, sd]) if sd > 1e-150:
            return 0, 0, sd**-2, mean
    raise InputError(
        f"Cannot use the prior {text!r} for {name}, which is {domain}. Write {_FORMS[domain]}, "
        "with no negative shape or rate and a positive sd."
    )
