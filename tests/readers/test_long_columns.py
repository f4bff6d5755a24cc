"""A column is converted in pieces, and no row may be lost or moved at their seams."""

import numpy as np
import pytest

from lifetest import InputError
from lifetest.readers import read_file

TIMES = np.random.default_rng(0).weibull(2, 20_000).tolist()


def saved(folder, cells):
    path = folder / "long.csv"
    path.write_text("time\n" + "\n".join(map(str, cells)))
    return path


def test_every_time_is_read(tmp_path):
    assert sorted(read_file(saved(tmp_path, TIMES)).sample.time) == sorted(TIMES)


def test_a_late_fault_names_its_row(tmp_path):
    with pytest.raises(InputError, match=r"15,?002.*1\.2\.3"):
        read_file(saved(tmp_path, [*TIMES[:15_000], "1.2.3", *TIMES[15_000:]]))
