version: 1
findings:
  impossible-predictions:
    title: The predictions of Table 2 cannot be right
    text: >-
      Its intervals for failures 16 and 17 begin before 321, when failure 15 was seen. Its LINEX
      predictors rise with c, where Jensen's inequality makes them fall. We found no slip that
      gives the printed values.
    cells: [{table: "2", loss: ["", squared, linex(0.1), linex(1)]}]
  gamma-proposal:
    title: The HPD intervals of Table 5 are too short
    text: >-
      They are shorter than those of the exact posterior, by up to a third. The paper draws from
      gamma(2m + a, total time + b), which lies far from the posterior when θ is near 1, so that few
      draws carry any weight (see the table of effective sizes). That proposal, shown as printed,
      shortens the intervals in the same pattern and accounts for most of the gap. How much it
      shortens them depends on the number of draws, which the paper does not give.
    cells: [{table: "5", method: hpd}]
  off-centre:
    title: The Wald intervals for the devices are not centred on the MLE
    text: >-
      The printed limits have their midpoint at 0.00973, and the printed MLE is 0.01086. The
      log-Wald limits have the same wrong centre, as their geometric mean.
    cells: [{table: "1", method: [wald, log-wald]}]
  bias-doubled:
    title: The bias-adjusted estimate doubles the bias
    text: >-
      It is the mean of the bootstrap refits, which adds the bias a second time. The correction is
      twice the MLE less that mean. The table of bias shows all three.
  infinite-expectation:
    title: The LINEX predictor does not exist for c = −1
    text: >-
      It needs the expectation of exp(T), and the predicted lifetime T has a far heavier tail than
      that allows.
  bootstrap-quantiles:
    title: The bootstrap intervals of Table 5 are 1 to 2% shorter than ours
    text: >-
      The paper gives neither its number of resamples B nor its rule for a quantile. We take order
      statistic (B + 1)p. R's default rule shortens an interval by about 1% at B = 1,000 and 2% at
      500, which would account for the gap.
    cells: [{table: "5", method: boot-p, statistic: length}]
  loose-roots:
    title: The moment-based estimate and the exact lower limit are off in their last digit
    text: >-
      Both are roots of the same equation, and miss by 0.00002. A root finder with an absolute
      tolerance, as R's uniroot has by default, would leave an error of that size.
    cells: [{table: "1", method: [moment, exact]}]
  misprinted-formulas:
    title: Some formulas are misprinted
    text: >-
      Both of Louis's terms have θ for θ², the last term of the third derivative is wrong, and some
      sums start at k = 1 in place of 0. We derive everything from the likelihood, and predict
      through the beta law of an order statistic, since the paper's alternating sums cancel badly.
