# Snakemake applies this profile on its own, if it lies here, beside the Snakefile.
force-use-threads: true # each step starts its own process, so Snakemake need not start another
rerun-incomplete: true # resume after a kill
scheduler: greedy # needs no solver
show-failed-logs: true
