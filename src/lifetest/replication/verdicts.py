"""The one rule that gives every published number its verdict."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lifetest.errors import InputError
from lifetest.replication.published import COLUMNS, Finding, last_digit
from lifetest.studies.results import KEY
from lifetest.studies.selection import canonical, selected
from lifetest.studies.study import Study

VERDICTS = ("reproduced", "reproduced-as-printed", "differs", "not-reproducible")
REPRODUCED, AS_PRINTED, DIFFERS, NOT_REPRODUCIBLE = VERDICTS
UNEXPLAINED = "unexplained"
STANDARD_ERRORS = 3.5
_ADDED = ("computed", "as_printed", "mc_se", "verdict", "finding")


def tolerance(printed: str, mc_se: float, spread: float, their_replicates: int) -> float:
    """One unit of the last digit, plus 3.5 combined standard errors: ours and the paper's."""
    theirs = spread / math.sqrt(their_replicates)
    return last_digit(printed) * (1 + 1e-9) + STANDARD_ERRORS * math.hypot(mc_se, theirs)


def compare(
    study: Study, published: pd.DataFrame, summary: pd.DataFrame, findings: Mapping[str, Finding]
) -> pd.DataFrame:
    """`published`, with our values and a verdict. `study` must have the paper's own sizes."""
    settings = {(s.experiment, s.label): s for s in study.settings}
    results = defaultdict(list)
    for ours in summary.itertuples():
        results[_cell(ours)].append(ours)

    def agrees(printed: str, ours: Any) -> bool:
        setting = settings[ours.experiment, ours.setting]
        replicates = setting.replicates if setting.is_simulated else 1
        allowed = tolerance(printed, ours.mc_se, ours.spread, replicates)
        return abs(ours.value - float(printed)) <= allowed

    rows = []
    for row, explanation in zip(
        published.itertuples(), _explain(published, results, findings), strict=True
    ):
        found = results[_cell(row)]
        correct = next((ours for ours in found if not ours.as_printed), None)
        if correct is None:
            raise InputError(
                f"published.csv lists {','.join(row[1:])}, which the study does not compute. Add "
                "its estimator, prior or loss, or spell the row as summary.csv does."
            )
        slips = [ours for ours in found if ours.as_printed]
        slip = next((ours for ours in slips if agrees(row.value, ours)), None)
        error = correct.mc_se
        if settings[correct.experiment, correct.setting].withdraws_at_random:
            error = correct.spread  # the paper's sample is one draw of the withdrawals
            verdict, finding = NOT_REPRODUCIBLE, explanation or "withdrawals-withheld"
        elif agrees(row.value, correct):
            verdict, finding = REPRODUCED, ""
        elif slip is not None:
            verdict, finding = AS_PRINTED, slip.as_printed
        elif correct.replicates == 0:
            verdict, finding = NOT_REPRODUCIBLE, explanation or correct.failed_because.split()[0]
        else:
            verdict, finding = DIFFERS, explanation or UNEXPLAINED
        as_printed = (slip or slips[-1]).value if slips else np.nan
        rows.append((*row[1:], correct.value, as_printed, error, verdict, finding))
    return pd.DataFrame(rows, columns=[*COLUMNS, *_ADDED])


def _cell(row: Any) -> tuple[Any, ...]:
    return canonical(row.setting), *(getattr(row, name) for name in KEY), row.statistic


def _explain(
    published: pd.DataFrame, results: Mapping[Any, list[Any]], findings: Mapping[str, Finding]
) -> list[str]:
    """For each cell, the first finding that would account for it if it did not reproduce."""
    names = [""] * len(published)
    for name, finding in findings.items():
        for selector in finding.cells:
            for row in published[selected(published, selector)].itertuples():
                if finding.below is not None:
                    method, statistic = finding.below.method, finding.below.statistic
                    bounds = results[
                        canonical(row.setting), row.parameter, method, "", "", statistic
                    ]
                    if not (bounds and float(row.value) < bounds[0].value):
                        continue
                names[row.Index] = names[row.Index] or name
    return names
