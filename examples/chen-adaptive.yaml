version: 1
title: The Chen law under adaptive Type-II progressive censoring
seed: 1

family:
  name: Chen
  formula: survival = exp(lambda*(1 - exp(t^beta)))
losses: [squared, linex(1)]
draws: 10000

experiments:
  simulation:
    truth: {lambda: 0.5, beta: 0.8}
    plan: {removals_until: 1}
    grid:
      n, m: [[30, 15], [60, 30]]
      removals: [first, even, last]
    estimators: [mle, spacings, mcmc, log-wald, hpd]
    quantities: [survival(0.5), hazard(0.5)]
    priors:
      informative: {lambda: "gamma(2,4)", beta: "gamma(4,5)"}
    replicates: 1000

  design:
    truth: {lambda: 0.5, beta: 0.8}
    plan: {removals: even, removals_until: 1}
    grid:
      n, m: [[15, 5], [20, 5], [20, 15]]
    estimators: [best-plan]
    criteria: [determinant, trace, quantile(0.1), quantiles]
    replicates: 1

  devices:
    data: devices-adaptive.csv
    plan: {removals: "1*6,0*6", removals_until: 50}
    estimators: [mle, spacings, mcmc, profile, hpd, goodness]
    quantities: [survival(100), hazard(100)]
