\name{predict.lifetest}
\alias{predict.lifetest}
\alias{simulate.lifetest}
\alias{plot.lifetest}
\title{Lives under a fitted model}
\description{
Life quantities with intervals, new samples, and the fitted survival function over the observed one.
}
\usage{
\method{predict}{lifetest}(object, newdata = NULL, type = NULL, times = NULL, p = NULL,
        cause = NULL, interval = NULL, level = object$level, ...)
\method{simulate}{lifetest}(object, nsim = 1, seed = NULL, plan = NULL, newdata = NULL, ...)
\method{plot}{lifetest}(x, file = NULL, col = NULL, xlab = "Time", ylab = "Survival", ...)
}
\arguments{
\item{object, x}{A result of \code{\link{lifetest}}.}
\item{newdata}{Groups and stresses. By default, those of the fitted data.}
\item{type}{\code{"mean"}, \code{"quantile"}, \code{"survival"} or \code{"hazard"}. By default
  survival if \code{times} is given, quantiles if \code{p} is, and otherwise the mean life.}
\item{times, p}{Times, and shares failed.}
\item{cause}{One cause, acting alone.}
\item{interval}{\code{"profile"} (the default, but for very large samples), \code{"delta"},
  \code{"boot-p"}, \code{"boot-t"}, or
  \code{"hpd"}, which also makes the estimate the posterior mean.}
\item{level}{The level of the intervals.}
\item{nsim}{The number of samples.}
\item{seed}{A whole number. By default it is drawn from R's generator, so \code{set.seed} works.}
\item{plan}{A \code{\link{lifetest_plan}}, run at each condition. By default the fit's own. Without
  any, each unit of the data runs from new until it fails.}
\item{file}{A \file{.png}, \file{.pdf} or \file{.svg} file, to be given lifetest's own figure with
  probability paper. Nothing is then drawn in R.}
\item{col, xlab, ylab, ...}{A colour for each condition, and arguments of \code{\link{plot.default}}.}
}
\value{
\code{predict} returns a data frame with a row for each condition and each time or share, and the
columns \code{estimate}, \code{se}, \code{lower} and \code{upper}.

\code{simulate} returns a data frame with a row for each unit and a \code{Surv} column for each
sample. Its attribute \code{conditions} has each row's group and stresses.
}
\examples{
fit <- lifetest(Surv(time, status) ~ arrhenius(temp), survival::imotor, "lognormal")
predict(fit, data.frame(temp = c(130, 150)), p = c(0.1, 0.5))
plot(fit)
simulate(fit, nsim = 2, seed = 1, plan = lifetest_plan(5, 3), newdata = data.frame(temp = 200))
\dontshow{lifetest_stop()}
}
