"""Numerical tools that know nothing of life tests."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
