version: 2
findings:
  causes-apart:
    title: The simulated tables follow from causes drawn apart from the times, in about 100 replicates
    text: >-
      The recipe takes each time as the earlier of two Lindley lives, but draws its cause on its
      own: cause 1 with chance θ1/(θ1 + θ2) = 2/3. That is right for exponential lives, and not for
      Lindley ones. Its bootstrap simulates at the MLE with that chance still 2/3, which takes the
      percentile coverage to about 1 and lowers that of bootstrap-t. It maximises eq. 3.3, at the
      higher peak where there are two. Each refit climbs from the MLE, and the bootstrap's SE is the mean of
      the refits' own. The printed means scatter as those of about 100 replicates do, where the
      paper states 1,000.
    tried: 15
    replicates: 100
  sum-of-products:
    title: The likelihood that gives the numbers has one and the same cause for all masked failures
    text: >-
      Eq. 3.2 is right: a product over the masked failures of a sum over the causes. Eq. 3.3 turns it
      into a sum of two products. The estimates for the appliances are those of eq. 3.3 to the digit,
      and θ1 is 10% too low.
    tried: 1
  assumed-values:
    title: The KS tests are at assumed values, not fitted ones
    text: They come out exactly at θ = 0.5 and θ = 0.7.
    tried: 1
  few-draws:
    title: The HPD intervals are as short as those from few effective draws
    text: >-
      The priors that we inferred give the posterior means and standard deviations, but the
      informative HPD intervals are a few percent shorter than those posteriors' own. The shortest
      interval among few draws is too short in this way, and the Bayes results for the appliances
      scatter as much. The recipe takes 200 independent draws. A longer chain that mixes slowly does
      as well.
    tried: 2
    identified: false
  unexplained:
    title: Unexplained
    text: >-
      No recipe or test accounts for these. The standard errors and lengths of θ2 vary so little
      from sample to sample that a recipe within a few percent of them can fail the pooled test.
