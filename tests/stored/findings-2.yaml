version: 2
findings:
  lost-unit:
    title: The last unit is left out
    text: The estimates come out without it.
    tried: 3
    replicates: 100
    identified: false
