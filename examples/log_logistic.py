"""A family of your own: lifetest fit FILE --family examples/log_logistic.py"""

import jax.numpy as jnp

from lifetest import Family, Parameter


def log_survival(t, shape, scale):
    return -jnp.logaddexp(0, shape * jnp.log(t / scale))


def log_density(t, shape, scale):
    return jnp.log(shape / t) + shape * jnp.log(t / scale) + 2 * log_survival(t, shape, scale)


LOG_LOGISTIC = Family(
    name="log-logistic",
    formula="S(t) = 1 / (1 + (t/scale)^shape)",
    parameters=(Parameter("shape"), Parameter("scale")),
    log_density=log_density,
    log_survival=log_survival,
    start=lambda data: (1.8 / data.log_sd, data.typical),
)
