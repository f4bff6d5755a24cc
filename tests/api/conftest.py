from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="session")
def examples():
    return EXAMPLES


@pytest.fixture(scope="session")
def devices():
    """The first 15 failures of 18 electronic devices."""
    return np.loadtxt(EXAMPLES / "devices.csv", skiprows=1)


@pytest.fixture(scope="session")
def censored():
    """Weibull times and their status."""
    generator = np.random.default_rng(7)
    life, limit = 100 * generator.weibull(1.8, 40), generator.uniform(40, 220, 40)
    return np.minimum(life, limit), life <= limit
