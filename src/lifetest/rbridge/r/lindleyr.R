# LindleyR's Lindley and generalized Lindley laws. It calls the latter `explindley`; its
# `genlindley` is another law.

lindleyr_function <- function(prefix, family) {
  suffix <- c("lindley" = "lindley", "generalized-lindley" = "explindley")[[family]]
  getExportedValue("LindleyR", paste0(prefix, suffix))
}

lindleyr_functions <- function(family) {
  grid <- list(theta = THETAS, alpha = c(0.5, 1, 2, 8), p = PROBABILITIES)
  if (family == "lindley") grid$alpha <- NULL
  grid <- as.list(expand.grid(grid, KEEP.OUT.ATTRS = FALSE))
  at <- function(prefix, x) {
    do.call(lindleyr_function(prefix, family), c(list(x), grid[names(grid) != "p"]))
  }
  time <- at("q", grid$p)
  c(grid, list(
    time = time, quantile = time, density = at("d", time), distribution = at("p", time),
    hazard = at("h", time)
  ))
}

# The percentiles of `size` draws, at each of two sets of parameters.
lindleyr_percentiles <- function(family, seed, size = 100000) {
  set.seed(seed)
  lapply(list(list(theta = 0.2, alpha = 2), list(theta = 2, alpha = 0.7)), function(parameters) {
    if (family == "lindley") parameters$alpha <- NULL
    draws <- do.call(lindleyr_function("r", family), c(list(size), parameters))
    ranks <- (1:99) * size / 100
    list(parameters = parameters, size = size, share = ranks / size, time = sort(draws)[ranks])
  })
}

lindleyr_laws <- function() {
  families <- c("lindley", "generalized-lindley")
  lapply(setNames(nm = families), function(family) {
    density <- lindleyr_function("d", family)
    distribution <- lindleyr_function("p", family)
    list(
      log_density = function(t, ...) density(t, ..., log = TRUE),
      log_survival = function(t, ...) distribution(t, ..., lower.tail = FALSE, log.p = TRUE),
      start = LAWS[[family]]$start
    )
  })
}

lindleyr_refit_cases <- function(cases, likelihood_file = NULL) {
  refit_cases(cases, likelihood_file, lindleyr_laws())
}

# Type-II samples from LindleyR's generator and their fits, to be recorded: where LindleyR is
# missing, lifetest refits these.
lindleyr_reference_fits <- function(family, seed, n = 30, m = 24) {
  set.seed(seed)
  law <- lindleyr_laws()[[family]]
  lapply(THETAS, function(theta) {
    parameters <- if (family == "lindley") list(theta = theta) else list(theta = theta, alpha = 2)
    draws <- do.call(lindleyr_function("r", family), c(list(n), parameters))
    time <- signif(sort(draws)[1:m], 6)
    log_likelihood <- function(values) {
      sum(do.call(law$log_density, c(list(time), values))) +
        (n - m) * do.call(law$log_survival, c(list(time[m]), values))
    }
    start <- starting_values(law, time)
    fit <- suppressWarnings(refit(log_likelihood, list(value = start, unit = start * NA)))
    list(n = n, time = time, fit = fit)
  })
}
