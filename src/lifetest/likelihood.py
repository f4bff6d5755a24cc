"""The one log-likelihood, as kernels build it.

    Σ failures·log(Σ hazards of the candidate causes) + Σ units·Σ log-survival of all causes

It is kept as a sum of factors, by cause and one for the masked failures, so that a Gibbs step
recomputes only those that its parameter enters.
"""

from collections.abc import Callable
from functools import partial, singledispatch
from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array

from lifetest.batches import Tiles
from lifetest.models import Component, Model
from lifetest.numerics.jets import Jet, Point, jet, log_sum_exp, total
from lifetest.numerics.row_sums import row_sum


class Factor(NamedTuple):
    indices: tuple[int, ...]
    evaluate: Callable[[Any], Jet]  # of free coordinates (parameters, lanes)


@singledispatch
def factors(model: Model, tiles: Tiles, lanes: int, differentiate: bool) -> list[Factor]:
    """The additive parts of the log-likelihood. A Model subclass may register its own."""
    every, masked = tiles

    def factor(term: Callable[..., Jet], indices: Any, data: Any, *span: Any) -> Factor:
        example = {i: jnp.zeros(lanes) for i in indices}
        summed = row_sum(partial(term, differentiate), data, span, example)
        return Factor(tuple(indices), lambda point: summed({i: point[i] for i in indices}))

    def cause(c: Component, failures: Any, survivors: Any, first: Any = 0) -> Factor:
        data = (every.time, failures, survivors)
        return factor(partial(_cause_term, c), c.indices, data, first, every.used)

    if len(model.components) == 1:
        # Survivors often leave only at the stop, so their sum starts at their first tile. With
        # several causes every failure outlives the others, and one pass shares more work.
        (component,), (failures,) = model.components, every.by_cause
        survivors = every.count - failures
        first = jnp.argmax(survivors.max(axis=(1, 2)) > 0).astype(jnp.int32)
        return [cause(component, failures, None), cause(component, None, survivors, first)]
    parts = [
        cause(component, known, every.count - known)
        for component, known in zip(model.components, every.by_cause, strict=True)
    ]
    if masked is not None:
        everything = range(len(model.parameters))
        parts.append(factor(partial(_masked_term, model), everything, masked[:3], 0, masked.used))
    return parts


def log_likelihood(
    model: Model, tiles: Tiles, lanes: int, differentiate: bool
) -> Callable[[Any], Jet]:
    parts = factors(model, tiles, lanes, differentiate)
    return lambda point: total(part.evaluate(point) for part in parts)


def log_hazard(component: Component, time: Array, point: Any) -> Array:
    values = component.values(point)
    return component.family.log_density(time, *values) - component.family.log_survival(
        time, *values
    )


def _cause_term(component: Component, differentiate: bool, data: Any, point: Point) -> Jet:
    time, *counts = data

    def term(at: Point) -> Array:
        family, values = component.family, component.values(at)
        laws = zip(counts, (family.log_density, family.log_survival), strict=True)
        first, *rest = (count * law(time, *values) for count, law in laws if count is not None)
        return sum(rest, first)

    return jet(term, point, differentiate)


def _masked_term(model: Model, differentiate: bool, data: Any, point: Point) -> Jet:
    time, failures, candidates = data
    hazards = []
    for component, is_candidate in zip(model.components, candidates, strict=True):
        own = {i: point[i] for i in component.indices}
        hazard = jet(partial(log_hazard, component, time), own, differentiate)
        counted = (is_candidate > 0) | (failures == 0)
        hazards.append(hazard._replace(value=jnp.where(counted, hazard.value, -jnp.inf)))
    return log_sum_exp(hazards).scaled(failures)
