version: 1
title: Coverage of intervals for Weibull life, with few failures
description: >-
  Nominal 95% intervals for B10 and the mean life under Type-II censoring. For these quantities
  log-wald is the delta interval of a fit, and boot-t is studentised on the log scale.
seed: 1

family: weibull
truth: {shape: 1.5, scale: 1}
quantities: [B10, mean-life]
estimators: [log-wald, profile, boot-p, boot-t]

grid:
  n, m: [[20, 3], [20, 5], [20, 10], [30, 20]]
replicates: 4000
resamples: 999

tables:
  - id: coverage
    caption: Coverage of nominal 95% intervals
    where: {parameter: [B10, mean-life], statistic: coverage}
    rows: [parameter, n, m]
    columns: [estimator]
