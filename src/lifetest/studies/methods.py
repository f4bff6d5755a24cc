"""The estimators that a study can name. Each turns an Analysis into Results."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from lifetest.estimators import intervals, pivot
from lifetest.estimators.diagnostics import LEAST_EFFECTIVE_SIZE, MOST_R_HAT
from lifetest.estimators.em import expectation_maximisation
from lifetest.estimators.goodness import kolmogorov_smirnov, likelihood_ratio
from lifetest.estimators.hpd import hpd
from lifetest.estimators.lindley_approximation import lindley_approximation
from lifetest.estimators.losses import average
from lifetest.estimators.mle import maximise
from lifetest.estimators.prediction import has_predictor, predict, targets
from lifetest.estimators.status import Status
from lifetest.numerics import Floats
from lifetest.plans import expectations
from lifetest.studies.analysis import Analysis
from lifetest.studies.results import Result

Results = Iterator[Result]


def run_estimators(analysis: Analysis) -> list[Result]:
    # Lanes without an answer carry NaN through the arithmetic; their status says why.
    with np.errstate(all="ignore"):
        names = dict.fromkeys(analysis.spec.estimators)
        results = [result for name in names for result in METHODS[name](analysis, name)]
    if "bootstrap" in vars(analysis):
        share = {"failed-resamples": analysis.bootstrap.failed_share}
        results.append(Result("", "bootstrap", "", "", share, analysis.fit.status))
    return results


def _per_parameter(
    a: Analysis, method: str, status: Any, loss: str = "", prior: str = "", **values: Floats
) -> Results:
    setting = a.setting
    truth = a.model.natural(setting.truth)[:, 0] if setting.is_simulated else None
    for index, name in enumerate(setting.parameter_names):
        own = {key.replace("_", "-"): value[index] for key, value in values.items()}
        own_status = status[index] if np.ndim(status) == 2 else status
        yield Result(
            name, method, loss, prior, own, own_status, np.nan if truth is None else truth[index]
        )


def _per_quantity(
    a: Analysis, key: tuple[str, str, str], status: Any, compute: Callable[..., dict[str, Floats]]
) -> Results:
    for name, quantity in a.setting.quantities.items():
        truth = quantity.at(a.model, a.setting.truth).item() if a.setting.is_simulated else np.nan
        yield Result(name, *key, compute(quantity), status, truth)


def _limits(interval: Floats) -> dict[str, Floats]:
    return {"lower": interval[0], "upper": interval[1]}


def _interval(compute: Callable[[Analysis], Floats], a: Analysis, method: str) -> Results:
    return _per_parameter(a, method, a.fit.status, "", "", **_limits(compute(a)))


def _point(compute: Callable[[Analysis], Floats], a: Analysis, method: str) -> Results:
    return _per_parameter(a, method, a.fit.status, estimate=compute(a))


def _mle(a: Analysis, method: str) -> Results:
    fit = a.fit
    yield from _per_parameter(a, method, fit.status, estimate=fit.estimate, se=fit.se)
    yield from _per_quantity(
        a, (method, "", ""), fit.status, lambda q: {"estimate": q.at(a.model, fit.point)}
    )


def _log_wald(a: Analysis, method: str) -> Results:
    fit, level = a.wald_fit, a.spec.level
    yield from _interval(lambda _: intervals.log_wald(fit, level), a, method)
    yield from _per_quantity(
        a, (method, "", ""), fit.status, lambda q: _limits(q.delta_method(fit, level)[2])
    )


def _em(a: Analysis, method: str) -> Results:
    fit = expectation_maximisation(a.model, a.batch)
    return _per_parameter(a, method, fit.status, estimate=fit.estimate, se=fit.se)


def _bootstrap_mean(a: Analysis, method: str) -> Results:
    return _per_parameter(a, method, a.fit.status, estimate=a.bootstrap.mean, se=a.bootstrap.sd)


def _lindley(a: Analysis, method: str) -> Results:
    for name, prior in a.setting.priors.items():
        for loss in a.setting.losses:
            status = np.where(a.fit.exists, a.tails(name).status_under(loss), a.fit.status)
            estimate = lindley_approximation(a.fit, prior, loss)
            yield from _per_parameter(a, method, status, str(loss), name, estimate=estimate)


def _bayes(a: Analysis, method: str) -> Results:
    for name in a.setting.priors:
        posterior, status = a.posterior(name, method), a.tails(name).status
        for loss in a.setting.losses:
            values = {"estimate": posterior.estimate(loss)}
            if loss.kind == "squared":
                values["se"] = posterior.sd
            yield from _per_parameter(
                a, method, a.tails(name).status_under(loss), str(loss), name, **values
            )
        checks = {"effective_size": posterior.effective_size}
        is_poor = posterior.effective_size < LEAST_EFFECTIVE_SIZE
        if posterior.acceptance is not None:
            checks |= {"acceptance": posterior.acceptance, "r_hat": posterior.r_hat}
            is_poor |= checks["r_hat"] > MOST_R_HAT
        checks |= {"mc_error": posterior.mc_error, "poor": is_poor.astype(float)}
        yield from _per_parameter(a, method, status, "", name, **checks)
        yield from _per_quantity(
            a, (method, "squared", name), status,
            lambda q, p=posterior: {"estimate": average(q.at(a.model, p.points), p.weights)},
        )  # fmt: skip


def _hpd(a: Analysis, method: str) -> Results:
    level = a.spec.level
    for name in a.setting.priors:
        posterior, status = a.posterior(name), a.tails(name).status
        yield from _per_parameter(a, method, status, "", name, **_limits(posterior.hpd(level)))
        yield from _per_quantity(
            a, (method, "", name), status,
            lambda q, p=posterior: _limits(hpd(q.at(a.model, p.points), level, p.weights)),
        )  # fmt: skip


def _prediction(a: Analysis, method: str) -> Results:
    batch, losses = a.batch, a.setting.losses
    for prior in a.setting.priors:
        status = a.tails(prior).status
        found: dict[int, Floats] = {}
        for lane in np.flatnonzero(status == Status.OK).tolist():
            for target in targets(
                batch.time[:, lane], batch.failures[:, lane], batch.survivors[:, lane]
            ):
                points, limits = predict(a.posterior(prior), lane, target, losses, a.spec.level)
                empty = np.full((len(losses) + 2, batch.lanes), np.nan)
                found.setdefault(target.failure, empty)[:, lane] = [*points, *limits]
        for failure, values in found.items():
            name = f"failure-{failure}"
            for loss, estimate in zip(losses, values, strict=False):
                own = status if has_predictor(loss) else Status.INFINITE_EXPECTATION
                yield Result(name, method, str(loss), prior, {"estimate": estimate}, own)
            yield Result(name, method, "", prior, _limits(values[-2:]), status)


def _goodness(a: Analysis, _: str) -> Results:
    batch, tests = a.batch, np.full((2, a.batch.lanes), np.nan)
    for lane in np.flatnonzero(a.fit.exists).tolist():
        rows = (batch.time[:, lane], batch.failures[:, lane], batch.survivors[:, lane])
        tests[:, lane] = kolmogorov_smirnov(a.model, a.tested_point(lane), *rows)
    aic, bic = a.information_criteria()
    values = {"neg-log-likelihood": -a.fit.value, "aic": aic, "bic": bic, "ks": tests[0]}
    if not batch.survivors.any():
        values["ks-p"] = tests[1]
    yield Result("", "mle", "", "", values, a.fit.status)


def _likelihood_ratio(a: Analysis, method: str) -> Results:
    null = maximise(a.setting.model_with(a.spec.hypothesis), a.batch)
    statistic, p = likelihood_ratio(a.fit.value, null.value, len(a.fit.point) - len(null.point))
    values = {"statistic": statistic, "p": p, "rejects": p < 1 - a.spec.level}
    yield Result(
        ",".join(a.spec.hypothesis), method, "", "", values, np.maximum(a.fit.status, null.status)
    )


def _cramer_rao(a: Analysis, method: str) -> Results:
    assert a.setting.plan is not None
    information = expectations.expected_information(a.model, a.setting.plan, a.setting.truth)
    variance = np.diag(np.linalg.inv(information))[:, None] * a.model.slopes(a.setting.truth) ** 2
    return _per_parameter(a, method, Status.OK, variance=variance)


def _time_on_test(a: Analysis, _: str) -> Results:
    assert a.setting.plan is not None
    under = (a.model, a.setting.plan, a.setting.truth)
    for name, expected, observed in (
        ("duration", expectations.expected_duration(*under), a.batch.time.max(axis=0)),
        ("failures", expectations.expected_failures(*under), a.batch.failures.sum(axis=0)),
    ):
        yield Result(name, "integral", "", "", {"expected": expected}, Status.OK)
        yield Result(name, "simulation", "", "", {"estimate": observed}, Status.OK, expected)


METHODS: dict[str, Callable[[Analysis, str], Results]] = {
    "mle": _mle,
    "em": _em,
    "moment": partial(_point, lambda a: pivot.moment_estimate(a.fit, a.setting.plan)),
    "wald": partial(_interval, lambda a: intervals.wald(a.wald_fit, a.spec.level)),
    "log-wald": _log_wald,
    "profile": partial(_interval, lambda a: intervals.profile(a.fit, a.spec.level)),
    "exact": partial(_interval, lambda a: pivot.exact(a.fit, a.setting.plan, a.spec.level)),
    "bootstrap-mean": _bootstrap_mean,
    "bias-corrected": partial(_point, lambda a: a.bootstrap.bias_corrected),
    "boot-p": partial(_interval, lambda a: a.bootstrap.percentile(a.spec.level)),
    "boot-t": partial(_interval, lambda a: a.studentised_interval()),
    "lindley-approximation": _lindley,
    "importance": _bayes,
    "mcmc": _bayes,
    "hpd": _hpd,
    "prediction": _prediction,
    "goodness": _goodness,
    "likelihood-ratio": _likelihood_ratio,
    "cramer-rao": _cramer_rao,
    "time-on-test": _time_on_test,
}
