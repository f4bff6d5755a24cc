"""One point of a study's grid, checked and turned into a Model and a Plan."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from lifetest.errors import InputError
from lifetest.estimators.losses import Loss
from lifetest.estimators.pivot import require_pivot
from lifetest.estimators.priors import Prior
from lifetest.estimators.quantities import Quantity
from lifetest.families import get_family
from lifetest.models import Model
from lifetest.numerics import Floats
from lifetest.plans import Plan
from lifetest.readers import read_file
from lifetest.samples import Sample, cause_labels, censoring_as_cause
from lifetest.studies.schema import SettingSpec

MAX_FAILURES = 20_000  # per simulated sample, which keeps a job below 2 GB


@contextmanager
def naming(key: str) -> Iterator[None]:
    """Put the key of the study file in front of any error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}" if key else str(error)) from None


@dataclass(frozen=True, eq=False)
class Setting:
    experiment: str
    label: str  # such as "n=30;m=20"
    spec: SettingSpec
    folder: Path  # of the study file
    stream: tuple[int, str]  # the study's seed and name

    @property
    def is_simulated(self) -> bool:
        return self.spec.data is None

    @property
    def replicates(self) -> int:
        """Simulated samples, or repeats of a data analysis to measure its Monte Carlo error."""
        return self.spec.replicates if self.is_simulated else self.spec.repeats

    @property
    def burn_in(self) -> int:
        return self.spec.draws // 5 if self.spec.burn_in is None else self.spec.burn_in

    @cached_property
    def data(self) -> Sample:
        spec = self.spec
        with naming("data"):
            read = read_file(self.folder / str(spec.data)).sample
            time = read.time / spec.time_unit
            if spec.only_cause is not None:
                if spec.only_cause not in read.causes:
                    raise InputError(f"There is no cause {spec.only_cause!r} in {spec.data}.")
                kept = cause_labels(read.causes, read.candidates) == spec.only_cause
                return Sample(time[kept], read.failures[kept])
            sample = Sample(time, read.failures, read.survivors, read.causes, read.candidates)
            return censoring_as_cause(sample) if spec.random_censoring else sample

    @cached_property
    def model(self) -> Model:
        return self.model_with({})

    def model_with(self, fixed: Mapping[str, float]) -> Model:
        spec = self.spec
        with naming("family"):
            family: Any
            if isinstance(spec.family, str):
                family = get_family(spec.family, self.folder)
            else:
                family = {cause: get_family(law, self.folder) for cause, law in spec.family.items()}
        causes = spec.causes if self.is_simulated else self.data.causes
        return Model(family, causes, spec.share, self.ours({**spec.fixed, **fixed}))

    @cached_property
    def plan(self) -> Plan | None:
        """None for data that list their own censored rows."""
        given = self.spec.plan.model_dump(exclude_defaults=True)
        if not (self.is_simulated or given):
            return None if self.data.censored_count else Plan(self.data.units)
        with naming("plan"):
            return Plan(**given)

    @property
    def applies_plan(self) -> bool:
        """Whether the data are complete lifetimes, which the plan has yet to censor."""
        if self.is_simulated or self.plan is None or self.data.censored_count:
            return False
        return self.data.units in (self.plan.n, self.plan.n * self.plan.group_size)

    @property
    def withdraws_at_random(self) -> bool:
        """Whether the real sample depends on choices that a paper would have to publish."""
        if not self.applies_plan or self.plan is None:
            return False
        return bool(self.plan.early_removals) or self.data.units > self.plan.n

    @cached_property
    def truth(self) -> Floats:
        with naming("truth"):
            return self.model.point(self.ours(self.spec.truth))

    @cached_property
    def priors(self) -> dict[str, Prior]:
        priors = {}
        for name, texts in self.spec.priors.items():
            with naming(f"priors.{name}"):
                each = dict.fromkeys(self.model.names, texts) if isinstance(texts, str) else texts
                priors[name] = Prior.parse(self.model, self.ours(each))
        return priors

    @cached_property
    def losses(self) -> list[Loss]:
        with naming("losses"):
            return [Loss.parse(text) for text in self.spec.losses]

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        with naming("quantities"):
            return {text: Quantity.parse(text) for text in self.spec.quantities}

    @cached_property
    def parameter_names(self) -> list[str]:
        """As the study calls them."""
        theirs = {ours: name for name, ours in self.spec.names.items()}
        return [theirs.get(name, name) for name in self.model.names]

    def ours(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {self.spec.names.get(name, name): value for name, value in values.items()}

    def check(self) -> None:
        """Raise now whatever error a job would raise later."""
        model, plan, estimators = self.model, self.plan, set(self.spec.estimators)
        _ = self.priors, self.losses, self.quantities
        if self.is_simulated:
            _ = self.truth
            assert plan is not None
            if plan.most_failures > MAX_FAILURES:
                raise InputError(
                    f"plan: A study allows at most {MAX_FAILURES:,} failures a sample."
                )
        if self.burn_in > self.spec.draws - 50:
            raise InputError("burn_in: It must leave at least 50 of the draws.")
        with naming("estimators"):
            if estimators & {"exact", "moment"}:
                require_pivot(model, plan)
            if not self.is_simulated and estimators & {"cramer-rao", "time-on-test"}:
                raise InputError("cramer-rao and time-on-test need `truth` in place of `data`.")
            if self.is_simulated and "prediction" in estimators:
                raise InputError("prediction needs `data`.")
        if plan is None and self.spec.information == "expected":
            raise InputError("information: The expected information needs a plan.")
        if "likelihood-ratio" in estimators:
            with naming("hypothesis"):
                if len(self.model_with(self.spec.hypothesis).names) == len(model.names):
                    raise InputError("likelihood-ratio needs one, such as {shape: 1}.")
