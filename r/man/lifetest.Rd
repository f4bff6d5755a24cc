\name{lifetest}
\alias{lifetest}
\alias{lifetest_families}
\alias{print.lifetest_ranking}
\alias{summary.lifetest_ranking}
\title{Fit a lifetime law to a life test}
\description{
Fits one family, or ranks several by AIC. \code{lifetest_families} lists the built-in ones.
}
\usage{
lifetest(formula, data, family = "weibull", ..., weights, subset, na.action, stress = NULL)

lifetest_families()
}
\arguments{
\item{formula}{On the left, failure times or a \code{\link[survival]{Surv}} object of any type.
  Start and stop times are read as late entry. A factor status gives competing causes: its first
  level means censored, and a level such as \code{"seal|weld"} is a masked failure.

  On the right, \code{1}, groups and stresses. A factor, text or logical variable makes groups, each
  with its own parameters unless \code{share} names them. \code{arrhenius(celsius)},
  \code{power(volts)} and \code{linear(x)} are stresses, which rescale time. A plain number is a
  linear stress.}
\item{data, subset, na.action}{As for \code{\link{lm}}.}
\item{family}{A name; a law such as \code{survival ~ exp(-(t / scale)^shape)}, whose left side is
  \code{survival}, \code{cdf} or \code{cumulative_hazard}; the same as text, with \code{=}; or the
  path of a \file{.py} file. A law's parameters are positive, unless it is declared as in
  \code{list(formula = cdf ~ pnorm((log(t) - mu) / sigma), domains = list(mu = "real"))}, which may
  also have a \code{name} and a \code{support}. Several of these, or \code{"all"}, are ranked. Named ones are the
  families of the causes with those names.}
\item{...}{Further arguments, by name:
  \describe{
  \item{\code{plan}}{A \code{\link{lifetest_plan}}, or its arguments one by one, as in
    \code{n = 18, m = 15}. The data are then the failures, and the plan supplies the survivors.}
  \item{\code{use}}{The stress at which the family's parameters hold, as in
    \code{c(celsius = 10)}. By default the lowest level in the data.}
  \item{\code{share, fixed}}{Parameters common to all groups or causes, and known values such as
    \code{c(shape = 2)}.}
  \item{\code{random_censoring}}{Model censoring as a second cause.}
  \item{\code{intervals, level}}{Any of \code{"wald"}, \code{"log-wald"}, \code{"expected-wald"},
    \code{"profile"}, \code{"exact"}, \code{"boot-p"} and \code{"boot-t"}, and their level.}
  \item{\code{estimators}}{Any of \code{"spacings"}, \code{"least-squares"},
    \code{"weighted-least-squares"} and \code{"rank-regression"}.}
  \item{\code{quantities, at}}{More for the summary: quantities such as \code{"B1"} or
    \code{index ~ median / scale}, and times for survival and hazard.}
  \item{\code{bayes, priors, losses, method, predict}}{The posterior, as in
    \code{priors = c(theta = "gamma(3, 1)"), losses = "linex(1)"}.}
  \item{\code{resamples, draws, seed}}{For the bootstrap and the posterior. The seed is 0 by default,
    whatever \code{set.seed} was given.}
  }
  Every other keyword of Python's \code{lifetest.fit} works too.}
\item{weights}{The number of units that each row stands for.}
\item{stress}{Another way to name the relation of a number on the right side, as in
  \code{c(celsius = "arrhenius")}.}
}
\value{
A fit of class \code{lifetest}: see \code{\link{confint.lifetest}} and
\code{\link{predict.lifetest}}. For several families, a list of fits from the lowest AIC up, named
by family, with \code{print}, \code{summary}, \code{tidy} and \code{glance} methods. Its attribute
\code{refused} says why any family has no estimate.

\code{lifetest_families} returns a data frame of names, parameters and formulas.
}
\examples{
fans <- survival::genfan
lifetest(Surv(hours, status) ~ 1, fans)
lifetest(Surv(hours, status) ~ 1, fans, family = c("exponential", "weibull", "lognormal"))

# An accelerated test of motor insulation, seen at 130 degrees Celsius
lifetest(Surv(time, status) ~ arrhenius(temp), survival::imotor, "lognormal", use = c(temp = 130))

# A law from a formula, with 18 devices on test until failure 15 (Wang 2000)
time <- c(5, 11, 21, 31, 46, 75, 98, 122, 145, 165, 195, 224, 245, 293, 321)
lifetest(time ~ 1, family = survival ~ exp(lambda * (1 - exp(t^beta))), n = 18, m = 15)
\dontshow{lifetest_stop()}
}
