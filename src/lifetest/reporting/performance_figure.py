"""Bias, MSE, length or coverage across the settings, with the published values overlaid."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lifetest.reporting.pivots import estimator_name
from lifetest.reporting.style import COLOURS, plain_ticks, symbol
from lifetest.studies.results import KEY
from lifetest.studies.selection import canonical, pairs

_MOST_LABELS = 40
_MARKERS = "osD^v"


def draw_performance(
    canvas: Figure, results: pd.DataFrame, published: pd.DataFrame, level: float
) -> None:
    cell = ["setting", *KEY, "statistic"]
    theirs = {
        (canonical(s), *rest): float(v) for s, *rest, v in published[[*cell, "value"]].to_numpy()
    }
    settings = list(results["setting"].unique())
    results = results.assign(
        x=results["setting"].map(settings.index),
        theirs=[theirs.get((canonical(s), *rest), np.nan) for s, *rest in results[cell].to_numpy()],
        series=[
            estimator_name(row.method, row.loss, row.prior)
            + (" (as printed)" if row.as_printed else "")
            for row in results.itertuples()
        ],
    )
    series = list(results["series"].unique())
    styles: list[dict[str, Any]] = [
        {"color": COLOURS[i % len(COLOURS)], "marker": _MARKERS[i // len(COLOURS) % 5]}
        for i in range(len(series))
    ]
    panels = sorted(
        results.groupby(["statistic", "parameter"], sort=False),
        key=lambda p: p[0][0] in ("mse", "coverage"),
    )
    canvas.set_size_inches(7, 1.6 + 1.65 * len(panels))
    axes = canvas.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for ax, ((statistic, parameter), panel) in zip(axes, panels, strict=True):
        for name, rows in panel.groupby("series"):
            index = series.index(name)
            x = rows["x"] + 0.7 * ((index + 0.5) / len(series) - 0.5)
            ax.errorbar(x, rows["value"], 2 * rows["mc_se"], ls="", ms=2.6, lw=0.8, **styles[index])
            ax.plot(x, rows["theirs"], "x", ms=3.6, mew=0.8, color=styles[index]["color"])
        ax.set_ylabel(f"{'MSE' if statistic == 'mse' else statistic} of {symbol(parameter)}")
        _scale(ax, statistic, panel, level)
        for position in range(0, len(settings), 2):
            ax.axvspan(position - 0.5, position + 0.5, color="0.955", lw=0, zorder=0)
    _label_settings(axes[-1], settings)
    handles = [
        Line2D([], [], ls="", ms=4, label=n, **s) for n, s in zip(series, styles, strict=True)
    ]
    if results["theirs"].notna().any():
        handles.append(Line2D([], [], ls="", marker="x", ms=4, color="0.2", label="published"))
    title = "bars: ± 2 Monte Carlo standard errors"
    canvas.legend(
        handles=handles,
        loc="outside upper center",
        ncols=min(4, len(handles)),
        title=title,
        title_fontsize=7.5,
    )


def _scale(ax: Axes, statistic: str, panel: pd.DataFrame, level: float) -> None:
    if statistic in ("bias", "coverage"):
        ax.axhline(level if statistic == "coverage" else 0, color="0.4", lw=0.6, zorder=1)
    sizes = pd.concat([panel["value"], panel["theirs"]]).abs().dropna()
    if statistic in ("mse", "length") and sizes.max() > 15 * sizes.min() > 0:
        ax.set_yscale("log")
        ax.set_ylim(sizes.min() / 1.5, sizes.max() * 3)
    elif sizes.max() > 20 * sizes.median() > 0:
        ax.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(sizes.median())))
    if ax.get_yscale() != "linear":
        plain_ticks(ax.yaxis)


def _label_settings(ax: Axes, settings: list[str]) -> None:
    table = pd.DataFrame(map(pairs, settings)).fillna("")
    varying = table.loc[:, table.nunique() > 1] if len(settings) > 1 else table
    shown = range(0, len(settings), -(-len(settings) // _MOST_LABELS))
    labels = [", ".join(varying.iloc[position]) for position in shown]
    ax.set_xticks(shown, labels, rotation=90 if sum(map(len, labels)) > 90 else 0, fontsize=7)
    ax.set_xlim(-0.5, len(settings) - 0.5)
    ax.set_xlabel(", ".join(map(symbol, varying.columns)))
