"""Runs one job of the workflow. The rules call this; it is not a public interface."""

import argparse
import json
import os
import sys
from pathlib import Path

from lifetest.errors import LifetestError
from lifetest.files import cache_folder, write_text


def run(step: str, job: str, inputs: list[Path], outputs: list[Path]) -> None:
    if step == "typeset":
        from lifetest.pipeline.typesetting import typeset

        print(typeset(inputs[0], outputs[0]))
    elif step == "check":
        from lifetest.pipeline.gate import require_agreement

        require_agreement([path for path in inputs if path.suffix == ".csv"], json.loads(job))
        write_text(outputs[0], "No check against R disagrees.\n")
    else:
        from lifetest.numerics.kernels import own_the_process
        from lifetest.pipeline import steps

        own_the_process()
        asked = json.loads(job)
        jobs = [steps.Job(**one) for one in asked] if step == "index" else steps.Job(**asked)
        getattr(steps, step)(jobs, inputs, outputs)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step")
    parser.add_argument("job")
    parser.add_argument("--inputs", type=Path, nargs="*")
    parser.add_argument("--outputs", type=Path, nargs="*")
    # A rule declares one thread, and XLA sizes its thread pools by these.
    os.environ.update(NPROC="1", PJRT_NPROC="1")
    # Otherwise matplotlib writes to the home folder, and a user's own style changes the figures.
    os.environ["MPLCONFIGDIR"] = str(cache_folder() / "matplotlib")
    try:
        run(**vars(parser.parse_args()))
    except LifetestError as error:
        sys.exit(f"error: {error}")
