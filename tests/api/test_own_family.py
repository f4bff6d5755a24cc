import math
from dataclasses import replace

import jax.numpy as jnp
import numpy as np
import pytest
from pytest import approx
from scipy import stats

import lifetest
from lifetest.families import get_family

pytestmark = pytest.mark.filterwarnings("ignore:The posterior mean")
TRUTH, PLAN = {"shape": 3.0, "scale": 50.0}, lifetest.Plan(60, 50)


@pytest.fixture(scope="module")
def family(examples):
    return get_family(str(examples / "log_logistic.py"))


@pytest.fixture(scope="module")
def sample(family):
    return lifetest.simulate(family, TRUTH, PLAN, seed=1)


def test_likelihood_methods_work(family, sample):
    kinds = "wald,log-wald,expected-wald,profile,boot-p,boot-t"
    fit = lifetest.fit(sample, family, plan=PLAN, intervals=kinds, resamples=500)
    data = stats.CensoredData(sample.time[sample.failures > 0], right=[sample.time.max()] * 10)
    shape, _, scale = stats.fisk.fit(data, floc=0)
    assert [p.estimate for p in fit.parameters.values()] == approx([shape, scale], rel=1e-4)
    assert fit.mean_life().estimate == approx(stats.fisk.mean(shape, scale=scale), rel=1e-4)
    for value in fit.parameters.values():
        for limits in value.intervals.values():
            assert limits == approx(value.intervals["log-wald"], abs=0.6 * value.se)
    by_em = lifetest.fit(sample, family, em=True).parameters["shape"]
    assert (by_em.estimate, by_em.se) == approx((shape, fit.parameters["shape"].se), rel=1e-4)


def test_the_exact_interval_works_with_one_free_parameter(family, sample):
    fit = lifetest.fit(sample, family, plan=PLAN, fixed={"shape": 3}, intervals="exact")
    pivots = [
        -2 * (sample.failures + sample.survivors) @ stats.fisk.logsf(sample.time, 3, scale=limit)
        for limit in fit.parameters["scale"].intervals["exact"]
    ]
    assert stats.chi2.cdf(pivots, 100) == approx([0.975, 0.025])


@pytest.mark.parametrize("method", ["mcmc", "gibbs", "importance", "lindley-approximation"])
def test_bayes_methods_match_a_grid(family, sample, method):
    shape, scale = np.geomspace(1, 8, 150)[:, None, None], np.geomspace(25, 100, 150)[:, None]
    law = stats.fisk(shape, scale=scale)
    mass = np.exp(
        law.logpdf(sample.time) @ sample.failures + law.logsf(sample.time) @ sample.survivors
    )
    expected = [(mass * value[..., 0]).sum() / mass.sum() for value in (shape, scale)]
    fit = lifetest.fit(sample, family, method=method, predict=method == "mcmc")
    assert [p.posterior.mean for p in fit.parameters.values()] == approx(expected, rel=0.006)
    assert all(sample.time.max() < p.interval[0] < p.mean for p in fit.predictions)


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        ({"log_survival": lambda t, a, b: -np.log1p((t / b) ** a)}, "log_survival calls NumPy"),
        (
            {"log_density": lambda t, a, b: math.log(a) - t},
            "log_density calls NumPy, SciPy or math",
        ),
        ({"log_density": lambda t, a: -t}, r"log_density\(t, shape, scale\) fails: TypeError"),
        ({"log_density": lambda t, a, b: jnp.log(a / b) - t}, "does not match log_survival"),
        ({"log_survival": lambda t, a, b: 1 / (1 + (t / b) ** a)}, "Both are logarithms"),
        ({"start": lambda data: (1.0,)}, "start must return a value"),
        ({"start": lambda data: (1.0, data.median)}, "start.*AttributeError"),
        ({"time_at": lambda hazard, a, b: b * hazard}, "time_at"),
    ],
)
def test_a_broken_family_is_explained(family, slip, message):
    with pytest.raises(lifetest.InputError, match=message):
        lifetest.fit([1, 2, 3], replace(family, **slip))
