"""The likelihood of the families in NAMES once more, in SciPy, sharing no code with the library."""

import numpy as np
from scipy import optimize, special

NAMES = (
    "burr12", "exponential", "gamma", "generalized-inverted-exponential", "generalized-lindley",
    "inverse-gaussian", "inverse-weibull", "lindley", "lognormal", "normal", "weibull",
)  # fmt: skip
HALF_LOG_TWO_PI = np.log(2 * np.pi) / 2


def log1mexp(x):
    return np.where(x > -0.7, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


def exponential(t, rate):
    return np.log(rate) - rate * t, -rate * t


@np.errstate(all="ignore")
def _lindley_tails(t, theta):
    """Log-distribution and log-survival, from the mixture of gamma laws of shapes 1 and 2."""
    y = theta * t
    cdf = (-theta * np.expm1(-y) + special.gammainc(2, y)) / (1 + theta)
    survival = np.where(cdf < 0.5, np.log1p(-cdf), np.log1p(y / (1 + theta)) - y)
    return np.where(cdf < 0.5, np.log(cdf), log1mexp(survival)), survival


def lindley(t, theta):
    density = 2 * np.log(theta) - np.log1p(theta) + np.log1p(t) - theta * t
    return density, _lindley_tails(t, theta)[1]


def generalized_lindley(t, alpha, theta):
    log_cdf, log_survival = _lindley_tails(t, theta)
    density = np.log(alpha) + (alpha - 1) * log_cdf + lindley(t, theta)[0]
    far = log_survival + np.log(alpha)
    return density, np.where(np.maximum(far, log_survival) < -40, far, log1mexp(alpha * log_cdf))


def weibull(t, shape, scale):
    z = shape * np.log(t / scale)
    return np.log(shape / t) + z - np.exp(z), -np.exp(z)


def inverse_weibull(t, shape, scale):
    z = shape * np.log(scale / t)
    return np.log(shape / t) + z - np.exp(z), np.where(z < -40, z, log1mexp(-np.exp(z)))


def normal(t, mean, sd):
    z = (t - mean) / sd
    return -z * z / 2 - np.log(sd) - HALF_LOG_TWO_PI, special.log_ndtr(-z)


def lognormal(t, meanlog, sdlog):
    density, survival = normal(np.log(t), meanlog, sdlog)
    return density - np.log(t), survival


def gamma(t, shape, rate):
    x = rate * t
    if shape < 1e4:
        density = shape * np.log(x) - x - special.gammaln(shape)
    else:
        density = np.log(shape) / 2 - HALF_LOG_TWO_PI - 1 / (12 * shape)
        density = density + shape * (np.log(x / shape) - (x / shape - 1))
    lower, upper = special.gammainc(shape, x), special.gammaincc(shape, x)
    gap = x - shape + 1
    far = density - np.log(gap + (shape - 1) / (gap + 2 + 2 * (shape - 2) / (gap + 4)))
    survival = np.where(lower < 0.5, np.log1p(-lower), np.where(upper > 1e-290, np.log(upper), far))
    return density - np.log(t), survival


def inverse_gaussian(t, mu, shape):
    a, b = (np.sqrt(shape / (2 * t)) * (t / mu + sign) for sign in (-1, 1))
    early = np.log1p(-np.exp(-a * a) * (special.erfcx(-a) + special.erfcx(b)) / 2)
    late = np.log((special.erfcx(a) - special.erfcx(b)) / 2) - a * a
    return np.log(shape / t**3) / 2 - HALF_LOG_TWO_PI - a * a, np.where(a < 0, early, late)


def levy(t, shape):
    """The inverse Gaussian law as mu goes to infinity."""
    square = shape / (2 * t)
    root = np.sqrt(square)
    survival = np.where(root > 1, np.log1p(-special.erfc(root)), np.log(special.erf(root)))
    return np.log(shape / t**3) / 2 - HALF_LOG_TWO_PI - square, survival


def generalized_inverted_exponential(t, shape, scale):
    base = log1mexp(-scale / t)
    return np.log(shape) + np.log(scale / t**2) - scale / t + (shape - 1) * base, shape * base


def burr12(t, c, k, scale):
    z = c * np.log(t / scale)
    survival = -k * np.logaddexp(0, z)
    return np.log(c / t) + np.log(k) - np.logaddexp(0, -z) + survival, survival


def law_named(family):
    return globals()[family.replace("-", "_")]


def log_likelihood(law, sample, *values):
    with np.errstate(all="ignore"):
        density, survival = law(sample.time, *values)
        failed, alive = sample.failures > 0, sample.survivors > 0
        total = (
            sample.failures[failed] @ density[failed] + sample.survivors[alive] @ survival[alive]
        )
    return total if np.isfinite(total) else -np.inf


def simplex_search(function, start, axes):
    """The highest (value, point) that Nelder–Mead reaches, with first steps along `axes`."""
    size = len(start)
    simplex = np.vstack([np.zeros(size), np.eye(size)])
    options = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-7, "maxfev": 200 * size}
    with np.errstate(all="ignore"):
        result = optimize.minimize(
            lambda u: -function(start + axes @ u), simplex[0], method="Nelder-Mead", options=options
        )
    return -result.fun, start + axes @ result.x
