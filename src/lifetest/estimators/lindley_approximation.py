"""Lindley's (1980) approximation to Bayes estimates, in any dimension."""

import numpy as np

from lifetest.estimators.losses import Loss
from lifetest.estimators.mle import Maximum, derivatives
from lifetest.estimators.priors import Prior
from lifetest.numerics import Floats

_STEP = 1e-4  # of a standard error


def lindley_approximation(fit: Maximum, prior: Prior, loss: Loss) -> Floats:
    """E u(θ) ≈ u + Σ u_l·σ_lk·(ρ_k + ½ Σ ℓ_ijk·σ_ij) + ½ Σ u_ij·σ_ij, at the MLE.

    ℓ is the log-likelihood, σ the inverse information and ρ the log prior, all in the natural
    parameters. ℓ_ijk is a central difference of the exact Hessian, good to about nine digits.
    """
    is_log, slopes = fit.model.positive[:, None], fit.model.slopes(fit.point)
    covariance = fit.covariance * slopes * slopes[:, None]
    steps = _STEP * np.minimum(fit.se, np.where(is_log, slopes, np.inf))
    skew = np.empty_like(steps)
    for k, axis in enumerate(np.eye(len(steps))[:, :, None]):
        ahead, behind = (_hessian(fit, fit.estimate + side * axis * steps) for side in (1, -1))
        skew[k] = np.einsum("ijl,ijl->l", ahead - behind, covariance) / (2 * steps[k])
    # The prior is stated in free coordinates, so the Jacobian's 1 comes off its slope.
    prior_slope = prior.shape - is_log - prior.rate * slopes
    prior_slope -= prior.precision * (fit.point - prior.centre)
    shift = np.einsum("ikl,kl->il", covariance, prior_slope / slopes + skew / 2)
    return loss.approximate(fit.estimate, shift, fit.se**2)


def _hessian(fit: Maximum, values: Floats) -> Floats:
    point = fit.model.free(values)
    _, gradient, hessian = derivatives(fit.model, fit.batch, point)
    slopes = fit.model.slopes(point)
    return (hessian - np.diag(fit.model.positive)[:, :, None] * gradient) / slopes / slopes[:, None]
