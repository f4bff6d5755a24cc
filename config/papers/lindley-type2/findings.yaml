version: 1
findings:
  gamma-proposal:
    title: The HPD intervals of Table 5 are too short because of the importance proposal
    text: >-
      The paper draws from gamma(2m + a, total time + b), which lies far from the posterior when θ
      is near 1. Few draws then carry any weight (see the table of effective sizes), and the
      interval is cut short. Our proposal is fitted at the posterior mode.
