# Profile and bootstrap limits, for a case of refit.R.

# The deviance at each of lifetest's `limits` (sides by parameters) for the case's one sample,
# signed by its side of R's own estimate. A true limit gives -z or z.
profile_roots <- function(case, likelihood_file, limits, level) {
  problem <- problems_of(case, likelihood_file)[[1]]
  fit <- refit_problem(problem)
  start <- started_at(problem$start, fit$estimate)
  natural <- coordinates(start)$natural
  root <- function(limit, held) {
    if (is.na(limit) || anyNA(fit$estimate)) {
      return(NA_real_)
    }
    # A walk toward the limit keeps the other parameters on the ridge.
    x <- numeric(length(fit$estimate) - 1)
    for (value in seq(fit$estimate[held], limit, length.out = 3)[-1]) {
      with_held <- function(x) replace(natural(append(x, 0, held - 1)), held, value)
      surface <- surface_of(problem$log_likelihood, with_held)
      if (length(x)) x <- approach_peak(surface, x)
    }
    sign(limit - fit$estimate[held]) * sqrt(2 * max(fit$log_likelihood - surface(x), 0))
  }
  roots <- suppressWarnings(mapply(root, limits, col(limits)))
  list(roots = roots, wanted = rep(qnorm((1 + c(-1, 1) * level) / 2), ncol(limits)))
}

# The case's first sample is the data, and the others are lifetest's resamples of it. R refits
# them all. `on_log_scale` says for which parameters the t statistic is that of the logarithm.
bootstrap_limits <- function(case, likelihood_file, level, on_log_scale) {
  problems <- problems_of(case, likelihood_file)
  fit <- refit_problem(problems[[1]])
  refits <- lapply(problems[-1], function(problem) {
    if (!anyNA(fit$estimate)) problem$start <- started_at(problem$start, fit$estimate)
    suppressWarnings(refit(problem$log_likelihood, problem$start))
  })
  tails <- function(x) quantile(x, (1 + c(-1, 1) * level) / 2, na.rm = TRUE, type = 6)
  limits <- vapply(seq_along(fit$estimate), function(i) {
    estimates <- vapply(refits, function(each) each$estimate[i], 0)
    errors <- vapply(refits, function(each) each$se[i], 0)
    studentised <- if (on_log_scale[i]) {
      pivots <- log(estimates / fit$estimate[i]) / (errors / estimates)
      fit$estimate[i] * exp(-rev(tails(pivots)) * fit$se[i] / fit$estimate[i])
    } else {
      fit$estimate[i] - rev(tails((estimates - fit$estimate[i]) / errors)) * fit$se[i]
    }
    c(tails(estimates), studentised)
  }, numeric(4))
  list(
    "boot-p" = c(limits[1:2, ]), "boot-t" = c(limits[3:4, ]), se = rep(fit$se, each = 2),
    has_estimate = vapply(refits, function(each) !anyNA(each$estimate), NA)
  )
}
