# N groups of K. First failure i removes its own group and R_i more.
#   Case I:   failure m comes before T1. The test runs on to T1 with no further withdrawals.
#   Case II:  failure m comes between T1 and T2. The test stops there.
#   Case III: failure m has not come by T2. The test stops at T2.
# L = prod f(x_i) S(x_i)^(K (R_i + 1) - 1) * S(stop)^(K * groups left)
likelihood <- function(time, cause, plan) {
  stopifnot(ncol(cause) == 1)
  K <- plan$group_size
  m <- plan$m
  seen <- length(time)
  if (seen < m) {
    R <- plan$removals[seq_len(seen)]
    stop_time <- plan$max_time
  } else if (time[m] < plan$min_time) {
    R <- c(plan$removals[-m], rep(0, seen - m + 1))
    stop_time <- plan$min_time
  } else {
    R <- plan$removals
    stop_time <- time[m]
  }
  groups_left <- plan$n - sum(R + 1)

  function(laws) {
    law <- laws[[1]]
    sum(law$log_density(time) + (K * (R + 1) - 1) * law$log_survival(time)) +
      K * groups_left * law$log_survival(stop_time)
  }
}
