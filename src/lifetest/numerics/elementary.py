"""exp and log for float64, written in plain arithmetic.

XLA calls the C library's scalar `log` once per element, which keeps the whole surrounding loop
from being vectorised. These versions are as accurate (a few units in the last place) and
several times faster, and each carries its exact derivative.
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


def polynomial(coefficients: Sequence[float], x: Array) -> Array:
    """Σ c[k]·x^k by Estrin's scheme, whose short dependency chains keep the CPU busy."""
    terms: list[Any] = list(coefficients)
    while len(terms) > 1:
        pairs = [low + high * x for low, high in zip(terms[::2], terms[1::2], strict=False)]
        terms, x = pairs + terms[2 * len(pairs) :], x * x
    return terms[0]


@jax.jit
def _exp_and_expm1(x: Array) -> tuple[Array, Array]:
    power = jnp.floor(x * (1 / math.log(2)) + 0.5)
    rest = x - power * _LN2_HIGH - power * _LN2_LOW
    rise = rest + rest * rest * polynomial([1 / math.factorial(k) for k in range(2, 14)], rest)
    exponent = lax.bitcast_convert_type(power + (2.0**52 + 1023), jnp.int64)
    scale = lax.bitcast_convert_type(exponent << 52, jnp.float64)

    def limited(value: Array, floor: float) -> Array:
        return jnp.where(x < -708, floor, jnp.where(x > 709, jnp.inf, value))

    return limited(scale + scale * rise, 0.0), limited(scale * rise + (scale - 1), -1.0)


@jax.custom_jvp
def exp_and_expm1(x: Array) -> tuple[Array, Array]:
    """e^x and e^x − 1 for the price of one."""
    return _exp_and_expm1(jnp.asarray(x, jnp.float64))


@exp_and_expm1.defjvp
def _exp_jvp(primals: tuple[Array], tangents: tuple[Array]) -> Any:
    values = exp_and_expm1(*primals)
    slope = values[0] * tangents[0]
    return values, (slope, slope)


def exp(x: Any) -> Array:
    return exp_and_expm1(x)[0]


def expm1(x: Any) -> Array:
    return exp_and_expm1(x)[1]


@jax.jit
def _log(x: Array, x_minus_one: Array) -> Array:
    bits = lax.bitcast_convert_type(x, jnp.int64)
    power = (bits - _SQRT_HALF_BITS) >> 52
    mantissa = lax.bitcast_convert_type(bits - (power << 52), jnp.float64)
    excess = jnp.where(power == 0, x_minus_one, mantissa - 1)
    ratio = excess / (2 + excess)  # log(mantissa) = 2·atanh(ratio)
    series = ratio * polynomial([2 / k for k in range(1, 21, 2)], ratio * ratio)
    value = power.astype(jnp.int32).astype(jnp.float64) * math.log(2) + series
    edge = jnp.where(x == 0, -jnp.inf, jnp.where(x > 0, x, jnp.nan))
    return jnp.where((x > 0) & (x < jnp.inf), value, edge)


@jax.custom_jvp
def log_near_one(x: Array, x_minus_one: Array) -> Array:
    """log x, taking its digits from `x_minus_one` where x is close to 1."""
    return _log(jnp.asarray(x, jnp.float64), x_minus_one)


@log_near_one.defjvp
def _log_jvp(primals: tuple[Array, Array], tangents: tuple[Array, Array]) -> Any:
    return log_near_one(*primals), tangents[0] * (1 / primals[0])


def log(x: Any) -> Array:
    return log_near_one(x, x - 1)


def log1p(x: Any) -> Array:
    return log_near_one(1 + x, x)


def log_one_minus_exp(x: Any) -> Array:
    """log(1 − e^x) for x < 0, accurate at both ends."""
    value, minus_one = exp_and_expm1(x)
    return log_near_one(-minus_one, -value)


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
    return x_minus_log1p(x), tangents[0] * x * (1 / (1 + x))
