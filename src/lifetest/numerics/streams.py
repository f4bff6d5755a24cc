"""Random streams named by what they are for, so that no result depends on job order."""

import hashlib
from collections.abc import Iterable

import numpy as np

from lifetest.errors import InputError


def streams(seed: int, *names: str, replicates: Iterable[int] = (0,)) -> list[np.random.Generator]:
    """One independent generator per replicate, derived from the seed, the names and its number."""
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"The seed must be a whole number, 0 or more, not {seed!r}.")
    digest = hashlib.sha256("\0".join([str(seed), *names]).encode()).digest()
    entropy = int.from_bytes(digest[:16])
    return [
        np.random.Generator(np.random.SFC64(np.random.SeedSequence(entropy, spawn_key=(number,))))
        for number in replicates
    ]
