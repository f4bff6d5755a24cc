import os
from unittest import mock

import pytest

from lifetest.numerics.kernels import own_the_process

# Compiling takes most of the suite's time, and the workers share what is compiled.
own_the_process()


@pytest.fixture(autouse=True, scope="module")
def restore_the_environment():
    """Starting R here rewrites LD_LIBRARY_PATH, which can break a later child Python."""
    with mock.patch.dict(os.environ):
        yield
