"""From observed failure times, or a complete data set, to the Sample that a plan implies."""

import numpy as np

from lifetest.errors import InputError
from lifetest.plans.plan import Plan
from lifetest.samples import Sample


def record(plan: Plan, observed: Sample) -> Sample:
    """Add the plan's survivors to the failures. Survivors already listed must match them."""
    order = np.argsort(observed.time, kind="stable")
    order = order[observed.failures[order] > 0]
    time, failures = observed.time[order], observed.failures[order]
    seen = np.cumsum(failures)
    stop = _stop_time(plan, time, seen, order)

    withdrawn = np.zeros(time.size)
    for number, count in plan.early_removals:
        if number <= observed.failure_count:
            withdrawn[np.searchsorted(seen, number)] += count
    left = plan.n - observed.failure_count - withdrawn.sum()
    survivors = plan.group_size * (withdrawn + failures) - failures
    candidates = None if observed.candidates is None else observed.candidates[order]
    if left and time.size and time[-1] == stop:
        survivors[-1] += plan.group_size * left
    elif left:
        time, failures = np.append(time, stop), np.append(failures, 0)
        survivors = np.append(survivors, plan.group_size * left)
        candidates = None if candidates is None else np.pad(candidates, ((0, 1), (0, 0)))
    sample = Sample(time, failures, survivors, observed.causes, candidates)
    if observed.censored_count and not _same_survivors(sample, observed):
        raise InputError(
            f"The data list {observed.censored_count:,} censored units, and the plan implies "
            f"{sample.censored_count:,}, or implies other times for them. Give either the plan "
            "with the failure times alone, or the censored rows without a plan."
        )
    return sample


def apply(plan: Plan, complete: Sample, generator: np.random.Generator) -> Sample:
    """Run the plan on n group lifetimes, or on n·group_size unit lifetimes grouped at random."""
    if complete.censored_count or complete.units not in (plan.n, plan.n * plan.group_size):
        raise InputError(
            f"Applying this plan needs {plan.n * plan.group_size} uncensored lifetimes (or one "
            f"per group), but the data have {complete.failure_count} and "
            f"{complete.censored_count} censored."
        )
    rows = np.repeat(np.arange(complete.time.size), complete.failures.astype(np.intp))
    if rows.size > plan.n:
        groups = generator.permutation(rows).reshape(plan.n, -1)
        rows = groups[np.arange(plan.n), complete.time[groups].argmin(axis=1)]
    rows = rows[np.argsort(complete.time[rows], kind="stable")]
    for number, count in plan.early_removals:
        rows = np.delete(rows, number + generator.choice(rows.size - number, count, replace=False))
    time = complete.time[rows]
    seen = (np.arange(rows.size) < plan.m) | (time <= (plan.min_time or -np.inf))
    seen &= time <= (plan.max_time or np.inf)
    candidates = None if complete.candidates is None else complete.candidates[rows]
    if not seen.any():
        unnamed = None if candidates is None else candidates[:1]
        return Sample([plan.max_time or 0], 0, plan.n * plan.group_size, complete.causes, unnamed)
    return record(plan, Sample(time, seen, 0, complete.causes, candidates))


def _stop_time(plan: Plan, time: np.ndarray, seen: np.ndarray, rows: np.ndarray) -> float:
    count = int(seen[-1]) if seen.size else 0
    possible = plan.m + plan.removals_left
    if count > possible:
        raise InputError(
            f"There are {count:,} failures, but the plan has only {possible:,} units (or groups) "
            "that can fail. Raise n, or check the data for repeated rows."
        )
    if count and plan.max_time and time[-1] > plan.max_time:
        late = np.argmax(time > plan.max_time)
        raise InputError(
            f"Row {rows[late] + 1}: the failure at {time[late]:g} is after max_time "
            f"{plan.max_time:g}. List only the failures seen during the test, or raise max_time."
        )
    if count < plan.m:
        if plan.max_time is None:
            raise InputError(
                f"The plan runs to failure {plan.m:,}, but there are only {count:,} failures. Set "
                f"m to {count:,} (--m) if the test stopped at the last one, or give the time at "
                "which it stopped as max_time (--max-time)."
            )
        return plan.max_time
    if count > plan.m and not (plan.min_time and time[-1] <= plan.min_time):
        extra = np.argmax((seen > plan.m) & (time > (plan.min_time or -np.inf)))
        raise InputError(
            f"Row {rows[extra] + 1}: the failure at {time[extra]:g} comes after the plan stopped "
            f"at failure {plan.m:,}. List only the failures seen during the test, or raise m."
        )
    return max(time[-1], plan.min_time or 0.0)


def _same_survivors(first: Sample, second: Sample) -> bool:
    _, slot = np.unique(np.concatenate([first.time, second.time]), return_inverse=True)
    return not np.bincount(slot, np.concatenate([first.survivors, -second.survivors])).any()
