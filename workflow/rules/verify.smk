rule compare:
    """A verdict on every published number, and on every written conclusion."""
    input:
        earlier(RESULTS / "{study}" / "summary.parquet"),
        sources("compare"),
    output:
        RESULTS / "{study}" / "comparison.parquet",
        report(REPORTS / "{study}" / "comparison.csv", category="{study}", subcategory="Results"),
        REPORTS / "{study}" / "assessment.json",
    log:
        LOGS / "{study}" / "compare.log",
    message:
        "{wildcards.study}: verdicts"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    run:
        step(rule, wildcards, input, output, log)


rule crosscheck:
    """R refits the real data and some of the simulated samples, and saves the results as .rds."""
    input:
        earlier(RESULTS / "{study}" / "summary.parquet"),
        earlier(RESULTS / "{study}" / "comparison.parquet"),
        every_chunk("samples"),
        sources("crosscheck"),
    output:
        RESULTS / "{study}" / "crosscheck.parquet",
        report(REPORTS / "{study}" / "crosscheck.csv", category="{study}", subcategory="Results"),
    log:
        LOGS / "{study}" / "crosscheck.log",
    message:
        "{wildcards.study}: cross-check against R"
    threads: 1
    resources:
        mem_mb=2000,
        runtime=30,
    run:
        step(rule, wildcards, input, output, log)


rule check:
    """Fails on a disagreement with R. It comes last, so that the report shows what disagreed."""
    input:
        every_study(REPORTS / "{study}" / "crosscheck.csv"),
        every_study(REPORTS / "{study}" / "report.md"),
        earlier(REPORTS / "index.md"),
    output:
        RESULTS / "checked",
    log:
        LOGS / "check.log",
    message:
        "agreement with R"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    run:
        step(rule, wildcards, input, output, log)
