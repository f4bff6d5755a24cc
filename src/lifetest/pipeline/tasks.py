"""The jobs of a run, by name."""

from pathlib import Path
from typing import NamedTuple

CHUNK_STEPS = ("simulate", "estimate")
STUDY_STEPS = ("summarise", "compare", "crosscheck", "figures", "report", "typeset")
RUN_STEPS = ("index", "check")
_ORDER = (*CHUNK_STEPS, *STUDY_STEPS, *RUN_STEPS)


class Task(NamedTuple):
    step: str
    study: str = ""
    chunk: str = ""

    def receipt(self, results: Path) -> Path:
        name = f"{self.step}-{self.chunk}.json" if self.chunk else f"{self.step}.json"
        return results / self.study / "receipts" / name if self.study else results / name

    def leads_to(self, other: "Task") -> bool:
        """Whether this is `other`, or comes before it in its chunk or study."""
        is_within = other.study in ("", self.study) and other.chunk in ("", self.chunk)
        return is_within and _ORDER.index(self.step) <= _ORDER.index(other.step)
