"""The time at which a cumulative hazard reaches a level, where no closed form gives it."""

from collections.abc import Callable
from functools import lru_cache
from itertools import islice
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from lifetest.families import Family
from lifetest.numerics import Floats
from lifetest.numerics.elementary import exp, log
from lifetest.numerics.maps import Formula, Map

_EDGE = 705.0  # of log time
_NEVER = 300.0  # a search that ends beyond this log time, short of its level, has no answer
_ANCHORS = np.exp([-2.0, -0.5])


def invert(families: tuple[Family, ...], level: Any, values: list[Any], paces: list[Any]) -> Floats:
    """For causes in series, each with its `values` and its pace of ageing. Past the cumulative
    hazard's limit, which a defective law has, the time is inf."""
    kernel, arguments = _kernel(families), (*values, *paces)
    shape = np.broadcast_shapes(*map(np.shape, arguments))
    anchor, slope = 0.0, 1.0
    if np.size(level) > 4:
        # log H is nearly linear in log t, so a line through two solved points starts the others.
        early, late = kernel(_ANCHORS.reshape(2, *[1] * len(shape)), 0, 1, *arguments)[1]
        slope = (late - early) / 1.5
        anchor = late + 0.5 * slope
    return kernel(level, anchor, slope, *arguments)[0]


@lru_cache(maxsize=256)
def _kernel(families: tuple[Family, ...]) -> Map:
    supports = {family.support for family in families}
    count = sum(len(family.parameters) for family in families)

    def to_time(y: Array) -> Array:
        if supports == {"real"}:
            return jnp.sinh(y)
        return 1 / (1 + exp(-y)) if supports == {"unit"} else exp(y)

    def formula(level: Array, anchor: Array, slope: Array, *given: Array) -> tuple[Array, Array]:
        rest = iter(given)
        values = [list(islice(rest, len(family.parameters))) for family in families]
        causes = list(zip(families, values, rest, strict=True))

        def log_level(y: Array) -> Array:
            time = to_time(y)
            return log(-sum(law.log_survival(time * pace, *own) for law, own, pace in causes))

        target = log(level)
        y, arrived = _solve(log_level, target, anchor + target * slope)
        time = jnp.where(~arrived & (y > _NEVER), jnp.inf, to_time(y))
        return jnp.where(level >= 0, time, jnp.nan), y

    return Map(Formula(formula, 3 + count + len(families), 2))


def _solve(function: Callable[[Array], Array], target: Array, start: Array) -> tuple[Array, Array]:
    """Newton's method on an increasing function, bisecting when it strays or stalls."""

    def improve(state: tuple[Array, ...]) -> tuple[Array, ...]:
        y, low, high, last_miss, count = state
        value, slope = jax.jvp(function, (y,), (jnp.ones_like(y),))
        miss = value - target
        low, high = jnp.where(miss < 0, y, low), jnp.where(miss < 0, high, y)
        newton = y - miss / slope
        is_inside = (newton >= low) & (newton <= high)
        arrived = (jnp.abs(miss) < 1e-7) & is_inside  # the step from here squares that error
        trusted = is_inside & (jnp.abs(miss) < 0.5 * last_miss)
        moved = jnp.where(trusted | arrived, newton, (low + high) / 2)
        goes_on = (high - low > 4e-16 * jnp.abs(y)) & (count < 200)
        count = jnp.where(arrived, -2.0, jnp.where(goes_on, count + 1, -1.0))
        return moved, low, high, jnp.where(trusted, jnp.abs(miss), jnp.inf), count

    edge = jnp.full_like(start, _EDGE)
    start = jnp.where(jnp.abs(start) < _EDGE, start, 0.0)
    initial: tuple[Array, ...] = (start, -edge, edge, edge * jnp.inf, edge * 0)
    y, *_, count = lax.while_loop(lambda state: state[-1] >= 0, improve, initial)
    return y, count == -2
