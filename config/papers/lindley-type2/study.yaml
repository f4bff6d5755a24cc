version: 1
title: Lindley under Type-II censoring
citation: Journal of Statistical Theory and Applications 16(2), 2017, 178–197.
description:
  - The data are the failure times of 18 electronic devices (Wang 2000), censored at failure 15.
  - >-
    The informative prior is gamma(3,1). The paper states neither the number of resamples nor of
    importance draws, so 1,000 and 5,000 are our choice. Its Tables 3 and 4 were not available to
    us, so the bias and MSE tables have nothing beside them.
r_likelihood: likelihood.R

family: lindley
replicates: 5000
resamples: 1000
draws: 5000
losses: [squared, linex(-1), linex(0.1), linex(1)]

experiments:
  complete:
    data: electronic-devices.csv
    grid: {"n, m": [[18, 18]]}
    estimators: [mle, goodness]
  devices:
    data: electronic-devices.csv
    grid: {"n, m": [[18, 15]]}
    estimators: [moment, mle, em, bootstrap-mean, bias-corrected, lindley-approximation, importance,
                 exact, wald, log-wald, profile, boot-p, hpd, prediction]
  other-plans:
    data: electronic-devices.csv
    grid:
      scheme:
        Type-I hybrid: {n: 18, m: 16, max_time: 325}
        Type-II hybrid: {n: 18, m: 14, min_time: 340}
        progressive: {removals: "0*13,1,2"}
    repeats: 8
    losses: squared
    estimators: [mle, em, importance, wald, hpd, prediction]
  simulation:
    grid:
      theta: [0.5, 1]
      "n, m": &sizes [[20, 15], [30, 20], [30, 25], [40, 25], [40, 30], [40, 35],
                      [50, 30], [50, 35], [50, 40], [50, 45]]
    priors: &priors {flat: flat, informative: "gamma(3,1)"}
    estimators: [moment, mle, bootstrap-mean, bias-corrected, lindley-approximation, importance,
                 exact, wald, log-wald, boot-p, hpd]
  gamma-proposal:
    as_printed: gamma-proposal
    grid: {theta: [1], "n, m": *sizes}
    priors: *priors
    losses: squared
    estimators: [importance, hpd]

labels: {complete: Complete data, devices: Censored data}
tables:
  - {id: text, caption: The complete data., rows: [], columns: [statistic]}
  - id: "1"
    caption: Point and interval estimates of θ for the devices.
    rows: [estimator]
    columns: [statistic]
  - id: "2"
    caption: Predictions of the three censored failures.
    rows: [parameter]
    columns: [statistic, loss]
  - id: "5"
    caption: Mean length and coverage of 95% intervals at θ = 1.
    rows: [n, m, statistic]
    columns: [estimator]
  - id: more-estimates
    caption: Estimates for the devices that the paper describes but does not print.
    where: {experiment: devices, method: [mle, em, bias-corrected, profile]}
    rows: [estimator]
    columns: [statistic]
  - id: other-plans
    caption: The devices under the hybrid and progressive plans of the paper's Section 7.
    where: {experiment: other-plans, statistic: [estimate, lower, upper]}
    rows: [scheme, parameter, estimator]
    columns: [statistic]
  - id: bias
    caption: Bias of the point estimators.
    where: {experiment: simulation, statistic: bias}
    rows: [theta, n, m]
    columns: [method, prior, loss]
  - id: mse
    caption: Mean squared error of the point estimators.
    where: {experiment: simulation, statistic: mse}
    rows: [theta, n, m]
    columns: [method, prior, loss]
  - id: effective-size
    caption: Effective size of the importance sample, from our proposal and from the paper's.
    where: {experiment: [simulation, gamma-proposal], setting: theta=1, statistic: effective-size}
    rows: [n, m]
    columns: [experiment, prior]
    labels: {simulation: Our proposal, gamma-proposal: The paper's proposal}

figures:
  - id: survival
    kind: survival
    caption: Empirical and fitted survival of the devices.
    where: {experiment: [complete, devices]}
  - id: intervals
    kind: performance
    caption: Length and coverage of the intervals at θ = 1.
    where: {experiment: simulation, setting: theta=1, statistic: [length, coverage]}
  - id: estimates
    kind: performance
    caption: Bias and MSE of the point estimators at θ = 1.
    where: {experiment: simulation, setting: theta=1, statistic: [bias, mse], loss: ["", squared],
            method: [mle, bootstrap-mean, bias-corrected, importance]}
