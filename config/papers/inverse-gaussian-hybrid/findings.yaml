findings:
  unmoved-shape: {title: a, text: b}
