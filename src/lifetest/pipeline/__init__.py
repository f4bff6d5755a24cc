"""The Python side of the Snakemake workflow: its configuration, its steps and its launch."""
