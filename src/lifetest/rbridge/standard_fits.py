"""The cases' times, whatever their own model, fitted by survival and fitdistrplus."""

from collections.abc import Iterator, Sequence

import numpy as np

from lifetest.models import Model
from lifetest.rbridge.checks import Cases, Check, by_origin, evenly_spaced
from lifetest.rbridge.fits import fit_all, fit_checks
from lifetest.rbridge.process import Call
from lifetest.samples import Sample

_FITTERS = {
    "survival": ("survreg_fits", ("exponential", "weibull", "lognormal", "normal")),
    "fitdistrplus": ("fitdistcens_fits", ("weibull", "gamma")),
}


def standard_fit_checks(cases: Sequence[Cases], most: int) -> Iterator[Check]:
    """On at most `most` samples of each origin."""
    groups = by_origin(cases, lambda case: case.simulated)
    chosen = {origin: evenly_spaced(_pooled(group), most) for origin, group in groups.items()}
    every = [pair for labelled in chosen.values() for pair in labelled]
    fits = {}
    for package, (function, families) in _FITTERS.items():
        for family in families:
            if family not in fits:
                fits[family] = {fit.sample: fit for fit in fit_all(Model(family), every)}
        for origin, labelled in chosen.items():
            ours = [fits[family][sample] for family in families for _, sample in labelled]
            if not ours:
                continue
            frames = [sample.to_frame() for _, sample in labelled]
            call = Call(function, {"samples": frames, "families": families}, (package,), len(ours))
            yield from fit_checks(package, f"standard families, {origin}", call, ours)


def _pooled(cases: Sequence[Cases]) -> list[tuple[str, Sample]]:
    """Each distinct sample without its causes, if a two-parameter law on t > 0 can fit it."""
    distinct: dict[bytes, tuple[str, Sample]] = {}
    for case in cases:
        for sample in case.samples:
            columns = np.stack([sample.time, sample.failures, sample.survivors])
            is_plain = sample.lower is None and sample.entry is None and sample.time.all()
            if is_plain and np.unique(sample.time[sample.failures > 0]).size > 1:
                pooled = Sample(sample.time, sample.failures, sample.survivors)
                distinct.setdefault(columns.tobytes(), (case.label, pooled))
    return list(distinct.values())
