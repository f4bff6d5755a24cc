"""What was recorded and how the test was run, joined into the sample to fit."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from lifetest.batches import Batch
from lifetest.errors import InputError
from lifetest.models import Model
from lifetest.plans import Plan
from lifetest.plans.recording import record
from lifetest.readers import Recorded
from lifetest.samples import Sample, censoring_as_cause

RANDOM_CENSORING = ("failure", "censoring")
_MOST_RERUN_FAILURES = 100_000


@dataclass(frozen=True)
class Experiment:
    recorded: Recorded  # in the user's order, for messages that name a row
    sample: Sample
    plan: Plan | None
    plan_is_given: bool

    @classmethod
    def of(cls, recorded: Recorded, plan: Plan | None) -> "Experiment":
        sample = recorded.sample
        if plan is not None:
            with _users_rows(recorded):
                sample = record(checked_plan(plan), sample)
        known = plan or _implied_plan(recorded)
        if known is not None and (sample.causes or known.masking):
            known = _with_masking(known, sample)
        return cls(recorded, sample, known, plan is not None)

    def require_possible_times(self, model: Model) -> None:
        if not self.recorded.sample.time.all():
            with _users_rows(self.recorded):
                Batch.of(model, self.recorded.sample)

    def why_plan_is_not_rerun(self) -> str | None:
        """Why the bootstrap must resample units, if it must."""
        if self.plan is None:
            return "the data come without a plan"
        if not self.plan_is_given and self.plan.m > _MOST_RERUN_FAILURES:
            return f"there are over {_MOST_RERUN_FAILURES:,} failures"
        if self.sample.candidates is not None:
            named = self.sample.candidates.sum(axis=1)
            if ((named > 1) & (named < len(self.sample.causes))).any():
                return "some causes are partially masked, which no plan describes"
        return None


def checked_plan(plan: object) -> Plan:
    if not isinstance(plan, Plan):
        raise InputError(f"The plan must be a lifetest.Plan, such as Plan(20, 15), not {plan!r}.")
    return plan


def with_random_censoring(recorded: Recorded, asked: bool, share: tuple[str, ...]) -> Recorded:
    """Make censoring a second cause, if that is asked for or is what `share` must mean."""
    sample = recorded.sample
    if not asked and (not share or sample.causes):
        return recorded
    if not sample.censored_count and not sample.causes:
        raise InputError(
            "Sharing a parameter, or random censoring, needs a second cause, but the data list no "
            "censored unit and no causes. Mark the censored times, or add a cause column."
        )
    reason = "" if asked else f"Sharing {', '.join(share)} implies random censoring. "
    note = f"{reason}Censoring is modelled as a second cause, with a lifetime law of its own."
    kept = np.concatenate([sample.failures, sample.survivors]) > 0
    rows = None if recorded.rows is None else np.tile(recorded.rows, 2)[kept]
    notes = (*recorded.notes, note)
    return replace(
        recorded, sample=censoring_as_cause(sample), removals=None, rows=rows, notes=notes
    )


def _implied_plan(recorded: Recorded) -> Plan | None:
    if not recorded.sample.survivors.any():
        return Plan(recorded.sample.failure_count)
    return None if recorded.removals is None else Plan(removals=recorded.removals)


def _with_masking(plan: Plan, sample: Sample) -> Plan:
    masked = 0.0
    if sample.candidates is not None:
        masked = float(sample.failures @ (sample.candidates.sum(axis=1) > 1))
    return Plan(
        plan.n,
        plan.m,
        group_size=plan.group_size,
        removals=plan.removals if plan.early_removals else None,
        min_time=plan.min_time,
        max_time=plan.max_time,
        masking=masked / max(sample.failure_count, 1),
    )


@contextmanager
def _users_rows(recorded: Recorded) -> Iterator[None]:
    """Errors count the sample's rows. The user counts the file's, with its header and gaps."""
    try:
        yield
    except InputError as error:
        start = re.match(r"Row (\d+):", str(error))
        if start is None or recorded.rows is None:
            raise
        row = recorded.rows[int(start[1]) - 1]
        raise InputError(f"Row {row}:{str(error)[start.end() :]}") from None
