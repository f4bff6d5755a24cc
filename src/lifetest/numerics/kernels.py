"""The boundary between NumPy and compiled JAX code."""

import math
import os
from collections.abc import Callable
from functools import wraps
from typing import Any

import jax
import numpy as np
from numpy.typing import NDArray

from lifetest.files import cache_folder

Floats = NDArray[np.float64]

# Kernels take one lane or a multiple of this many, so that few shapes are ever compiled.
LANES = 128

_COMPILER_OPTIONS: dict[str, Any] = {"xla_cpu_prefer_vector_width": 512}


def kernel(*static: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Compile a function of arrays. It runs in float64 and returns NumPy arrays.

    The settings hold for the call alone, so a host program's own JAX settings are untouched.
    """

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        compiled = jax.jit(function, static_argnames=static, compiler_options=_COMPILER_OPTIONS)

        @wraps(function)
        def call(*args: Any, **kwargs: Any) -> Any:
            with (
                jax.enable_x64(True),
                jax.numpy_rank_promotion("allow"),
                jax.numpy_dtype_promotion("standard"),
                jax.debug_nans(False),
                jax.debug_infs(False),
            ):
                return jax.tree.map(np.asarray, compiled(*args, **kwargs))

        return call

    return decorate


def aligned_empty(shape: tuple[int, ...]) -> Floats:
    """An array that starts on a 64-byte boundary, so that a kernel reads it without a copy."""
    size = math.prod(shape)
    store = np.empty(size + 7)
    skipped = -store.ctypes.data % 64 // 8
    return store[skipped : skipped + size].reshape(shape)


def pad_last(array: NDArray[Any], size: int) -> NDArray[Any]:
    """Lengthen the last axis to `size` by repeating its last entry."""
    length = array.shape[-1]
    if length == size:
        return array
    return np.take(array, np.minimum(np.arange(size), length - 1), axis=-1)


def padded_lanes(lanes: int) -> int:
    return 1 if lanes == 1 else -(-lanes // LANES) * LANES


def padded_rows(rows: int) -> int:
    return max(64, 1 << (rows - 1).bit_length())


def own_the_process() -> None:
    """Keep compiled kernels on disk. This changes JAX's settings: for our own programs only."""
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    folder = cache_folder() / "kernels"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return  # a read-only home costs compile time, nothing more
    if os.access(folder, os.W_OK):
        jax.config.update("jax_compilation_cache_dir", str(folder))
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
