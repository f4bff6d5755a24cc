version: 1
title: Inverse Gaussian under first-failure progressive hybrid censoring
citation: >-
  Jia, Yan and Peng (2017), Estimation for inverse Gaussian Distribution Under First-failure
  Progressive Hybrid Censored Samples.
description:
  - >-
    The data are the lifetimes of 24 steel specimens (Kimber 1990). The informative priors are
    gamma(1.5,1). The paper does not state its chain length, so 10,000 draws less 2,000 are our
    choice.
r_likelihood: likelihood.R

family: inverse-gaussian
names: {k: group_size, T: max_time}
replicates: 1000
sampler: gibbs
draws: 10000
burn_in: 2000
losses: [squared, linex(-0.5), linex(0.5), entropy(-0.5), entropy(0.5)]

experiments:
  families:
    data: steel-specimens.csv
    repeats: 1
    estimators: [mle, goodness]
    grid:
      family:
        normal: {family: normal}
        inverse-gaussian: {}
        weibull: {family: weibull_by_rate.py}
        lindley: {family: lindley}
        exponential: {family: exponential}
  unmoved-shape:
    as_printed: unmoved-shape
    data: steel-specimens.csv
    repeats: 1
    estimators: [mle, goodness]
    grid: {family: {weibull: {family: weibull_by_rate.py, fixed: {shape: 1}}}}
  specimens:
    data: steel-specimens.csv
    plan: {n: 24, m: 20}
    estimators: [mle, mcmc]
    grid:
      T: [2000, 4000]
      scheme: &schemes {1: {removals: first}, 2: {removals: last}}
  proper-prior:
    data: steel-specimens.csv
    time_unit: 1000
    plan: {n: 24, m: 20}
    priors: &priors {informative: "gamma(1.5,1)"}
    estimators: [mle, mcmc, hpd]
    grid: {T: [2, 4], scheme: *schemes}
  simulation:
    truth: {mu: 1.5, lambda: 1.5}
    priors: *priors
    estimators: [mle, mcmc, wald, hpd]
    grid:
      "n, m": [[40, 30], [60, 50]]
      k: [2, 3]
      T: [1, 2]
      scheme: {I: {removals: first}, II: {removals: middle}, III: {removals: last}}

labels: {mcmc: Bayes, specimens: Censored specimens, proper-prior: Specimens under proper priors}
tables:
  - id: "1"
    caption: Five families fitted to the complete data.
    rows: [family]
    columns: [statistic, parameter]
  - id: "2"
    caption: Estimates for the steel specimens under the flat prior.
    rows: [T, scheme, parameter]
    columns: [method, loss]
  - id: "3"
    caption: Bias and MSE of the estimators of μ.
    rows: &sizes [n, m, k, T, scheme, statistic]
    columns: [method, loss]
  - {id: "4", caption: Bias and MSE of the estimators of λ., rows: *sizes, columns: [method, loss]}
  - id: "5"
    caption: Mean length and coverage of 95% intervals.
    rows: [n, m, k, T, scheme, statistic]
    columns: [parameter, method]
  - id: proper-prior
    caption: The steel specimens, with time in thousands, under proper gamma(1.5,1) priors.
    where: {experiment: proper-prior, statistic: [estimate, lower, upper]}
    rows: [parameter, estimator]
    columns: [T, scheme]
    digits: 3

figures:
  - id: survival
    kind: survival
    caption: Empirical survival of the steel specimens, and the five fitted families.
    where: {experiment: families}
  - id: estimates
    kind: performance
    caption: Bias and MSE of the MLE and the posterior mean.
    where: {experiment: simulation, statistic: [bias, mse], loss: ["", squared]}
  - id: intervals
    kind: performance
    caption: Length and coverage of the intervals.
    where: {experiment: simulation, statistic: [length, coverage]}
