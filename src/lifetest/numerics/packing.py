"""The rows that count in a sum, laid out for a kernel: `WIDTH` values of a column at a time."""

from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from lifetest.numerics import Floats
from lifetest.numerics.emitter import WIDTH, Emitter
from lifetest.numerics.machine_code import Program, program
from lifetest.numerics.maps import addresses


class Packed(NamedTuple):
    """Block b of the lanes has its rows from starts[b] to starts[b + 1]. Gaps have weight 0."""

    columns: Floats  # the weights first
    starts: np.ndarray

    @property
    def size(self) -> int:
        return int(self.starts[-1])


def folded(columns: Sequence[Floats]) -> Packed:
    """One sample, with successive rows side by side."""
    kept = np.flatnonzero(columns[0])
    size = -(-kept.size // WIDTH) * WIDTH
    packed = np.empty((len(columns), size))
    for row, column in zip(packed, columns, strict=True):
        row[: kept.size] = column.take(kept)
    packed[1:, kept.size :], packed[0, kept.size :] = 1, 0
    return Packed(packed, np.array([0, size]))


def repeated(columns: Sequence[Floats]) -> Packed:
    """One sample, the same in every lane."""
    kept = np.flatnonzero(columns[0])
    packed = np.array([column.take(kept) for column in columns], np.float64).repeat(WIDTH, axis=1)
    return Packed(packed, np.array([0, packed.shape[1]]))


def gathered(columns: Sequence[Floats]) -> Packed:
    """A sample per lane, from arrays of (rows, lanes), each closed up to its first rows."""
    rows, lanes = columns[0].shape
    blocks = -(-lanes // WIDTH)
    sources = [np.ascontiguousarray(column, np.float64) for column in columns]
    packed = np.empty((len(columns), (blocks * rows + 1) * WIDTH))
    starts = np.zeros(blocks + 1, np.int64)
    table = [rows, lanes, starts.ctypes.data, *(source.ctypes.data for source in sources)]
    _gatherer(len(columns)).bound(table + addresses(packed))()
    return Packed(packed, starts)


@cache
def _gatherer(columns: int) -> Program:
    return program(f"gather {columns}", partial(_emit_gather, columns))


def _emit_gather(columns: int, e: Emitter) -> int:
    """Every row is copied to its lane's next place, which moves on only if the row has weight."""
    rows, lanes, starts = e.entry(), e.entry(), e.entry("ptr")
    sources, targets = ([e.entry("ptr") for _ in range(columns)] for _ in range(2))
    wholes = f"<{WIDTH} x i64>"
    with e.loop(0, lanes, WIDTH) as first:
        block = e.let(f"udiv i64 {first}, {WIDTH}")
        start, left = e.load("i64", starts, block), e.let(f"sub i64 {lanes}, {first}")
        width = e.call("i64", "llvm.smin.i64", ("i64", left), ("i64", str(WIDTH)))
        filled = e.variable(wholes, "zeroinitializer")
        with e.loop(0, width) as lane:
            own = e.let(f"add i64 {start}, {lane}")
            used, end = e.variable("i64", "0"), e.let(f"mul i64 {rows}, {lanes}")
            with e.loop(e.let(f"add i64 {first}, {lane}"), end, lanes) as index:
                offset = e.load("i64", used)
                place = e.let(f"add i64 {own}, {offset}")
                values = [e.load("i64", source, index) for source in sources]
                for value, target in zip(values, targets, strict=True):
                    e.store("i64", value, target, place)
                counts = e.let(f"icmp ne i64 {e.let(f'shl i64 {values[0]}, 1')}, 0")  # not ±0
                step = e.let(f"select i1 {counts}, i64 {WIDTH}, i64 0")
                e.store("i64", e.let(f"add i64 {offset}, {step}"), used)
            e.store("i64", e.load("i64", used), filled, lane)
        longest = (wholes, e.load(wholes, filled))
        length = e.call("i64", f"llvm.vector.reduce.smax.v{WIDTH}i64", longest)
        with e.loop(0, WIDTH) as lane:
            own = e.let(f"add i64 {start}, {lane}")
            with e.loop(e.load("i64", filled, lane), length, WIDTH) as offset:
                place = e.let(f"add i64 {own}, {offset}")
                for target in targets:
                    e.store("double", "0.0" if target == targets[0] else "1.0", target, place)
        e.store("i64", e.let(f"add i64 {start}, {length}"), starts, e.let(f"add i64 {block}, 1"))
    return 0
