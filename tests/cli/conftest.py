import json
import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

from lifetest.cli import main

ROOT = Path(__file__).parents[2]


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command line in a scratch folder, with `data` saved as data.csv."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "papers").symlink_to(ROOT / "config" / "papers")

    def run(line, data=None):
        if data is not None:
            Path("data.csv").write_text(data, encoding="utf-8")
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(line))
        return Run(stop.value.code, *capsys.readouterr())

    return run
