\name{lifetest-methods}
\alias{print.lifetest}
\alias{summary.lifetest}
\alias{print.lifetest_result}
\alias{as.data.frame.lifetest}
\alias{coef.lifetest}
\alias{vcov.lifetest}
\alias{confint.lifetest}
\alias{logLik.lifetest}
\alias{nobs.lifetest}
\alias{anova.lifetest}
\alias{tidy.lifetest}
\alias{glance.lifetest}
\alias{tidy.lifetest_ranking}
\alias{glance.lifetest_ranking}
\title{Estimates, intervals and tests from a fit}
\description{
R's usual methods, and broom's, for the result of \code{\link{lifetest}}.
}
\usage{
\method{summary}{lifetest}(object, ...)
\method{coef}{lifetest}(object, method = "mle", ...)
\method{vcov}{lifetest}(object, ...)
\method{confint}{lifetest}(object, parm = object$parameters, level = object$level,
        method = NULL, ...)
\method{logLik}{lifetest}(object, ...)
\method{nobs}{lifetest}(object, ...)
\method{anova}{lifetest}(object, ...)
\method{tidy}{lifetest}(x, conf.int = FALSE, conf.level = x$level, ...)
\method{glance}{lifetest}(x, ...)
}
\arguments{
\item{object, x}{A fit.}
\item{method}{For \code{coef}, an estimator that the fit was asked for, such as \code{"spacings"},
  \code{"posterior-mean"} or \code{"linex(1)"}. For \code{confint}, any interval of
  \code{\link{lifetest}}, or \code{"hpd"}; by default the first that the fit was asked for, or
  else Wald's for parameters and the profile interval for quantities.}
\item{parm}{Parameters by name or position, or quantities by name, such as \code{"B10"}.}
\item{level, conf.level}{The level of the intervals.}
\item{conf.int}{Whether to add the limits of \code{confint}.}
\item{...}{For \code{anova}, more fits, each a special case of the next. For \code{tidy}, arguments
  of \code{confint}.}
}
\value{
Parameters are on their natural scale. \code{nobs} counts units, including the survivors that a
plan supplies. Values from the likelihood are \code{NA} where only a posterior exists.

\code{summary} prints the report of \command{lifetest fit}. Its \code{table}, which
\code{as.data.frame} also gives, has one row for each number in it.
}
\examples{
fit <- lifetest(Surv(hours, status) ~ 1, survival::genfan)
summary(fit)
coef(fit)
confint(fit, method = "profile")
confint(fit, "B10", method = "profile", level = 0.9)

constant <- update(fit, fixed = c(shape = 1))
AIC(constant, fit)
anova(constant, fit)
\dontshow{lifetest_stop()}
}
