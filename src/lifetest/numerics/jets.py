"""A value with its first and second derivatives, leaving out those that are zero."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from lifetest.numerics.elementary import exp, log

Point = Mapping[int, Array]


class Jet(NamedTuple):
    """`derivatives` is keyed by (i,) for the gradient and (i, j), i ≤ j, for the Hessian."""

    value: Array
    derivatives: dict[tuple[int, ...], Array]

    def scaled(self, weight: Array) -> "Jet":
        return jax.tree.map(lambda part: part * weight, self)


def jet(function: Callable[[Point], Array], point: Point, differentiate: bool) -> Jet:
    """Differentiate elementwise, in forward mode, one coordinate at a time.

    JAX then drops every term that does not involve the coordinate, which `jacfwd` cannot.
    """
    if not differentiate:
        return Jet(function(point), {})

    def along(inner: Callable[[Point], Any], i: int) -> Callable[[Point], Any]:
        return lambda at: jax.jvp(lambda x: inner({**at, i: x}), (at[i],), (jnp.ones_like(at[i]),))

    value = None
    derivatives: dict[tuple[int, ...], Array] = {}
    for i, j in combinations_with_replacement(sorted(point), 2):
        (value, derivatives[i,]), (_, derivatives[i, j]) = along(along(function, i), j)(point)
    return Jet(function(point) if value is None else value, derivatives)


def total(jets: Iterable[Jet]) -> Jet:
    first, *rest = jets
    value, derivatives = first.value, dict(first.derivatives)
    for other in rest:
        value += other.value
        for key, part in other.derivatives.items():
            derivatives[key] = derivatives[key] + part if key in derivatives else part
    return Jet(value, derivatives)


def log_sum_exp(jets: Sequence[Jet]) -> Jet:
    """log Σ e^jet. A term whose value is −inf drops out."""
    value, *others = (term.value for term in jets)
    for other in others:
        peak, low = jnp.maximum(value, other), jnp.minimum(value, other)
        value = peak + log(1 + exp(jnp.where(low == -jnp.inf, low, low - peak)))
    if not any(term.derivatives for term in jets):
        return Jet(value, {})
    mixed = total(_with_outer(term, 1).scaled(exp(term.value - value)) for term in jets)
    return _with_outer(Jet(value, mixed.derivatives), -1)


def _with_outer(term: Jet, sign: int) -> Jet:
    """Add ± the gradient's outer product to the Hessian."""
    parts = dict(term.derivatives)
    indices = sorted(key[0] for key in parts if len(key) == 1)
    for i, j in combinations_with_replacement(indices, 2):
        parts[i, j] = parts.get((i, j), 0.0) + sign * parts[i,] * parts[j,]
    return Jet(term.value, parts)
