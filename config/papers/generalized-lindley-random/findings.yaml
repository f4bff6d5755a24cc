version: 2
findings:
  mse-below-information-bound:
    title: Many simulated MSEs lie below the Cramér–Rao bound
    text: >-
      No nearly unbiased estimator can beat it, as the MLE and the flat-prior Bayes estimates are
      printed to do, often by a factor of several. An informative prior centred on the truth can,
      so those columns are not tested.
  mse-below-squared-bias:
    title: Many Bayes MSEs are smaller than their own squared bias
    text: >-
      No simulation can give that. Table 5 has a mean of 1.6389 for α = 2, so a squared bias of
      0.13, beside an MSE of 0.0461.
  swapped-marks:
    title: The ball bearings are analysed with failures and censored units exchanged
    text: >-
      The estimates of θ and λ come out once the mark + is taken for a failure, in every family of
      Table 10 and in Tables 12 and 13.
    tried: 1
  no-hastings-ratio:
    title: The HPD intervals are half as wide as the posterior's, as from a sampler with no Hastings ratio
    text: >-
      The recipe proposes each parameter from a normal law at the MLE, with the variance of the
      diagonal information, and accepts by the ratio of the posteriors alone. It then samples the
      posterior times that normal law.
    tried: 1
  diagonal-information:
    title: The Wald intervals ignore the correlation of the estimates
    text: >-
      They come out if only the diagonal of the information is inverted, which halves the interval
      for α. The lengths for θ and λ in Table 8 do not follow: they imply variances of 1.86/n and
      0.93/n, where the diagonal gives 0.37/n and 0.24/n. We tried 1,500 variants of the integrand,
      and the six orders of the parameters. The nearest variant misses by 1%, as one of so many may.
    tried: 1
  near-truth-kept:
    title: The lengths of Table 8 are those of samples whose estimates lie near the truth
    text: >-
      The recipe keeps a sample only if all three MLEs are within 0.5 of their true values. The
      paper mentions no such rule.
    tried: 1
  misplaced-priors:
    title: Lindley's approximation in Tables 2–7 behaves as with the hyperparameters in the wrong places
    text: >-
      The informative mean less the flat mean depends only on the prior and on σ. With σ taken
      element by element, as for the bearings, the printed differences are those of gamma(2, 2) for
      α, gamma(a1, b3) for θ and gamma(2, a3) for λ. Of the 120 distinct ways to place the six
      hyperparameters, only this one passes the pooled test in every table. In Table 2 these means
      stand in the column of Gibbs sampling. The evidence is only compatible, since it starts from
      the printed flat means, which no recipe gives. The recipe for the bearings comes near them if
      samples far from the truth are dropped, but the settings need different distances, and none
      of 43 rules for dropping them fits all.
    tried: 120
  squared-error-of-the-mean:
    title: Many Bayes MSEs, most of Lindley's approximation, are the squared errors of the printed means
    text: >-
      That is the squared bias alone, with no variance, which no run of 1,000 samples gives. In many
      rows it is the mean under the other prior, so the two columns are exchanged there.
  variance-of-one-chain:
    title: Most MSEs of Gibbs sampling are those of the draws of a single chain
    text: >-
      Less the squared bias, each is about the variance of one chain with no Hastings ratio, on one
      sample with the printed estimates. A run of 1,000 samples gives several times as much.
  twenty-units:
    title: The MSEs of the MLE hardly fall with n, as if every row had the same size
    text: >-
      The nearest recipe has n = 20, the smallest size that the text names, in every row, and keeps
      only estimates near the truth. It gives the level of the MSEs, but neither their slow fall nor
      the means. We tried the stated sizes and others from 15 to 30, three distances, and five ways
      to select: by all the estimates, by each alone, by α, by their joint distance and by their
      relative errors.
    tried: 69
    identified: false
  reciprocal-lindley:
    title: Lindley's approximation for the bearings inverts the information element by element
    text: >-
      The recipe is eqs. 17–19, which lack two third derivatives, with their two subscript slips
      mended and with the reciprocal of each element of the expected information in place of its
      inverse. The correct approximation is within 1% of the posterior mean.
    tried: 270
  diagonal-pivots:
    title: The bootstrap-t intervals add their quantiles, and use diagonal standard errors
    text: The standard interval subtracts the quantiles of T* in reverse order.
    tried: 4
  one-corner:
    title: The KS distances of Table 10 look at one corner of each step
    text: >-
      The recipe is the largest |i/n − F| over all 23 times, with F the fitted law of the earlier
      of failure and censoring. For the generalized inverted exponential and the inverse Weibull it
      gives 0.0701 and 0.0808, where 0.1701 and 0.1807 are printed.
    tried: 1
  last-digits:
    title: A few estimates in Table 10 miss only in their last digits
    text: >-
      With the marks swapped they are within a hundredth of a standard error, as a general
      optimiser at its default tolerance leaves them.
  misprints:
    title: Labels and formulas are misprinted
    text: >-
      Table 1 is at α = 2, which it does not say. Its second row is n = 40, not 60, and its column AB
      is the mean observed duration. The second AIC of Table 10 is BIC. The text gives n as 20, 40
      and 60, where the tables have 30, 50 and 70. Eqs. 9–12, 14 and 17–22 have slips, so we work
      from eq. 7.
  unexplained:
    title: Unexplained
    text: >-
      No recipe or test accounts for these. The Wald lengths of Table 8 fall with n as they should,
      and are those of variances of 1.86/n for θ and 0.93/n for λ, where the diagonal information
      gives 0.37/n and 0.24/n. We tried 1,500 ways to pair, weight and invert the integrals of
      Section 2.1, and none came closer than one of so many does by chance.
