findings:
  assumed-values: {title: a, text: b}
  sum-of-products: {title: a, text: b}
