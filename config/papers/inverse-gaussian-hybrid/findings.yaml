version: 2
findings:
  improper-posterior:
    title: Under the stated flat prior, the Bayes estimates of Table 2 do not exist
    text: >-
      As μ grows the likelihood levels off at a positive value, so the posterior has infinite mass,
      whichever specimens are withdrawn. A chain on it converges to nothing.
  unstated-prior:
    title: Scheme 2 of Table 2 follows from the simulation's priors, not the flat one
    text: >-
      The recipe takes time in thousands and gamma(1.5,1) priors, and multiplies the estimates by
      1,000. The LINEX constants then apply per thousand, too.
    tried: 8
  beyond-every-withdrawal:
    title: No choice of withdrawn specimens gives the MLE of μ for scheme 1
    text: >-
      The paper does not say which four specimens left at the first failure, so we fitted every
      choice. We also tried 20 ways to count the censored specimens, on every choice. None gives
      the estimates for both time limits from the same four.
  short-chains:
    title: The Bayes results for μ are those of chains that miss its long right tail
    text: >-
      The HPD intervals are shorter than the posterior's, and LINEX with c = −0.5, which weighs the
      tail most, comes out lower. The recipe is a Metropolis chain from the posterior mode with steps
      of 0.06, and 5,000 draws less 1,000. The paper gives none of these. We chose the step by its
      fit, so this shows only that some short chain gives such numbers. Our own chains agree with numerical integration.
    tried: 32
    identified: false
  unmoved-shape:
    title: The Weibull row of Table 1 is the fit with its shape held at 1
    text: >-
      Its likelihood, criteria and KS distance are those of the exponential law, with two parameters
      counted. Its second number is a rate, close to the exponential's and not to the Weibull's.
    tried: 1
  unstable-mle:
    title: The MLE of μ is sometimes infinite, so its bias and MSE are unstable
    text: >-
      A censored sample can have no finite maximum, or a huge one. The former are counted under
      failed fits. A few of the latter decide the bias, the MSE and the mean Wald length, so two
      honest simulations need not agree, and agreement is weak.
  withdrawals-withheld:
    title: The MLE of λ for scheme 1 depends on withdrawals that are not published
    text: >-
      Ours is the mean over random choices of the four specimens, and its error is their standard
      deviation.
  misprinted-formulas:
    title: The likelihood is misprinted
    text: >-
      Eq. 3 has the distribution function at T where the survival function belongs, and eq. 5
      misplaces k. The row labels of Table 3 are garbled, and we read them in the order of Table 4.
  unexplained:
    title: Unexplained
    text: >-
      No recipe or test accounts for these. Short chains come near the HPD lengths for μ, but no
      step that we tried fits all their rows. The Bayes bias and MSE of μ at n = 60, k = 3, T = 2,
      scheme II are a fraction of those in the rows around it.
