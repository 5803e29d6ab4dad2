# Every parameter of every notebook. The values are the papers' own, or our choice where a paper
# gives none. Change one, and the claims that depend on it become not_applicable.

# Where results/, figures/ and logs/ go. Send experiments elsewhere, to keep the committed results.
output_dir: .

# Name a file, and the run adds a notebook with the bounds for it. See docs/portfolio_report.md.
portfolio:
  file: null                  # YAML, CSV or xlsx, such as examples/losses.csv
  level: 0.99
  rtol: 0.001                 # relative width to aim for
  # levels: [0.99, 0.995]     # several levels, in the place of level
  # For a table that is ambiguous: columns (a list), sheet, decimal ("." or ","), encoding.
  # For a table of another shape than a column of losses for each risk:
  # by: line                  # long format: this column names the risk
  # period: year              # add the losses up within each period
  # periods: 1000             # there are so many periods, and an absent one had no loss
  # where: {region: [north, east]}               # keep these rows
  # weights: probability      # this column has the probability or the weight of each row
  # gains: true               # the numbers are profits, so a loss is negative

rueschendorf_2017:
  atoms: 12                   # Section 2: values of each of the three risks in the programmes
  pair_correlations: [0, 0.5, 0.9, 0.99]         # Remark 4.2: of their Gaussian pairs
  theta: 2                    # tail index of the Lomax (Section 3) and Pareto (Table 4.2) risks
  tail_start: 0.9             # Example 3.1: the copula is known above this level
  subgroups: [1, 10, 20]      # Figure 3.2: independent subgroups of the 20 risks
  gaussian_size: 5            # Table 4.1 and Figure 4.1: number of risks
  gaussian_correlations: [0, 0.5, 0.9, 1]
  gaussian_levels: [0.9, 0.95, 0.99]
  group_size: 10              # Figures 4.2 and 4.3: risks in each of the two groups
  t_degrees: 3
  t_correlations: [[1, 0], [0.9, 0.1]]           # [within, between] the groups, for (a) and (b)
  clayton_parameters: [[10000, 0.1], [1000, 1]]  # likewise
  clayton_levels: [0.9, 0.99, 0.999]
  points: 33                  # on each curve

sharp_bounds:
  table_level: 0.999          # the published values for equal Lomax risks
  table_thetas: [2, 0.8]
  table_sizes: [8, 56]
  level: 0.99                 # everything else
  large_size: 1000            # risks in the large portfolio
  rtol: 0.001                 # relative width to aim for
  seed: 0

puccetti_rueschendorf_2012:
  delta: 2                    # parameter of the Frank copula of every pair
  theta: 2                    # tail index of all risks in Figure 1, and of the corrected table's hub
  leaf_thetas: [1.5, 2, 2.5]  # Table 1 and Figure 2
  thresholds: [10, 15, 20, 25, 30, 35]
  lattice_steps: 9            # the paper's N: weights are multiples of 1/N
  rtol: 0.01                  # relative width of the enclosures of the sharp bound

cossette_denuit_marceau_2002:
  theta: 4                    # Figures 1 and 2: tail index and scale of the Lomax risk
  scale: 3
  large_mean: 20              # Figures 3 and 4: mean of the first exponential risk
  steps: 1000                 # the grid's N
  thresholds: [0.5, 1, 2, 5]  # of the table

embrechts_puccetti_2006:
  theta: 0.9                  # tail index of the bivariate Pareto law
  lighter_theta: 1.2          # of the dotted curves in Figures 5 and 6
  mu: -0.2                    # mean and standard deviation of the logarithm of a log-normal component
  sigma: 1
  thresholds: [100, 15]       # of the table, for the Pareto and the log-normal law
  levels: [0.9, 0.95, 0.99]   # Figures 5 and 6
  points: 25                  # on each curve
  seed: 0

wang_wang_2015:
  p: 0.3                      # Example 2.1: the Bernoulli parameter
  level: 0.99                 # of VaR and ES
  heavy_theta: 1.5            # tail index of the heavy-tailed Lomax risks
  sizes: [2, 3, 5, 10, 30, 100, 300, 1000, 3000, 10000]  # numbers of risks
  paths: 100000               # in each simulation
  seed: 0
