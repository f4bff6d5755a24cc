"""Many samples side by side, one per lane. A single sample is a batch of one."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import jax
import numpy as np
from numpy.typing import NDArray

from lifetest.errors import InputError
from lifetest.models import Model
from lifetest.numerics.kernels import Floats, pad_last, padded_lanes, padded_rows
from lifetest.samples import Sample


class Rows(NamedTuple):
    """Rows as kernels take them: arrays of (tiles, rows, lanes), of which `used` tiles count."""

    time: Any
    count: Any
    by_cause: tuple[Any, ...]
    used: Any


class Tiles(NamedTuple):
    """A batch as kernels take it.

    `every` counts all units, and by cause the failures known to be of that cause. `masked`
    counts the failures with several candidates, and by cause holds 1 for a candidate.
    """

    every: Rows
    masked: Rows | None


def tile_rows(rows: int, lanes: int) -> int:
    """Rows per tile: a thousand elements or two, so that a tile's arrays stay in the cache."""
    return min(padded_rows(rows), max(1024 // padded_lanes(lanes), 4))


@dataclass(frozen=True, eq=False)
class Batch:
    """Arrays of (rows, lanes), and `candidates` of (causes, rows, lanes).

    Short samples end in rows of zero counts, whose times are still valid for the model.
    """

    time: Floats
    failures: Floats
    survivors: Floats
    candidates: NDArray[np.bool_]

    @classmethod
    def of(cls, model: Model, *samples: Sample) -> "Batch":
        columns = [_columns(model, sample) for sample in samples]
        if len(columns) == 1:
            return cls(*(array[..., None] for array in columns[0]))
        rows = max(time.size for time, *_ in columns)
        time, failures, survivors, candidates = (
            np.stack([pad_last(array, rows) for array in field], axis=-1)
            for field in zip(*columns, strict=True)
        )
        real = np.arange(rows)[:, None] < [time.size for time, *_ in columns]
        return cls(time, failures * real, survivors * real, candidates)

    @property
    def lanes(self) -> int:
        return self.time.shape[1]

    def select(self, lanes: Any) -> "Batch":
        time, failures, survivors = (
            a[:, lanes] for a in (self.time, self.failures, self.survivors)
        )
        return Batch(time, failures, survivors, self.candidates[..., lanes])

    def sample(self, model: Model, lane: int = 0) -> Sample:
        kept = self.failures[:, lane] + self.survivors[:, lane] > 0
        candidates = self.candidates[:, kept, lane].T if model.causes else None
        columns = (array[kept, lane] for array in (self.time, self.failures, self.survivors))
        time, failures, survivors = columns
        return Sample(time, failures, survivors, model.causes, candidates)

    def lane_tiles(self, lane: int) -> Tiles:
        """One sample, to be evaluated at many parameter values side by side."""
        if self.lanes == 1:
            return self.tiles
        return jax.tree.map(lambda a: a[..., lane : lane + 1] if a.ndim else a, self.tiles)

    @cached_property
    def tiles(self) -> Tiles:
        units = self.failures + self.survivors
        if len(self.candidates) == 1:
            return Tiles(_tiled(self.time, units, self.failures[None]), None)
        is_masked = (self.candidates.sum(axis=0) > 1) & (self.failures > 0)
        every = _tiled(self.time, units, self.candidates * (self.failures * ~is_masked))
        if not is_masked.any():
            return Tiles(every, None)
        # Masked failures cost the most, so they are gathered into as few tiles as possible.
        order = np.argsort(~is_masked, axis=0, kind="stable")
        stacked = np.stack([self.time, self.failures * is_masked, *(self.candidates | ~is_masked)])
        gathered = np.take_along_axis(stacked, order[None], axis=1)
        return Tiles(every, _tiled(gathered[0], gathered[1], gathered[2:]))


def _tiled(time: Floats, count: Floats, by_cause: Floats) -> Rows:
    rows, lanes = time.shape
    size, width = tile_rows(rows, lanes), padded_lanes(lanes)
    padded = np.empty((2 + len(by_cause), padded_rows(rows), width))
    padded[0, :rows, :lanes], padded[1, :rows, :lanes] = time, count
    padded[2:, :rows, :lanes] = by_cause
    padded[:, :rows, lanes:] = padded[:, :rows, lanes - 1 : lanes]
    padded[:, rows:] = 0
    padded[0, rows:] = padded[0, 0]
    last = rows - np.argmax(count[::-1].any(axis=1))
    time, count, *causes = padded.reshape(len(padded), -1, size, width)
    return Rows(time, count, tuple(causes), np.int32(-(-last // size)))


def _columns(model: Model, sample: Sample) -> tuple[Any, ...]:
    candidates = np.ones((1, sample.time.size), dtype=bool)
    if model.causes:
        if sample.candidates is None or not set(sample.causes) <= set(model.causes):
            raise InputError(
                f"The model has the causes {', '.join(model.causes)}, but the sample has "
                f"{', '.join(sample.causes) or 'none'}. Give each failure one of the model's."
            )
        candidates = np.zeros((len(model.causes), sample.time.size), dtype=bool)
        candidates[[model.causes.index(cause) for cause in sample.causes]] = sample.candidates.T
    columns = (sample.time, sample.failures, sample.survivors, candidates)
    if sample.time.all() or all(c.family.support != "positive" for c in model.components):
        return columns
    at_zero = sample.time == 0
    if sample.failures[at_zero].any():
        row = np.argmax(at_zero & (sample.failures > 0))
        raise InputError(
            f"Row {row + 1}: a failure at time 0 is impossible under {model.family_name}. "
            "Record its real time, leave it out, or use exponential, lindley or normal."
        )
    # A unit withdrawn at time zero tells nothing, and log 0 would spoil the sum.
    return (
        np.where(at_zero, sample.time.max() or 1.0, sample.time),
        sample.failures,
        sample.survivors * ~at_zero,
        candidates,
    )
