"""simulate → estimate → summarise → cross-check → compare → report

snakemake --cores all [--config size=paper papers=lindley-type2]
"""

from lifetest.errors import InputError
from lifetest.pipeline.run import Run


configfile: Path(workflow.basedir) / "config" / "config.yaml"


try:
    RUN = Run(config)
except InputError as error:
    raise WorkflowError(str(error)) from None


rule all:
    input:
        RUN.final_files,


include: "workflow/rules/common.smk"
include: "workflow/rules/compute.smk"
include: "workflow/rules/verify.smk"
include: "workflow/rules/report.smk"
