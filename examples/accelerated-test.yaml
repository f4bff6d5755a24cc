title: An accelerated test at three temperatures
seed: 1

family: weibull
truth: {shape: 2, scale: 50000, "slope[celsius]": 0.6}
stress: {celsius: arrhenius}
use: {celsius: 25}
plan: {max_time: 5000}
tests:
  - {stress: {celsius: 60}, plan: {n: 40}}
  - {stress: {celsius: 80}, plan: {n: 20}}
  - {stress: {celsius: 100}, plan: {n: 10, m: 8}}

replicates: 500
resamples: 500
estimators: [mle, log-wald, profile, boot-t]
quantities: [B10, "acceleration[celsius=100]"]
