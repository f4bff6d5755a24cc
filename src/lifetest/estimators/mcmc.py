"""Random-walk Metropolis, jointly or within Gibbs, with one chain per lane."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from lifetest.batches import Tiles
from lifetest.estimators.mle import Maximum
from lifetest.estimators.priors import Prior
from lifetest.likelihood import factors
from lifetest.models import Model
from lifetest.numerics.elementary import exp
from lifetest.numerics.kernels import Floats, kernel, pad_last, padded_lanes

Sampler = Literal["metropolis", "gibbs"]
Blocks = tuple[tuple[int, ...], ...]

_SWEEPS_PER_CALL = 500
_OPTIMAL_SCALE = 2.38  # for a normal target: Gelman, Roberts and Gilks (1996)


class Chains(NamedTuple):
    points: Floats  # free coordinates, (parameters, lanes, kept draws)
    acceptance: Floats  # (parameters, lanes)


def run_chains(
    mode: Maximum,
    prior: Prior,
    generators: Sequence[np.random.Generator],
    draws: int,
    burn_in: int,
    sampler: Sampler = "metropolis",
    advance: Callable[[float], None] = lambda share: None,
) -> Chains:
    """`draws` sweeps per lane, of which the first `burn_in` are dropped.

    Proposals are scaled from the information at the posterior mode. Each chain starts at a
    draw from the normal approximation, so that R-hat has differences to find.
    """
    size, lanes = mode.point.shape
    width, every = padded_lanes(lanes), tuple(range(size))
    covariance = np.moveaxis(np.where(mode.exists, mode.covariance, np.eye(size)[:, :, None]), 2, 0)
    root = np.linalg.cholesky(covariance)
    if sampler == "gibbs":
        blocks: Blocks = tuple((index,) for index in every)
        jumps = np.eye(size) / np.sqrt(np.einsum("lii->li", np.linalg.inv(covariance)))[:, None]
    else:
        blocks, jumps = (every,), root / np.sqrt(size)
    jumps = pad_last(np.moveaxis(_OPTIMAL_SCALE * jumps, 0, 2), width)
    offsets = np.einsum("lij,lj->il", root, [g.standard_normal(size) for g in generators])
    farthest = np.where(mode.model.positive, 1, np.inf)[:, None]
    state = pad_last(mode.point + np.clip(offsets, -farthest, farthest), width)

    points = np.empty((size, lanes, -(-draws // _SWEEPS_PER_CALL) * _SWEEPS_PER_CALL))
    normals = np.zeros((width, _SWEEPS_PER_CALL, size))
    waits = np.zeros((width, _SWEEPS_PER_CALL, len(blocks)))
    for first in range(0, draws, _SWEEPS_PER_CALL):
        for lane, generator in enumerate(generators):
            generator.standard_normal(out=normals[lane])
            generator.standard_exponential(out=waits[lane])
        path = _sweep(mode.model, blocks, mode.batch.tiles, prior, jumps, state, normals, waits)
        points[..., first : first + _SWEEPS_PER_CALL], state = path[:, :lanes], path[..., -1]
        advance(_SWEEPS_PER_CALL / points.shape[-1])
    kept = points[..., burn_in:draws]
    return Chains(kept, (kept[..., 1:] != kept[..., :-1]).mean(axis=-1))


@kernel("model", "blocks")
def _sweep(
    model: Model,
    blocks: Blocks,
    tiles: Tiles,
    prior: Prior,
    jumps: Array,
    start: Array,
    normals: Array,
    waits: Array,
) -> Array:
    size, lanes = start.shape
    parts = factors(model, tiles, lanes, False)
    # Each term of the log posterior, with the parameters that enter it.
    terms: list[tuple[Any, Callable[..., Array]]] = [
        (part.indices, lambda x, part=part: part.evaluate(x).value) for part in parts
    ] + [
        ((i,), lambda x, i=i: Prior(*(c[i] for c in prior)).log_density(x[i], exp))
        for i in range(size)
    ]

    def sweep(state: Any, noise: tuple[Array, Array]) -> tuple[Any, Array]:
        (point, values), (moves, thresholds) = state, noise
        for block, threshold in zip(blocks, thresholds, strict=True):
            trial = [x + moves[i] if i in block else x for i, x in enumerate(point)]
            new = {k: term(trial) for k, (uses, term) in enumerate(terms) if set(uses) & set(block)}
            accept = sum(new[k] - values[k] for k in new) > -threshold
            point = [jnp.where(accept, a, b) for a, b in zip(trial, point, strict=True)]
            values = [jnp.where(accept, new.get(k, old), old) for k, old in enumerate(values)]
        return (point, values), jnp.stack(point)

    moves = (jumps * normals.transpose(1, 2, 0)[:, None]).sum(axis=2)
    values = [jnp.nan_to_num(term(start), nan=-jnp.inf) for _, term in terms]
    _, path = lax.scan(sweep, (list(start), values), (moves, waits.transpose(1, 2, 0)))
    return path.transpose(1, 2, 0)
