version: 1
findings:
  improper-posterior:
    title: The Bayes estimates of Table 2 do not exist
    text: >-
      As μ grows the likelihood levels off at a positive value, so under the flat prior the
      posterior has infinite mass, and a chain on it converges to nothing. The last table shows what
      a proper prior gives. The printed LINEX values also make sense only with time in thousands.
  unstable-mle:
    title: The MLE of μ is sometimes infinite, so its bias and MSE are unstable
    text: >-
      For the same reason a censored sample can have no finite maximum, or a huge one. The former
      are counted under failed fits. A few of the latter decide the bias, the MSE and the mean Wald
      length, so two honest simulations need not agree, and agreement means little.
    cells: [{table: ["3", "5"], parameter: mu, method: [mle, wald], statistic: [bias, mse, length]}]
  short-tail:
    title: The Bayes results for μ miss the long right tail of its posterior
    text: >-
      The HPD intervals are shorter than ours in every setting, and LINEX with c = −0.5, which weighs
      the tail most, comes out lower. The other Bayes estimates have about our bias but a larger MSE.
      Short or slowly mixing chains would do all three, and the paper does not give their length.
      Ours agree with numerical integration.
    cells: [{table: ["3", "5"], parameter: mu, method: [mcmc, hpd]}]
  unmoved-shape:
    title: The Weibull fit of Table 1 never left its starting shape of 1
    text: >-
      Its likelihood, criteria and KS distance are those of the exponential law, with two parameters
      counted. Its second number is a rate, close to the exponential's and not to the Weibull's.
    cells: [{table: "1", setting: family=weibull}]
  withdrawals-withheld:
    title: Scheme 1 depends on withdrawals that are not published
    text: >-
      Ours is the mean over random choices of the four specimens, and its s.e. is their standard
      deviation. The Bayes estimates would not exist for any choice.
  misprinted-formulas:
    title: The likelihood is misprinted
    text: >-
      Eq. 3 has the distribution function at T where the survival function belongs, and eq. 5
      misplaces k. The row labels of Table 3 are garbled, and we read them in the order of Table 4.
