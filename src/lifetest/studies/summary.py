"""Bias, MSE, interval length and coverage, each with its Monte Carlo error and failure count."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from lifetest.estimators.status import Status
from lifetest.numerics import Floats
from lifetest.studies.blocks import Block
from lifetest.studies.results import KEY, Result, from_table
from lifetest.studies.settings import Setting

_PROPORTIONS = ("coverage", "rejects")


@dataclass
class _Moments:
    """A running mean and sum of squares, merged block by block (Chan, Golub and LeVeque)."""

    count: int = 0
    mean: float = 0.0
    squares: float = 0.0
    failures: Counter[str] = field(default_factory=Counter)

    def add(self, values: Floats, status: np.ndarray) -> None:
        is_usable = np.isfinite(values)
        reasons = status[~is_usable]
        self.failures.update(np.where(reasons == Status.OK.label, "infinite", reasons).tolist())
        values = values[is_usable]
        if values.size:
            # Centring on the first value keeps a constant's spread at exactly zero.
            mean = values[0] + (values - values[0]).mean()
            shift, share = mean - self.mean, values.size / (self.count + values.size)
            self.squares += ((values - mean) ** 2).sum() + shift**2 * self.count * share
            self.mean += shift * share
            self.count += values.size

    def spread(self, is_proportion: bool) -> float:
        if is_proportion:
            # Half a success and half a failure are added, or 100% would have no error at all.
            share = (self.mean * self.count + 0.5) / (self.count + 1)
            return math.sqrt(share * (1 - share))
        return math.sqrt(self.squares / (self.count - 1)) if self.count > 1 else 0.0


def summarise(estimates: Iterable[tuple[Block, pa.Table]]) -> pd.DataFrame:
    """One row per setting, estimator and statistic, over the replicates that have a value."""
    totals: dict[tuple[Any, ...], _Moments] = {}
    with np.errstate(all="ignore"):
        for block, table in estimates:
            for result in from_table(block, table):
                for statistic, values, status in _statistics(result, block.setting):
                    key = (block.setting, *result[: len(KEY)], statistic)
                    totals.setdefault(key, _Moments()).add(values, status)
    return pd.DataFrame(_row(key[0], key[1:], moments) for key, moments in totals.items())


def _statistics(result: Result, setting: Setting) -> Iterator[tuple[str, Floats, np.ndarray]]:
    for name, values in result.values.items():
        status = result.status[name]
        if not setting.is_simulated or name not in ("estimate", "se", "lower", "upper"):
            yield name, values, status
        elif name == "estimate":
            yield "mean", values, status
            yield "bias", values - result.truth, status
            yield "mse", (values - result.truth) ** 2, status
        elif name == "se":
            yield "mean-se", values, status
        elif name == "upper":
            lower = result.values["lower"]
            status = np.where(np.isnan(lower), result.status["lower"], status)
            covers = (lower <= result.truth) & (result.truth <= values)
            yield "length", values - lower, status
            yield "coverage", np.where(np.isnan(lower) | np.isnan(values), np.nan, covers), status


def _row(setting: Setting, key: tuple[str, ...], moments: _Moments) -> dict[str, Any]:
    is_proportion = setting.is_simulated and key[-1] in _PROPORTIONS
    spread = moments.spread(is_proportion) if moments.count else np.nan
    return {
        "experiment": setting.experiment,
        "as_printed": "+".join(setting.spec.as_printed),
        "setting": setting.label,
        **dict(zip((*KEY, "statistic"), key, strict=True)),
        "value": moments.mean if moments.count else np.nan,
        "mc_se": spread / math.sqrt(moments.count or 1),
        "spread": spread,
        "replicates": moments.count,
        "failed": moments.failures.total(),
        "failed_because": "; ".join(f"{why} {n}" for why, n in sorted(moments.failures.items())),
    }
