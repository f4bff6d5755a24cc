# Each of n units has a lifetime X and an independent censoring time T. We see y = min(X, T),
# and d = 1 if X came first:
#   L = prod [f_X(y) S_T(y)]^d [f_T(y) S_X(y)]^(1 - d)
# The model says which parameters the two laws share. With one law, nothing is censored.
likelihood <- function(time, cause, plan) {
  stopifnot(length(time) == plan$n, plan$group_size == 1, ncol(cause) <= 2, rowSums(cause) == 1)
  failed <- time[cause[, 1]]
  censored <- time[!cause[, 1]]

  function(laws) {
    life <- laws[[1]]
    if (length(laws) == 1) {
      return(sum(life$log_density(failed)))
    }
    censoring <- laws[[2]]
    sum(life$log_density(failed) + censoring$log_survival(failed)) +
      sum(censoring$log_density(censored) + life$log_survival(censored))
  }
}
