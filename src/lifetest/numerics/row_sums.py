"""Sums over the rows of a sample that are evaluated again and again at new parameters."""

from collections.abc import Callable, Sequence
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.extend import core

_DATA, _PARAMETERS, _BOTH = 1, 2, 3


def row_sum(
    term: Callable[[Any, Any], Any], tiles: Any, used: Array, example: Any
) -> Callable[[Any], Any]:
    """The function parameters → Σ over rows of term(rows, parameters), inside a kernel.

    `tiles` holds arrays of shape (tiles, rows, lanes), of which the first `used` tiles count: one
    compiled shape serves samples of many sizes, and a tile fits in the cache. XLA does not move
    invariant work out of loops, so it is done here. Whatever depends on the data alone (log t)
    is computed once, and whatever depends on the parameters alone once per evaluation.
    """
    first = jax.tree.map(lambda array: array[0], tiles)
    traced, shapes = jax.make_jaxpr(term, return_shape=True)(first, example)
    jaxpr, leaves = traced.jaxpr, jax.tree.leaves(tiles)
    data, parameters = jaxpr.invars[: len(leaves)], jaxpr.invars[len(leaves) :]

    depends: dict[Any, int] = dict.fromkeys(data, _DATA) | dict.fromkeys(parameters, _PARAMETERS)
    stages: dict[int, list[Any]] = {0: [], _DATA: [], _PARAMETERS: [], _BOTH: []}
    for equation in jaxpr.eqns:
        stage = 0
        for variable in _variables(equation.invars):
            stage |= depends.get(variable, 0)
        depends.update(dict.fromkeys(equation.outvars, stage))
        stages[stage].append(equation)
    needed = _variables([*(v for e in stages[_BOTH] for v in e.invars), *jaxpr.outvars])
    from_data = [v for v in needed if depends.get(v) == _DATA]
    from_parameters = [v for v in needed if depends.get(v) == _PARAMETERS]

    def part(stage: int, inputs: Sequence[Any], outputs: Sequence[Any]) -> Callable[..., Any]:
        piece = jaxpr.replace(invars=inputs, outvars=outputs, eqns=stages[0] + stages[stage])
        return core.jaxpr_as_fun(core.ClosedJaxpr(piece, traced.consts))

    prepared = jax.vmap(part(_DATA, data, from_data))(*leaves)
    prepare_parameters = part(_PARAMETERS, parameters, from_parameters)
    finish = part(_BOTH, from_data + from_parameters, jaxpr.outvars)

    def evaluate(values: Any) -> Any:
        constants = prepare_parameters(*jax.tree.leaves(values))

        def add_tile(index: Array, totals: list[Array]) -> list[Array]:
            rows = (lax.dynamic_index_in_dim(a, index, keepdims=False) for a in prepared)
            return [a + b for a, b in zip(totals, finish(*rows, *constants), strict=True)]

        zeros = [jnp.zeros(leaf.shape) for leaf in jax.tree.leaves(shapes)]
        totals = lax.fori_loop(0, used, add_tile, zeros)
        return jax.tree.unflatten(jax.tree.structure(shapes), [t.sum(axis=0) for t in totals])

    return evaluate


def _variables(atoms: Sequence[Any]) -> list[Any]:
    return list(dict.fromkeys(atom for atom in atoms if not isinstance(atom, core.Literal)))
