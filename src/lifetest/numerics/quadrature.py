"""Fixed quadrature rules."""

from functools import cache

import numpy as np

from lifetest.numerics import Floats


@cache
def exponential_rule(step: float = 1 / 8) -> tuple[Floats, Floats]:
    """Nodes and weights for E g(X), X standard exponential.

    A double-exponential rule, so g may behave like any power of x at zero.
    """
    u = np.arange(-3.5, 4.5 + step / 2, step)
    nodes = np.exp(u - np.exp(-u))
    weights = nodes * (1 + np.exp(-u)) * np.exp(-nodes)
    return nodes, weights / weights.sum()


def panel_rule(edges: Floats, order: int = 8) -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes and weights on each panel between increasing edges."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


@cache
def unit_interval_rule() -> tuple[Floats, Floats]:
    """Tanh-sinh nodes and weights on (0, 1), for a function that may behave like any power at 0."""
    step = 1 / 12
    u = np.arange(-5.25, 3.1, step)
    nodes = 1 / (1 + np.exp(-np.pi * np.sinh(u)))
    return nodes, step * np.pi * np.cosh(u) * nodes / (1 + np.exp(np.pi * np.sinh(u)))
