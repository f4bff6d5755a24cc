"""Loss functions. Each Bayes estimate has the form u⁻¹(E u(θ))."""

from dataclasses import dataclass

import numpy as np

from lifetest.errors import InputError
from lifetest.estimators.priors import parse_call
from lifetest.numerics import Floats


@dataclass(frozen=True)
class Loss:
    """`squared`: u = θ. `linex(c)`: u = e^(−cθ). `entropy(q)`: u = θ^(−q)."""

    kind: str = "squared"
    shape: float = 0.0

    @classmethod
    def parse(cls, text: str) -> "Loss":
        match parse_call(text):
            case ("squared", []):
                return cls()
            case ("linex" | "entropy" as kind, [shape]) if shape:
                return cls(kind, shape)
        raise InputError(
            f"Cannot use the loss {text!r}. Write squared, linex(c) or entropy(q), "
            "with c and q not zero."
        )

    def estimate(self, values: Floats, weights: Floats | None = None) -> Floats:
        """From draws on the last axis, with weights that sum to one."""
        if self.kind == "squared":
            return average(values, weights)
        with np.errstate(all="ignore"):
            exponent = -self.shape * (values if self.kind == "linex" else np.log(values))
            if weights is not None:  # a draw of no weight must not set the scale
                exponent = np.where(weights > 0, exponent, -np.inf)
            peak = exponent.max(axis=-1, keepdims=True)
            mean = average(np.exp(exponent - peak), weights)
            log_mean = np.log(mean)
            if (mean > 0.999).any():  # c·θ is tiny, and the digits are in the difference from 1
                precise = np.log1p(average(np.expm1(exponent - peak), weights))
                log_mean = np.where(mean > 0.999, precise, log_mean)
            estimate = -(peak[..., 0] + log_mean) / self.shape
            return estimate if self.kind == "linex" else np.exp(estimate)

    def approximate(self, value: Floats, shift: Floats, variance: Floats) -> Floats:
        """From the expansion E u ≈ u + u′·shift + u″·variance/2; NaN where that is negative."""
        c = self.shape
        with np.errstate(all="ignore"):
            if self.kind == "linex":
                return value - np.log1p(c * (c * variance / 2 - shift)) / c
            if self.kind == "entropy":
                relative = c * ((c + 1) * variance / (2 * value**2) - shift / value)
                return value * np.exp(-np.log1p(relative) / c)
        return value + shift

    def __str__(self) -> str:
        return self.kind if self.kind == "squared" else f"{self.kind}({self.shape:g})"


def average(values: Floats, weights: Floats | None) -> Floats:
    return values.mean(axis=-1) if weights is None else np.vecdot(values, weights)
