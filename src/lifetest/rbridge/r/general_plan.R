# The likelihood of any plan, used where a study brings no likelihood.R of its own.
#
# Such a file defines likelihood(time, cause, plan):
#   time   the observed failure times, in increasing order
#   cause  a logical matrix, failures by causes: could this cause have produced this failure?
#   plan   n, m, group_size, removals, min_time (0 for none), max_time (Inf for none)
# It returns the log-likelihood as a function of `laws`, a list with one law per cause, each
# holding log_density(t) and log_survival(t) at the parameters being tried.

# A group is a series system of group_size units, so its survival is S^group_size.
likelihood <- function(time, cause, plan) {
  seen <- length(time)
  withdrawn <- c(plan$removals[-plan$m], rep(0, seen))[seq_len(seen)]
  stop_time <- if (seen < plan$m) plan$max_time else max(time[plan$m], plan$min_time)
  groups_left <- plan$n - seen - sum(withdrawn)
  censored <- list(
    time = c(time, stop_time),
    count = c(plan$group_size * (withdrawn + 1) - 1, plan$group_size * groups_left)
  )
  listed_likelihood(time, cause, 1, censored)
}

# For data that list their own censored units. `count` failures came at each time.
listed_likelihood <- function(time, cause, count, censored) {
  listed <- censored$count > 0
  function(laws) {
    log_S <- function(t) Reduce(`+`, lapply(laws, function(law) law$log_survival(t)))
    hazard <- 0
    for (j in seq_along(laws)) {
      own <- exp(laws[[j]]$log_density(time) - laws[[j]]$log_survival(time))
      hazard <- hazard + ifelse(cause[, j], own, 0)
    }
    sum(count * (log(hazard) + log_S(time))) +
      sum(censored$count[listed] * log_S(censored$time[listed]))
  }
}
