title: Improved Hoeffding–Fréchet bounds and applications to VaR estimates
short: Rüschendorf (2017)
citation: >-
  L. Rüschendorf (2017). Improved Hoeffding–Fréchet bounds and applications to VaR estimates.
  In *Copulas and Dependence Models with Applications*. Springer.
version: preprint of 26 May 2017
bibtex: |
  @incollection{rueschendorf_2017,
    author = {R{\"u}schendorf, Ludger},
    title = {Improved {H}oeffding--{F}r{\'e}chet bounds and applications to {VaR} estimates},
    booktitle = {Copulas and Dependence Models with Applications},
    publisher = {Springer},
    year = {2017}
  }

parameters:
  atoms: { paper: 12, schema: { type: integer, minimum: 4, maximum: 30 } }
  pair_correlations: { paper: [0, 0.5, 0.9, 0.99], schema: [probability] }
  theta: { paper: 2, schema: positive }
  tail_start: { paper: 0.9, schema: level }
  subgroups: { paper: [1, 10, 20], schema: [{ type: integer, enum: [1, 2, 4, 5, 10, 20] }] }
  gaussian_size: { paper: 5, schema: { type: integer, minimum: 2, maximum: 100 } }
  gaussian_correlations: { paper: [0, 0.5, 0.9, 1], schema: [probability] }
  gaussian_levels: { paper: [0.9, 0.95, 0.99], schema: [level] }
  group_size: { paper: 10, schema: { type: integer, minimum: 2, maximum: 50 } }
  t_degrees: { paper: 3, schema: positive }
  t_correlations:
    paper: [[1, 0], [0.9, 0.1]]
    schema:
      type: array
      minItems: 2
      maxItems: 2
      items: { type: array, minItems: 2, maxItems: 2, items: probability }
  clayton_parameters:
    paper: [[10000, 0.1], [1000, 1]]
    schema:
      type: array
      minItems: 2
      maxItems: 2
      items: { type: array, minItems: 2, maxItems: 2, items: positive }
  clayton_levels: { paper: [0.9, 0.99, 0.999], schema: [level] }
  points: { paper: 33, schema: { type: integer, minimum: 5, maximum: 1000 } }

rounding:
  full_search: { rtol: 1e-3, reason: The end of a local search depends on its path. }

claims:
  - where: Sections 1 and 2
    depends_on: []
    claims:
      - id: theorem-1.1-hoeffding
        where: (1.6)
        statement: $E X_1 X_2$ is least for countermonotonic risks and largest for comonotonic ones.
      - id: theorem-1.1-lorentz
        where: Theorem 1.1
        statement: Comonotonic risks give a supermodular function its largest mean.
      - id: theorem-1.2
        where: Theorem 1.2
        statement: The Fréchet bounds on the survival function bound the mean of a $\Delta$-monotone function.
      - id: theorem-2.2
        where: Theorem 2.2
        statement: Both Fréchet bounds are attained on every product of sets.
      - id: duality-narrows
        statement: Each added piece of information can only lower the largest tail probability.
      - { id: duality-2.1, where: (2.1), statement: With marginals alone the primal equals the dual. }
      - { id: duality-theorem-2.3, where: Theorem 2.3, statement: Under PUOD the primal equals the dual. }
      - id: duality-theorem-2.5
        where: Theorem 2.5
        statement: Under fixed covariances the primal equals the dual.
      - id: duality-2.19
        where: (2.19)
        statement: Under a cap $\sigma^2$ on the variance, the dual with the term $\alpha(\sigma^2 - \mu^2)$ is sharp.
        discrepancy:
          quantity: the largest $P(S \ge 10)$ in our example
          value: "0.235062"
          reason: >-
            The function $S^2 - \mu^2$ has the mean $\operatorname{Var} S$, so its price is
            $\alpha\sigma^2$. With that term the dual is sharp.
          method: the programme over couplings
          second_method: the mended dual, written out and solved on its own
      - id: duality-2.7
        where: (2.7)
        statement: The least $P(X_1 + X_2 < t)$ is $1 - \sup_x (\bar F_1(x) + \bar F_2(t - x))$.
        discrepancy:
          quantity: the least $P(X_1 + X_2 < 4.9)$ for two risks uniform on 0, 1, 2, 3
          value: "0.500"
          reason: The formula needs an inf, since the sup is at least 1. The conversion may have made the slip.
          method: the programme over couplings
          second_method: the formula with an inf

  - where: Example 3.1 and Figures 3.1 and 3.2
    depends_on: [theta, tail_start, subgroups]
    claims:
      - id: figure-3.1-reduction
        statement: Comonotonic tails lower the bound at moderate levels, and most at high ones.
      - id: figure-3.1-standard-sharp
        statement: For two risks with known marginals alone, the standard bound is sharp.
      - id: figure-3.2-order
        statement: One subgroup gives the best bound, and the standard bound is the worst.
      - id: figure-3.2-ten-subgroups
        statement: Ten independent subgroups lower the standard bound considerably.
        note: We read "considerably" as by more than a quarter at every level from 0.9.
      - id: figure-3.2-beats-dual
        statement: Under strong enough positive dependence the improved bound is below the dual bound.

  - where: Table 4.1
    depends_on: [gaussian_size, gaussian_correlations, gaussian_levels]
    claims:
      - { id: table-4.1-standard-0.9, about: 'Standard bound at 0.9', published: "10.268" }
      - { id: table-4.1-dual-0.9, about: 'Dual bound at 0.9', published: "8.773" }
      - { id: table-4.1-wa-0-0.9, about: '$W_A$ with $\varrho = 0$ at 0.9', published: "10.234" }
      - { id: table-4.1-wa-0.5-0.9, about: '$W_A$ with $\varrho = 0.5$ at 0.9', published: "9.943" }
      - { id: table-4.1-wa-0.9-0.9, about: '$W_A$ with $\varrho = 0.9$ at 0.9', published: "8.764" }
      - { id: table-4.1-wa-1-0.9, about: '$W_A$ with $\varrho = 1$ at 0.9', published: "6.407" }
      - { id: table-4.1-standard-0.95, about: 'Standard bound at 0.95', published: "11.631" }
      - { id: table-4.1-dual-0.95, about: 'Dual bound at 0.95', published: "10.311" }
      - { id: table-4.1-wa-0-0.95, about: '$W_A$ with $\varrho = 0$ at 0.95', published: "11.616" }
      - { id: table-4.1-wa-0.5-0.95, about: '$W_A$ with $\varrho = 0.5$ at 0.95', published: "11.415" }
      - { id: table-4.1-wa-0.9-0.95, about: '$W_A$ with $\varrho = 0.9$ at 0.95', published: "10.425" }
      - { id: table-4.1-wa-1-0.95, about: '$W_A$ with $\varrho = 1$ at 0.95', published: "8.224" }
      - { id: table-4.1-standard-0.99, about: 'Standard bound at 0.99', published: "14.390" }
      - { id: table-4.1-dual-0.99, about: 'Dual bound at 0.99', published: "13.322" }
      - { id: table-4.1-wa-0-0.99, about: '$W_A$ with $\varrho = 0$ at 0.99', published: "14.388" }
      - { id: table-4.1-wa-0.5-0.99, about: '$W_A$ with $\varrho = 0.5$ at 0.99', published: "14.297" }
      - { id: table-4.1-wa-0.9-0.99, about: '$W_A$ with $\varrho = 0.9$ at 0.99', published: "13.589" }
      - { id: table-4.1-wa-1-0.99, about: '$W_A$ with $\varrho = 1$ at 0.99', published: "11.631" }

  - where: Figure 4.1
    depends_on: [gaussian_size, gaussian_correlations]
    claims:
      - id: figure-4.1-correlation
        statement: $W_A$ falls as the correlation rises, for normal and log-normal risks.
      - id: figure-4.1-below-standard
        statement: $W_A$ is below the standard bound at every correlation.
      - id: figure-4.1-tree-equals-average
        statement: With one copula for all pairs and equal levels, $W_A$ and $W_B$ coincide.
      - id: figure-4.1-dual-sharp
        statement: The dual bound is below the standard bound, and is the worst VaR in this example.
      - id: figure-4.1-dual-beats-average
        statement: For $\varrho < 0.9$ and $\alpha \ge 0.9$ the dual bound is below $W_A$.
        note: Checked for both marginals at the plotted correlations below 0.9.
      - id: figure-4.1-break-even
        about: Correlation at which $W_A$ meets the dual bound, for normal risks at 0.9
        published: "0.9"

  - where: Section 4, the two groups with t copulas
    depends_on: [group_size, t_degrees, t_correlations]
    claims:
      - { id: groups-wb-0.9, about: $W_B$ at 0.9, published: "99.5875" }
      - { id: groups-wa-0.9, about: $W_A$ at 0.9, published: "202.6817" }
      - { id: groups-wb-0.99, about: $W_B$ at 0.99, published: "257.1075" }
      - { id: groups-wa-0.99, about: $W_A$ at 0.99, published: "437.2221" }
      - { id: groups-improvement-0.9, about: Improvement of $W_B$ over $W_A$ at 0.9, published: "50%" }
      - id: groups-improvement-0.99
        about: Improvement of $W_B$ over $W_A$ at 0.99
        published: "59%"
        discrepancy:
          value: "41.2%"
          reason: The printed 59% is the share that remains. The bounds themselves agree with ours.
          method: the spanning tree of the 190 pair copulas
          second_method: the t copula as a normal mixture, by quadrature
      - id: groups-independent
        statement: Correlation 0 makes the groups pairwise independent, and $W_B$ at 0.9 is then 99.5875.
        discrepancy:
          quantity: $W_B$ at 0.9 with independent groups
          value: "102.304"
          reason: >-
            A t copula with correlation 0 still has dependent tails. The printed values are those of
            the t copula, so only the word "independent" is affected.
          method: the spanning tree with the product copula
          second_method: a quadratic equation

  - where: Figure 4.2
    depends_on: [group_size, t_degrees, t_correlations]
    claims:
      - { id: figure-4.2-a-order, statement: 'In (a), $W_B$ is below the dual bound and $W_A$ above it.' }
      - { id: figure-4.2-a-gap, statement: 'In (a), the difference of $W_A$ and $W_B$ grows with the level.' }
      - { id: figure-4.2-b-order, statement: 'In (b), the dual bound is below both Bonferroni bounds.' }

  - where: Table 4.2
    depends_on: [theta, group_size, clayton_parameters, clayton_levels]
    claims:
      - { id: table-4.2-standard-0.9, about: 'Standard bound at 0.9', published: "282.842" }
      - { id: table-4.2-dual-0.9, about: 'Dual bound at 0.9', published: "123.288" }
      - { id: table-4.2-wa-a-0.9, about: '$W_A$ in model a at 0.9', published: "209.452" }
      - { id: table-4.2-wb-a-0.9, about: '$W_B$ in model a at 0.9', published: "88.717" }
      - { id: table-4.2-wa-b-0.9, about: '$W_A$ in model b at 0.9', published: "214.864" }
      - { id: table-4.2-wb-b-0.9, about: '$W_B$ in model b at 0.9', published: "93.168" }
      - { id: table-4.2-standard-0.99, about: 'Standard bound at 0.99', published: "894.427" }
      - { id: table-4.2-dual-0.99, about: 'Dual bound at 0.99', published: "389.871" }
      - { id: table-4.2-wa-a-0.99, about: '$W_A$ in model a at 0.99', published: "684.720" }
      - id: table-4.2-wb-a-0.99
        about: '$W_B$ in model a at 0.99'
        published: "301.371"
        discrepancy:
          value: "301.871"
          reason: >-
            One digit differs, and the other 17 cells agree. This looks like a misprint, which the
            conversion of the text may have made.
          method: the spanning tree of the 190 pair copulas
          second_method: the diagonal of the Clayton copula in closed form
      - { id: table-4.2-wa-b-0.99, about: '$W_A$ in model b at 0.99', published: "813.773" }
      - { id: table-4.2-wb-b-0.99, about: '$W_B$ in model b at 0.99', published: "676.727" }
      - { id: table-4.2-standard-0.999, about: 'Standard bound at 0.999', published: "2828.427" }
      - { id: table-4.2-dual-0.999, about: 'Dual bound at 0.999', published: "1232.883" }
      - { id: table-4.2-wa-a-0.999, about: '$W_A$ in model a at 0.999', published: "2574.672" }
      - { id: table-4.2-wb-a-0.999, about: '$W_B$ in model a at 0.999', published: "2141.456" }
      - { id: table-4.2-wa-b-0.999, about: '$W_A$ in model b at 0.999', published: "2797.193" }
      - { id: table-4.2-wb-b-0.999, about: '$W_B$ in model b at 0.999', published: "2764.304" }

  - where: Figure 4.3
    depends_on: [theta, group_size, clayton_parameters]
    claims:
      - id: figure-4.3-order
        statement: In both models $W_B$ is below $W_A$, which is below the standard bound.
      - id: figure-4.3-turning-point-a
        about: Level from which the dual bound beats $W_B$ in model a
        published: "0.9975"
        approximate: &grid
          atol: 0.0025
          reason: Both printed levels are the next multiple of 0.0025, as a grid of that step gives.
      - id: figure-4.3-turning-point-b
        about: Level from which the dual bound beats $W_B$ in model b
        published: "0.975"
        approximate: *grid
      - id: figure-4.3-beyond
        statement: Above the turning point the dual bound stays below $W_B$.
      - id: figure-4.3-turning-point-moves
        statement: The turning point falls as the dependence within the groups weakens.

  - where: Remark 4.2
    depends_on: [atoms, pair_correlations]
    claims:
      - id: remark-4.2-not-sharp
        statement: The Bonferroni and the reduced bound both lie above the sharp one.
      - id: remark-4.2-weak
        statement: Under weak dependence the reduced bound can beat the Bonferroni bound.
      - id: remark-4.2-strong
        statement: Under strong dependence of all pairs the Bonferroni bound can beat the reduced one.

  - where: Section 4, the equal-level proxy
    depends_on: []
    claims:
      - id: proxy-not-exact
        statement: Equal levels need not give the best split in (4.6).
        depends_on: [theta, group_size, clayton_parameters, gaussian_size, gaussian_correlations]
      - id: proxy-schur-concave
        statement: If all pairs share a Schur-concave copula, then $W_B$ is Schur concave.
        discrepancy:
          quantity: $W_B(0.88, 0.91, 0.91) - W_B(0.9, 0.9, 0.9)$ for independent pairs
          value: "0.0016"
          reason: >-
            The product copula is Schur concave, yet the less even point has the larger value. The
            maximum over trees favours a star around the largest tail. The paper's bounds stay
            valid; the equal split is just not always the best one.
          method: Prim's algorithm
          second_method: listing the three trees
