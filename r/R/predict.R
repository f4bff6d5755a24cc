# What a fit says about lives: estimates at a condition, new samples, and a picture.

predict.lifetest <- function(object, newdata = NULL, type = NULL, times = NULL, p = NULL,
                             cause = NULL, interval = NULL, level = object$level, ...) {
  type <- type %||% if (!is.null(times)) "survival" else if (!is.null(p)) "quantile" else "mean"
  type <- match.arg(type, c("mean", "quantile", "survival", "hazard"))
  at <- switch(type, mean = list(), quantile = list(p = p %||% 0.5), list(time = times))
  if (type != "mean" && !length(at[[1]])) refuse("Give the times at which to find the ", type, ".")
  at <- lapply(at, function(values) plain(unname(values), "times or p"))
  request <- asking_for(object, interval, level)

  conditions <- conditions_for(object, newdata)
  index <- condition_index(conditions)
  found <- ask("predict",
    request = request, kind = type, at = unlist(unname(at)), cause = plain(cause, "cause"),
    interval = interval,
    conditions = lapply(which(!duplicated(index)), condition_at, conditions = conditions)
  )
  each <- max(lengths(at), 1)
  rows <- rep(seq_along(index), each = each)
  place <- rep_len(seq_len(each), length(rows))
  list2DF(c(
    lapply(conditions, `[`, rows), lapply(at, `[`, place),
    lapply(found, `[`, (index[rows] - 1) * each + place)
  ))
}

simulate.lifetest <- function(object, nsim = 1, seed = NULL, plan = NULL, newdata = NULL, ...) {
  seed <- random_seed(seed)
  plan <- plain(plan, "plan") %||% object$request$options$plan
  conditions <- if (is.null(newdata) && is.null(plan)) {
    object$conditions[rep(seq_along(object$request$rows$count), object$request$rows$count), ,
      drop = FALSE
    ]
  } else {
    conditions_for(object, newdata)
  }
  # A plan is run at each condition. Without one, each row is a unit that runs until it fails.
  index <- if (is.null(plan)) condition_index(conditions) else seq_len(nrow(conditions))
  samples <- ask("rerun",
    request = object$request, times = plain(nsim, "nsim"), seed = plain(seed, "seed"),
    sort = !is.null(plan),
    conditions = lapply(which(!duplicated(index)), condition_at, conditions = conditions),
    plans = lapply(tabulate(index), function(units) plan %||% list(n = units))
  )
  if (is.null(plan)) {
    samples <- lapply(samples, function(rows) lapply(rows, `[`, order(order(index))))
  } else {
    conditions <- conditions[samples[[1]]$condition, , drop = FALSE]
  }
  responses <- lapply(samples, as_surv, causes = object$causes)
  structure(responses,
    names = paste0("sim_", seq_along(responses)), row.names = seq_len(nrow(conditions)),
    class = "data.frame", seed = seed, conditions = `rownames<-`(conditions, NULL)
  )
}

plot.lifetest <- function(x, file = NULL, col = NULL, xlab = "Time", ylab = "Survival", ...) {
  if (!is.null(file)) {
    ask("plot", request = x$request, path = plain(path.expand(file), "file"))
    return(invisible(x))
  }
  rows <- ask("sample", request = x$request)
  conditions <- list2DF(rows$covariates, length(rows$time))
  index <- condition_index(conditions)
  if (max(index) > 12) {
    refuse("These ", max(index), " conditions are too many to draw. Use predict() for a few.")
  }
  conditions <- conditions[!duplicated(index), , drop = FALSE]
  col <- rep_len(col %||% grDevices::palette.colors(9)[c(6, 7, 4, 8, 2, 3, 1, 9)], max(index))
  times <- max(rows$time) * (1:80 / 80)^1.5
  room <- if (ncol(conditions)) 1.25 else 1 # for the legend
  graphics::plot(c(0, room * max(times)), 0:1, type = "n", xlab = xlab, ylab = ylab, ...)
  for (i in seq_len(max(index))) {
    curve <- ask("predict",
      request = asking_for(x, NULL, x$level), kind = "survival", at = times, cause = NULL,
      interval = NULL, conditions = list(condition_at(conditions, i))
    )
    band <- na.omit(cbind(c(times, rev(times)), c(curve$lower, rev(curve$upper))))
    graphics::polygon(band, col = grDevices::adjustcolor(col[i], 0.15), border = NA)
    graphics::lines(times, curve$estimate, col = col[i], lty = i, lwd = 2)
    steps <- observed_survival(lapply(rows[names(rows) != "covariates"], `[`, index == i))
    if (!is.null(steps)) graphics::lines(steps, col = col[i], conf.int = FALSE, mark.time = TRUE)
  }
  if (ncol(conditions)) {
    labels <- do.call(paste, c(unname(as.list(conditions)), sep = ", "))
    graphics::legend("topright", labels,
      title = toString(names(conditions)), col = col, lty = seq_along(labels), lwd = 2, bty = "n"
    )
  }
  invisible(x)
}

# survfit has no estimate for inspections together with late entry.
observed_survival <- function(rows) {
  if (!is.null(rows$entry) && !is.null(rows$lower)) {
    return(NULL)
  }
  rows$cause <- NULL
  y <- if (is.null(rows$entry)) as_surv(rows) else Surv(rows$entry, rows$time, rows$failed)
  survival::survfit(y ~ 1, data = list(y = y, count = rows$count), weights = rows$count)
}
