import pytest
from study_cases import HEADER

from lifetest.replication.assessment import assess


@pytest.fixture(scope="session")
def assessed():
    """The comparison and the assessment, with these rows as the study's published.csv."""

    def run(study, summary, *rows):
        (study.path.parent / "published.csv").write_text(HEADER + "\n".join(rows), encoding="utf-8")
        return assess(study, summary)

    return run
