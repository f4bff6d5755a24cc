import sys

REPORTS, RESULTS = RUN.reports, RUN.results
LOGS = RESULTS / "logs"


wildcard_constraints:
    study="[A-Za-z0-9][A-Za-z0-9_-]*",
    chunk=r"[a-z]+-\d+",


def step(name, job, inputs, outputs, log):
    """Run one step of lifetest.pipeline in a process of its own, with the workflow's Python."""
    shell(
        "{sys.executable:q} -P -m lifetest.pipeline {name} {job:q}"
        " --inputs {inputs:q} --outputs {outputs:q} > {log:q} 2>&1"
    )


def job(name):
    """It holds a digest of the settings and source behind the step, so editing those reruns it."""
    return lambda wildcards: RUN.job(name, **wildcards)


def every_chunk(kind):
    return lambda wildcards: [
        RESULTS / wildcards.study / kind / f"{chunk}.parquet"
        for chunk in RUN.chunks[wildcards.study]
    ]


def every_study(pattern):
    return expand(str(pattern), study=RUN.studies)
