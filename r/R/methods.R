# R's usual methods for a fit.

print.lifetest <- function(x, digits = max(3, getOption("digits") - 2), ...) {
  counts <- format(c(x$units, x$failures), big.mark = " ", scientific = FALSE, trim = TRUE)
  cat(x$family, " fit to ", counts[1], " units, of which ", counts[2], " failed\n", sep = "")
  if (!is.null(x$plan)) writeLines(strwrap(paste("Plan:", x$plan), exdent = 2))
  if (!is.null(x$na.action)) cat("(", naprint(x$na.action), ")\n", sep = "")
  cat("\n")
  shown <- cbind(estimate = coef(x), se = x$se, do.call(cbind, x$estimates[-1]))
  for (kind in names(x$intervals)) {
    limits <- x$intervals[[kind]]
    colnames(limits) <- paste(kind, c("lower", "upper"))
    shown <- cbind(shown, limits)
  }
  print(shown[, colSums(!is.na(shown)) > 0, drop = FALSE], digits = digits)
  scores <- vapply(c(100 * x$level, x$log_likelihood, x$aic), format, "", digits = digits)
  cat("\nLimits at ", scores[1], "% confidence.", sep = "")
  if (!is.na(x$aic)) cat(" Log-likelihood ", scores[2], ", AIC ", scores[3], ".", sep = "")
  cat("\n")
  invisible(x)
}

summary.lifetest <- function(object, ...) as_result(ask("summary", request = object$request))

as.data.frame.lifetest <- function(x, ...) summary(x)$table

coef.lifetest <- function(object, method = "mle", ...) {
  if (!isTRUE(method %in% names(object$estimates))) {
    refuse("This fit has estimates by: ", toString(names(object$estimates)), ". Choose one.")
  }
  setNames(object$estimates[[method]], object$parameters)
}

vcov.lifetest <- function(object, ...) {
  size <- length(object$parameters)
  matrix(object$covariance %||% NA_real_, size, size, dimnames = rep(list(object$parameters), 2))
}

nobs.lifetest <- function(object, ...) object$units

logLik.lifetest <- function(object, ...) {
  size <- length(object$parameters)
  structure(object$log_likelihood, df = size, nobs = object$units, class = "logLik")
}

confint.lifetest <- function(object, parm = object$parameters, level = object$level,
                             method = NULL, ...) {
  if (is.numeric(parm)) parm <- object$parameters[parm]
  are_parameters <- all(parm %in% object$parameters)
  if (are_parameters || !is.null(object$request$options$intervals)) {
    method <- method %||% names(object$intervals)[1]
  }
  is_known <- are_parameters && identical(level, object$level)
  limits <- if (is_known && isTRUE(method %in% names(object$intervals))) {
    object$intervals[[method]][match(parm, object$parameters), , drop = FALSE]
  } else {
    request <- asking_for(object, method, level)
    ask("limits", request = request, names = plain(unname(parm), "parm"), kind = method)
  }
  bound <- object$request$options$bound %||% if (identical(method, "weibayes")) "lower" else ""
  tails <- switch(bound, lower = c(1 - level, 1), upper = c(0, level), c(1 - level, 1 + level) / 2)
  tails <- format(100 * tails, trim = TRUE, scientific = FALSE, digits = 3)
  matrix(limits, ncol = 2, dimnames = list(parm, paste(tails, "%")))
}

anova.lifetest <- function(object, ...) {
  fits <- list(object, ...)
  if (length(fits) < 2 || !all(vapply(fits, inherits, NA, "lifetest"))) {
    refuse("Give two or more fits, each a special case of the next.")
  }
  tests <- lapply(seq_along(fits)[-1], function(i) {
    ask("test", first = fits[[i - 1]]$request, second = fits[[i]]$request)
  })
  of_tests <- function(name) c(NA, vapply(tests, `[[`, 0, name))
  table <- data.frame(
    Parameters = vapply(fits, function(fit) length(fit$parameters), 0),
    logLik = vapply(fits, `[[`, 0, "log_likelihood"),
    Df = of_tests("degrees_of_freedom"), Chisq = of_tests("statistic"),
    "Pr(>Chisq)" = of_tests("p_value"), check.names = FALSE
  )
  models <- vapply(fits, function(fit) paste0(fit$family, " (", toString(fit$parameters), ")"), "")
  heading <- c("Likelihood-ratio test\n", paste0(seq_along(fits), ": ", models))
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

tidy.lifetest <- function(x, conf.int = FALSE, conf.level = x$level, ...) {
  table <- data.frame(term = x$parameters, estimate = x$estimates$mle, std.error = x$se)
  if (conf.int) table[c("conf.low", "conf.high")] <- unname(confint(x, level = conf.level, ...))
  table
}

glance.lifetest <- function(x, ...) {
  data.frame(
    family = x$family, df = length(x$parameters), logLik = x$log_likelihood, AIC = x$aic,
    BIC = x$bic, nobs = x$units, failures = x$failures
  )
}

tidy.lifetest_ranking <- function(x, ...) {
  tables <- lapply(x, function(fit) cbind(family = fit$family, tidy.lifetest(fit, ...)))
  do.call(rbind, unname(tables))
}

glance.lifetest_ranking <- function(x, ...) do.call(rbind, unname(lapply(x, glance.lifetest)))
