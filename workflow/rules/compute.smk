rule simulate:
    """Censored samples, as files that both our estimators and R read."""
    input:
        reads("simulate"),
    output:
        RESULTS / "{study}" / "samples" / "{chunk}.parquet",
    log:
        LOGS / "{study}" / "simulate-{chunk}.log",
    message:
        "{wildcards.study}: samples, {wildcards.chunk}"
    priority: 2
    threads: 1
    resources:
        mem_mb=2000,
        runtime=20,
    run:
        step(rule, wildcards, input, output, log)


rule estimate:
    """Every estimator on every sample."""
    input:
        reads("estimate", RESULTS / "{study}" / "samples" / "{chunk}.parquet"),
    output:
        RESULTS / "{study}" / "estimates" / "{chunk}.parquet",
    log:
        LOGS / "{study}" / "estimate-{chunk}.log",
    message:
        "{wildcards.study}: estimates, {wildcards.chunk}"
    priority: 1  # the long jobs go first, so that no core idles at the end
    threads: 1
    resources:
        mem_mb=2000,
        runtime=120,
    run:
        step(rule, wildcards, input, output, log)


rule summarise:
    """Bias, MSE, length and coverage, with Monte Carlo errors and failure counts."""
    input:
        reads("summarise", RESULTS / "{study}" / "estimates" / "{chunk}.parquet"),
    output:
        RESULTS / "{study}" / "summary.parquet",
        report(REPORTS / "{study}" / "summary.csv", category="{study}", subcategory="Results"),
    log:
        LOGS / "{study}" / "summarise.log",
    message:
        "{wildcards.study}: summary"
    threads: 1
    resources:
        mem_mb=1500,
        runtime=30,
    run:
        step(rule, wildcards, input, output, log)
