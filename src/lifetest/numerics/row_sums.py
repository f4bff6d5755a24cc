"""Sums over the rows of a sample that are evaluated again and again at new parameters."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax

from lifetest.numerics.graphs import Graph


def row_sum(
    term: Callable[[Any, Any], Any], tiles: Any, span: tuple[Any, Array], example: Any
) -> Callable[[Any], Any]:
    """The function parameters → Σ over rows of term(rows, parameters), inside a kernel.

    `tiles` holds arrays of shape (tiles, rows, lanes), of which those in `span` count: one
    compiled shape serves samples of many sizes, and a tile fits in the cache. XLA does not move
    invariant work out of loops, so it is done here. Whatever depends on the data alone (log t)
    is computed once, and whatever depends on the parameters alone once per evaluation.
    """
    graph = Graph(term, jax.tree.map(lambda array: array[0], tiles), example)
    of_data, of_parameters = graph.frontier(0), graph.frontier(1)

    def prepare(argument: int, wanted: Any, values: Any) -> list[Array]:
        known = zip(graph.arguments[argument], jax.tree.leaves(values), strict=True)
        return graph.evaluate(wanted, known)

    prepared = jax.vmap(lambda tile: prepare(0, of_data, tile))(tiles)

    def evaluate(parameters: Any) -> Any:
        constants = prepare(1, of_parameters, parameters)

        def add_tile(index: Array, totals: list[Array]) -> list[Array]:
            rows = [
                lax.dynamic_index_in_dim(a, index, 0, False, allow_negative_indices=False)
                for a in prepared
            ]
            known = zip(of_data + of_parameters, rows + constants, strict=True)
            return [
                a + b for a, b in zip(totals, graph.evaluate(graph.outputs, known), strict=True)
            ]

        shapes, structure = jax.tree.flatten(graph.shapes)
        totals = lax.fori_loop(*span, add_tile, [jnp.zeros(leaf.shape) for leaf in shapes])
        return jax.tree.unflatten(structure, [total.sum(axis=0) for total in totals])

    return evaluate
