"""A study's table of optimal plans, with each removal scheme in one cell."""

import math
from collections.abc import Sequence

from lifetest.plans.removals import format_removals
from lifetest.reporting import numbers
from lifetest.reporting.document import Cell, Table
from lifetest.reporting.entries import Entry, grouped, setting_keys, varying
from lifetest.reporting.labels import Labels, removal_vector

_TITLES = ("Criterion", "Best removals", "Value", "Duration")


def best_plan_table(entries: Sequence[Entry], labels: Labels, caption: str) -> Table:
    """Settings that differ only in their own removals share a row, with a gain over each."""
    keys = varying(entries, ("experiment", *setting_keys(entries)))
    rivals = list(grouped(entries, "removals")) if "removals" in keys else [()]
    keys = [key for key in keys if key != "removals"]
    rows, notes = [], {}
    for key, same in grouped(entries, *keys, "parameter").items():
        by_rival = grouped(same, *["removals"] * len(rivals[0]))
        values = {
            rival: {entry.result.statistic: entry.result.value for entry in own}
            for rival, own in by_rival.items()
        }
        first = next(iter(values.values()))
        is_local = first.get("exhaustive", 1) < 1
        if is_local:
            notes["* The search was not exhaustive, so a better scheme may exist."] = None
        rows.append(
            [
                *map(labels.value, [*keys, "parameter"], key),
                Cell(_scheme(first), mark="*" * is_local),
                *(_number(first.get(name)) for name in ("criterion", "duration")),
                *(_percent(values.get(rival, {}).get("gain")) for rival in rivals),
            ]
        )
    names = [*map(labels.field, keys), *_TITLES]
    if rivals == [()]:
        header = [[*names, "Gain"]]
    else:
        own = [labels.value("removals", *rival) for rival in rivals]
        header = [[""] * len(names) + ["Gain over"] * len(own), [*names, *own]]
    where = "true values" if entries[0].setting.is_simulated else "maximum likelihood estimates"
    said = (
        f"Criteria come from the expected information at the {where}, and less is better. The "
        "gain is the share by which the best removals lower the criterion, against the plan's own."
    )
    return Table(caption, header, rows, len(keys) + 2, grouped=True, notes=[said, *notes])


def _scheme(values: dict[str, float]) -> str:
    counts = [value for name, value in values.items() if name.startswith("removal-")]
    if not counts or any(map(math.isnan, counts)):
        return numbers.ABSENT
    if all(count.is_integer() for count in counts):
        return removal_vector(format_removals([int(count) for count in counts]))
    return "mean " + removal_vector(format_removals([round(c, 1) or 0 for c in counts]))


def _number(value: float | None) -> str:
    return numbers.ABSENT if value is None else numbers.significant(value, 4)


def _percent(value: float | None) -> str:
    return numbers.ABSENT if value is None or math.isnan(value) else f"{value:.1%}"
