# Prints R's version and home, and the version of each installed package among the arguments.
say <- function(name, value) cat("lifetest\t", name, "\t", value, "\n", sep = "")
say("R", format(getRversion()))
say("home", R.home())
for (package in commandArgs(trailingOnly = TRUE)) {
  version <- tryCatch(format(utils::packageVersion(package)), error = function(e) NULL)
  if (!is.null(version)) say(package, version)
}
