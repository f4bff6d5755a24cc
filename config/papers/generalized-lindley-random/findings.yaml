findings:
  swapped-marks: {title: a, text: b}
  diagonal-information: {title: a, text: b}
