"""`lifetest fit`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lifetest.cli import flags
from lifetest.cli.flags import flag
from lifetest.cli.output import Format, progress_bars, say, show
from lifetest.errors import LifetestError

if TYPE_CHECKING:
    from lifetest.plans import Plan
    from lifetest.readers import Recorded

Texts = list[str] | None
Text = str | None


def _column(role: str) -> Any:
    return flag(f"--{role}-column", "COLUMN", f"The {role} column: a name, a position or none.")


def fit(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="CSV, TSV, xlsx or a list of times; - is stdin.")
    ],
    family: Annotated[list[str], flag("--family", "NAME", f"{flags.FAMILY_HELP} Repeat to rank.")],
    n: flags.Units = None,
    group_size: flags.GroupSize = None,
    m: flags.Failures = None,
    removals: flags.Removals = None,
    min_time: flags.MinTime = None,
    max_time: flags.MaxTime = None,
    random_censoring: Annotated[
        bool, typer.Option("--random-censoring", help="Model censoring as a second cause.")
    ] = False,
    share: Annotated[Texts, flag("--share", "PARAM", "A parameter common to all causes.")] = None,
    fix: flags.Fixed = None,
    interval: Annotated[
        Texts,
        flag(
            "--interval",
            "LIST",
            "Any of wald (default), log-wald, expected-wald, profile, exact, boot-p, boot-t.",
        ),
    ] = None,
    level: Annotated[float, flag("--level", "P", "Level of every interval.")] = 0.95,
    at: Annotated[
        list[float] | None, flag("--at", "TIME", "Add survival and hazard here. Repeatable.")
    ] = None,
    em: Annotated[bool, typer.Option("--em", help="Find the MLE by the EM algorithm.")] = False,
    bayes: Annotated[
        bool, typer.Option("--bayes", help="Add the posterior. The next four flags imply it.")
    ] = False,
    method: Annotated[
        Text, flag("--method", "NAME", "mcmc (default), gibbs, importance, lindley-approximation.")
    ] = None,
    prior: Annotated[
        Texts,
        flag("--prior", "NAME=LAW", "gamma(shape,rate), lognormal(m,s), normal(m,s) or flat."),
    ] = None,
    loss: Annotated[Texts, flag("--loss", "LOSS", "linex(c) or entropy(q). Repeatable.")] = None,
    predict: Annotated[
        bool, typer.Option("--predict", help="Predict the failures that censoring hid.")
    ] = False,
    resamples: Annotated[int, flag("--resamples", "B", "Bootstrap resamples.")] = 2_000,
    draws: Annotated[int, flag("--draws", "D", "Posterior draws kept, in all.")] = 40_000,
    seed: flags.Seed = 0,
    form: flags.OutputFormat = Format.text,
    plot: Annotated[Path | None, flag("--plot", "FILE", "Draw to a .png, .pdf or .svg.")] = None,
    time_column: Annotated[Text, _column("time")] = None,
    status_column: Annotated[Text, _column("status")] = None,
    count_column: Annotated[Text, _column("count")] = None,
    removed_column: Annotated[Text, _column("removed")] = None,
    cause_column: Annotated[Text, _column("cause")] = None,
    failure_value: Annotated[
        Text, flag("--failure-value", "VALUE", "The status that means a failure.")
    ] = None,
    decimal: Annotated[Text, flag("--decimal", "MARK", "The decimal mark: . or ,")] = None,
    encoding: Annotated[Text, flag("--encoding", "NAME", "Of a text file, as in cp1252.")] = None,
    sheet: Annotated[Text, flag("--sheet", "SHEET", "Of a workbook: a name or position.")] = None,
) -> None:
    """Fit lifetime families to a life test.

    FILE has a time column, and optionally status (1 failure, 0 censored), count, removed and
    cause (1|2 when masked). A time written 17.88+ is censored. With plan flags, FILE holds the
    observed failures, and the plan supplies the survivors.

    \b
    Examples:
      lifetest fit data.csv --family weibull --at 1000 --plot fit.png
      lifetest fit data.xlsx --family weibull --family lognormal --family gamma
      lifetest fit failures.csv --family lindley --n 18 --m 15 --interval exact,boot-t
      lifetest fit data.csv --family lindley --prior "theta=gamma(3,1)" --predict
    """
    from lifetest.api.comparison import Comparison, rank
    from lifetest.api.experiment import Experiment, with_random_censoring
    from lifetest.api.fitted import Fit
    from lifetest.api.fitting import analyse
    from lifetest.api.modelling import build_model
    from lifetest.api.options import Options
    from lifetest.families import get_family
    from lifetest.readers import read_file

    families = [get_family(name) for name in family]
    fixed = flags.assignments("--fix", fix, "shape=2")
    shared = tuple(name.strip() for text in share or () for name in text.split(","))
    options = Options.checked(
        intervals=interval or "wald",
        level=level,
        at=at or (),
        em=em,
        bayes=bayes,
        method=method,
        priors=flags.assignments("--prior", prior, "theta=gamma(3,1)"),
        losses=loss or (),
        predict=predict,
        resamples=resamples,
        draws=draws,
        seed=seed,
    )
    if plot is not None:
        from lifetest.reporting.fit_figures import checked_path

        checked_path(plot)
    recorded = read_file(
        file,
        time_column=time_column,
        status_column=status_column,
        count_column=count_column,
        removed_column=removed_column,
        cause_column=cause_column,
        failure_value=failure_value,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    result: Fit | Comparison
    try:
        recorded, plan = with_random_censoring(recorded, random_censoring, shared), None
        if any(x is not None for x in (n, group_size, m, removals, min_time, max_time)):
            recorded, plan = _planned(recorded, n, group_size, m, removals, min_time, max_time)
        experiment = Experiment.of(recorded, plan)
        with progress_bars() as progress:
            if len(families) > 1:
                result = rank(families, experiment, shared, fixed, options, progress)
            else:
                model = build_model(families[0], experiment.sample.causes, shared, fixed)
                result = analyse(model, experiment, options, progress)
    except LifetestError:
        for note in recorded.notes:  # how the file was read may be the cause
            say("Note", note)
        raise
    show(result, form)
    if form == Format.csv:
        fits = result.fits if isinstance(result, Comparison) else (result,)
        for note in dict.fromkeys(note for one in fits for note in one.notes):
            say("Note", note)
    for warning in result.warnings:
        say("Warning", warning)
    if plot is not None:
        result.plot(plot)


def _planned(
    recorded: "Recorded",
    n: int | None,
    group_size: int | None,
    m: int | None,
    removals: Any,
    min_time: float | None,
    max_time: float | None,
) -> tuple["Recorded", "Plan"]:
    """The plan of the flags, with what they leave out taken from the file."""
    from lifetest.plans import Plan
    from lifetest.samples import Sample

    sample, size = recorded.sample, 1 if group_size is None else group_size
    if removals is None and recorded.removals is not None and any(recorded.removals):
        removals = recorded.removals
        if size > 1:
            failures = Sample(sample.time, sample.failures, 0, sample.causes, sample.candidates)
            note = f"The removed column is read as groups of {size}."
            recorded = replace(recorded, sample=failures, notes=(*recorded.notes, note))
    if n is None and removals is None:
        n = max(sample.units // max(size, 1), 1) if sample.censored_count else sample.failure_count
        note = f"Without --n, n is taken from the file: {n:,}."
        recorded = replace(recorded, notes=(*recorded.notes, note))
    plan = Plan(n, m, group_size=size, removals=removals, min_time=min_time, max_time=max_time)
    return recorded, plan
