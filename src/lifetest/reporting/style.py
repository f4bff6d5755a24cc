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
DASHES = ["-", "--", "-.", ":"]
_SETTINGS: dict[Any, Any] = {
    # STIX comes with matplotlib, and takes a quarter of DejaVu's time to embed in a PDF.
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": f"cycler(color={COLOURS})",
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "pdf.fonttype": 42,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "text.usetex": False,
    "savefig.dpi": 170,
}
_OPTIONS: dict[str, Any] = {
    ".pdf": {"metadata": {"CreationDate": None}},
    ".png": {"pil_kwargs": {"compress_level": 3}},
}


def plain_ticks(axis: Axis) -> None:
    """For a log axis, whose default labels need the mathematical text that is turned off here."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:z.10g}".replace("-", "−")))
    axis.set_minor_formatter(NullFormatter())


@contextmanager
def figure(
    *paths: Path, width: float = 7.0, height: float = 3.2, has_math: bool = False
) -> Iterator[Figure]:
    """A figure to draw on, saved to each path (in the format of its suffix) afterwards.

    With `has_math`, users' text must come through `figure_text.shown`.
    """
    with mpl.rc_context(_SETTINGS | {"text.parse_math": has_math}):
        canvas = Figure(figsize=(width, height), layout="constrained")
        yield canvas
        for path in paths:
            with replacing(path) as scratch:
                canvas.savefig(scratch, format=path.suffix[1:], **_OPTIONS.get(path.suffix, {}))
