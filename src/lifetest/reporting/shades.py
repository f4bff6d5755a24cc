"""What each verdict and status looks like. A mark or a word always goes with the colour."""

from typing import NamedTuple


class Shade(NamedTuple):
    pale: tuple[int, int, int]  # behind text
    strong: tuple[int, int, int]  # in a bar
    block: str  # a bar's character where there is no colour
    height: float  # of a bar's slice, which tells the verdicts apart without colour


_GOOD = Shade((213, 238, 227), (0, 121, 90), "█", 1.0)
_WEAK = Shade((240, 248, 243), (134, 203, 178), "▆", 0.75)
_SLIP = Shade((216, 232, 248), (47, 127, 191), "▄", 0.5)
_BAD = Shade((251, 221, 203), (213, 94, 0), "▂", 0.25)
_NONE = Shade((230, 230, 230), (119, 119, 119), "·", 0.08)
SHADES = {
    **dict.fromkeys(("reproduced", "agrees", "holds"), _GOOD),
    "weak": _WEAK,
    "reproduced-as-printed": _SLIP,
    **dict.fromkeys(("differs", "disagrees", "fails"), _BAD),
    **dict.fromkeys(("not-reproducible", "not-run", "undecided"), _NONE),
}
