from lifetest.pipeline.job import Job
from lifetest.studies import sampling
from lifetest.studies.blocks import write_blocks


def run(job: Job) -> None:
    blocks = job.chunks[job.chunk]
    tables = (sampling.to_table(block, sampling.draw(block)) for block in blocks)
    write_blocks(job.chunk_file("samples", job.chunk), tables)
