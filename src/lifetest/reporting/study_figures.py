"""Every figure of a study, as PDF and PNG."""

from pathlib import Path

import pandas as pd

from lifetest.errors import InputError
from lifetest.replication.published import read_published
from lifetest.reporting import layouts
from lifetest.reporting.model_figures import DRAW
from lifetest.reporting.performance_figure import draw_performance
from lifetest.reporting.style import figure
from lifetest.studies.analysis import Analysis
from lifetest.studies.blocks import Block
from lifetest.studies.sampling import draw
from lifetest.studies.selection import selected
from lifetest.studies.study import Study


def draw_figures(study: Study, summary: pd.DataFrame, folder: Path) -> None:
    settings = {(setting.experiment, setting.label): setting for setting in study.settings}
    analyses: dict[tuple[str, str], Analysis] = {}
    for spec in layouts.figures(study, summary):
        results = summary[selected(summary, spec.where)]
        if results.empty:
            raise InputError(f"figures.{spec.id}: `where` matches no row of summary.csv.")
        keys = list(dict.fromkeys(zip(results["experiment"], results["setting"], strict=True)))
        with figure(folder / f"{spec.id}.pdf", folder / f"{spec.id}.png") as canvas:
            if spec.kind == "performance":
                draw_performance(
                    canvas, results, read_published(study), settings[keys[0]].spec.level
                )
                continue
            for key in set(keys) - set(analyses):
                block = Block(settings[key], range(1))
                analyses[key] = Analysis(block, draw(block))
            DRAW[spec.kind](canvas, spec, [analyses[key] for key in keys])
