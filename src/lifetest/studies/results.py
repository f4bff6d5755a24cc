"""What an estimator found in each replicate of a block, and its tidy table."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from lifetest.estimators.status import Status
from lifetest.studies.blocks import Block, identity, repeated

KEY = ("parameter", "method", "loss", "prior")


class Result(NamedTuple):
    """Values by statistic (estimate, se, lower, upper, …), each with one entry per lane."""

    parameter: str
    method: str
    loss: str
    prior: str
    values: dict[str, Any]
    status: Any
    truth: float = np.nan


def to_table(block: Block, results: Iterable[Result]) -> pa.Table:
    """One row per replicate and statistic. A value that does not exist is null, with its reason."""
    lanes = len(block.replicates)
    series = [(result, name, value) for result in results for name, value in result.values.items()]
    values = np.concatenate([np.broadcast_to(value, lanes) for *_, value in series], dtype=float)
    status = np.concatenate([np.broadcast_to(result.status, lanes) for result, *_ in series])
    status = np.where((status == Status.OK) & np.isnan(values), Status.UNDEFINED, status)
    index, lane = np.divmod(np.arange(values.size), lanes)
    columns = {name: repeated([getattr(r, name) for r, *_ in series], index) for name in KEY}
    columns["statistic"] = repeated([name for _, name, _ in series], index)
    columns["value"] = pa.array(values, mask=status != Status.OK)
    columns["status"] = repeated([member.label for member in Status], status)
    columns["truth"] = pa.array(np.repeat([r.truth for r, *_ in series], lanes), from_pandas=True)
    return pa.table(identity(block, lane) | columns)


def from_table(block: Block, table: pa.Table) -> Iterator[Result]:
    """The inverse of `to_table`, except that `status` holds each statistic's labels."""
    lanes = len(block.replicates)
    heads = table.take(np.arange(0, len(table), lanes)).to_pylist()
    values = table["value"].to_numpy().reshape(-1, lanes)
    status = table["status"].combine_chunks()
    labels = np.array(status.dictionary.to_pylist())[status.indices.to_numpy()].reshape(-1, lanes)
    results: dict[tuple[str, ...], Result] = {}
    for head, value, label in zip(heads, values, labels, strict=True):
        parameter, method, loss, prior = key = tuple(head[name] for name in KEY)
        truth = np.nan if head["truth"] is None else head["truth"]
        result = results.setdefault(key, Result(parameter, method, loss, prior, {}, {}, truth))
        result.values[head["statistic"]], result.status[head["statistic"]] = value, label
    return iter(results.values())
