rule figures:
    """Every figure, as PDF and PNG."""
    input:
        reads("figures", RESULTS / "{study}" / "summary.parquet"),
    output:
        FIGURES,
    log:
        LOGS / "{study}" / "figures.log",
    message:
        "{wildcards.study}: figures"
    threads: 1
    resources:
        mem_mb=2000,
        runtime=20,
    run:
        step(rule, wildcards, input, output, log)


rule report:
    """The report as Markdown, LaTeX and HTML, and each table as a fragment."""
    input:
        reads(
            "report",
            RESULTS / "{study}" / "summary.parquet",
            RESULTS / "{study}" / "comparison.parquet",
            REPORTS / "{study}" / "assessment.json",
            RESULTS / "{study}" / "crosscheck.parquet",
            FIGURES,
        ),
    output:
        REPORTS / "{study}" / "report.md",
        REPORTS / "{study}" / "report.tex",
        report(REPORTS / "{study}" / "report.html", category="{study}", subcategory="Report"),
        REPORTS / "{study}" / "provenance.json",
    log:
        LOGS / "{study}" / "report.log",
    message:
        "{wildcards.study}: report"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    run:
        step(rule, wildcards, input, output, log)


rule typeset:
    """The report as a PDF. It is asked for only where LaTeX is installed."""
    input:
        reads(
            "typeset",
            REPORTS / "{study}" / "report.tex",
            FIGURES,
        ),
    output:
        REPORTS / "{study}" / "report.pdf",
    log:
        LOGS / "{study}" / "typeset.log",
    message:
        "{wildcards.study}: PDF"
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    run:
        step(rule, wildcards, input, output, log)


rule index:
    """One screen over all the studies."""
    input:
        reads(
            "index",
            RESULTS / "{study}" / "summary.parquet",
            RESULTS / "{study}" / "comparison.parquet",
            REPORTS / "{study}" / "assessment.json",
            RESULTS / "{study}" / "crosscheck.parquet",
            REPORTS / "{study}" / "report.md",
        ),
    output:
        REPORTS / "index.md",
        report(REPORTS / "index.html", category="Overview"),
    log:
        LOGS / "index.log",
    message:
        "index page"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    run:
        step(rule, wildcards, input, output, log)
