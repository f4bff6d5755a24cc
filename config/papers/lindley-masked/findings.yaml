version: 1
findings:
  sum-of-products:
    title: The likelihood that was used gives all masked failures one and the same cause
    text: >-
      Eq. 3.2 is right: a product over the masked failures of a sum over the causes. Eq. 3.3 turns it
      into a sum of two products. The estimates for the appliances are those of eq. 3.3 to the digit,
      and θ1 is 10% too low. The last table and figure show the bias and the lost coverage that it
      brings in the simulation.
  few-replicates:
    title: The simulated means scatter far more than 1,000 replicates allow
    text: >-
      They fall on both sides of ours, by many Monte Carlo errors, and jump between neighbouring
      settings. Every coverage is a whole percentage, and many are exactly 1.00. Far fewer replicates
      would do both.
    cells: [{table: ["1", "3", "5"], statistic: mean}]
  bootstrap-coverage:
    title: The bootstrap coverages are not what those methods give
    text: >-
      The paper has about 1.00 for the percentile interval and 0.70 to 0.90 for bootstrap-t, at
      similar lengths. Both methods cover close to their level here, as theory says they must as n
      grows.
    cells: [{method: [boot-p, boot-t], statistic: coverage}]
  assumed-values:
    title: The KS tests are at assumed values, not fitted ones
    text: They come out exactly at θ = 0.5 and θ = 0.7.
