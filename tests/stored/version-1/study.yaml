version: 1
name: stored
title: A study saved in format version 1
seed: 3
family: lindley
causes: [a, b]
names: {first: "theta[a]"}
truth: {first: 2, "theta[b]": 1}
plan: {min_time: 0.2, masking: 0.2}
grid:
  n, m: [[12, 8]]
replicates: 6
estimators: [mle, wald]
tables: [{id: "1", caption: Bias, rows: [n, m], columns: [parameter]}]
