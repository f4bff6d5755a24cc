# Call lifetest from base R:  Rscript examples/from_r.R
# The `lifetest` command must be on the PATH.

# Fit a data frame with a `time` column. Other arguments become options: n = 18 is --n 18.
lifetest_fit <- function(data, ...) {
  file <- tempfile(fileext = ".csv")
  on.exit(unlink(file))
  write.csv(data, file, row.names = FALSE, na = "")
  options <- c(...)
  flags <- rbind(paste0("--", gsub("_", "-", names(options))), options)
  output <- system2("lifetest", shQuote(c("fit", file, flags, "--format", "csv")), stdout = TRUE)
  if (!is.null(attr(output, "status"))) stop("lifetest failed; its message is above.")
  read.csv(text = output)
}

# 18 electronic devices (Wang 2000), with the test stopped at failure 15.
devices <- data.frame(time = c(5, 11, 21, 31, 46, 75, 98, 122, 145, 165, 195, 224, 245, 293, 321))
fit <- lifetest_fit(devices, family = "lindley", n = 18, m = 15)
print(fit, digits = 6)
