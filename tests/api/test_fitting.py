import dataclasses
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import lifetest
from lifetest import InputError, Plan


def test_every_form_of_data_gives_scipys_fit(censored):
    time, failed = censored
    data = stats.CensoredData.right_censored(time, ~failed)
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    for fit in (
        lifetest.fit(time, "weibull", status=failed),
        lifetest.fit(list(time), "weibull", status=[int(x) for x in failed]),
        lifetest.fit(pd.DataFrame({"hours": time, "event": failed}), "weibull"),
        lifetest.fit(data, "weibull"),
        lifetest.fit(lifetest.Sample(time, failed, ~failed), lifetest.Model("weibull")),
    ):
        assert [p.estimate for p in fit.parameters.values()] == approx([shape, scale], rel=1e-5)
        assert fit.plan is None


def test_life_quantities_follow_the_fitted_law(censored):
    fit = lifetest.fit(censored[0], "weibull", status=censored[1], at=50)
    shape, scale = (p.estimate for p in fit.parameters.values())
    law, times = stats.weibull_min(shape, scale=scale), np.array([[10.0, 50.0], [90.0, 200.0]])
    assert fit.survival(times).estimate == approx(law.sf(times))
    assert fit.survival(0).estimate == 1
    assert fit.hazard(50).estimate == approx(law.pdf(50) / law.sf(50))
    assert fit.mean_life().estimate == approx(law.mean())
    assert fit.quantities["B10"].estimate == approx(law.ppf(0.1))
    assert fit.quantities["survival(50)"] == fit.survival(50)
    # The scale is the 63.2% quantile, so their standard errors must agree.
    assert fit.quantile(-np.expm1(-1)).se == approx(fit.parameters["scale"].se, rel=1e-6)
    assert np.sqrt(np.diag(fit.covariance)) == approx([p.se for p in fit.parameters.values()])


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_the_unit_of_time_does_not_matter(censored, unit):
    plain, scaled = (
        lifetest.fit(censored[0] * u, "weibull", status=censored[1]) for u in (1, unit)
    )
    assert scaled.parameters["shape"].estimate == approx(plain.parameters["shape"].estimate)
    assert scaled.mean_life().se / unit == approx(plain.mean_life().se)


def test_data_imply_a_plan_where_they_can():
    assert lifetest.fit([1, 3, 4], "lindley").plan == Plan(3)
    progressive = lifetest.fit([4, 1, 3], "lindley", removed=[1, 2, 0], intervals="exact")
    planned = lifetest.fit([1, 3, 4], "lindley", plan=Plan(removals="2,0,1"), intervals="exact")
    assert progressive.plan == planned.plan
    assert progressive.parameters["theta"].intervals["exact"] == approx(
        planned.parameters["theta"].intervals["exact"]
    )


def test_counts_in_the_millions_are_resampled_as_counts():
    fit = lifetest.fit([1, 2, 3], "lindley", count=[3e8, 5e8, 2e8], intervals="boot-p")
    lower, upper = fit.parameters["theta"].intervals["boot-p"]
    assert lower < fit.parameters["theta"].estimate < upper < lower * 1.001
    assert "resamples the units" in fit.notes[0]


def test_resamples_without_an_estimate_are_counted():
    with pytest.warns(UserWarning, match=r"(6[5-9]|7\d)\d of 2,000 bootstrap resamples had no"):
        lifetest.fit([3, 10], "lindley", status=[1, 0], count=[1, 50], intervals="boot-p")


def test_results_are_immutable_and_convert(devices):
    fit = lifetest.fit(devices, "lindley", plan=Plan(18, 15))
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.parameters = {}
    with pytest.raises(TypeError):
        fit.parameters["theta"].intervals["wald"] = (0, 1)
    with pytest.raises(ValueError, match="read-only"):
        fit.covariance[0, 0] = 1
    first = fit.to_frame().iloc[0]
    assert list(first[:4]) == ["lindley", "theta", "mle", approx(0.0108579, rel=1e-5)]
    assert Plan(**json.loads(json.dumps(fit.to_dict(), allow_nan=False))["plan"]) == fit.plan
    assert "18 units, 15 failures, 3 censored" in repr(fit)
    assert "| theta | 0.0108579 |" in fit._repr_markdown_()


def test_the_plot_shows_the_fit_and_thins_the_data(tmp_path):
    time = np.random.default_rng(0).weibull(2, 4000)
    fit = lifetest.fit(time, "weibull")
    left, right = fit.plot(tmp_path / "fit.png").axes
    curve, points = left.lines[-1], right.lines[-1].get_xdata()
    assert curve.get_ydata() == approx(fit.survival(curve.get_xdata()).estimate)
    assert len(points) <= 600
    assert (points[0], points[-1]) == (time.min(), time.max())
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 95}, "between 0 and 1"),
        ({"intervals": "profle"}, "Did you mean 'profile'"),
        ({"intervals": "exact"}, "would not be exact"),
        ({"intervals": "expected-wald"}, "without a plan"),
        ({"resamples": 10**9}, "at most 1,000,000"),
        ({"draws": 3}, "100 or more"),
        ({"plan": 18}, "must be a lifetest.Plan"),
        ({"priors": "gamma(1,1)"}, "must be a dict"),
        ({"priors": {"rate": "flat"}}, "Unknown parameter 'rate'"),
        ({"method": "lindley-approximation", "predict": True}, "no draws"),
        ({"at": -1}, "above 0"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        lifetest.fit([1, 2, 3], "lindley", status=[1, 0, 1], **options)


def test_imports_stay_light():
    script = """
import sys, lifetest, lifetest.cli
loaded = lambda *names: [name for name in names if name in sys.modules]
assert not loaded("jax", "matplotlib", "rpy2", "snakemake", "pandas")
assert all(hasattr(lifetest, name) for name in lifetest.__all__)
lifetest.fit([1.0, 2.0, 4.0], "exponential", status=[1, 1, 0]).parameters
assert not loaded("matplotlib", "pandas", "scipy")
import jax
assert not jax.config.jax_enable_x64 and not jax.config.jax_compilation_cache_dir
"""
    subprocess.run([sys.executable, "-c", script], check=True)
