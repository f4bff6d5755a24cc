from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    return lambda name: Path(__file__).parent / "data" / f"{name}.csv"
