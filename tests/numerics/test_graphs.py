import jax
import numpy as np

from lifetest.numerics.graphs import Graph


def test_constants_that_print_alike_stay_apart():
    with jax.enable_x64(True):
        x = np.ones(2)
        graph = Graph(lambda x: x * 0.5 - x * (0.5 + 2.0**-40), x)
        (result,) = graph.evaluate(graph.outputs, zip(graph.arguments[0], [x], strict=True))
    assert np.array_equal(result, [-(2.0**-40)] * 2)


def test_repeated_operations_are_merged():
    once = Graph(lambda x: jax.lax.sin(x) * x, 1.0)
    twice = Graph(lambda x: jax.lax.sin(x) * jax.lax.sin(x), 1.0)
    assert len(twice.nodes) == len(once.nodes)
