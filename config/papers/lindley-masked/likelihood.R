# n systems of components in series, stopped at the later of failure R and time T.
# With two components this is the paper's eq. 3.2: a failure of cause 1 gives f1 S2, one of cause 2
# gives f2 S1, and each masked failure gives their sum. Every system still running gives S1 S2 at
# the stop. With one component it is the plain likelihood of that cause's own failures.
likelihood <- function(time, cause, plan) {
  stopifnot(plan$group_size == 1, plan$max_time == Inf, plan$removals[-plan$m] == 0)
  stop_time <- max(time[plan$m], plan$min_time)
  running <- plan$n - length(time)

  function(laws) {
    all_survive <- function(laws, t) Reduce(`+`, lapply(laws, function(l) l$log_survival(t)), 0)
    density <- 0
    for (j in seq_along(laws)) {
      by_j <- exp(laws[[j]]$log_density(time) + all_survive(laws[-j], time))
      density <- density + cause[, j] * by_j
    }
    sum(log(density)) + running * all_survive(laws, stop_time)
  }
}
