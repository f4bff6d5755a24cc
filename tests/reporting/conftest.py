"""One small replication, reported by the same calls as the workflow's steps."""

import pytest
from report_cases import REPLICATION, report_of
from study_cases import HEADER, pick, study_of, summary_of

FINDINGS = """
findings:
  misprint:
    title: One bias is <b>misprinted</b>
    text: It is far too large.
    cells: [{table: "1", statistic: bias}]
"""


@pytest.fixture(scope="session")
def replication(tmp_path_factory):
    """Its paper prints our own numbers, but for one."""
    folder = tmp_path_factory.mktemp("replication")
    summary, rows = summary_of(study_of(folder, REPLICATION)), []
    for setting in ("n=10", "n=20", "n=40"):
        for method, statistic in (("mle", "bias"), ("mle", "mse"), ("wald", "length")):
            value = pick(summary, setting=setting, method=method, statistic=statistic).value
            printed = -0.75 if (setting, statistic) == ("n=20", "bias") else value
            rows.append(f"1,{setting},theta,{method},,,{statistic},{printed:.4f}\n")
    study = study_of(
        folder, REPLICATION, published_csv=HEADER + "".join(rows), findings_yaml=FINDINGS
    )
    return report_of(study, summary)
