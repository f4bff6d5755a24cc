"""The last rule: a disagreement with R fails the workflow, once the reports that show it exist."""

import csv
from pathlib import Path

from lifetest.errors import LifetestError


def require_agreement(crosschecks: list[Path], require_r: bool) -> None:
    problems = []
    for path in crosschecks:
        with path.open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                where = f"{path.parent.name}: {row['package']}, {row['check']}"
                if row["status"] == "disagrees":
                    problems.append(
                        f"{where}: R disagrees by {row['difference']}, where {row['tolerance']} "
                        f"is allowed. See {path}."
                    )
                # No installation could cure a family that R does not know.
                is_curable = not row["note"].startswith("R does not know")
                if row["status"] == "not-run" and require_r and is_curable:
                    problems.append(f"{where}: not run, and require_r is set. {row['note']}")
    if problems:
        raise LifetestError("\n".join(problems))
