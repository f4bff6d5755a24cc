# n units go on test, and it stops at failure m: L = prod f(x_i) * S(x_m)^(n - m).
# The paper's section 7 adds three schemes, each of which changes only the survivors' factor.
likelihood <- function(time, cause, plan) {
  stopifnot(ncol(cause) == 1, plan$group_size == 1)
  n <- plan$n
  m <- plan$m
  seen <- length(time)
  progressive <- any(plan$removals[-m] > 0)
  stopifnot(!progressive || (plan$min_time == 0 && plan$max_time == Inf))

  function(laws) {
    log_S <- laws[[1]]$log_survival
    survivors <- if (progressive) {
      sum(plan$removals * log_S(time))
    } else if (seen < m) { # Type-I hybrid, and time ran out first
      (n - seen) * log_S(plan$max_time)
    } else if (time[m] < plan$min_time) { # Type-II hybrid, and failure m came early
      (n - seen) * log_S(plan$min_time)
    } else {
      (n - m) * log_S(time[m])
    }
    sum(laws[[1]]$log_density(time)) + survivors
  }
}
