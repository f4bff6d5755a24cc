version: 1
findings:
  all-100-times: {title: a, text: b}
  seventy-groups: {title: a, text: b}
  added-quantiles: {title: a, text: b}
