version: 2
findings:
  groups-counted-twice:
    title: The results for the waiting times count 60 or 70 groups out of 50
    text: >-
      No withdrawal is random. The recipe takes the earliest times as failures, 40 of them in
      schemes 2 and 3 and all 50 in scheme 4, whatever the time limits. It then withdraws all 20
      groups as well, those at failure 30 included. Its bootstrap does the same to every resample
      whose failure 30 comes before T1, which puts the intervals far below their own MLE.
    tried: 1
  early-ends-dropped:
    title: The simulation leaves out the tests that run out of groups before T1
    text: >-
      Those tests give the largest estimates. They are very rare with groups of three, and about one
      in thirteen with 30 groups of five under scheme I. The recipe drops them from the samples and
      from the resamples, which lowers the bias and the MSE and shortens the intervals. So part of
      the advantage that the paper finds for groups of five comes from leaving them out.
    tried: 2
  all-100-times:
    title: Scheme 1 is a fit to all 100 times, not to the 50 first failures
    text: It is described as 50 groups of two, but its numbers are those of 100 single customers.
    tried: 1
  added-quantiles:
    title: The bootstrap-t formula has its signs wrong
    text: >-
      It adds the quantiles of T*, where the standard interval subtracts them in reverse order. The
      length is the same, and the coverage is not.
    tried: 1
  burn-in-kept:
    title: The HPD intervals for the waiting times include the burn-in
    text: >-
      The recipe starts a Metropolis chain at 1, far above the estimate, proposes with the MLE's
      standard error, and keeps all 5,000 draws. The Bayes estimates do not show the burn-in.
    tried: 3
  earliest-thirty:
    title: Scheme 2 with T1 = 8 is the 30 earliest times, with 10 groups censored at 8
    text: >-
      Ten more leave at the first failure. This row alone counts 50 groups. Its two bootstrap
      intervals do not follow from the resampling that gives those of the other rows, nor from 40
      other ways to draw a resample and count its survivors.
    tried: 2
  groups-of-three:
    title: One row for groups of five is a run with groups of three
    text: It is the row K = 5, N = 60, m = 50, scheme I, of Tables IV and V.
    tried: 1
  r-quantiles:
    title: The percentile limits are R's default quantiles
    text: >-
      That is no fault. With 1,000 resamples it makes an interval about 1% shorter than ours, which
      takes order statistic (B + 1)p.
    tried: 2
  limits-exchanged:
    title: One HPD interval of Table III is printed backwards
    text: It is that of scheme 3 with T1 = 8.
    tried: 1
  unexplained:
    title: Unexplained
    text: >-
      No recipe or test accounts for these. One is a bootstrap-t length of 0.955 in Table V, whose
      neighbours are near 0.41, and which has the size and the digits of a coverage.
