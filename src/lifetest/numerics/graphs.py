"""A traced function as a flat graph in which no operation occurs twice.

Density, survival and each of their derivatives repeat the same subexpressions. Merging them
before XLA sees them shortens compilation, and shows which inputs each operation depends on.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import jax
import numpy as np
from jax.extend import core

Value = tuple[int, int]  # a node's number, and which of its outputs
_CALLS = {"jit": "jaxpr", "pjit": "jaxpr", "custom_jvp_call": "call_jaxpr"}


class Node(NamedTuple):
    compute: Callable[..., Sequence[Any]] | None  # None for an input
    inputs: tuple[Value, ...]
    sources: frozenset[int]  # the positions of the arguments it depends on


class Graph:
    """The graph of `function(*arguments)`. Arguments and result may be any trees of arrays."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        traced, self.shapes = jax.make_jaxpr(function, return_shape=True)(*arguments)
        self.nodes: list[Node] = []
        self._seen: dict[Any, int] = {}
        self.arguments = [
            [self._add(object(), Node(None, (), frozenset([i]))) for _ in jax.tree.leaves(argument)]
            for i, argument in enumerate(arguments)
        ]
        self.outputs = self._inline(
            traced, [value for leaves in self.arguments for value in leaves]
        )

    def frontier(self, argument: int) -> list[Value]:
        """The last values on the way to the outputs that depend on one argument alone."""
        found, visited, pending = [], set(), list(self.outputs)
        while pending:
            value = pending.pop()
            if value not in visited:
                visited.add(value)
                node = self.nodes[value[0]]
                if node.sources == {argument}:
                    found.append(value)
                elif argument in node.sources:
                    pending += node.inputs
        return found

    def evaluate(self, wanted: Sequence[Value], known: Iterable[tuple[Value, Any]]) -> list[Any]:
        values = dict(known)
        needed, pending = set(), list(wanted)
        while pending:
            value = pending.pop()
            if value not in values and value[0] not in needed:
                needed.add(value[0])
                pending += self.nodes[value[0]].inputs
        for number in sorted(needed):
            compute, inputs, _ = self.nodes[number]
            assert compute is not None
            results = compute(*(values[value] for value in inputs))
            values.update(((number, slot), result) for slot, result in enumerate(results))
        return [values[value] for value in wanted]

    def _inline(self, traced: core.ClosedJaxpr, inputs: Sequence[Value]) -> list[Value]:
        jaxpr = traced.jaxpr
        scope: dict[Any, Value] = dict(zip(jaxpr.invars, inputs, strict=True))
        for variable, constant in zip(jaxpr.constvars, traced.consts, strict=True):
            scope[variable] = self._constant(id(constant), constant)

        def read(atom: Any) -> Value:
            if isinstance(atom, core.Literal):
                return self._constant((np.asarray(atom.val).tobytes(), atom.aval), atom.val)
            return scope[atom]

        for equation in jaxpr.eqns:
            operands = tuple(map(read, equation.invars))
            if equation.primitive.name in _CALLS:
                results = self._inline(equation.params[_CALLS[equation.primitive.name]], operands)
            else:
                number, _ = self._operation(equation.primitive, equation.params, operands)
                results = [(number, slot) for slot in range(len(equation.outvars))]
            scope.update(zip(equation.outvars, results, strict=True))
        return [read(atom) for atom in jaxpr.outvars]

    def _constant(self, key: Any, constant: Any) -> Value:
        return self._add(key, Node(lambda: [constant], (), frozenset()))

    def _operation(self, primitive: Any, options: Any, inputs: tuple[Value, ...]) -> Value:
        def compute(*operands: Any) -> Sequence[Any]:
            result = primitive.bind(*operands, **options)
            return result if primitive.multiple_results else [result]

        sources = frozenset().union(*(self.nodes[number].sources for number, _ in inputs))
        return self._add((primitive, inputs, *options.items()), Node(compute, inputs, sources))

    def _add(self, key: Any, node: Node) -> Value:
        number = self._seen.setdefault(key, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number, 0
