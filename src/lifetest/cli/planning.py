"""`lifetest simulate` and `lifetest plan`."""

from pathlib import Path
from typing import Annotated

import lifetest
from lifetest.cli import flags
from lifetest.cli.flags import flag
from lifetest.cli.output import Format, show, write
from lifetest.files import csv_text, write_text

FamilyName = Annotated[str, flag("--family", "NAME", flags.FAMILY_HELP)]
Values = Annotated[
    list[str] | None,
    flag("--param", "NAME=VALUE", 'One per parameter. "theta[1]=2" is theta for the cause 1.'),
]
Masking = Annotated[float, flag("--masking", "P", "The chance that a cause goes unrecorded.")]


def simulate(
    family: FamilyName,
    param: Values = None,
    n: flags.Units = None,
    group_size: flags.GroupSize = None,
    m: flags.Failures = None,
    removals: flags.Removals = None,
    min_time: flags.MinTime = None,
    max_time: flags.MaxTime = None,
    masking: Masking = 0.0,
    seed: flags.Seed = 0,
    out: Annotated[Path | None, flag("--out", "FILE", "Default: standard output.")] = None,
) -> None:
    """Write a simulated sample as CSV, which `lifetest fit` reads.

    \b
    Examples:
      lifetest simulate --family weibull --param shape=2 --param scale=100 --n 30 --m 20
      lifetest simulate --family lindley --param "theta[1]=2" --param "theta[2]=1" \\
          --n 50 --masking 0.2 --out sample.csv
    """
    values = flags.assignments("--param", param, "theta=1")
    test = _prepare(n, group_size, m, removals, min_time, max_time, masking)
    text = csv_text(lifetest.simulate(family, values, test, seed=seed).to_frame())
    if out is None or str(out) == "-":
        write(text)
    else:
        write_text(out, text)


def plan(
    family: FamilyName,
    param: Values = None,
    n: flags.Units = None,
    group_size: flags.GroupSize = None,
    m: flags.Failures = None,
    removals: flags.Removals = None,
    min_time: flags.MinTime = None,
    max_time: flags.MaxTime = None,
    masking: Masking = 0.0,
    fix: flags.Fixed = None,
    form: flags.OutputFormat = Format.text,
) -> None:
    """Give a plan's expected duration, failures and precision.

    \b
    Examples:
      lifetest plan --family weibull --param shape=2 --param scale=100 --n 30 --max-time 80
      lifetest plan --family lindley --param theta=1 --group-size 3 --removals "10,0*19"
    """
    values = flags.assignments("--param", param, "theta=1")
    fixed = flags.assignments("--fix", fix, "shape=2")
    test = _prepare(n, group_size, m, removals, min_time, max_time, masking)
    show(lifetest.expect(family, values, test, fixed=fixed), form)


def _prepare(
    n: int | None,
    group_size: int | None,
    m: int | None,
    removals: str | None,
    min_time: float | None,
    max_time: float | None,
    masking: float,
) -> "lifetest.Plan":
    from lifetest.numerics.kernels import own_the_process

    own_the_process()
    return lifetest.Plan(
        n,
        m,
        group_size=1 if group_size is None else group_size,
        removals=removals,
        min_time=min_time,
        max_time=max_time,
        masking=masking,
    )
