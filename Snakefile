"""simulate → estimate → summarise → compare → cross-check → report

snakemake --cores all [--config size=paper papers=lindley-type2]
"""


configfile: Path(workflow.basedir) / "config" / "config.yaml"


include: "workflow/rules/common.smk"


rule all:
    input:
        final_files,


include: "workflow/rules/compute.smk"
include: "workflow/rules/verify.smk"
include: "workflow/rules/report.smk"


onstart:
    take_over(RUN)
