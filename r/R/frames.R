# From a model formula and its data to the rows of a sample.

STRESS_LAWS <- c("arrhenius", "power", "linear")

# A stress term only marks its variable. Python does the transforming.
with_specials <- function(formula) {
  marks <- setNames(rep(list(function(x) x), length(STRESS_LAWS)), STRESS_LAWS)
  specials <- c(marks, Surv = survival::Surv, strata = survival::strata)
  environment(formula) <- list2env(specials, parent = environment(formula))
  formula
}

# Each row fails at `time`, or after `lower` and by `time`, or leaves unfailed at `time`.
response_columns <- function(y) {
  if (!inherits(y, "Surv")) {
    if (!(is.numeric(y) || inherits(y, "difftime")) || NCOL(y) != 1) {
      refuse(
        "The left side must be a Surv object or failure times, not ", class(y)[1],
        ". For dates, subtract the day on which each unit went into service."
      )
    }
    return(list(time = as.double(y), failed = rep(TRUE, length(y))))
  }
  type <- attr(y, "type")
  column <- function(name) as.double(unclass(y)[, name])
  status <- column("status")
  if (anyNA(status)) refuse("Row ", which(is.na(status))[1], " has no status. Correct or drop it.")
  columns <- switch(type,
    right = ,
    mright = list(time = column("time"), failed = status > 0),
    counting = ,
    mcounting = list(time = column("stop"), failed = status > 0, entry = column("start")),
    left = list(time = column("time"), failed = status >= 0, lower = ifelse(status, NaN, -Inf)),
    interval = list(
      time = ifelse(status == 3, column("time2"), column("time1")), failed = status > 0,
      lower = ifelse(status == 3, column("time1"), ifelse(status == 2, -Inf, NaN))
    ),
    refuse("A Surv object of type ", type, " cannot be fitted.")
  )
  if (!is.null(attr(y, "states"))) columns$cause <- as_utf8(c("", attr(y, "states")))[status + 1]
  columns
}

# What each variable on the right side is: a group, or a stress and its law.
roles_of <- function(frame, stress = NULL) {
  terms <- terms(frame)
  if (!is.null(attr(terms, "offset")) || !attr(terms, "intercept")) {
    refuse("The right side takes groups and stresses, with no offset() and no -1.")
  }
  variables <- as.list(attr(terms, "variables"))[-1]
  factors <- attr(terms, "factors")
  used <- if (length(factors)) which(rowSums(factors) > 0) else integer()
  roles <- lapply(used, function(i) role_of(variables[[i]], frame[[i]], names(frame)[i], stress))
  is_stress <- vapply(roles, function(role) role$law != "group", NA)
  if (any(is_stress) && any(factors[used[is_stress], attr(terms, "order") > 1] > 0)) {
    refuse("A stress cannot be in an interaction. Add the product as a column of its own.")
  }
  unknown <- setdiff(names(stress), vapply(roles, `[[`, "", "name"))
  if (length(unknown)) refuse("Put the stress ", unknown[1], " on the formula's right side.")
  unname(roles)
}

role_of <- function(variable, values, column, stress) {
  marked <- is.call(variable) && deparse(variable[[1]])[1] %in% STRESS_LAWS
  name <- as_utf8(if (marked) deparse1(variable[[2]], backtick = FALSE) else column)
  law <- if (marked) deparse(variable[[1]]) else stress[[name]]
  if (is.null(law) && (is.factor(values) || is.character(values) || is.logical(values))) {
    return(list(column = column, name = name, law = "group"))
  }
  if (!is.numeric(values) || NCOL(values) != 1) {
    refuse("The stress ", name, " must be one column of numbers, not ", class(values)[1], ".")
  }
  list(column = column, name = name, law = law %||% "linear")
}

# One number per row for each stress, and one label per row for all the groups together.
conditions_of <- function(frame, roles) {
  found <- data.frame(row.names = seq_len(nrow(frame)))
  for (role in roles) {
    if (anyNA(frame[[role$column]])) refuse(role$name, " has a missing value. Correct or drop it.")
    if (role$law != "group") found[[role$name]] <- as.double(frame[[role$column]])
  }
  if (!is.null(by <- group_name(roles))) {
    labels <- lapply(groups_in(roles), function(role) as_utf8(frame[[role$column]]))
    found[[by]] <- do.call(paste, c(labels, sep = ":"))
  }
  found
}

groups_in <- function(roles) Filter(function(role) role$law == "group", roles)

group_name <- function(roles) {
  names <- vapply(groups_in(roles), `[[`, "", "name")
  if (length(names)) paste(names, collapse = ":")
}

stress_laws <- function(roles) {
  stresses <- Filter(function(role) role$law != "group", roles)
  if (length(stresses)) setNames(lapply(stresses, `[[`, "law"), lapply(stresses, `[[`, "name"))
}

# The conditions in `newdata`, or without it each one that the fitted data have.
conditions_for <- function(fit, newdata) {
  if (is.null(newdata)) {
    return(fit$conditions[!duplicated(condition_index(fit$conditions)), , drop = FALSE])
  }
  terms <- delete.response(fit$terms)
  conditions_of(model.frame(terms, as.data.frame(newdata), na.action = na.pass), fit$roles)
}

# For each row, the number of its condition in order of appearance.
condition_index <- function(conditions) {
  codes <- unname(lapply(conditions, function(values) match(values, values)))
  key <- do.call(paste, c(list(character(nrow(conditions))), codes))
  match(key, unique(key))
}

condition_at <- function(conditions, row) lapply(conditions, `[[`, row)

# The inverse of response_columns, for a table of Python's with one row per unit.
as_surv <- function(rows, causes = NULL) {
  if (!is.null(rows$lower)) {
    left <- ifelse(rows$failed & !is.na(rows$lower), rows$lower, rows$time)
    return(Surv(left, ifelse(rows$failed, rows$time, NA_real_), type = "interval2"))
  }
  if (is.null(rows$cause)) {
    return(Surv(rows$time, rows$failed))
  }
  Surv(rows$time, factor(rows$cause, unique(c("", causes, sort(rows$cause)))))
}
