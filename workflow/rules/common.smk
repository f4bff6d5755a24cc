import os

from lifetest.errors import LifetestError
from lifetest.pipeline.outputs import require_room, take_over
from lifetest.pipeline.session import Session
from lifetest.pipeline.tasks import Task

try:
    SESSION = Session.of(config)
    RUN = SESSION.run
    if workflow.is_main_process:  # and not one job on a cluster's node
        require_room(RUN)
except LifetestError as error:
    raise WorkflowError(str(error)) from None

REPORTS, RESULTS = RUN.reports, RUN.results
LOGS = RESULTS / "logs"
# No rule has a directory() as its output, because Snakemake would empty it of the user's files.
# The figures' receipt, which lists them, stands for them.
FIGURES = Task("figures", "{study}").receipt(RESULTS)


wildcard_constraints:
    study="[A-Za-z0-9][A-Za-z0-9_-]*",
    chunk=r"[a-z]+-\d+",


def step(name, wildcards, inputs, outputs, log):
    """Run lifetest.pipeline.steps.<name> in a process of its own."""
    SESSION.perform(Task(name, **wildcards), inputs, outputs, log[0])


def outputs_of(task):
    return [
        str(file.apply_wildcards(task._asdict())) for file in workflow.get_rule(task.step).output
    ]


def reads(name, *patterns):
    """A rule's inputs: other jobs' outputs, and the study's own files that the step depends on.

    A pattern stands for every study or chunk, unless the job is for one. Whether a finished job
    runs again is settled here by its receipt, so that neither dates nor .snakemake can mislead.
    """

    def files(wildcards):
        task = Task(name, **wildcards)
        every = {"study": list(RUN.studies), "chunk": list(RUN.chunks.get(task.study, ()))}
        paths = [p for each in patterns for p in expand(str(each), **(every | dict(wildcards)))]
        if workflow.is_main_process and task in SESSION.outdated:
            workflow.dag.forcefiles.update(outputs_of(task))
        else:
            # Only those that look new, as in a copied folder: Snakemake follows no ancient input.
            made = min(map(modified, outputs_of(task)))
            paths = [ancient(path) if modified(path) > made else path for path in paths]
        return [*paths, *ancient(SESSION.sources(task))]

    return files


def modified(path):
    return os.path.getmtime(path) if os.path.exists(path) else 0


def final_files(_):
    """With the figures that exist, which is how `snakemake --report` learns of them."""
    last = [task for task in RUN.tasks if task.step in ("report", "typeset", "index", "check")]
    pictures = []
    for study in RUN.studies:
        pictures += [report(path, None, study, "Figures") for path in SESSION.pictures(study)]
    return [*(outputs_of(task)[0] for task in last), *pictures]
