"""Figures of a law, a fit or a posterior. Each draws from the analyses that its spec selects."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import gaussian_kde

from lifetest.errors import InputError
from lifetest.estimators.explanations import require_proper
from lifetest.estimators.goodness import kaplan_meier
from lifetest.estimators.posterior import Posterior
from lifetest.lifetimes import cumulative_hazard, hazard
from lifetest.likelihood import log_likelihood
from lifetest.models import Model
from lifetest.numerics import Floats
from lifetest.plans.expectations import cause_probabilities
from lifetest.reporting.style import COLOURS, symbol
from lifetest.studies.analysis import Analysis
from lifetest.studies.presentation import FigureSpec

_DASHES = ["-", "--", "-.", ":"]
_GRID = 48  # points along each axis of a surface


def _curves(canvas: Figure, spec: FigureSpec, analyses: Sequence[Analysis]) -> None:
    law = Model(analyses[0].model.components[0].family)
    time = np.linspace(*_ranges(spec, 1)[0][1], 401)[1:]
    columns = min(len(spec.functions), 2)
    rows = -(-len(spec.functions) // columns)
    canvas.set_size_inches(7 if columns > 1 else 5.5, 2.4 * rows + 0.8)
    axes = canvas.subplots(rows, columns, squeeze=False).ravel()
    for index, values in enumerate(spec.values):
        point = law.point(values)
        rate, survival = hazard(law, point, time), np.exp(-cumulative_hazard(law, point, time))
        curves = {
            "density": rate * survival,
            "distribution": 1 - survival,
            "survival": survival,
            "hazard": rate,
        }
        label = ", ".join(f"{symbol(name)} = {value:g}" for name, value in values.items())
        for ax, function in zip(axes, spec.functions, strict=False):
            ax.plot(time, curves[function], _DASHES[index % 4], label=label)
            ax.set(xlabel="time", ylabel=function, xlim=(0, time[-1]))
    for ax in axes[: len(spec.functions)]:
        # A hazard may be infinite at zero, and must not flatten the rest.
        ax.set_ylim(0, 1.1 * max(np.max(np.asarray(line.get_ydata())[3:]) for line in ax.lines))
    canvas.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)


def _survival(canvas: Figure, spec: FigureSpec, analyses: Sequence[Analysis]) -> None:
    canvas.set_size_inches(6, 3.6)
    ax, batch = canvas.subplots(), analyses[0].batch
    steps = kaplan_meier(batch.time[:, 0], batch.failures[:, 0], batch.survivors[:, 0])
    end = batch.time.max()
    ax.step(
        [0, *steps.time, end],
        [1, *steps.after, steps.after[-1]],
        "k",
        where="post",
        lw=1,
        label="Kaplan–Meier",
    )
    time = np.linspace(0, 1.1 * end, 401)[1:]
    for index, a in enumerate(a for a in analyses if a.fit.exists[0]):
        label = a.setting.label.replace(";", ", ").removeprefix("family=") or a.model.family_name
        ax.plot(
            time,
            np.exp(-cumulative_hazard(a.model, a.fit.point, time)),
            _DASHES[index % 4],
            label=label,
        )
    ax.set(xlabel="time", ylabel="survival", xlim=(0, time[-1]), ylim=(0, 1.02))
    ax.legend()


def _cause_probability(canvas: Figure, spec: FigureSpec, analyses: Sequence[Analysis]) -> None:
    a = analyses[0]
    chance = cause_probabilities(a.model, _grid(spec, a, a.setting.truth))[0]
    _surface(
        canvas,
        spec,
        chance,
        np.linspace(0, 1, 11),
        f"probability that {a.model.causes[0]} comes first",
    )


def _likelihood(canvas: Figure, spec: FigureSpec, analyses: Sequence[Analysis]) -> None:
    a = analyses[0]
    values = log_likelihood(a.model, a.batch.select([0]), _grid(spec, a, a.fit.point))
    peak = a.fit.value[0]
    _surface(
        canvas, spec, values, peak - np.array([16, 12, 8, 6, 4, 3, 2, 1, 0.5, 0]), "log-likelihood"
    )
    estimate = dict(zip(a.setting.parameter_names, a.fit.estimate[:, 0], strict=True))
    canvas.axes[0].plot(*(estimate[name] for name in spec.over), "k+", ms=8)


def _chains(canvas: Figure, spec: FigureSpec, analyses: Sequence[Analysis]) -> None:
    a = analyses[0]
    draws = next(iter(_posteriors(spec, a).values())).values[:, 0]
    canvas.set_size_inches(7, 1.75 * len(draws) + 0.2)
    axes = canvas.subplots(len(draws), 3, squeeze=False, width_ratios=[1.6, 1, 1])
    for (trace, memory, histogram), name, chain in zip(
        axes, a.setting.parameter_names, draws, strict=True
    ):
        trace.plot(chain, lw=0.25, rasterized=True)
        trace.axhline(chain.mean(), color=COLOURS[1], lw=1)
        trace.set(xlabel="draw", ylabel=symbol(name), xlim=(0, chain.size))
        centred = chain - chain.mean()
        lags = np.array([centred[k:] @ centred[: chain.size - k] for k in range(41)])
        memory.vlines(range(lags.size), 0, lags / lags[0], lw=1)
        memory.set(xlabel="lag", ylabel="autocorrelation")
        histogram.hist(chain, 40, density=True, alpha=0.8)
        histogram.set(xlabel=symbol(name), ylabel="density")


def _posterior(canvas: Figure, spec: FigureSpec, analyses: Sequence[Analysis]) -> None:
    a = analyses[0]
    axes = canvas.subplots(1, len(a.model.names), squeeze=False)[0]
    for prior, posterior in _posteriors(spec, a).items():
        limits = posterior.hpd(a.spec.level)[..., 0].T
        for ax, name, chain, (low, high) in zip(
            axes, a.setting.parameter_names, posterior.values[:, 0], limits, strict=True
        ):
            x = np.linspace(chain.min(), chain.max(), 300)
            density = gaussian_kde(chain, 0.25)(x)
            ax.plot(x, density, label=f"{prior} prior")
            ax.fill_between(x, density, where=(low <= x) & (x <= high), alpha=0.2, lw=0)
            ax.set(xlabel=symbol(name), ylabel="posterior density")
    for ax in axes:
        ax.set_ylim(0)
    canvas.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)


def _posteriors(spec: FigureSpec, a: Analysis) -> dict[str, Posterior]:
    names = spec.where.prior or a.setting.priors
    for name in names:
        require_proper(a.tails(name))
    return {name: a.posterior(name, "mcmc") for name in names}


def _ranges(spec: FigureSpec, count: int) -> list[tuple[str, tuple[float, float]]]:
    if len(spec.over) != count:
        raise InputError(f"figures.{spec.id}: `over` must give {count} range(s), as in [0, 8].")
    return list(spec.over.items())


def _grid(spec: FigureSpec, a: Analysis, around: Floats) -> Floats:
    """`around`, with the two parameters of `spec.over` running over their ranges."""
    values = np.tile(a.model.natural(around), _GRID**2)
    mesh = np.meshgrid(*(np.linspace(*limits, _GRID) for _, limits in _ranges(spec, 2)))
    for name, coordinates in zip(spec.over, mesh, strict=True):
        values[a.setting.parameter_names.index(name)] = coordinates.ravel()
    return a.model.free(values)


def _surface(canvas: Figure, spec: FigureSpec, values: Floats, levels: Floats, label: str) -> None:
    canvas.set_size_inches(5, 3.8)
    ax, (x, y) = canvas.subplots(), (np.linspace(*limits, _GRID) for limits in spec.over.values())
    surface = np.maximum(values.reshape(_GRID, _GRID), levels[0])
    canvas.colorbar(ax.contourf(x, y, surface, levels, cmap="YlGnBu_r"), label=label, format="%.1f")
    ax.contour(x, y, surface, levels[1:-1], colors="0.25", linewidths=0.3, linestyles="solid")
    ax.set(**dict(zip(("xlabel", "ylabel"), map(symbol, spec.over), strict=True)))


DRAW: dict[str, Callable[[Figure, FigureSpec, Sequence[Analysis]], None]] = {
    "curves": _curves,
    "survival": _survival,
    "cause-probability": _cause_probability,
    "likelihood": _likelihood,
    "chains": _chains,
    "posterior": _posterior,
}
