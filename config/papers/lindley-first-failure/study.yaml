version: 1
title: Lindley under generalized first-failure progressive hybrid censoring
citation: >-
  Jia and Song (2022), Parameter Estimation of Lindley Distribution under Generalized
  First-failure Progressive Hybrid Censoring Schemes.
description:
  - >-
    The data are 100 bank waiting times (Ghitany, Atieh and Nadarajah 2008) and the paper's 50
    first failures from groups of two. The paper's a is θ here, and its informative prior is
    gamma(1,1).
r_likelihood: likelihood.R

family: lindley
names: {K: group_size, N: n, T1: min_time, T2: max_time}
replicates: 1000
resamples: 1000
draws: 5000
burn_in: 1000
losses: [squared, linex(-1), linex(1), entropy(-2), entropy(1)]
estimators: [mle, mcmc, wald, boot-p, boot-t, hpd]

experiments:
  complete:
    data: waiting-times-first-failures.csv
    grid: {scheme: {1: {N: 50, K: 2}}}
  waiting-times:
    data: waiting-times-first-failures.csv
    plan: {n: 50, m: 30, group_size: 2}
    grid:
      "T1, T2": &limits [[8, 15], [10, 19]]
      scheme: {2: {removals: first+last}, 3: {removals: middle+last}, 4: {removals: last}}
  all-100-times:
    as_printed: all-100-times
    data: waiting-times.csv
    grid: {scheme: {1: {N: 100}}}
  seventy-groups:
    as_printed: seventy-groups
    data: waiting-times-first-failures.csv
    plan: {group_size: 2, removals: "0*29,20,0*20"}
    grid:
      "T1, T2": *limits
      scheme: {4: {T1: null, T2: null}}
  simulation: &simulation
    truth: {theta: 1}
    plan: {min_time: 0.8, max_time: 1.5}
    priors: {informative: "gamma(1,1)"}
    grid:
      K: [3, 5]
      "N, m": [[30, 20], [40, 30], [50, 30], [50, 40], [60, 40], [60, 50]]
      scheme: &schemes {I: {removals: first+last}, II: {removals: middle+last}, III: {removals: last}}
  added-quantiles:
    <<: *simulation
    as_printed: added-quantiles
    estimators: boot-t
    grid: {K: [3], "N, m": [[30, 20]], scheme: *schemes}

labels: {mcmc: Bayes, complete: All first failures, waiting-times: Censored waiting times}
tables:
  - id: II
    caption: Estimates of θ for the waiting times.
    rows: [T1, T2, scheme]
    columns: [method, loss]
  - id: III
    caption: 95% intervals for θ for the waiting times.
    rows: [T1, T2, scheme]
    columns: [method, statistic]
  - id: IV
    caption: Bias and MSE of the estimators.
    rows: [K, N, m, scheme, statistic]
    columns: [method, loss]
  - id: V
    caption: Mean length and coverage of 95% intervals.
    rows: [K, N, m, scheme]
    columns: [method, statistic]
  - id: added-quantiles
    caption: Coverage of the standard bootstrap-t interval and of the printed one, on the same resamples.
    where: {setting: K=3;N=30, method: boot-t, statistic: coverage}
    rows: [K, N, m, scheme]
    columns: [experiment]
    labels: {simulation: Standard, added-quantiles: As printed}

figures:
  - id: survival
    kind: survival
    caption: Empirical and fitted survival of one customer's wait, from the first failures.
    where: {experiment: [complete, waiting-times], setting: [scheme=1, scheme=4]}
  - id: estimates
    kind: performance
    caption: Bias and MSE of the MLE and the posterior mean.
    where: {experiment: simulation, statistic: [bias, mse], loss: ["", squared]}
  - id: intervals
    kind: performance
    caption: Length and coverage of the intervals.
    where: {experiment: simulation, statistic: [length, coverage]}
