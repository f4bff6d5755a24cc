rule compare:
    """A verdict on every published number."""
    input:
        RESULTS / "{study}" / "summary.parquet",
    output:
        RESULTS / "{study}" / "comparison.parquet",
        report(REPORTS / "{study}" / "comparison.csv", category="{study}", subcategory="Results"),
    params:
        job=job("compare"),
    log:
        LOGS / "{study}" / "compare.log",
    message:
        "{wildcards.study}: verdicts"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    run:
        step(rule, params.job, input, output, log)


rule crosscheck:
    """R refits the real data and some of the simulated samples, and saves the results as .rds."""
    input:
        RESULTS / "{study}" / "summary.parquet",
        RESULTS / "{study}" / "comparison.parquet",
        every_chunk("samples"),
    output:
        RESULTS / "{study}" / "crosscheck.parquet",
        report(REPORTS / "{study}" / "crosscheck.csv", category="{study}", subcategory="Results"),
        directory(REPORTS / "{study}" / "r"),
    params:
        job=job("crosscheck"),
    log:
        LOGS / "{study}" / "crosscheck.log",
    message:
        "{wildcards.study}: cross-check against R"
    threads: 1
    resources:
        mem_mb=2000,
        runtime=30,
    run:
        step(rule, params.job, input, output, log)


rule check:
    """Fails on a disagreement with R. It comes last, so that the report shows what disagreed."""
    input:
        every_study(REPORTS / "{study}" / "crosscheck.csv"),
        every_study(REPORTS / "{study}" / "report.md"),
        REPORTS / "index.md",
    output:
        RESULTS / "checked",
    params:
        job=str(RUN.config.require_r).lower(),
    log:
        LOGS / "check.log",
    message:
        "agreement with R"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    run:
        step(rule, params.job, input, output, log)
