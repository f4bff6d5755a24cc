"""A findings file of version 2 still opens whole. Never edit the stored file."""

from pathlib import Path

import pytest
from study_cases import study_of

from lifetest import InputError
from lifetest.replication.published import read_findings

STORED = (Path(__file__).parent / "findings-2.yaml").read_text(encoding="utf-8")
STUDY = "family: exponential\ntruth: {rate: 1}\nplan: {n: 5}\nas_printed: lost-unit"


def test_version_2_opens_with_its_recipe(tmp_path):
    finding = read_findings(study_of(tmp_path, STUDY, findings_yaml=STORED))["lost-unit"]
    assert (finding.tried, finding.replicates, finding.identified) == (3, 100, False)


def test_a_later_version_is_refused(tmp_path):
    later = STORED.replace("version: 2", "version: 99")
    with pytest.raises(InputError, match="version"):
        read_findings(study_of(tmp_path, STUDY, findings_yaml=later))
