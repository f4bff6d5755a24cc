"""The jobs of a run, by name."""

from pathlib import Path
from typing import NamedTuple

CHUNK_STEPS = ("simulate", "estimate")
STUDY_STEPS = ("summarise", "compare", "crosscheck", "figures", "report", "typeset")
RUN_STEPS = ("index", "check")


class Task(NamedTuple):
    step: str
    study: str = ""
    chunk: str = ""

    def receipt(self, results: Path) -> Path:
        name = f"{self.step}-{self.chunk}.json" if self.chunk else f"{self.step}.json"
        return results / self.study / "receipts" / name if self.study else results / name
