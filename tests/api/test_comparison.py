import numpy as np
import pytest
from pytest import approx
from scipy import stats

import lifetest


def test_families_are_ranked_by_aic(censored):
    ranking = lifetest.compare(censored[0], ["exponential", "weibull"], status=censored[1])
    assert [fit.family for fit in ranking] == ["weibull", "exponential"]
    failures, total = censored[1].sum(), censored[0].sum()
    peak = failures * (np.log(failures / total) - 1)
    assert ranking["exponential"].aic == approx(2 - 2 * peak)
    assert ranking["exponential"].bic == approx(np.log(40) - 2 * peak)
    assert ranking.best.ks.p_value is None


@pytest.mark.parametrize(("times", "reason"), [([5, 5], "no finite"), ([0, 1, 4], "time 0")])
def test_a_family_without_an_estimate_does_not_sink_the_others(times, reason):
    with pytest.warns(UserWarning, match="weibull has no estimate"):
        ranking = lifetest.compare(times, ["weibull", "exponential"])
    fitted, refused = ranking.to_dict()
    assert fitted["parameters"]["rate"]["estimate"] == approx(1 / np.mean(times))
    assert reason in refused["error"]


def test_with_no_estimate_at_all_the_reason_is_raised():
    with pytest.raises(lifetest.NoFailures):
        lifetest.compare([1, 2], ["weibull", "exponential"], status=[0, 0])


def test_a_prior_goes_to_the_families_that_have_its_parameter(devices):
    ranking = lifetest.compare(devices, ["lindley", "exponential"], priors={"rate": "gamma(3,1)"})
    assert "Priors: theta ~ flat (1/theta)." in ranking["lindley"].notes
    assert "Priors: rate ~ gamma(3,1)." in ranking["exponential"].notes
    with pytest.raises(lifetest.InputError, match="Unknown parameter 'shape'"):
        lifetest.compare(devices, ["lindley", "exponential"], fixed={"shape": 1})


def test_likelihood_ratio(devices):
    null, full = (lifetest.fit(devices, family) for family in ("exponential", "weibull"))
    statistic = 2 * (full.log_likelihood - null.log_likelihood)
    test = lifetest.likelihood_ratio_test(null, full)
    assert (test.statistic, test.p_value) == approx((statistic, stats.chi2.sf(statistic, 1)))
    assert test == lifetest.likelihood_ratio_test(full, null)
    with pytest.raises(lifetest.InputError, match="different data"):
        lifetest.likelihood_ratio_test(null, lifetest.fit(devices[1:], "weibull"))
    with pytest.raises(lifetest.InputError, match="special case"):
        lifetest.likelihood_ratio_test(null, lifetest.fit(devices, "lindley"))


def test_exponential_causes_have_closed_forms():
    fit = lifetest.fit([1, 2, 3, 4, 10], "exponential", cause=["a", "b", "a", "a", "b"])
    assert fit.mean_life("a").estimate == approx(20 / 3)
    assert fit.mean_life().estimate == approx(20 / 5)
    first, second = fit.quantities["probability[a]"], fit.quantities["probability[b]"]
    assert (first.estimate, first.se) == approx((0.6, (0.6 * 0.4 / 5) ** 0.5))
    assert first.intervals["delta"][0] == approx(1 - second.intervals["delta"][1])
    with pytest.raises(lifetest.InputError, match="Unknown cause"):
        fit.survival(1, cause="c")
