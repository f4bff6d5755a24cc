"""The picture of a fit: survival over Kaplan–Meier, and a probability plot."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from lifetest.errors import InputError
from lifetest.estimators.goodness import KaplanMeier, kaplan_meier
from lifetest.lifetimes import cumulative_hazard, time_at
from lifetest.numerics import Floats
from lifetest.reporting.style import COLOURS, figure, plain_ticks

if TYPE_CHECKING:
    from lifetest.api.fitted import Fit

_FORMATS = (".png", ".pdf", ".svg")
_MOST_POINTS, _CURVE_POINTS = 600, 150
_MOST_FAMILIES_INSIDE = 3  # a longer legend would cover the curves
# In order of preference: a tick is left out where it would crowd an earlier one.
_DECADES = 10.0 ** -np.arange(1, 16)
_TICKS = np.concatenate([[0.5], _DECADES, 1 - _DECADES[:6], [0.3, 0.7], _DECADES / 2, _DECADES * 2])


def checked_path(path: str | os.PathLike[str]) -> Path:
    if Path(path).suffix.lower() not in _FORMATS:
        raise InputError(f"Cannot tell the format of {path}. End it in {', '.join(_FORMATS)}.")
    return Path(path)


def plot_fits(fits: Sequence["Fit"], path: str | os.PathLike[str] | None) -> Figure:
    """The first fit gives the band and the probability scale."""
    best, paths = fits[0], [] if path is None else [checked_path(path)]
    steps = _observed(best)
    end = float(best.sample.time[best.sample.failures + best.sample.survivors > 0].max()) or 1.0
    with figure(*paths, width=8.0, height=3.5) as canvas, np.errstate(all="ignore"):
        left, right = canvas.subplots(1, 2)
        _survival_panel(left, fits, steps, end)
        _probability_panel(right, fits, steps)
        if len(fits) <= _MOST_FAMILIES_INSIDE:
            left.legend()
        else:
            canvas.legend(loc="outside lower center", ncols=4)
    return canvas


def _observed(fit: "Fit") -> KaplanMeier:
    """Kaplan–Meier of the life that the fit describes, thinned but keeping both tails."""
    sample, failures = fit.sample, fit.sample.failures
    if fit._life_cause and sample.candidates is not None:
        failures = failures * ~sample.candidates[:, sample.causes.index("censoring")]
    steps = kaplan_meier(sample.time, failures, sample.survivors + sample.failures - failures)
    size = steps.time.size
    if size <= _MOST_POINTS:
        return steps
    tail = np.geomspace(1, size, _MOST_POINTS // 4).astype(int)
    even = np.linspace(0, size - 1, _MOST_POINTS // 2).astype(int)
    kept = np.unique(np.concatenate([tail - 1, even, size - tail]))
    return KaplanMeier(*(column[kept] for column in steps))


def _centre(fit: "Fit") -> tuple[Floats, int | None]:
    """The MLE, or without one the posterior medians; and the cause whose life is shown."""
    values = {
        name: value.posterior.median
        if value.estimate is None and value.posterior
        else value.estimate
        for name, value in fit.parameters.items()
    }
    cause = fit.model.causes.index(fit._life_cause) if fit._life_cause else None
    return fit.model.point(values), cause


def _cumulative_hazard(fit: "Fit", times: Floats) -> Floats:
    point, cause = _centre(fit)
    return cumulative_hazard(fit.model, point, times, cause)


def _band(fit: "Fit", times: Floats) -> tuple[Any, str]:
    survival = fit.survival(times)
    if survival.estimate is None and survival.posterior:
        return survival.posterior.hpd, "HPD band"
    return survival.intervals["delta"], "pointwise band"


def _survival_panel(axes: Axes, fits: Sequence["Fit"], steps: KaplanMeier, end: float) -> None:
    # Lifetimes bunched far from zero would be one vertical line on an axis that starts there.
    first = steps.time[0] if steps.time.size > 1 else 0.0
    start = first - (end - first) / 2 if first > 0.8 * end else 0.0
    times = start + 1.03 * (end - start) * np.linspace(1e-3, 1, _CURVE_POINTS) ** 2
    limits, kind = _band(fits[0], times)
    label = f"{100 * fits[0].level:.10g}% {kind}"
    axes.fill_between(times, *limits, color=COLOURS[0], alpha=0.18, linewidth=0, label=label)
    heights = np.concatenate([[1], steps.after])
    axes.step(
        np.concatenate([[start], steps.time, [end]]),
        np.append(heights, heights[-1]),
        where="post",
        color="black",
        linewidth=0.9,
        label="Kaplan–Meier",
    )
    for rank, fit in enumerate(fits):
        axes.plot(times, np.exp(-_cumulative_hazard(fit, times)), label=fit.family, **_line(rank))
    axes.set(xlabel="Time", ylabel="Survival", title="Fitted and observed survival")
    axes.set_xlim(left=start)
    axes.ticklabel_format(axis="y", useOffset=False)


def _probability_panel(axes: Axes, fits: Sequence["Fit"], steps: KaplanMeier) -> None:
    """Probabilities are placed at the best fit's quantiles, which makes that fit straight."""
    best, (point, cause) = fits[0], _centre(fits[0])
    is_log = all(c.family.support != "real" for c in best.model.components)
    shown = steps.time > 0 if is_log else steps.time >= 0
    observed, survival = steps.time[shown], ((steps.before + steps.after) / 2)[shown]
    axes.set(xlabel="Time", ylabel="Failed (%)", title=f"Probability plot: {best.family}")
    if not observed.size:
        axes.text(0.5, 0.5, "No failures to show", ha="center")
        axes.set(xticks=[], yticks=[])
        return

    def height(level: Floats) -> Floats:
        quantiles = time_at(best.model, point, np.clip(level, 1e-30, 60), cause)
        return np.log(quantiles) if is_log else quantiles

    if is_log:
        times = np.geomspace(observed[0] / 1.25, observed[-1] * 1.25, _CURVE_POINTS)
        _label_log_axis(axes, np.log10(times[-1] / times[0]))
    else:
        margin = 0.05 * (np.ptp(observed) or observed[0] or 1.0)
        times = np.linspace(observed[0] - margin, observed[-1] + margin, _CURVE_POINTS)
    in_range = times[times >= 0]
    lower, upper = (height(-np.log(limit)) for limit in _band(best, in_range)[0])
    axes.fill_between(in_range, lower, upper, color=COLOURS[0], alpha=0.18, linewidth=0)
    marks = height(-np.log(survival))
    for rank, fit in enumerate(fits):
        axes.plot(times, height(_cumulative_hazard(fit, times)), **_line(rank))
    axes.plot(observed, marks, "o", color="black", markersize=3 if marks.size < 100 else 1.5)

    seen = np.concatenate([marks, height(_cumulative_hazard(best, times[[0, -1]]))])
    low, high = seen[np.isfinite(seen)].min(), seen[np.isfinite(seen)].max()
    ticks: dict[float, str] = {}
    for share, place in zip(_TICKS, height(-np.log1p(-_TICKS)), strict=True):
        if np.isfinite(place) and all(abs(place - other) > (high - low) / 16 for other in ticks):
            ticks[place] = f"{100 * share:g}"
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.set(xlim=times[[0, -1]], ylim=(low - (high - low) / 25, high + (high - low) / 25))
    axes.grid(linewidth=0.4, alpha=0.5)


def _label_log_axis(axes: Axes, decades: float) -> None:
    axes.set_xscale("log")
    if decades < 2.5:
        subs = (1, 2, 5) if decades > 0.8 else (1, 1.5, 2, 3, 4, 5, 6, 8)
        axes.xaxis.set_major_locator(LogLocator(subs=subs))
    plain_ticks(axes.xaxis)


def _line(rank: int) -> dict[str, Any]:
    lap, index = divmod(rank, len(COLOURS))
    return {"color": COLOURS[index], "linestyle": "--" if lap else "-"}
