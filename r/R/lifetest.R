# The arguments after the dots must be spelled out, so that `n = 20` is not taken for na.action.
lifetest <- function(formula, data, family = "weibull", ..., weights, subset, na.action,
                     stress = NULL) {
  call <- match.call()
  if (!inherits(formula, "formula") || length(formula) != 3) {
    refuse("Give a formula with two sides, as in Surv(time, status) ~ 1.")
  }
  making <- call[c(1, match(c("data", "weights", "subset", "na.action"), names(call), 0))]
  making[[1]] <- quote(stats::model.frame)
  making$formula <- with_specials(formula)
  frame <- eval(making, parent.frame())

  roles <- roles_of(frame, plain(stress, "stress"))
  conditions <- conditions_of(frame, roles)
  counts <- model.weights(frame) %||% rep(1, nrow(frame))
  if (!is.numeric(counts)) refuse("weights must be numbers of units, not ", class(counts)[1], ".")
  rows <- c(response_columns(frame[[1]]), list(count = as.double(counts)))
  request <- list(
    rows = rows, covariates = as.list(conditions), laws = laws(family),
    options = keywords(..., stress = stress_laws(roles), by = group_name(roles))
  )
  shared <- list(
    call = call, terms = terms(frame), roles = roles, conditions = conditions,
    failures = sum(rows$count[rows$failed]), na.action = attr(frame, "na.action")
  )
  answer <- ask("fit", request = request)
  fits <- lapply(answer$fits, function(fit) {
    own <- request
    own[c("laws", "options")] <- list(list(fit$law), fit$options)
    fit[c("law", "options")] <- NULL
    structure(c(fit, shared, list(request = own)), class = "lifetest")
  })
  if (!answer$is_ranking) {
    return(fits[[1]])
  }
  names(fits) <- vapply(fits, `[[`, "", "family")
  structure(fits, refused = answer$refused, request = request, class = "lifetest_ranking")
}

# The fit's request with other intervals. The posterior is drawn again only where it is needed.
asking_for <- function(fit, interval, level) {
  request <- fit$request
  options <- request$options
  options$level <- plain(level, "level")
  if (!is.null(interval) && (!is.character(interval) || length(interval) != 1)) {
    refuse("Name one kind of interval, such as \"profile\".")
  }
  is_hpd <- identical(interval, "hpd")
  options$intervals <- if (!is_hpd && !identical(interval, "delta")) plain(interval, "The interval")
  if (is_hpd) {
    options$bayes <- TRUE
  } else if (!is.na(fit$aic)) {
    options[c("bayes", "method", "priors", "losses", "predict")] <- NULL
  }
  request$options <- options
  request
}

print.lifetest_ranking <- function(x, digits = max(3, getOption("digits") - 2), ...) {
  print(glance.lifetest_ranking(x)[c("family", "df", "logLik", "AIC", "BIC")], digits = digits)
  refused <- attr(x, "refused")
  for (name in names(refused)) writeLines(strwrap(paste(name, "has no estimate.", refused[[name]])))
  invisible(x)
}

summary.lifetest_ranking <- function(object, ...) {
  as_result(ask("summary", request = attr(object, "request")))
}

lifetest_families <- function() ask("families")

# A list that prints as the text that Python made of it.
as_result <- function(answer, class = NULL) structure(answer, class = c(class, "lifetest_result"))

print.lifetest_result <- function(x, ...) {
  writeLines(x$text)
  invisible(x)
}
