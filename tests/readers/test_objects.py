import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.stats import CensoredData

from lifetest.errors import InputError
from lifetest.readers import read_object
from lifetest.samples import Sample

TIMES = [1.234, 500, 700]


@pytest.mark.parametrize(
    ("data", "keywords"),
    [
        (TIMES, {"status": [1, 1, 0]}),
        (np.array(TIMES), {"status": np.array([True, True, False]), "count": [1, 1, 1]}),
        (pd.Series(TIMES, index=[7, 8, 9]), {"status": pd.Series(["F", "F", "S"])}),
        ([1.234, 500, "700+"], {}),
        ({"Hours": TIMES, "censored": [False, False, True]}, {}),
        (pd.DataFrame({"time": TIMES, "flag": [1, 1, 0]}), {"status": "flag"}),
        (pd.DataFrame({"time": TIMES, "event": [1, 1, 0]}).convert_dtypes(), {}),
        (pd.DataFrame({"time": TIMES, "cause": [1, 1, np.nan]}), {}),
        (CensoredData.right_censored(TIMES, [False, False, True]), {}),
        (Sample(TIMES, [1, 1, 0], [0, 0, 1]), {}),
    ],
)
def test_each_form_gives_the_same_sample(data, keywords):
    sample = read_object(data, **keywords).sample
    assert sample.time.tolist() == TIMES
    assert sample.failures.tolist() == [1, 1, 0]
    assert sample.survivors.tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    ("data", "keywords", "message"),
    [
        ([], {}, "no rows"),
        ([1, None], {}, "Row 2.*missing"),
        ([1, -2], {}, "Row 2.*negative"),
        (np.ma.array([1, 2], mask=[0, 1]), {}, "Row 2.*missing"),
        (np.array([1, 2], "timedelta64[ns]"), {}, "not a number"),
        ([1, 2], {"status": [1, 2]}, "1/2 coding"),
        ([1, 2], {"status": [1, np.nan]}, "Row 2.*missing"),
        ([1, 2], {"status": [1]}, "2 times but 1"),
        ([1, 2], {"status": [1, 0], "count": [1, -1]}, "Row 2.*whole number"),
        ([[1, 1], [2, 0]], {}, "flat sequence"),
        (None, {}, "flat sequence"),
        ({"time": [1, 2]}, {"status": "event"}, "no column 'event'"),
        (CensoredData([1], left=[2]), {"by": ["a", "b"]}, "reorders"),
        (Sample([1]), {"status": [1]}, "Leave out status"),
    ],
)
def test_refusal_names_the_cause(data, keywords, message):
    with pytest.raises(InputError, match=message):
        read_object(data, **keywords)


def test_a_sample_survives_its_own_frame_and_file(tmp_path):
    marks = [[1, 0], [1, 1], [0, 1]]
    frame = Sample([1, 2, 3], [2, 1, 1], [0, 5, 0], ("a", "b"), marks).to_frame()
    frame.to_csv(tmp_path / "sample.csv")
    for source in (frame, tmp_path / "sample.csv"):
        pd.testing.assert_frame_equal(read_object(source).sample.to_frame(), frame)


def test_lists_and_text_files_need_no_heavy_import(tmp_path):
    (tmp_path / "a.csv").write_text("time,status\n1,1\n2,0\n")
    code = (
        "import sys; from lifetest.readers import read_object as read;"
        "read([1, 2], status=[1, 0]); read('a.csv');"
        "heavy = {'pandas', 'pyarrow', 'openpyxl',"
        "'python_calamine', 'xlrd', 'charset_normalizer'};"
        "assert not heavy & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
