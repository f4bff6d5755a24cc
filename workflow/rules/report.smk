rule figures:
    """Every figure, as PDF and PNG."""
    input:
        RESULTS / "{study}" / "summary.parquet",
    output:
        report(
            directory(REPORTS / "{study}" / "figures"),
            patterns=["{name}.png"],
            category="{study}",
            subcategory="Figures",
        ),
    params:
        job=job("figures"),
    log:
        LOGS / "{study}" / "figures.log",
    message:
        "{wildcards.study}: figures"
    threads: 1
    resources:
        mem_mb=2000,
        runtime=20,
    run:
        step(rule, params.job, input, output, log)


rule report:
    """The report as Markdown, LaTeX and HTML, and each table as a fragment."""
    input:
        RESULTS / "{study}" / "summary.parquet",
        RESULTS / "{study}" / "comparison.parquet",
        RESULTS / "{study}" / "crosscheck.parquet",
        REPORTS / "{study}" / "figures",
    output:
        REPORTS / "{study}" / "report.md",
        REPORTS / "{study}" / "report.tex",
        report(REPORTS / "{study}" / "report.html", category="{study}", subcategory="Report"),
        directory(REPORTS / "{study}" / "tables"),
        REPORTS / "{study}" / "provenance.json",
    params:
        job=job("report"),
    log:
        LOGS / "{study}" / "report.log",
    message:
        "{wildcards.study}: report"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    run:
        step(rule, params.job, input, output, log)


rule typeset:
    """The report as a PDF. It is asked for only where LaTeX is installed."""
    input:
        REPORTS / "{study}" / "report.tex",
        REPORTS / "{study}" / "figures",
    output:
        REPORTS / "{study}" / "report.pdf",
    params:
        job="null",
    log:
        LOGS / "{study}" / "typeset.log",
    message:
        "{wildcards.study}: PDF"
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    run:
        step(rule, params.job, input, output, log)


rule index:
    """One screen over all the studies."""
    input:
        every_study(RESULTS / "{study}" / "summary.parquet"),
        every_study(RESULTS / "{study}" / "comparison.parquet"),
        every_study(RESULTS / "{study}" / "crosscheck.parquet"),
        every_study(REPORTS / "{study}" / "report.md"),
    output:
        REPORTS / "index.md",
        report(REPORTS / "index.html", category="Overview"),
    params:
        job=lambda _: RUN.index_job(),
    log:
        LOGS / "index.log",
    message:
        "index page"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    run:
        step(rule, params.job, input, output, log)
