version: 1
findings:
  too-large:
    title: The bias is too large
    text: It is many times the true value.
    cells: [{table: "1", statistic: bias}]
