"""When two numbers agree, how much that says, and whether a whole column agrees."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from lifetest.replication.published import last_digit

STANDARD_ERRORS = 3.5
SHARP, WEAK = "sharp", "weak"
_WEAK_SHARE = 0.25
_PROPORTIONS = ("coverage", "rejects")

RULES = {
    "agreement": (
        "A deterministic number agrees within one unit of its last printed digit, and a lone digit "
        "such as 1 is read as 1.00. A Monte Carlo number agrees within that plus "
        f"{STANDARD_ERRORS:g} combined standard errors, ours and the paper's."
    ),
    "strength": (
        "An agreement is weak if that tolerance exceeds a quarter of the published number, and "
        "sharp otherwise. A coverage or a rejection rate is measured from the nearer of 0 and 1."
    ),
    "pooled": (
        "A column's differences are pooled in units of their errors, each cut at "
        f"{STANDARD_ERRORS:g} so that one misprint does not decide. The column passes if both "
        f"their sum (shift) and their sum of squares (scatter) stay within {STANDARD_ERRORS:g} "
        "standard deviations of what chance gives. A column of deterministic numbers passes if two "
        "thirds of them agree."
    ),
    "shuffled": (
        "The shuffled rate is how often a published number would agree with ours in another row of "
        "its column. The nearer it is to the rate in place, the less agreement says."
    ),
    "recipe": (
        "A recipe is one fixed procedure, with no constant fitted to a cell. It counts only in "
        "columns where all that it computes passes the pooled test. Where other recipes fit as "
        "well, the number still differs, and the evidence is compatible."
    ),
    "conclusions": (
        "A conclusion is a set of comparisons among our results. Those of one pair of estimators "
        "are pooled over the settings. It holds if every such series supports it by "
        f"{STANDARD_ERRORS:g} Monte Carlo errors, and fails if a series or a single comparison "
        "contradicts it by as much. A claim about most cases needs only most of the series."
    ),
}


def rounding(printed: str) -> float:
    """How far printing may have moved a number. Many programs print 1.00 as 1."""
    unit = last_digit(printed)
    return (0.01 if unit == 1 and abs(float(printed)) < 10 else unit) * (1 + 1e-9)


def tolerance(printed: str, mc_se: float, spread: float, their_replicates: int) -> float:
    """The rounding, plus 3.5 combined standard errors: ours and the paper's."""
    return Match.of(printed, 0.0, mc_se, spread, their_replicates).tolerance


class Match(NamedTuple):
    """A published number against one of ours."""

    difference: float  # NaN if ours does not exist
    rounding: float
    error: float

    @classmethod
    def of(
        cls, printed: str, value: float, mc_se: float, spread: float, their_replicates: int
    ) -> "Match":
        error = math.hypot(mc_se, spread / math.sqrt(their_replicates))
        return cls(float(printed) - value, rounding(printed), error)

    @property
    def tolerance(self) -> float:
        return self.rounding + STANDARD_ERRORS * self.error

    @property
    def agrees(self) -> bool:
        return abs(self.difference) <= self.tolerance

    @property
    def is_random(self) -> bool:
        """Less error than this is the noise of floating point."""
        return self.error > 1e-6 * self.rounding

    @property
    def z(self) -> float:
        """Rounding counts as an error too: cutting digits off has a mean square of u²/3."""
        if not self.is_random:
            return math.nan
        return self.difference / math.sqrt(self.error**2 + self.rounding**2 / 3)

    @property
    def score(self) -> float:
        """What it adds to a pooled test."""
        if abs(self.z) < STANDARD_ERRORS:
            return self.z
        if self.agrees and not self.is_random:
            return 0.0
        return -STANDARD_ERRORS if self.difference < 0 else STANDARD_ERRORS


def strength(match: Match, printed: str, statistic: str) -> str:
    size = abs(float(printed))
    if statistic in _PROPORTIONS:
        size = min(size, 1 - size)
    return WEAK if match.tolerance > _WEAK_SHARE * size else SHARP


def pool(matches: Sequence[Match]) -> tuple[float | None, float | None, bool]:
    """Shift, scatter, and whether both pass. The χ² is made normal as by Wilson and Hilferty."""
    if not any(match.is_random for match in matches):
        return None, None, 3 * sum(match.agrees for match in matches) >= 2 * len(matches)
    scores, count = [match.score for match in matches], len(matches)
    shift, variance = sum(scores) / math.sqrt(count), 2 / (9 * count)
    mean_square = sum(score**2 for score in scores) / count
    scatter = (mean_square ** (1 / 3) - 1 + variance) / math.sqrt(variance)
    return shift, scatter, max(abs(shift), scatter) < STANDARD_ERRORS
