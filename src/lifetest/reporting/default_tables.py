"""The tables of a study that lists none: by topic, each fitting one page."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lifetest.notation import joined, listed
from lifetest.reporting.document import Table
from lifetest.reporting.entries import Entry, grouped, setting_keys, values_of, varying
from lifetest.reporting.labels import Labels, capitalised, uncapitalised
from lifetest.reporting.numbers import percent
from lifetest.reporting.result_tables import ResultTable
from lifetest.studies.presentation import Presentation, TableSpec

# Each topic's statistics. Whatever else a study computes is about its plan or its tests.
STATISTICS = {
    "estimates": ("bias", "mse"),
    "intervals": ("length", "mean-bound", "coverage"),
    "data": ("estimate", "se", "lower", "upper"),
    "fit": ("neg-log-likelihood", "aic", "bic", "ks", "ks-p"),
}
_DIAGNOSTICS = (
    "mean-se",
    "acceptance",
    "r-hat",
    "effective-size",
    "mc-error",
    "poor",
    "few-draws",
    "failed-resamples",
)
_ABOUT_THE_PLAN = ("integral", "simulation")
_TITLES = {
    "estimates": "Bias and mean squared error of the estimators of ",
    "intervals": "Mean length and coverage of the {level} intervals for ",
    "data": "Point estimates of ",
    "data-intervals": "Interval estimates of ",
    "predictions": "Predicted times of the failures that were not observed",
    "fit": "Goodness of fit",
    "course": "Expected course of the test",
    "likelihood-ratio": "Likelihood-ratio test on ",
    "cramer-rao": "Cramér–Rao bound on the variance of an unbiased estimator of ",
}
_MOST_ENTRIES = 600  # no page holds more
_MOST_NAMED = 5


class Topic(NamedTuple):
    """Results that belong together. `name` is that of their file."""

    kind: str
    name: str
    entries: list[Entry]


def topics(entries: Sequence[Entry]) -> list[Topic]:
    """Of one experiment."""
    found: dict[str, Topic] = {}
    means = {_estimator(e) for e in entries if e.fields["statistic"] == "bias"}
    for entry in entries:
        kind = _kind(entry, _estimator(entry) in means)
        if kind:
            own = (
                f"{kind}-{entry.fields['parameter']}"
                if kind in ("estimates", "intervals")
                else kind
            )
            found.setdefault(own, Topic(kind, file_name(own), [])).entries.append(entry)
    order = list(_TITLES)
    return sorted(
        found.values(), key=lambda t: order.index(t.kind) if t.kind in order else len(order)
    )


def by_parameter(entries: Sequence[Entry]) -> Iterator[Topic]:
    """One topic for each parameter, for those who paste a parameter's results on their own."""
    tests = ("statistic", "p", "rejects", "variance", "expected")
    for kind, statistics in (STATISTICS | {"design": tests}).items():
        chosen = (entry for entry in entries if entry.fields["statistic"] in statistics)
        for (name,), same in grouped(chosen, "parameter").items():
            yield Topic(
                kind if kind in ("estimates", "intervals", "fit") else "",
                file_name(f"{kind}-{name}"),
                same,
            )


def tables_of(
    topic: Topic, study: Presentation, context: str = "", may_cut: bool = True
) -> list[Table]:
    """`context` ends each caption, and tells the experiments of one study apart."""

    def cut(entries: list[Entry]) -> Iterator[Table]:
        halves = _halves(entries) if may_cut else []
        if len(entries) <= _MOST_ENTRIES or not halves:
            caption = describe(topic, entries, Labels(study), context)
            results = ResultTable(entries, TableSpec(id="default"), study)
            layout, fits = results.best_layout(caption)
            if fits or not halves:
                yield results.table(layout, caption)
                return
        for half in halves:
            yield from cut(half)

    return list(cut(topic.entries))


def describe(topic: Topic, entries: Sequence[Entry], labels: Labels, context: str = "") -> str:
    """A caption for the part of a topic that `entries` are."""
    levels = " and ".join(map(percent, sorted({entry.setting.spec.level for entry in entries})))
    names, statistics = values_of(entries, "parameter"), values_of(entries, "statistic")
    title: str = _TITLES.get(topic.kind, "").format(level=levels)
    if not title:
        own = [uncapitalised(labels.value("statistic", name)) for name in statistics]
        title = capitalised(listed(own[:_MOST_NAMED])) + " for " * bool(names)
        if len(methods := values_of(entries, "method")) == 1:
            title = labels.value("method", methods[0]) + ": " + uncapitalised(title)
    if title.endswith(" "):
        targets = listed([labels.target(name) for name in names])
        title += targets if len(names) <= _MOST_NAMED else "the parameters and quantities"
    fixed = [
        labels.pair(key, entries[0].fields[key])
        for key in setting_keys(entries)
        if not varying(entries, [key])
    ]
    return joined([title, context, "at " + joined(fixed) if fixed else ""], " ") + "."


def context_of(experiment: str, entries: Sequence[Entry], labels: Labels) -> str:
    """What tells an experiment's captions from those of the others of its kind."""
    kinds = {entry.result.experiment: entry.setting.is_simulated for entry in entries}
    is_alone = list(kinds.values()).count(kinds[experiment]) == 1
    return "" if is_alone else "(" + labels.value("experiment", experiment) + ")"


def file_name(text: str) -> str:
    """Safe as a file name and in LaTeX, and distinct for distinct texts."""
    plain = re.sub(r"[\[(]", "-", re.sub(r"[\])]", "", text.partition("=")[0].strip()))
    return re.sub(r"[^A-Za-z0-9-]|^-", lambda m: f"u{ord(m[0]):x}", plain).rstrip("-")[:80] or "all"


def _estimator(entry: Entry) -> tuple[str, str]:
    return entry.fields["parameter"], entry.fields["estimator"]


def _kind(entry: Entry, has_bias: bool) -> str:
    method, statistic = entry.result.method, entry.result.statistic
    if method in _ABOUT_THE_PLAN:
        return "" if statistic in STATISTICS["estimates"] else "course"
    if statistic in _DIAGNOSTICS or (statistic == "mean" and has_bias):
        return ""
    if method == "prediction":
        return "predictions"
    if statistic in ("lower", "upper"):
        return "data-intervals"
    return next((kind for kind, own in STATISTICS.items() if statistic in own), method)


def _halves(entries: list[Entry]) -> list[list[Entry]]:
    """Too many estimators for a page's width are parted first, and then the settings."""
    is_wide = len(values_of(entries, "estimator")) > 8
    fields = [*("prior", "method", "loss") * is_wide, *setting_keys(entries), "experiment"]
    for field in (*fields, "parameter", "estimator"):
        if len(values := values_of(entries, field)) > 1:
            later = set(values[(len(values) + 1) // 2 :])
            return [
                [e for e in entries if (e.fields.get(field) in later) == side] for side in (0, 1)
            ]
    return []
