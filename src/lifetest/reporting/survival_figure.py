"""Fitted survival over the empirical one, for one or more settings."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from lifetest.estimators.goodness import kaplan_meier
from lifetest.lifetimes import cumulative_hazard
from lifetest.notation import joined
from lifetest.reporting.figure_text import legend_above
from lifetest.reporting.labels import Labels
from lifetest.reporting.style import COLOURS, DASHES
from lifetest.studies.analysis import Analysis


def draw_survival(canvas: Figure, analyses: Sequence[Analysis], labels: Labels) -> None:
    canvas.set_size_inches(5.6, 3.4)
    ax, batch = canvas.subplots(), analyses[0].batch
    steps = kaplan_meier(batch.time[:, 0], batch.failures[:, 0], batch.survivors[:, 0])
    end = batch.time.max()
    ax.step([0, *steps.time, end], [1, *steps.after, steps.after[-1]], "k", where="post", lw=1)
    names = ["Kaplan–Meier"]
    time = np.linspace(0, 1.1 * end, 401)[1:]
    for index, a in enumerate(a for a in analyses if a.fit.exists[0]):
        ax.plot(
            time,
            np.exp(-cumulative_hazard(a.model, a.fit.point, time)),
            DASHES[index % 4],
            color=COLOURS[index % 8],
        )
        names.append(
            joined([labels.value("setting", a.setting.label)])
            or labels.value("family", a.model.family_name)
        )
    ax.set(xlabel="Time", ylabel="Survival", xlim=(0, time[-1]), ylim=(0, 1.02))
    legend_above(canvas, ax.lines, names)
