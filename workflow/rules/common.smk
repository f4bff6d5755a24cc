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
IS_FORCED = bool(workflow.dag_settings and workflow.dag_settings.forcerun)


wildcard_constraints:
    study="[A-Za-z0-9][A-Za-z0-9_-]*",
    chunk=r"[a-z]+-\d+",


def step(name, wildcards, inputs, outputs, log):
    """Run lifetest.pipeline.steps.<name> in a process of its own."""
    SESSION.perform(Task(name, **wildcards), inputs, outputs, log[0])


def force_outdated_jobs():
    """Receipts say what must run, so neither dates nor the .snakemake folder can mislead."""
    if workflow.is_main_process and workflow.dag_settings:
        settings = workflow.dag_settings
        outputs = {task: outputs_of(task) for task in RUN.tasks}
        tasks = SESSION.outdated_for(settings.targets, outputs)
        settings.forcerun = {*settings.forcerun, *(outputs[task][0] for task in tasks)}


def outputs_of(task):
    return [str(file.apply_wildcards(task._asdict())) for file in workflow.get_rule(task.step).output]


def earlier(files):
    """Another job's output, whose date is ignored. Only --forcerun needs Snakemake to follow it."""
    return files if IS_FORCED else ancient(files)


def sources(name):
    """The study's own files that the step reads: data, families, published numbers and so on."""
    return lambda wildcards: ancient(SESSION.sources(Task(name, **wildcards)))


def every_chunk(kind):
    return lambda wildcards: earlier(
        [
            RESULTS / wildcards.study / kind / f"{chunk}.parquet"
            for chunk in RUN.chunks[wildcards.study]
        ]
    )


def every_study(pattern):
    return earlier(expand(str(pattern), study=RUN.studies))


def final_files(_):
    """With the figures that exist, which is how `snakemake --report` learns of them."""
    last = [task for task in RUN.tasks if task.step in ("report", "typeset", "index", "check")]
    pictures = []
    for study in RUN.studies:
        pictures += [report(path, None, study, "Figures") for path in SESSION.pictures(study)]
    return [*(outputs_of(task)[0] for task in last), *pictures]
