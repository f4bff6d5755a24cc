"""Which tables and figures a report has: those that the study file lists, or else defaults."""

import re

import pandas as pd

from lifetest.studies.presentation import FigureSpec, TableSpec
from lifetest.studies.sections import Selector
from lifetest.studies.selection import selected
from lifetest.studies.study import Study

_TOPICS = {
    "estimates": ("Bias and mean squared error", ["bias", "mse"]),
    "intervals": ("Mean length and coverage of the intervals", ["length", "coverage"]),
    "data": ("Results for the data", ["estimate", "se", "lower", "upper"]),
    "fit": ("Goodness of fit", ["neg-log-likelihood", "aic", "bic", "ks", "ks-p"]),
    "design": (
        "Tests, bounds and expectations",
        ["statistic", "p", "rejects", "variance", "expected"],
    ),
}


def published_tables(study: Study, comparison: pd.DataFrame) -> dict[str, TableSpec]:
    """By the name that published.csv gives each."""
    listed = {spec.id: spec for spec in study.file.tables if spec.where is None}
    return {
        name: listed.get(name) or TableSpec(id=_file_name(name))
        for name in comparison["table"].unique()
    }


def own_tables(study: Study, summary: pd.DataFrame) -> list[TableSpec]:
    if study.file.tables:
        specs = [spec for spec in study.file.tables if spec.where is not None]
    else:
        specs = [
            TableSpec(**fields) for topic in _TOPICS for fields in _by_parameter(topic, summary)
        ]
    return [spec for spec in specs if spec.where and selected(summary, spec.where).any()]


def figures(study: Study, summary: pd.DataFrame) -> list[FigureSpec]:
    return study.file.figures or [
        FigureSpec(kind="performance", **fields)
        for topic in ("estimates", "intervals")
        for fields in _by_parameter(topic, summary)
    ]


def _by_parameter(topic: str, summary: pd.DataFrame) -> list[dict]:
    title, statistics = _TOPICS[topic]
    names = summary.loc[summary["statistic"].isin(statistics), "parameter"].unique()
    return [
        {
            "id": _file_name(f"{topic}-{name}"),
            "caption": f"{title}: {name}." if name else f"{title}.",
            "where": Selector(parameter=[name], statistic=statistics),
        }
        for name in names
    ]


def _file_name(text: str) -> str:
    """Safe as a file name and in LaTeX, and distinct for distinct texts."""
    plain = re.sub(r"[\[(]", "-", re.sub(r"[\])]", "", text))
    return re.sub(r"[^A-Za-z0-9-]|^-", lambda m: f"u{ord(m[0]):x}", plain).rstrip("-")[:80] or "all"
