"""`lifetest families`: the built-in laws, with their parameters and formulas."""

from typing import Annotated

import typer

from lifetest.cli.output import write

_HINT = """\
S is the survival, F the distribution function and f the density. Parameters are positive unless
a range is shown. Give a law of your own as --family "survival = FORMULA", with t for time.
"""


def families(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            help="Names, formulas or family files. [default: all built-in laws]",
            metavar="[FAMILY]...",
            show_default=False,
        ),
    ] = None,
) -> None:
    """List the lifetime laws, with their parameters and formulas."""
    from lifetest.families import FAMILIES, get_family
    from lifetest.families.descriptions import described

    entries = ["\n    ".join(described(get_family(name))) for name in names or FAMILIES]
    write("\n".join(entries) + "\n" + ("" if names else f"\n{_HINT}"))
