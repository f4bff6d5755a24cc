"""A model's lifetime law: hazards, their inverse, and mean life.

The public functions take free coordinates of shape (parameters, ...) and broadcast the trailing
axes against their other argument. `cause` picks one component in place of the whole system.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from lifetest.likelihood import log_hazard
from lifetest.models import Component, Model
from lifetest.numerics.elementary import exp, log
from lifetest.numerics.kernels import Floats, kernel, pad_last
from lifetest.numerics.quadrature import exponential_rule

Components = Sequence[Component]
_CHUNK = 1024
_LOG_TIME_LIMIT = 705.0


def cumulative_hazard(model: Model, point: Floats, time: Any, cause: int | None = None) -> Floats:
    return _elementwise(summed_hazard, model, point, time, cause)


def hazard(model: Model, point: Floats, time: Any, cause: int | None = None) -> Floats:
    return _elementwise(_hazard_rate, model, point, time, cause)


def time_at(model: Model, point: Floats, level: Any, cause: int | None = None) -> Floats:
    """The time at which the cumulative hazard reaches `level`."""
    return _elementwise(_time_at, model, point, level, cause)


def log_hazard_gradient(model: Model, point: Floats, time: Any, cause: int) -> Floats:
    """The gradient of one cause's log hazard in free coordinates, on a new first axis."""
    return _elementwise(_log_hazard_gradient, model, point, time, cause)


def log_density_gradient(model: Model, point: Floats, time: Any) -> Floats:
    """The score of a failure of unknown cause, on a new first axis."""
    return _elementwise(_log_density_gradient, model, point, time, None)


def mean_life(model: Model, point: Floats, cause: int | None = None) -> Floats:
    """The mean lifetime; inf where the tail is too heavy for one."""
    components = _components(model, cause)
    if len(components) == 1 and components[0].family.mean is not None:
        return _elementwise(_closed_mean, model, point, 0.0, cause)
    nodes, weights = exponential_rule()
    times = time_at(model, point[..., None], nodes, cause)
    with np.errstate(all="ignore"):
        # Far out, t grows like e^(growth·H). That part is integrated exactly.
        growth = np.log(times[..., -1] / times[..., -2]) / (nodes[-1] - nodes[-2])
        power_tail = times[..., -1:] * np.exp(growth[..., None] * (nodes - nodes[-1]))
        corrected = (times - power_tail) @ weights
        corrected += times[..., -1] * np.exp(-growth * nodes[-1]) / (1 - growth)
        return np.where(growth < 0.5, times @ weights, np.where(growth < 1, corrected, np.inf))


def summed_hazard(components: Components, point: Array, time: Array) -> Array:
    """The cumulative hazard, inside a kernel."""
    return -sum(c.family.log_survival(time, *c.values(point)) for c in components)  # type: ignore[return-value]


def inverse_hazard(components: Components, point: Array) -> Callable[[Array], Array]:
    """The function cumulative hazard → time, inside a kernel."""
    first, closed_form = components[0], components[0].family.time_at
    if len(components) == 1 and closed_form is not None:
        values = first.values(point)
        return lambda level: closed_form(level, *values)

    is_real = all(component.family.support == "real" for component in components)
    to_time = jnp.sinh if is_real else exp

    def log_level(y: Array) -> Array:
        return log(summed_hazard(components, point, to_time(y)))

    # log H is nearly linear in log t, so one solved point and its slope start all the others.
    zero = jnp.zeros(point.shape[1:])
    anchor = _solve(log_level, zero - 1, zero)
    slope = jax.jvp(log_level, (anchor,), (zero + 1,))[1]

    def invert(level: Array) -> Array:
        target = log(level)
        return to_time(_solve(log_level, target, anchor + (target + 1) / slope))

    return invert


def _solve(function: Callable[[Array], Array], target: Array, start: Array) -> Array:
    """Newton's method on an increasing function, bisecting when it strays or stalls."""

    def improve(state: tuple[Array, ...]) -> tuple[Array, ...]:
        y, low, high, last_miss, done, count = state
        value, slope = jax.jvp(function, (y,), (jnp.ones_like(y),))
        miss = value - target
        low, high = jnp.where(miss < 0, y, low), jnp.where(miss < 0, high, y)
        newton = y - miss / slope
        arrived = jnp.abs(miss) < 1e-7  # the step from here squares that error
        trusted = (newton > low) & (newton < high) & (jnp.abs(miss) < 0.5 * last_miss)
        moved = jnp.where(trusted | arrived, newton, (low + high) / 2)
        last_miss = jnp.where(trusted, jnp.abs(miss), jnp.inf)
        exhausted = ~(high - low > 4e-16 * jnp.abs(y)) | ~jnp.isfinite(target)
        return (
            jnp.where(done, y, moved),
            low,
            high,
            last_miss,
            done | arrived | exhausted,
            count + 1,
        )

    edge = jnp.full_like(start, _LOG_TIME_LIMIT)
    start = jnp.clip(jnp.nan_to_num(start), -edge, edge)
    initial: tuple[Array, ...] = (start, -edge, edge, edge * jnp.inf, edge < 0, jnp.int32(0))
    return lax.while_loop(lambda s: ~s[4].all() & (s[5] < 200), improve, initial)[0]


def _time_at(components: Components, point: Array, level: Array) -> Array:
    return inverse_hazard(components, point)(level)


def _hazard_rate(components: Components, point: Array, time: Array) -> Array:
    return sum(exp(log_hazard(component, time, point)) for component in components)  # type: ignore[return-value]


def _closed_mean(components: Any, point: Array, _: Array) -> Array:
    return components[0].family.mean(*components[0].values(point))


def _log_hazard_gradient(components: Components, point: Array, time: Array) -> Array:
    return _gradient(partial(log_hazard, components[0], time), point)


def _log_density_gradient(components: Components, point: Array, time: Array) -> Array:
    def log_density(at: Array) -> Array:
        return log(_hazard_rate(components, at, time)) - summed_hazard(components, at, time)

    return _gradient(log_density, point)


def _gradient(function: Callable[[Array], Array], point: Array) -> Array:
    directions = jnp.broadcast_to(jnp.eye(len(point))[:, :, None], (len(point), *point.shape))
    return jax.vmap(lambda direction: jax.jvp(function, (point,), (direction,))[1])(directions)


def _components(model: Model, cause: int | None) -> tuple[Component, ...]:
    return model.components if cause is None else (model.components[cause],)


@kernel("function", "components")
def _apply(function: Any, components: Components, point: Array, argument: Array) -> Array:
    # With every parameter fixed, a result may not depend on any array.
    return function(components, point, argument) + jnp.zeros_like(argument)


def _elementwise(
    function: Callable[..., Array], model: Model, point: Floats, argument: Any, cause: int | None
) -> Floats:
    """Run in chunks of one fixed size, so that each function is compiled once per model."""
    arrays = np.broadcast_arrays(np.asarray(argument, dtype=np.float64), *point)
    flat = np.reshape(arrays, (len(arrays), -1))
    chunks = (pad_last(flat[:, i : i + _CHUNK], _CHUNK) for i in range(0, flat.shape[1], _CHUNK))
    results = [_apply(function, _components(model, cause), c[1:], c[0]) for c in chunks]
    joined = np.concatenate(results, axis=-1)[..., : flat.shape[1]]
    return joined.reshape(joined.shape[:-1] + arrays[0].shape)
