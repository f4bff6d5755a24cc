from lifetest.pipeline.job import Job
from lifetest.replication.published import read_findings, read_published
from lifetest.replication.verdicts import compare


def run(job: Job) -> None:
    study, summary = job.full_study, job.table("summary")
    job.save("comparison", compare(study, read_published(study), summary, read_findings(study)))
