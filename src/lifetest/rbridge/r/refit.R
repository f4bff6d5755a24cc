# Maximum likelihood with maxLik, for every sample of a list of cases.
#
# A case has a `model`, a `plan` (NULL if the samples list their censored units) and `samples`.
# A model has `parameters` (their names) and `components`, one per cause. A component names its
# `family`, and gives each of that family's arguments as a parameter's name or a fixed number.

refit_cases <- function(cases, likelihood_file = NULL, laws = LAWS) {
  scheme <- new.env()
  if (is.null(likelihood_file)) {
    scheme$likelihood <- likelihood
  } else {
    sys.source(likelihood_file, scheme)
  }
  fits <- lapply(cases, function(case) {
    lapply(case$samples, function(sample) {
      of_laws <- sample_likelihood(sample, case$plan, scheme$likelihood)
      log_likelihood <- function(values) of_laws(laws_at(values, case$model, laws))
      fit <- suppressWarnings(refit(log_likelihood, model_start(case$model, laws, sample$time)))
      # lifetest's answer is looked at only now, after R has found its own.
      fit$at_lifetest <- suppressWarnings(log_likelihood(unlist(sample$lifetest_estimate)))
      fit
    })
  })
  do.call(c, fits)
}

sample_likelihood <- function(sample, plan, likelihood) {
  cause <- do.call(cbind, unname(sample$cause))
  if (is.null(plan)) {
    return(listed_likelihood(sample$time, cause, sample$count, sample$censored))
  }
  each <- rep(seq_along(sample$time), sample$count)
  likelihood(sample$time[each], cause[each, , drop = FALSE], plan)
}

# Each cause's law, as functions of time alone.
laws_at <- function(values, model, laws) {
  lapply(model$components, function(component) {
    law <- laws[[component$family]]
    arguments <- lapply(component$arguments, function(a) if (is.character(a)) values[[a]] else a)
    list(
      log_density = function(t) do.call(law$log_density, c(list(t), arguments)),
      log_survival = function(t) do.call(law$log_survival, c(list(t), arguments))
    )
  })
}

# Starting values by parameter, and the unit of each location parameter (NA for a positive one).
model_start <- function(model, laws, time) {
  value <- unit <- setNames(rep(NA_real_, length(model$parameters)), model$parameters)
  for (component in model$components) {
    law <- laws[[component$family]]
    start <- starting_values(law, time)
    for (argument in names(Filter(is.character, component$arguments))) {
      name <- component$arguments[[argument]]
      value[name] <- start[[argument]]
      if (argument %in% law$location) unit[name] <- start[[2]]
    }
  }
  list(value = value, unit = unit)
}

refit <- function(log_likelihood, start) {
  positive <- is.na(start$unit)
  natural <- function(x) ifelse(positive, start$value * exp(x), start$value + start$unit * x)
  surface <- function(x) {
    values <- natural(x)
    value <- if (all(is.finite(values), values[positive] > 0)) log_likelihood(values) else NA
    if (is.finite(value)) value else NA_real_
  }
  origin <- numeric(length(positive))
  near <- approach_peak(surface, origin)
  axes <- principal_axes(surface, near)
  point <- function(z) near + drop(axes %*% z)
  fit <- newton_raphson(function(z) surface(point(z)), origin)

  peak <- last_step(fit$gradient, fit$hessian)
  if (is.null(peak)) {
    return(no_peak(length(positive), max(fit$maximum, surface(near), -Inf, na.rm = TRUE)))
  }
  estimate <- natural(point(fit$estimate + peak$step))
  spread <- sqrt(diag(axes %*% peak$covariance %*% t(axes)))
  se <- spread * ifelse(positive, estimate, start$unit)
  list(estimate = unname(estimate), se = unname(se), log_likelihood = fit$maximum)
}

newton_raphson <- function(f, start) {
  loadNamespace("maxLik")
  last <- NULL
  at <- function(z) {
    if (!identical(z, last$z)) last <<- c(list(z = z), derivatives(f, z))
    last
  }
  control <- list(gradtol = 1e-8, tol = 0, reltol = 0, steptol = 1e-3, iterlim = 25)
  # maxLik stops with an error where a derivative is not finite: no peak, for this sample only.
  tryCatch(
    maxLik::maxLik(
      f, function(z) at(z)$gradient, function(z) at(z)$hessian,
      start = start, method = "NR", control = control
    ),
    error = function(e) NULL
  )
}

no_peak <- function(size, reached = NA_real_) {
  list(estimate = rep(NA_real_, size), se = rep(NA_real_, size), log_likelihood = reached)
}
