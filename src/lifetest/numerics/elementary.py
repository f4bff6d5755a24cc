"""exp and log for float64, written in plain arithmetic.

XLA calls the C library's scalar `log` once per element, which keeps the whole surrounding loop
from being vectorised. These versions are good to a few units in the last place and several
times faster. Each ends in a division on purpose: XLA recomputes cheap operations in every
consumer, but stores a quotient.
"""

import math
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax

# ln 2 in two parts, the first short enough that its multiples are exact.
_LN2_HIGH = float.fromhex("0x1.62e42feep-1")
_LN2_LOW = 1.9082149292705877e-10
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD

# Padé approximants: e^x ≈ P(x)/P(−x) of degree 6, and log(1 + x) ≈ x·N(x)/D(x) of degree 8.
_EXP_P = [math.comb(6, k) / math.perm(12, k) for k in range(7)]
_LOG_D = [math.comb(8, k) * math.comb(16 - k, 8) for k in range(9)]
_LOG_N = [
    sum(_LOG_D[k - j] * (-1) ** j * (840 // (j + 1)) for j in range(k + 1)) / 840 for k in range(8)
]


def polynomial(coefficients: Sequence[float], x: Array) -> Array:
    """Σ c[k]·x^k by Estrin's scheme, whose short dependency chains keep the CPU busy."""
    terms: list[Any] = list(coefficients)
    while len(terms) > 1:
        pairs = [low + high * x for low, high in zip(terms[::2], terms[1::2], strict=False)]
        terms, x = pairs + terms[2 * len(pairs) :], x * x
    return terms[0]


@jax.jit
def _exp(x: Array) -> Array:
    power = jnp.floor(x * (1 / math.log(2)) + 0.5)
    rest = x - power * _LN2_HIGH - power * _LN2_LOW
    even, odd = polynomial(_EXP_P[::2], rest * rest), rest * polynomial(_EXP_P[1::2], rest * rest)
    exponent = lax.bitcast_convert_type(power + (2.0**52 + 1023), jnp.int64)
    scale = lax.bitcast_convert_type(exponent << 52, jnp.float64)
    above = jnp.where(x < -707, 0.0, jnp.where(x > 709, jnp.inf, scale * (even + odd)))
    return above / jnp.where(jnp.abs(x) > 710, 1.0, even - odd)


@jax.custom_jvp
def exp(x: Any) -> Array:
    return _exp(jnp.asarray(x, jnp.float64))


@exp.defjvp
def _exp_jvp(primals: tuple[Array], tangents: tuple[Array]) -> Any:
    value = exp(*primals)
    return value, value * tangents[0]


@jax.custom_jvp
def expm1(x: Any) -> Array:
    """e^x − 1, to 1e-14. It shares its exponential with any exp(x) beside it."""
    series = x * polynomial([1 / math.factorial(k) for k in range(1, 7)], x)
    return jnp.where(jnp.abs(x) < 0.015, series, exp(x) - 1)


@expm1.defjvp
def _expm1_jvp(primals: tuple[Array], tangents: tuple[Array]) -> Any:
    return expm1(*primals), exp(*primals) * tangents[0]


@jax.jit
def _log(x: Array, x_minus_one: Array) -> Array:
    bits = lax.bitcast_convert_type(x, jnp.int64)
    power = (bits - _SQRT_HALF_BITS) >> 52
    mantissa = lax.bitcast_convert_type(bits - (power << 52), jnp.float64)
    excess = jnp.where(power == 0, x_minus_one, mantissa - 1)
    below = polynomial(_LOG_D, excess)
    whole = power.astype(jnp.int32).astype(jnp.float64) * math.log(2)
    whole = jnp.where(x > 0, jnp.where(x < jnp.inf, whole, x), jnp.where(x == 0, -jnp.inf, jnp.nan))
    return (whole * below + excess * polynomial(_LOG_N, excess)) / below


@jax.custom_jvp
def log_near_one(x: Array, x_minus_one: Array) -> Array:
    """log x, taking its digits from `x_minus_one` where x is close to 1."""
    return _log(jnp.asarray(x, jnp.float64), x_minus_one)


@log_near_one.defjvp
def _log_jvp(primals: tuple[Array, Array], tangents: tuple[Array, Array]) -> Any:
    return log_near_one(*primals), tangents[0] * reciprocal(primals[0])


@jax.custom_jvp
def reciprocal(x: Array) -> Array:
    """1/x, whose derivatives need no further division."""
    return 1 / x


@reciprocal.defjvp
def _reciprocal_jvp(primals: tuple[Array], tangents: tuple[Array]) -> Any:
    value = reciprocal(*primals)
    return value, -(tangents[0] * value) * value


def log(x: Any) -> Array:
    return log_near_one(x, x - 1)


def log1p(x: Any) -> Array:
    return log_near_one(1 + x, x)


def log_one_minus_exp(x: Any) -> Array:
    """log(1 − e^x) for x < 0, accurate at both ends."""
    return log_near_one(-expm1(x), -exp(x))


def softplus(x: Any) -> Array:
    """log(1 + e^x)."""
    return jnp.where(x > 0, x, 0.0) + log1p(exp(jnp.where(x > 0, -x, x)))


@jax.custom_jvp
def x_minus_log1p(x: Array) -> Array:
    """x − log(1 + x), without the cancellation near 0."""
    series = x * x * polynomial([(-1) ** k / k for k in range(2, 9)], x)
    return jnp.where(jnp.abs(x) < 0.01, series, x - log1p(x))


@x_minus_log1p.defjvp
def _x_minus_log1p_jvp(primals: tuple[Array], tangents: tuple[Array]) -> Any:
    (x,) = primals
    return x_minus_log1p(x), tangents[0] * x * reciprocal(1 + x)
