import os
from unittest import mock

import pytest


@pytest.fixture(autouse=True, scope="module")
def restore_the_environment():
    """Starting R here rewrites LD_LIBRARY_PATH, which can break a later child Python."""
    with mock.patch.dict(os.environ):
        yield
