version: 2
findings:
  gamma-proposal:
    title: The HPD intervals of Table 5 are too short, as from a proposal that misses the posterior
    text: >-
      They are shorter than those of the exact posterior by up to a third. The paper draws from
      gamma(2m + a, total time + b), which lies far from the posterior when θ is near 1, so that few
      draws carry any weight. With 1,000 draws, and at full size, its lengths are within 1% of the
      printed ones. Nearly all are a little shorter, which puts them at the edge of the pooled test.
      It does not give the printed coverages, which are far higher than such intervals have.
    tried: 21
  loss-order:
    title: The LINEX predictors of Table 2 rise with c, and must fall
    text: >-
      Jensen's inequality orders them, with the mean at c = 0. We tried 480 variants of the
      predictive law: other weights for θ, last failure times, numbers of survivors and ranks, and
      slips in the limits, signs, coefficients and exponents of its sums. The nearest misses one
      column by 2%, and none gives the limits.
  outside-support:
    title: Prediction intervals of Table 2 begin before the last failure seen
    text: >-
      The censored devices were still working at 321, when failure 15 was seen. The paper's own
      equations give no limits at all: eq. 4.15 has z where the last failure time belongs, which
      makes K(z, θ) equal to 1 for every z, so that eqs. 4.13 and 4.14 have no root.
  bias-doubled:
    title: The bias-adjusted estimate doubles the bias
    text: >-
      It is the mean of the bootstrap refits, which adds the bias a second time. The correction is
      twice the MLE less that mean. The table of bias shows all three.
  prior-swapped:
    title: The informative HPD lengths follow from a prior with shape 1 and rate 3
    text: The paper states shape 3 and rate 1.
    tried: 21
  interval-off-centre:
    title: The Wald intervals for the devices are not centred on the MLE
    text: >-
      The Wald limits have their midpoint at 0.00973, and the log-Wald limits their geometric mean.
      All four are the right formulas at that value, whose origin we did not find. None of 138
      variants gives it: other m, slips in the score or in EM, and Newton's method stopped early.
  infinite-expectation:
    title: The LINEX predictor does not exist for c = −1
    text: >-
      It needs the expectation of exp(T), and the predicted lifetime T has a far heavier tail than
      that allows.
  few-resamples:
    title: The bootstrap intervals of Table 5 are as short as those from few resamples
    text: >-
      The paper takes order statistics [Bα/2] and [B(1 − α/2)], and does not give B. The recipe is
      that rule with B = 200. R's default quantile with B = 500 fits as well.
    tried: 2
    identified: false
  thousand-replicates:
    title: The bootstrap and HPD coverages have the digits of 1,000 replicates
    text: The paper states 5,000, under which only one coverage in five would end in 0.
  loose-roots:
    title: The moment-based estimate and the exact interval are loosely converged roots
    text: >-
      The recipe is the root finder of R's uniroot, at its default tolerance, on the bracket (0, 5).
      Several other brackets give the same digits.
    tried: 70
  cut-estimate:
    title: The KS test is at θ = 0.0115, the MLE cut to three digits
    text: Its p-value is Stephens' approximation, where ours is exact.
    tried: 1
  misprinted-formulas:
    title: Some formulas are misprinted
    text: >-
      Both of Louis's terms have θ for θ², the last term of the third derivative is wrong, and some
      sums start at k = 1 in place of 0. We derive everything from the likelihood, and predict
      through the beta law of an order statistic, since the paper's alternating sums cancel badly.
