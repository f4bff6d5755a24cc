# n groups of k. First failure i removes its own group and R_i more. The test stops at the
# earlier of failure m and time T.
#   Case I:  L = prod f(x_i) S(x_i)^(k (R_i + 1) - 1), over all m failures.
#   Case II: the same over the J < m failures before T, times S(T)^(k * groups left).
# The paper's eq. 3 prints F(T) where the survivors need S(T).
likelihood <- function(time, cause, plan) {
  stopifnot(ncol(cause) == 1, plan$min_time == 0)
  k <- plan$group_size
  J <- length(time)
  R <- plan$removals[seq_len(J)]
  groups_left <- plan$n - J - sum(R)

  function(laws) {
    law <- laws[[1]]
    at_failures <- sum(law$log_density(time) + (k * (R + 1) - 1) * law$log_survival(time))
    if (J == plan$m) {
      at_failures
    } else {
      at_failures + k * groups_left * law$log_survival(plan$max_time)
    }
  }
}
