"""With a gamma prior the exponential rate has a gamma posterior, so every answer is known."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import lifetest

TIMES, PRIOR = [2.0, 3.0, 5.0, 7.0, 11.0, 12.0], {"rate": "gamma(3,10)"}
EXACT = stats.gamma(3 + 6, scale=1 / (10 + 40))


@pytest.mark.parametrize("method", ["mcmc", "gibbs", "importance"])
def test_the_posterior_is_the_conjugate_one(method):
    fit = lifetest.fit(TIMES, "exponential", priors=PRIOR, losses="linex(5)", method=method)
    rate = fit.parameters["rate"].posterior
    assert rate.mean == approx(EXACT.mean(), abs=4 * rate.mc_error)
    assert (rate.sd, rate.median) == approx((EXACT.std(), EXACT.median()), rel=0.03)
    assert np.diff(EXACT.cdf(rate.hpd)) == approx(0.95, abs=0.008)
    assert rate.estimates["linex(5)"] == approx(9 * np.log1p(5 / 50) / 5, rel=0.02)
    assert rate.mean_is_finite
    assert np.average(fit.draws["rate"], weights=fit.weights) == approx(rate.mean)
    times = np.array([1.0, 8.0])
    assert fit.survival(times).posterior.mean == approx((1 + times / 50) ** -9, rel=0.02)
    assert fit.mean_life().posterior.mean == approx(50 / 8, rel=0.02)


def test_lindleys_approximation_has_its_closed_form():
    fit = lifetest.fit(TIMES, "exponential", priors=PRIOR, method="lindley-approximation")
    assert fit.parameters["rate"].posterior.mean == approx(0.15 * (1 + (3 - 10 * 0.15) / 6))
    assert fit.draws is None


def test_a_proper_prior_answers_where_nothing_failed(tmp_path):
    data = {"time": [4.0], "status": [0], "count": [10]}
    with pytest.raises(lifetest.NoFailures):
        lifetest.fit(data, "exponential", bayes=True)
    with pytest.warns(UserWarning, match="there is no MLE"):
        fit = lifetest.fit(data, "exponential", priors=PRIOR)
    record = fit.to_dict()
    assert record["log_likelihood"] is record["parameters"]["rate"]["estimate"] is None
    assert record["parameters"]["rate"]["posterior"]["mean"] == approx(3 / 50, rel=0.03)
    assert "Maximum likelihood" not in str(fit)
    fit.plot(tmp_path / "fit.pdf")


def test_an_infinite_expectation_is_refused():
    with pytest.raises(lifetest.InfiniteExpectation):
        lifetest.fit(TIMES, "exponential", priors=PRIOR, losses="linex(-60)")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_doubts_become_warnings():
    few = lifetest.fit(TIMES, "weibull", bayes=True, draws=100)
    assert any("draws of shape are too poor" in warning for warning in few.warnings)
    assert any("posterior mean of scale is infinite" in warning for warning in few.warnings)
    many = lifetest.fit(
        TIMES,
        "exponential",
        plan=lifetest.Plan(500, 6),
        predict=True,
        losses="linex(-1)",
        draws=200,
    )
    assert [p.failure for p in many.predictions] == list(range(7, 107))
    assert many.predictions[0].estimates == {"linex(-1)": None}
    assert "first 100 of 494" in str(many)
    assert "linex(-1) predictor does not exist" in str(many)


def test_the_seed_decides_the_draws():
    first, again, other = (
        lifetest.fit(TIMES, "exponential", bayes=True, seed=seed).parameters for seed in (1, 1, 2)
    )
    assert first == again != other
