# Refit a cross-check's samples in R alone, and print both sets of estimates as CSV:
#   Rscript rerun.R cases.rds [likelihood.R]
arguments <- commandArgs(trailingOnly = TRUE)
if (!length(arguments) %in% 1:2) stop("Usage: Rscript rerun.R cases.rds [likelihood.R]")
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)[1])
folder <- dirname(gsub("~+~", " ", script, fixed = TRUE)) # Rscript writes a space as ~+~
for (file in c("laws.R", "general_plan.R", "derivatives.R", "refit.R")) {
  source(file.path(folder, file))
}

tables <- lapply(readRDS(arguments[1]), function(case) {
  fits <- refit_cases(list(case), if (length(arguments) == 2) arguments[2])
  do.call(rbind, lapply(seq_along(fits), function(i) {
    data.frame(
      case = case$label, sample = i, parameter = case$model$parameters,
      lifetest = unlist(case$samples[[i]]$lifetest_estimate, use.names = FALSE),
      estimate = fits[[i]]$estimate, se = fits[[i]]$se, log_likelihood = fits[[i]]$log_likelihood
    )
  }))
})
write.csv(do.call(rbind, tables), row.names = FALSE)
