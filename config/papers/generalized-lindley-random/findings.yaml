version: 1
findings:
  below-cramer-rao:
    title: Many simulated MSEs lie below the Cramér–Rao bound
    text: >-
      The last table gives the bound. No nearly unbiased estimator can beat it, as the MLE and the
      flat-prior Bayes estimates are printed to do, often by a factor of several. An informative
      prior centred on the truth can, so those cells are not counted here.
    cells: [{table: ["2", "3", "4", "5", "6", "7"], statistic: mse, prior: ["", flat]}]
    below: {method: cramer-rao, statistic: variance}
  impossible-moments:
    title: Many Bayes MSEs are smaller than their own squared bias
    text: >-
      No simulation can give that, yet 46 of the 270 printed pairs of mean and MSE do. Table 5 has a
      mean of 1.6389 for α = 2, so a squared bias of 0.13, beside an MSE of 0.0461. Such pairs occur
      in both columns of Lindley's approximation and in the informative MCMC column, and the cells
      counted here are those columns.
    cells:
      - {table: &simulated ["2", "3", "4", "5", "6", "7"], method: lindley-approximation}
      - {table: *simulated, prior: informative}
  swapped-marks:
    title: The ball bearings are analysed with failures and censored units exchanged
    text: >-
      The estimates of θ and λ come out once the two trade places, in every family of Table 10. The
      paper took the mark + for a failure.
  diagonal-information:
    title: The Wald intervals ignore the correlation of the estimates
    text: >-
      Those for the ball bearings come out if only the diagonal of the information is inverted,
      which halves the interval for α. In Table 8 the lengths for α are about as short, yet are
      printed with full coverage, which intervals that short do not have.
    cells: [{table: "8", method: wald, parameter: alpha}]
  short-hpd:
    title: The HPD intervals are about half as wide as the posterior's
    text: >-
      With a flat prior they should be close to the Wald intervals from the full information, as
      ours are. In Table 8 they cannot be both that short and cover as often as printed.
    cells: [{table: ["8", "13"], method: hpd}]
  lindley-approximation:
    title: Lindley's approximation for the ball bearings is far from the posterior mean
    text: >-
      Ours is within 1% of the mean from MCMC. The printed values are not, with θ and λ either way
      round.
    cells: [{table: "12", method: lindley-approximation}]
  ks-rows:
    title: Four KS distances in Table 10 are not those of the fitted laws
    text: >-
      Comparing all 23 times with the fitted law of the earlier of failure and censoring gives the
      printed distance for the other four families, but not for these.
    cells:
      - table: "10"
        setting: [family=exponential, family=lindley, family=generalized-inverted-exponential,
                  family=inverse-weibull]
        statistic: [ks, ks-p]
  last-digits:
    title: A few estimates in Table 10 miss only in their last digits
    text: >-
      With θ and λ exchanged they agree to four or five significant digits, as far as a general
      optimiser at its default tolerance goes.
    cells: [{table: "10", statistic: estimate}]
  misprints:
    title: Labels and formulas are misprinted
    text: >-
      Table 1 is at α = 2, which it does not say. Its second row is n = 40, not 60, and its column AB
      is the mean observed duration. The second AIC of Table 10 is BIC. The text gives n as 20, 40
      and 60, where the tables have 30, 50 and 70. Eqs. 9–12, 14 and 17–22 have slips, so we work
      from eq. 7.
