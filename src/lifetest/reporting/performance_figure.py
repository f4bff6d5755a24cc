"""Bias, MSE, length or coverage across the settings, with the published values overlaid."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from lifetest.notation import joined
from lifetest.reporting.entries import (
    MOST_LOST,
    Entry,
    cell_of,
    grouped,
    setting_keys,
    values_of,
    varying,
)
from lifetest.reporting.figure_text import fitted, inches, legend_above, shown, tick
from lifetest.reporting.labels import Labels
from lifetest.reporting.style import COLOURS

_MARKERS = "osD^vP<>*"
_WIDTH, _LEFT, _RIGHT, _PANEL, _ALL_PANELS = 6.4, 0.85, 0.08, 1.45, 7.0  # inches
_PLOT = _WIDTH - _LEFT - _RIGHT
_LABEL_SIZE, _LABEL_LINE = 8.0, 0.16
_MOST_ANNOTATED = 12


def draw_performance(
    canvas: Figure, entries: Sequence[Entry], published: Mapping[Any, float], labels: Labels
) -> None:
    places = {label: own[0] for (label,), own in grouped(entries, "setting").items()}
    rows = _label_rows(list(places.values()), labels)
    x_of = {label: position for position, label in enumerate(places)}
    series = _series(entries, labels)
    styles = [
        {"color": COLOURS[i % len(COLOURS)], "marker": _MARKERS[i % len(_MARKERS)]}
        for i in range(len(series))
    ]
    panels = sorted(
        grouped(entries, "statistic", "parameter"), key=lambda key: key[0] in ("mse", "coverage")
    )
    axes = canvas.subplots(len(panels), squeeze=False)[:, 0]
    height = max(min(_PANEL, _ALL_PANELS / len(panels)), 0.8) + 0.5 * (len(panels) == 1)
    for ax, panel in zip(axes, panels, strict=True):
        drawn = []
        for index, own in enumerate(series.values()):
            if points := grouped(own, "statistic", "parameter").get(panel):
                shift = 0.7 * ((index + 0.5) / len(series) - 0.5)
                x = np.array([x_of[entry.result.setting] + shift for entry in points])
                theirs = [published.get(cell_of(entry.result), np.nan) for entry in points]
                _draw_series(ax, x, points, theirs, styles[index], len(places) * len(series))
                drawn += zip(x, points, theirs, strict=True)
        _scale(ax, panel[0], drawn)
        _annotate_losses(ax, drawn)
        _shade(ax, len(places))
        target = labels.parameter(panel[1]) if varying(entries, ["parameter"]) else ""
        ax.set_ylabel(fitted(joined([labels.value("statistic", panel[0]), target]), height, 9.5))
        ax.yaxis.set_label_coords(-0.5 / _PLOT, 0.5)
    handles = [Line2D([], [], ls="", ms=4, **style) for style in styles]
    names = list(series)
    for is_used, name, style in (
        (any(cell_of(e.result) in published for e in entries), "Published", {"marker": "x"}),
        (any(e.lost > MOST_LOST for e in entries), "Lost replicates", {"marker": "o", "mfc": "w"}),
    ):
        handles += [Line2D([], [], ls="", ms=4, color="0.2", **style)] * is_used
        names += [name] * is_used
    canvas.set_figwidth(_WIDTH)
    top, bottom = legend_above(canvas, handles, names), _label_settings(axes[-1], rows, len(places))
    whole = top + bottom + height * len(panels)
    canvas.set_figheight(whole)
    canvas.subplots_adjust(
        _LEFT / _WIDTH, bottom / whole, 1 - _RIGHT / _WIDTH, 1 - top / whole, hspace=0.1
    )


def _series(entries: Sequence[Entry], labels: Labels) -> dict[str, list[Entry]]:
    """By name. A loss, prior or experiment is named only where it tells two apart."""
    loss, prior = (len(values_of(entries, field)) > 1 for field in ("loss", "prior"))
    cells = grouped(entries, "setting", "parameter", "estimator", "statistic").values()
    overlap = any(len(own) > len({entry.result.as_printed > "" for entry in own}) for own in cells)
    series: dict[str, list[Entry]] = {}
    for entry in entries:
        row = entry.result
        name = labels.estimator(row.method, row.loss * loss, row.prior * prior)
        origin = (
            labels.value("experiment", row.experiment)
            if overlap
            else "as printed" * bool(row.as_printed)
        )
        series.setdefault(joined([name, origin]), []).append(entry)
    return series


def _draw_series(
    ax: Axes, x: np.ndarray, points: Sequence[Entry], theirs: list[float], style: Any, crowd: int
) -> None:
    y, error = (np.array([getattr(e.result, name) for e in points]) for name in ("value", "mc_se"))
    size, gaps = 4 if crowd < 60 else 2.6, np.full_like(y, np.nan)
    bars = np.column_stack([y - 2 * error, y + 2 * error, gaps]).ravel()
    ax.plot(np.repeat(x, 3), bars, lw=0.8, color=style["color"])
    is_lossy = np.array([entry.lost > MOST_LOST for entry in points])
    for chosen, face in ((~is_lossy, style["color"]), (is_lossy, "white")):
        if chosen.any():
            ax.plot(x[chosen], y[chosen], ls="", ms=size, mew=0.7, mfc=face, **style)
    if np.isfinite(theirs).any():
        ax.plot(x, theirs, "x", ms=size + 0.8, mew=0.8, color=style["color"])


def _annotate_losses(ax: Axes, drawn: Sequence[tuple[float, Entry, float]]) -> None:
    """Beside the marker, and toward the middle of the panel."""
    lossy = [(x, e) for x, e, _ in drawn if e.lost > MOST_LOST and e.result.replicates]
    low, high = ax.yaxis.get_transform().transform(np.array(ax.get_ylim()))
    for x, entry in sorted(lossy, key=lambda point: -point[1].lost)[:_MOST_ANNOTATED]:
        is_high = (
            ax.yaxis.get_transform().transform(np.array([entry.result.value]))[0] > (low + high) / 2
        )
        place: dict[str, Any] = {
            "textcoords": "offset points",
            "va": "top" if is_high else "bottom",
        }
        offset = (1, -3 if is_high else 3)
        ax.annotate(
            f"{entry.lost:.0%} lost", (x, entry.result.value), offset, size=7, rotation=90, **place
        )


def _scale(ax: Axes, statistic: str, drawn: Sequence[tuple[float, Entry, float]]) -> None:
    levels = {entry.setting.spec.level for _, entry, _ in drawn}
    for line in {"bias": {0.0}, "coverage": levels}.get(statistic, ()):
        ax.axhline(line, color="0.4", lw=0.6, zorder=1)
    sizes = np.abs([value for _, entry, theirs in drawn for value in (entry.result.value, theirs)])
    sizes = sizes[np.isfinite(sizes)] if np.isfinite(sizes).any() else np.zeros(1)
    if statistic in ("mse", "length") and sizes.max() > 15 * sizes.min() > 0:
        ax.set_yscale("log")
        ax.set_ylim(sizes.min() / 1.5, sizes.max() * 3)
    elif sizes.max() > 20 * np.median(sizes) > 0:
        ax.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(np.median(sizes))))
    else:
        ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if ax.get_yscale() != "linear":
        ax.yaxis.get_major_locator().set_params(numticks=6)  # type: ignore[call-arg]
    ax.yaxis.set_major_formatter(lambda value, _: tick(value))
    ax.yaxis.minorticks_off()


def _shade(ax: Axes, count: int) -> None:
    bands = [[(x - 0.5, 0), (x + 0.5, 0), (x + 0.5, 1), (x - 0.5, 1)] for x in range(0, count, 2)]
    shading = PolyCollection(
        bands, color="0.955", lw=0, zorder=0, transform=ax.get_xaxis_transform()
    )
    ax.add_collection(shading, autolim=False)
    ax.set(xlim=(-0.5, count - 0.5), xticks=[])


def _label_rows(places: Sequence[Entry], labels: Labels) -> list[tuple[str, list[str]]]:
    """The title and the labels of each axis of the grid. Keys that move together share one."""
    axes: list[list[str]] = []
    keys = setting_keys(places)
    for key in varying(places, keys) or keys:
        combined = len(grouped(places, *axes[-1], key)) if axes else 0
        if axes and combined < len(grouped(places, *axes[-1])) * len(grouped(places, key)):
            axes[-1].append(key)
        else:
            axes.append([key])
    return [
        (
            joined(map(labels.field, axis)),
            [
                joined(labels.value(key, entry.fields.get(key, "")) for key in axis)
                for entry in places
            ],
        )
        for axis in axes
    ]


def _label_settings(ax: Axes, rows: list[tuple[str, list[str]]], count: int) -> float:
    """One line of labels for each axis, like a table's header upside down. Returns their height."""

    def write(text: str, x: float, depth: float, **style: Any) -> None:
        place = {"xycoords": ax.get_xaxis_transform(), "textcoords": "offset points", "va": "top"}
        ax.annotate(
            text, (x, 0), (0, -72 * depth), size=_LABEL_SIZE, annotation_clip=False, **place | style
        )

    depth, step = 0.05, _PLOT / count
    for level in reversed(range(len(rows))):
        title, texts = rows[level]
        paths = zip(*(own for _, own in rows[: level + 1]), strict=True)
        runs = [[x for x, _ in run] for _, run in groupby(enumerate(paths), lambda item: item[1])]
        longest = max(inches(text, _LABEL_SIZE) for text in texts)
        is_turned = any(inches(texts[run[0]], _LABEL_SIZE) > step * len(run) for run in runs)
        for run in runs[:: int(np.ceil(len(runs) * 0.11 / _PLOT))]:
            write(
                shown(texts[run[0]]),
                (run[0] + run[-1]) / 2,
                depth,
                ha="center",
                rotation=90 * is_turned,
            )
        heading = fitted(title, _LEFT - 0.1, _LABEL_SIZE)
        write(heading, -0.5 - 0.06 / step, depth, ha="right", color="0.3")
        depth += max((longest + 0.05) * is_turned, _LABEL_LINE * (1 + heading.count("\n")))
    return depth + 0.04
