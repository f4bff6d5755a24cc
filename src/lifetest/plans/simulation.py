"""Simulation by exponential spacings of the cumulative hazard, which needs no sort.

On the scale of the cumulative hazard H every unit fails at rate one, so the wait for the next
failure is exponential over the units at risk. The stopping rule is applied on that scale, and
only then are the levels turned into times. Arrays are (rows, lanes).
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lifetest.batches import Batch
from lifetest.errors import InputError
from lifetest.lifetimes import cumulative_hazard, hazard, time_at
from lifetest.models import Model
from lifetest.numerics.kernels import Floats
from lifetest.plans.plan import Plan

MAX_SIMULATED_FAILURES = 10_000_000
NEVER = 1e100  # where a test ends that waits for a failure which a defective law never gives
_WIDE = 256  # lanes from which a loop over rows beats cumsum, which walks down one lane at a time


def simulate_batch(
    model: Model, plan: Plan, point: Floats, generators: Sequence[Generator]
) -> Batch:
    """One sample per generator, at the one column of free coordinates in `point`."""
    limits = _limit_levels(model, plan, point)
    rows = _rows_needed(plan, *limits)
    waits = np.stack([generator.standard_exponential(rows) for generator in generators], axis=1)
    waits *= 1 / _units_at_risk(plan, rows)[:, None]
    batch = _run(model, plan, point, np.cumsum(waits, axis=0), *limits)
    if not model.causes:
        return batch
    uniforms = np.stack([np.append(g.random(rows), 0) for g in generators], axis=1)
    return _with_causes(model, plan, point, batch, uniforms[: len(batch.time)])


def simulate_many(
    model: Model, plan: Plan, point: Floats, generator: Generator, count: int
) -> Batch:
    """`count` samples from one generator."""
    earliest, latest = _limit_levels(model, plan, point)
    rows = _rows_needed(plan, earliest, latest)
    scales = 1 / _units_at_risk(plan, rows)
    if count < _WIDE:
        levels = np.cumsum(generator.standard_exponential((rows, count)) * scales[:, None], axis=0)
    else:
        levels = np.empty((rows, count))
        for index, row in enumerate(levels):
            generator.standard_exponential(out=row)
            row *= scales[index]
            if index:
                row += levels[index - 1]
            deadline = latest if index < plan.m else earliest
            if deadline < math.inf and index % 4 == 3 and row.min() > deadline:
                levels = levels[: index + 1]
                break
    batch = _run(model, plan, point, levels, earliest, latest)
    if not model.causes:
        return batch
    return _with_causes(model, plan, point, batch, generator.random(batch.time.shape))


def rows_needed(model: Model, plan: Plan, point: Floats) -> int:
    """Failures to simulate: all that can occur, less those with a chance below 1e-20."""
    return _rows_needed(plan, *_limit_levels(model, plan, point))


def _limit_levels(model: Model, plan: Plan, point: Floats) -> tuple[float, float]:
    earliest, latest = (
        cumulative_hazard(model, point, limit).item() if limit else default
        for limit, default in ((plan.min_time, 0.0), (plan.max_time, math.inf))
    )
    return earliest, latest


def _rows_needed(plan: Plan, earliest: float, latest: float) -> int:
    rows = plan.most_failures

    def bound(level: float) -> int:
        expected = plan.n * plan.group_size * level
        return math.ceil(min(expected + 10 * math.sqrt(expected) + 40, plan.most_failures))

    if rows > 128:
        rows = min(max(plan.m, bound(earliest)), bound(latest))
    if rows > MAX_SIMULATED_FAILURES:
        raise InputError(
            f"This plan can have {rows:,} failures, and at most {MAX_SIMULATED_FAILURES:,} are "
            "simulated. Use a smaller n or m."
        )
    return rows


def _units_at_risk(plan: Plan, rows: int) -> Floats:
    return plan.group_size * plan.at_risk(rows)


def _run(
    model: Model, plan: Plan, point: Floats, levels: Floats, earliest: float, latest: float
) -> Batch:
    """Stop each lane's test. The row after its last failure holds what is left at the stop."""
    rows, lanes = levels.shape
    at_risk = _units_at_risk(plan, rows + 1)
    leaving = plan.group_size * (plan.withdrawn(rows + 1)[:, None] + 1) - 1
    if plan.has_time_limit:
        at_m = levels[plan.m - 1] if plan.m <= rows else np.full(lanes, np.inf)
        stop = np.minimum(np.maximum(at_m, earliest), latest)
        failed = np.zeros((rows + 1, lanes), dtype=bool)
        np.less_equal(levels, stop, out=failed[:rows])
        count = failed.sum(axis=0, dtype=np.int32)
        most, least = int(count.max()), int(count.min())
        used = most + bool(at_risk[most])
        failed, time = failed[:used], np.empty((used, lanes))
        if most:
            time[:most] = time_at(model, point, levels[:most])
        end = np.where(stop == latest, plan.max_time or 0.0, plan.min_time or 0.0)
        if plan.m <= most:
            end = np.where(stop == at_m, time[plan.m - 1], end)
        np.copyto(time[least:], end, where=~failed[least:])
        failures = failed.astype(np.float64)
        survivors = failures * leaving[:used] if leaving.any() else np.zeros((used, lanes))
        last = np.minimum(count, used - 1)
        survivors[last, np.arange(lanes)] += at_risk[count]
    else:
        used = rows + bool(at_risk[rows])
        time = time_at(model, point, levels)
        if used > rows:
            time = np.concatenate([time, time[-1:]])
        failed, failures = np.ones((used, lanes), dtype=bool), np.ones((used, lanes))
        failed[rows:], failures[rows:], leaving[rows] = False, 0, at_risk[rows]
        survivors = leaving[:used].repeat(lanes, axis=1)
    if not plan.max_time and np.isinf(time[-1]).any():
        _censor_the_immortal(time, failures, survivors, failed)
    return Batch(time, failures, survivors, failed[None])


def _censor_the_immortal(
    time: Floats, failures: Floats, survivors: Floats, failed: NDArray[np.bool_]
) -> None:
    late = time > NEVER
    survivors += failures * late
    time[late], failures[late], failed[late] = NEVER, 0, False


def _with_causes(model: Model, plan: Plan, point: Floats, batch: Batch, uniforms: Floats) -> Batch:
    """One uniform decides both whether a failure's cause is masked and, if not, which it is."""
    causes = range(len(model.causes))
    edges = [hazard(model, point, batch.time, 0)]
    for cause in causes[1:]:
        edges.append(edges[-1] + hazard(model, point, batch.time, cause))
    with np.errstate(all="ignore"):
        mark = edges.pop() * (
            (uniforms - plan.masking) / (1 - plan.masking) if plan.masking else uniforms
        )
    failed = batch.candidates[0]
    reached = np.array([failed, *(failed & (mark >= edge) for edge in edges)])
    reached[:-1] &= ~reached[1:]
    if plan.masking:
        reached |= failed & (uniforms < plan.masking)
    return Batch(batch.time, batch.failures, batch.survivors, reached)
