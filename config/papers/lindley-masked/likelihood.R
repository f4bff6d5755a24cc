# n systems of two components in series, stopped at the later of failure R and time T.
# This is the paper's eq. 3.2: a failure of cause 1 gives f1 S2, one of cause 2 gives f2 S1, and
# each masked failure gives their sum. Every system still running gives S1 S2 at the stop.
likelihood <- function(time, cause, plan) {
  stopifnot(ncol(cause) == 2, plan$group_size == 1, plan$max_time == Inf)
  stopifnot(plan$removals[-plan$m] == 0)
  stop_time <- max(time[plan$m], plan$min_time)
  running <- plan$n - length(time)

  function(laws) {
    one <- laws[[1]]
    two <- laws[[2]]
    by_one <- exp(one$log_density(time) + two$log_survival(time))
    by_two <- exp(two$log_density(time) + one$log_survival(time))
    sum(log(cause[, 1] * by_one + cause[, 2] * by_two)) +
      running * (one$log_survival(stop_time) + two$log_survival(stop_time))
  }
}
