version: 1
title: Weibull under progressive Type-II censoring
seed: 1

family: weibull
truth: {shape: 1.5, scale: 2}
grid:
  n, m: [[30, 15], [60, 30]]
  removals: [first, middle, last]

replicates: 500
resamples: 500
draws: 5000
estimators: [mle, bias-corrected, mcmc, log-wald, profile, boot-t, hpd]
priors:
  informative: {shape: "gamma(3,2)", scale: "gamma(4,2)"}
losses: [squared, linex(1)]
quantities: [B10]
