rule compare:
    """A verdict on every published number, and on every written conclusion."""
    input:
        reads("compare", RESULTS / "{study}" / "summary.parquet"),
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
        reads(
            "crosscheck",
            RESULTS / "{study}" / "summary.parquet",
            RESULTS / "{study}" / "comparison.parquet",
            RESULTS / "{study}" / "samples" / "{chunk}.parquet",
        ),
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
        reads(
            "check",
            REPORTS / "{study}" / "crosscheck.csv",
            REPORTS / "{study}" / "report.md",
            REPORTS / "index.md",
        ),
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
