"""Safeguarded Newton ascent, inside a kernel: one independent search per lane."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from lifetest.batches import Tiles
from lifetest.estimators.priors import Prior
from lifetest.estimators.status import Status
from lifetest.likelihood import log_likelihood
from lifetest.models import Model
from lifetest.numerics.elementary import exp

MAX_ITERATIONS = 300
# A search ends when Newton's step is below both of these, and that last step is still taken.
_STEP_IN_LOGS, _STEP_IN_STANDARD_ERRORS = 1e-7, 1e-5
# A slope that has died out while a log parameter's standard error exceeds 1e4 is no maximum.
_FLAT_VARIANCE, _FLAT_GAIN = 1e8, 1e-7
LOG_LIMIT = 650.0  # float64 overflows soon after
_RUNNING = -1


class Peak(NamedTuple):
    """Where each search ended, in free coordinates. Lanes are on the last axis."""

    point: Any
    value: Any
    covariance: Any  # the inverse of minus the Hessian
    status: Any


class _Search(NamedTuple):
    point: Array
    value: Array
    covariance: Array
    step: Array
    radius: Array
    status: Array
    iteration: Array


def surface(model: Model, tiles: Tiles, lanes: int) -> Callable[[Array], tuple[Array, ...]]:
    """The function point → (log-likelihood, gradient, Hessian)."""
    function, indices = log_likelihood(model, tiles, lanes, True), range(len(model.parameters))

    def evaluate(point: Array) -> tuple[Array, ...]:
        value, parts = function(point)
        zero = jnp.zeros_like(value)
        hessian = [[parts.get((min(i, j), max(i, j)), zero) for j in indices] for i in indices]
        return value, jnp.stack([parts[i,] for i in indices]), jnp.array(hessian)

    return evaluate


def missing_failures(model: Model, tiles: Tiles) -> Array:
    """The status that the failure counts alone settle, per lane.

    A cause with a parameter of its own must be seen apart from each other cause at least once.
    """
    every, masked = tiles
    known = [counts.sum(axis=(0, 1)) for counts in every.by_cause]
    failures = sum(known) + (0 if masked is None else masked.count.sum(axis=(0, 1)))
    unseen = jnp.zeros_like(failures, dtype=bool)
    for cause in causes_with_own_parameters(model):
        for other in set(range(len(known))) - {cause}:
            apart = known[cause]
            if masked is not None:
                named = masked.by_cause[cause] * (1 - masked.by_cause[other])
                apart += (masked.count * named).sum(axis=(0, 1))
            unseen |= apart == 0
    return jnp.select(
        [failures == 0, unseen], [Status.NO_FAILURES, Status.CAUSE_NOT_SEEN], Status.OK
    )


def causes_with_own_parameters(model: Model) -> list[int]:
    uses = [index for component in model.components for index in component.indices]
    return [
        cause
        for cause, component in enumerate(model.components)
        if any(uses.count(index) == 1 for index in component.indices)
    ]


def ascend(
    model: Model, tiles: Tiles, start: Array, prior: Prior, movable: Array, skip: Array
) -> Peak:
    """Maximise log-likelihood plus log prior over the coordinates where `movable` is 1.

    Lanes whose `skip` status is not OK are left alone, and keep that status.
    """
    size, lanes = start.shape
    evaluate = surface(model, tiles, lanes)
    is_log, eye = model.positive[:, None], jnp.eye(size)[:, :, None]
    pairs = movable[:, None] * movable
    failures = sum(counts.sum(axis=(0, 1)) for counts in tiles.every.by_cause)

    def iterate(old: _Search) -> _Search:
        length = jnp.max(jnp.abs(old.step) * is_log, axis=0)
        share = jnp.minimum(1, old.radius / jnp.maximum(length, 1))
        trial = old.point + share * old.step
        value, gradient, hessian = evaluate(trial)
        decay = prior.rate * exp(trial * is_log)
        value += prior.log_density(trial, exp).sum(axis=0)
        gradient += prior.shape - decay - prior.precision * (trial - prior.centre)
        information = eye * (decay + prior.precision) - hessian
        gradient = jnp.where(movable > 0, gradient, 0)
        covariance, is_concave = _inverse(jnp.where(pairs > 0, information, eye))
        step = (covariance * gradient).sum(axis=1)

        gain, variance = (step * gradient).sum(axis=0), (covariance * eye).sum(axis=1)
        rounding = 1e-12 * (jnp.abs(value) + failures)
        accepted = (value >= old.value - rounding) & jnp.isfinite(value + gain)
        tolerance = _STEP_IN_STANDARD_ERRORS * jnp.sqrt(variance)
        tolerance = jnp.where(is_log, jnp.minimum(tolerance, _STEP_IN_LOGS), tolerance)
        settled = (jnp.abs(step) <= tolerance + 1e-15 * jnp.abs(trial)).all(axis=0)
        flat = ((variance * is_log).max(axis=0) > _FLAT_VARIANCE) & (gain < _FLAT_GAIN)
        escaped = flat | (jnp.abs(trial * is_log * movable).max(axis=0) > LOG_LIMIT)
        tried = share * jnp.maximum(length, 1)
        stuck = ~accepted & ((tried < 1e-12) | (old.iteration == 0))
        status = jnp.select(
            [accepted & escaped, accepted & settled & is_concave, stuck],
            [Status.NO_FINITE_MAXIMUM, Status.OK, Status.NOT_CONVERGED],
            _RUNNING,
        )
        moved = old._replace(point=trial, value=value, covariance=covariance, step=step)
        running = old.status == _RUNNING
        new = jax.tree.map(lambda a, b: jnp.where(accepted & running, a, b), moved, old)
        return new._replace(
            radius=jnp.where(accepted, jnp.maximum(old.radius, 2 * tried), tried / 4),
            status=jnp.where(running, status, old.status),
            iteration=old.iteration + 1,
        )

    initial = _Search(
        point=start,
        value=jnp.full(lanes, -jnp.inf),
        covariance=jnp.full((size, size, lanes), jnp.nan),
        step=jnp.zeros_like(start),
        radius=jnp.ones(lanes),
        status=jnp.where(skip == Status.OK, _RUNNING, skip).astype(jnp.int64),
        iteration=jnp.int64(0),
    )
    end = lax.while_loop(
        lambda s: (s.status == _RUNNING).any() & (s.iteration < MAX_ITERATIONS), iterate, initial
    )
    unfinished = (end.status == _RUNNING) | (end.status == Status.NOT_CONVERGED)
    drifted = jnp.abs((end.point - start) * is_log).max(axis=0) > 8
    verdict = jnp.where(drifted, Status.NO_FINITE_MAXIMUM, Status.NOT_CONVERGED)
    point = jnp.where(end.status == Status.OK, end.point + end.step, end.point)
    return Peak(point, end.value, end.covariance, jnp.where(unfinished, verdict, end.status))


def _inverse(matrix: Array) -> tuple[Array, Array]:
    """Invert symmetric (size, size, lanes) matrices by sweeping, and say which are positive.

    A pivot that is not positive is replaced by its size, so the step still points uphill.
    """
    size = len(matrix)
    diagonal = [jnp.abs(matrix[k, k]) for k in range(size)]
    is_positive = jnp.ones(matrix.shape[-1], dtype=bool)
    for k in range(size):
        is_positive &= matrix[k, k] > 0
        pivot = jnp.maximum(jnp.abs(matrix[k, k]), 1e-16 * diagonal[k] + 1e-290)
        here = (jnp.arange(size) == k)[:, None]
        line = jnp.where(here, -1, matrix[k])
        matrix = jnp.where(here[:, None] | here, 0, matrix) - line[:, None] * (line / pivot)
    return -matrix, is_positive
