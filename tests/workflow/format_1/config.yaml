example_2020:
  # Tail index of the Lomax marginals.
  theta: 2
  # Levels of Table 1.
  levels: [0.9, 0.99]
  # Number of points on each curve of Figure 1.
  steps: 5e1
