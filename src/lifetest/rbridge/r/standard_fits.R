# Censored fits of standard families by packages that build their own likelihood.
# A sample is a list of time, status (1 failed, 0 censored) and count.

fit_each <- function(samples, families, fit) {
  do.call(c, lapply(families, function(family) lapply(samples, fit, family = family)))
}

survreg_fits <- function(samples, families) {
  loadNamespace("survival")
  fit_each(samples, families, survreg_fit)
}

fitdistcens_fits <- function(samples, families) {
  loadNamespace("fitdistrplus")
  fit_each(samples, families, fitdistcens_fit)
}

survreg_fit <- function(sample, family) {
  control <- survival::survreg.control(maxiter = 100, rel.tolerance = 1e-13)
  # survreg warns when it runs out of iterations.
  fit <- tryCatch(
    survival::survreg(
      survival::Surv(time, status) ~ 1,
      data = sample, weights = count, control = control,
      dist = if (family == "normal") "gaussian" else family
    ),
    warning = function(w) NULL, error = function(e) NULL
  )
  if (is.null(fit) || !isTRUE(all(diag(fit$var) > 0))) {
    return(no_peak(if (family == "exponential") 1 else 2))
  }
  # survreg estimates a location and the log of a scale. The delta method does the rest.
  location <- fit$coefficients[[1]]
  spread <- unname(sqrt(diag(fit$var)))
  converted <- switch(family,
    exponential = list(estimate = exp(-location), se = exp(-location) * spread),
    weibull = list(
      estimate = c(1 / fit$scale, exp(location)),
      se = c(spread[2] / fit$scale, spread[1] * exp(location))
    ),
    list(estimate = c(location, fit$scale), se = spread * c(1, fit$scale))
  )
  c(converted, log_likelihood = fit$loglik[[2]])
}

# For families whose parameters are all positive.
fitdistcens_fit <- function(sample, family) {
  failed <- sample$status == 1
  start <- starting_values(LAWS[[family]], sample$time[failed])
  fit <- tryCatch(
    suppressWarnings(fitdistrplus::fitdistcens(
      data.frame(left = sample$time, right = ifelse(failed, sample$time, NA)), family,
      start = as.list(start), weights = sample$count, custom.optim = precise_optim
    )),
    error = function(e) NULL
  )
  if (is.null(fit)) {
    return(no_peak(length(start)))
  }
  list(estimate = unname(fit$estimate), se = unname(fit$sd), log_likelihood = fit$loglik)
}

# fitdistrplus's default, Nelder-Mead, stops at about four digits.
precise_optim <- function(fn, par, ...) {
  surface <- function(x) -fn(par * exp(x), ...)
  origin <- numeric(length(par))
  x <- approach_peak(surface, origin)
  axes <- principal_axes(surface, x)
  for (iteration in 1:2) {
    slopes <- derivatives(function(z) surface(x + drop(axes %*% z)), origin)
    x <- x - drop(axes %*% solve(slopes$hessian, slopes$gradient))
  }
  estimate <- par * exp(x)
  to_axes <- solve(axes) %*% diag(1 / estimate, length(par))
  list(
    par = estimate, value = -surface(x), hessian = -t(to_axes) %*% slopes$hessian %*% to_axes,
    convergence = as.integer(is.null(last_step(slopes$gradient, slopes$hessian)))
  )
}
