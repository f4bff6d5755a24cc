"""The `plan` of a study file."""

from lifetest.studies.sections import Section


class PlanSpec(Section):
    n: int | None = None
    m: int | None = None
    group_size: int = 1
    removals: list[int] | list[float] | str | None = None
    min_time: float | None = None
    max_time: float | None = None
    masking: float = 0.0
    min_failures: int | None = None
    removals_until: float | None = None
    inspections: list[float] | str | None = None
