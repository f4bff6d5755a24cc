"""Simulation by exponential spacings of the cumulative hazard, which needs no sort.

On the scale of the cumulative hazard H every unit fails at rate one, so the wait for the next
failure is exponential over the units at risk. The stopping rule is applied on that scale, and
only then are the levels turned into times.
"""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from lifetest.batches import Rows, Tiles, tile_rows
from lifetest.errors import InputError
from lifetest.lifetimes import cumulative_hazard, inverse_hazard, summed_hazard
from lifetest.likelihood import log_hazard
from lifetest.models import Model
from lifetest.numerics.elementary import exp
from lifetest.numerics.kernels import (
    Floats,
    aligned_empty,
    padded_rows,
)
from lifetest.plans.plan import Plan

MAX_SIMULATED_FAILURES = 10_000_000


class Schedule(NamedTuple):
    """A plan as data, so that one compiled kernel serves every plan. Arrays are (rows, 1)."""

    at_risk: Any  # units on test before each failure
    survivors: Any  # units that leave unfailed at each failure
    m: Any
    limits: Any  # min_time and max_time, NaN where there is none
    masking: Any


class Noise(NamedTuple):
    """The random part of a batch, as arrays of (..., rows, lanes)."""

    levels: Any  # the cumulative hazard at each failure; inf past the last
    uniforms: Any  # decide the causes; None for a single cause


def rows_needed(model: Model, plan: Plan, point: Floats) -> int:
    """Failures to simulate: all that can occur, less those with a chance below 1e-20."""
    rows = plan.most_failures
    if rows > 128 and plan.has_time_limit:
        limits = [limit for limit in (plan.min_time, plan.max_time) if limit]
        expected = plan.n * plan.group_size * cumulative_hazard(model, point[..., None], limits)
        bounds = [math.ceil(min(e + 10 * math.sqrt(e) + 40, rows)) for e in expected.max(axis=0)]
        rows = min(rows, max(plan.m, bounds[0]), bounds[-1] if plan.max_time else rows)
    if rows > MAX_SIMULATED_FAILURES:
        raise InputError(
            f"This plan can have {rows:,} failures, and at most {MAX_SIMULATED_FAILURES:,} are "
            "simulated. Use a smaller n or m."
        )
    return rows


def schedule(plan: Plan, rows: int) -> Schedule:
    size = padded_rows(rows + 1)
    return Schedule(
        at_risk=plan.group_size * plan.at_risk(size)[:, None],
        survivors=plan.group_size * (plan.withdrawn(size)[:, None] + 1) - 1,
        m=np.int64(plan.m),
        limits=np.array([[plan.min_time or np.nan], [plan.max_time or np.nan]]),
        masking=np.float64(plan.masking),
    )


def draw_noise(
    model: Model,
    timing: Schedule,
    rows: int,
    generator: np.random.Generator,
    shape: tuple[int, int],
) -> Noise:
    """Noise for `shape` = (batches, lanes) samples, all from one generator."""
    batches, lanes = shape
    levels = aligned_empty((batches, len(timing.at_risk), lanes))
    waits = levels[:, :rows]
    for batch in waits:
        generator.standard_exponential(out=batch)
    waits *= 1 / timing.at_risk[:rows]
    if lanes == 1:
        np.cumsum(waits, axis=1, out=waits)
    else:  # cumsum would walk down one lane at a time, which is several times slower
        for before, row in pairwise(waits.swapaxes(0, 1)):
            row += before
    levels[:, rows:] = np.inf
    if not model.causes:
        return Noise(levels, None)
    uniforms = aligned_empty(levels.shape)
    uniforms[:, :rows], uniforms[:, rows:] = generator.random((batches, rows, lanes)), 0
    return Noise(levels, uniforms)


def run_test(model: Model, masks: bool, timing: Schedule, point: Array, noise: Noise) -> Tiles:
    """Simulate inside a kernel. The row after the last failure holds what is left at the stop."""
    levels, uniforms = noise
    rows, lanes = levels.shape
    earliest, latest = summed_hazard(model.components, point, timing.limits)
    at_m = jnp.where(timing.m <= rows, lax.dynamic_index_in_dim(levels, timing.m - 1, 0), jnp.inf)
    stop = jnp.fmin(jnp.fmax(at_m, earliest), latest)
    count = jnp.where(levels <= stop, 1.0, 0.0).sum(axis=0)
    row = jnp.arange(rows, dtype=float)[:, None]
    failed = row < count
    units = jnp.where(failed, timing.survivors + 1, jnp.where(row == count, timing.at_risk, 0))

    size = tile_rows(rows, lanes)
    used = count.max().astype(jnp.int32) // size + 1

    def tiled(array: Array) -> Array:
        return array.reshape(-1, size, lanes)

    invert = inverse_hazard(model.components, point)
    targets = tiled(jnp.minimum(levels, stop))
    limit = jnp.where(stop == latest, timing.limits[1], timing.limits[0])
    at_limit = tiled(~failed & (stop != at_m))

    def fill(index: Array, outputs: list[Array]) -> list[Array]:
        time = jnp.where(at_limit[index], limit, invert(targets[index]))
        hazards = [exp(log_hazard(c, time, point)) for c in model.components if model.causes]
        return [out.at[index].set(new) for out, new in zip(outputs, [time, *hazards], strict=True)]

    time, *hazards = lax.fori_loop(
        0, used, fill, [jnp.ones_like(targets)] * (1 + len(model.causes))
    )
    failures = tiled(failed.astype(jnp.float64))
    if not model.causes:
        return Tiles(Rows(time, tiled(units), (failures,), used), None)

    # One uniform decides both whether the cause is masked and, if not, which it is.
    uniforms = tiled(uniforms)
    mark = (uniforms - timing.masking) * sum(hazards)
    edges = [(1 - timing.masking) * sum(hazards[:cause]) for cause in range(1, len(hazards))]
    cause = jnp.where(uniforms < timing.masking, -1, sum(mark >= edge for edge in edges))
    known = tuple(failures * (cause == index) for index in range(len(hazards)))
    masked = Rows(time, failures * (cause < 0), (jnp.ones_like(time),) * len(known), used)
    return Tiles(Rows(time, tiled(units), known, used), masked if masks else None)
