"""A column is converted in pieces, and no row may be lost or moved at their seams."""

import numpy as np
import pytest

from lifetest import InputError

TIMES = np.random.default_rng(0).weibull(2, 20_000).tolist()


def column(cells):
    return "time\n" + "\n".join(map(str, cells))


def test_every_time_is_read(read):
    assert sorted(read(column(TIMES)).sample.time) == sorted(TIMES)


def test_a_late_fault_names_its_row(read):
    with pytest.raises(InputError, match=r"15,?002.*1\.2\.3"):
        read(column([*TIMES[:15_000], "1.2.3", *TIMES[15_000:]]))
