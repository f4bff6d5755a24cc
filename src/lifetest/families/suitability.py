"""Which of the built-in laws can be fitted to a sample at all."""

import numpy as np

from lifetest.families.base import Family
from lifetest.families.catalogue import FAMILIES
from lifetest.samples import Sample


def suitable_families(sample: Sample) -> tuple[list[Family], dict[str, str]]:
    """The laws that suit the sample, and by name the reason for leaving out each other one."""
    failed = sample.failures > 0
    lower = sample.time if sample.lower is None else np.nan_to_num(sample.lower, nan=-1, neginf=0)
    distinct = len(set(zip(lower[failed].tolist(), sample.time[failed].tolist(), strict=True)))
    last = sample.time[failed].max(initial=0)
    # Units that outlive every failure tell as much about a law's form as one more failure time.
    evidence = max(distinct + bool((sample.survivors[sample.time > last] > 0).any()), 1)
    reasons = {name: _objection(family, sample, evidence) for name, family in FAMILIES.items()}
    suitable = [FAMILIES[name] for name, reason in reasons.items() if not reason]
    return suitable, {name: reason for name, reason in reasons.items() if reason}


def _objection(family: Family, sample: Sample, evidence: int) -> str:
    if family.support == "unit" and sample.time.max() >= 1:
        return "It needs times below 1."
    if family.support in ("positive", "unit") and (sample.failures[sample.time == 0] > 0).any():
        return "It allows no failure at time 0."
    if len(family.parameters) > evidence:
        return f"Its {len(family.parameters)} parameters need as many distinct failure times."
    return ""
