"""One look for every figure, without touching pyplot or a host program's settings."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from lifetest.files import replacing

# Okabe and Ito's palette, which stays distinct under colour blindness.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555", "#8C6D31"]
_GREEK = {"alpha": "α", "theta": "θ", "lambda": "λ", "mu": "μ", "theta1": "θ₁", "theta2": "θ₂"}
_SETTINGS: dict[Any, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": f"cycler(color={COLOURS})",
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "pdf.fonttype": 42,
    "savefig.dpi": 170,
    "text.parse_math": False,  # labels may be users' text
}


def symbol(name: str) -> str:
    return _GREEK.get(name, name)


def plain_ticks(axis: Axis) -> None:
    """For a log axis, whose default labels need the mathematical text that is turned off here."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


@contextmanager
def figure(*paths: Path, width: float = 7.0, height: float = 3.2) -> Iterator[Figure]:
    """A figure to draw on, saved to each path (in the format of its suffix) afterwards."""
    with mpl.rc_context(_SETTINGS):
        canvas = Figure(figsize=(width, height), layout="constrained")
        yield canvas
        for path in paths:
            undated = {"CreationDate": None} if path.suffix == ".pdf" else None
            with replacing(path) as scratch:
                canvas.savefig(scratch, format=path.suffix[1:], metadata=undated)
