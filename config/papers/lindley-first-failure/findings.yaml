version: 1
findings:
  seventy-groups:
    title: Scheme 4 of the waiting times uses 70 groups out of 50
    text: >-
      Its MLE and Wald limits come out to the digit if all 50 first failures are kept and 20 more
      groups are also withdrawn at failure 30.
  early-ends-dropped:
    title: The K = 5 rows look as if tests that end before T1 were left out
    text: >-
      With 30 groups of five under scheme I, about one test in thirteen runs out of groups before T1,
      and those give the largest estimates. Leaving them out lowers the MSE from 0.024 to 0.019,
      where the paper has 0.018. It lowers the bias and shortens the intervals much as printed, the
      bootstrap ones most. Such tests are very rare at K = 3, where the rows agree. The paper does
      not say that it left any out.
    cells:
      - {table: [IV, V], setting: K=5;N=30}
      - {table: V, setting: [K=5;N=40, K=5;N=50, K=5;N=60;m=40;scheme=II],
         method: [boot-p, boot-t], statistic: length}
  all-100-times:
    title: Scheme 1 is a fit to all 100 times, not to the 50 first failures
    text: It is described as 50 groups of two, but its numbers are those of 100 single customers.
  bootstrap-off-centre:
    title: The bootstrap intervals for the waiting times do not fit their own estimates
    text: >-
      Under scheme 4 the printed MLE is 0.1374 for both pairs of time limits. The bootstrap
      intervals lie far below it, and two end at 0.1367, which leaves it out. That is what resamples
      of 50 groups would do if the refits, too, counted 70, but we have not shown that they did.
    cells: [{table: III, setting: scheme=4, method: [boot-p, boot-t]}]
  withdrawals-withheld:
    title: Schemes 2 and 3 depend on withdrawals that are not published
    text: >-
      Ours is the mean over random choices of the withdrawn groups, and its s.e. is their
      standard deviation. One HPD interval of scheme 3 is printed with its limits reversed.
  stray-length:
    title: Table V has a length of 0.955
    text: Its neighbours are near 0.41, and it has the size and the three digits of a coverage.
    cells: [{table: V, setting: K=5;N=60;m=40;scheme=I, method: boot-t, statistic: length}]
  added-quantiles:
    title: The bootstrap-t formula has its signs wrong
    text: >-
      It adds the quantiles of T*, where the standard interval subtracts them in reverse order. The
      length is the same, and the last table shows the effect on coverage.
