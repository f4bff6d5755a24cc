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
      They fall on both sides of ours, typically by ten Monte Carlo errors, and the standard errors
      and lengths scatter with them. Far fewer replicates would do that. At n = 100 those of θ2 also
      run low, as they do under eq. 3.3. Amid such scatter, a simulated number that matches only as
      printed may do so by chance.
    cells:
      - {table: ["1", "3", "5"]}
      - {table: ["2", "4", "6"], statistic: length, method: [wald, hpd], prior: ["", flat]}
  bootstrap-coverage:
    title: The bootstrap coverages are not what those methods give
    text: >-
      The paper has about 1.00 for the percentile interval and 0.70 to 0.90 for bootstrap-t, at
      similar lengths. Ours both approach 95% as n grows, as theory says they must. The paper's
      bootstrap-t moves away from it.
    cells: [{method: [boot-p, boot-t], statistic: coverage}]
  inferred-priors:
    title: The informative HPD intervals are a few percent shorter than ours
    text: >-
      They depend almost wholly on priors that the paper does not state and we had to infer, so this
      says little against the paper.
    cells: [{table: ["2", "4", "6"], method: hpd, prior: informative, statistic: length}]
  assumed-values:
    title: The KS tests are at assumed values, not fitted ones
    text: They come out exactly at θ = 0.5 and θ = 0.7.
