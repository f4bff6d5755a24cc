"""The study file. The five papers and a user's own study share it."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

EstimatorName = Literal[
    "mle", "em", "moment", "bootstrap-mean", "bias-corrected",
    "wald", "log-wald", "profile", "exact", "boot-p", "boot-t",
    "lindley-approximation", "importance", "mcmc", "hpd", "prediction",
    "goodness", "likelihood-ratio", "cramer-rao", "time-on-test",
]  # fmt: skip


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Texts = Annotated[list[str], BeforeValidator(_as_list)]
FileName = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$", max_length=80)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class PlanSpec(Section):
    n: int | None = None
    m: int | None = None
    group_size: int = 1
    removals: list[int] | str | None = None
    min_time: float | None = None
    max_time: float | None = None
    masking: float = 0.0


class SampleSpec(Section):
    """What decides the samples."""

    family: str | dict[str, str] = ""
    causes: Texts = []
    share: Texts = []
    fixed: dict[str, float] = {}
    truth: dict[str, float] = {}
    plan: PlanSpec = PlanSpec()
    names: dict[str, str] = {}
    replicates: int = Field(default=1000, ge=1)
    data: str | None = None
    time_unit: float = Field(default=1.0, gt=0, allow_inf_nan=False)
    only_cause: str | None = None
    random_censoring: bool = False
    repeats: int = Field(default=32, ge=1)


class SettingSpec(SampleSpec):
    """What decides the samples and their analysis. A grid may vary any of it."""

    estimators: Annotated[list[EstimatorName], BeforeValidator(_as_list)] = ["mle", "wald"]
    priors: dict[str, dict[str, str] | str] = {"flat": {}}
    losses: Texts = ["squared"]
    quantities: Texts = []
    level: float = Field(default=0.95, gt=0, lt=1)
    information: Literal["observed", "expected"] = "observed"
    sampler: Literal["metropolis", "gibbs"] = "metropolis"
    resamples: int = Field(default=1000, ge=20, le=100_000)
    draws: int = Field(default=5000, ge=100, le=100_000)
    burn_in: int | None = Field(default=None, ge=0)  # a fifth of the draws by default
    hypothesis: dict[str, float] = {}
    as_printed: Texts = []


class Experiment(SettingSpec):
    grid: dict[str, list[Any] | dict[str, dict[str, Any]]] = {}


class Selector(Section):
    """Which numbers. An empty field allows any value, and a list any of its values."""

    table: Texts = []
    experiment: Texts = []
    setting: Texts = []  # each like "n=30;m=20": these pairs, among others
    parameter: Texts = []
    method: Texts = []
    loss: Texts = []
    prior: Texts = []
    statistic: Texts = []


class TableSpec(Section):
    """The layout of the published table `id` or, with `where`, a table of our own results."""

    id: FileName
    caption: str = ""
    rows: Texts = []
    columns: Texts = ["estimator", "statistic"]
    where: Selector | None = None


class FigureSpec(Section):
    id: FileName
    kind: Literal[
        "performance",
        "survival",
        "curves",
        "cause-probability",
        "likelihood",
        "chains",
        "posterior",
    ]
    caption: str = ""
    where: Selector = Selector()
    functions: list[Literal["density", "distribution", "survival", "hazard"]] = ["hazard"]
    values: list[dict[str, float]] = []
    over: dict[str, tuple[float, float]] = {}


class StudyFile(Experiment):
    """Keys at the top are the one experiment, or the defaults of those under `experiments`."""

    version: Literal[1] = 1
    name: FileName | None = None
    title: str = ""
    citation: str = ""
    description: Texts = []
    seed: int = Field(default=0, ge=0)
    r_likelihood: str | None = None
    experiments: dict[FileName, dict[str, Any]] = {}
    tables: list[TableSpec] = []
    figures: list[FigureSpec] = []
