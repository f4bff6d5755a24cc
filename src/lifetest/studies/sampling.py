"""A block's samples, as the table that both our estimators and R read."""

import numpy as np
import pyarrow as pa

from lifetest.batches import Batch
from lifetest.plans.recording import apply, record
from lifetest.plans.simulation import simulate_batch
from lifetest.samples import parse_causes
from lifetest.studies.blocks import Block, identity, repeated


def draw(block: Block) -> Batch:
    setting, generators = block.setting, block.generators("samples")
    model, plan = setting.model, setting.plan
    if plan is None:
        return Batch.of(model, *[setting.data] * len(generators))
    if setting.is_simulated:
        return simulate_batch(model, plan, setting.truth, generators)
    if setting.applies_plan:
        return Batch.of(model, *(apply(plan, setting.data, g) for g in generators))
    return Batch.of(model, *[record(plan, setting.data)] * len(generators))


def to_table(block: Block, batch: Batch) -> pa.Table:
    lane, row = np.nonzero((batch.failures + batch.survivors).T)
    causes, failures = block.setting.model.causes, batch.failures[row, lane]
    labels, index = [""], np.zeros_like(lane)
    if causes:
        named = batch.candidates[:, row, lane].T & (failures > 0)[:, None]
        patterns, index = np.unique(named, axis=0, return_inverse=True)
        labels = ["|".join(np.asarray(causes)[pattern]) for pattern in patterns]
    columns = {
        "time": batch.time[row, lane],
        "failures": failures.astype(np.int64),
        "survivors": batch.survivors[row, lane].astype(np.int64),
        "cause": repeated(labels, index.ravel()),
    }
    return pa.table(identity(block, lane) | columns)


def from_table(block: Block, table: pa.Table) -> Batch:
    lengths = np.bincount(table["replicate"].to_numpy() - block.replicates.start)
    position = np.arange(lengths.max())[:, None]
    source = np.cumsum(lengths) - lengths + np.minimum(position, lengths - 1)
    failures, survivors = (
        table[name].to_numpy()[source] * (position < lengths).astype(np.float64)
        for name in ("failures", "survivors")
    )
    candidates = np.ones((1, *source.shape), dtype=bool)
    if block.setting.model.causes:
        cause = table["cause"].combine_chunks()
        _, patterns = parse_causes(cause.dictionary.to_pylist(), block.setting.model.causes)
        candidates = patterns.T[:, cause.indices.to_numpy()[source]]
    return Batch(table["time"].to_numpy()[source], failures, survivors, candidates)
