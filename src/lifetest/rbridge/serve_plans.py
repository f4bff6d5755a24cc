"""The R package's requests about laws and plans, before there are any data."""

from typing import Any

import pandas as pd

import lifetest
from lifetest.families import FAMILIES
from lifetest.rbridge.requests import keywords, law_of, plan_of


def families() -> pd.DataFrame:
    rows = [
        (name, ", ".join(parameter.name for parameter in law.parameters), law.formula)
        for name, law in FAMILIES.items()
    ]
    return pd.DataFrame(rows, columns=["family", "parameters", "formula"])


def plan(arguments: Any) -> dict[str, Any]:
    made = plan_of(arguments)
    return {"text": made.description, "n": made.n, "m": made.m}


def simulate(law: Any, options: dict[str, Any]) -> pd.DataFrame:
    return lifetest.simulate(law_of(law), **keywords(lifetest.simulate, options)).to_frame()


def expect(law: Any, options: dict[str, Any]) -> dict[str, Any]:
    found = lifetest.expect(law_of(law), **keywords(lifetest.expect, options))
    return {
        "text": repr(found),
        "table": found.to_frame(),
        "plan": {name: value for name, value in found.plan.to_dict().items() if value is not None},
        "duration": found.duration,
        "failures": found.failures,
        "se": found.se,
        "covariance": found.covariance,
        "criteria": found.criteria,
    }


HANDLERS = (families, plan, simulate, expect)
