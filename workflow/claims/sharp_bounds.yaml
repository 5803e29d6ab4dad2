format: 2
title: Sharp bounds as verified brackets
short: Sharp bounds
supplement: true
source: a textbook's slides
citation: >-
  The published values are from the QRM Tutorial slides to A. J. McNeil, R. Frey and P. Embrechts
  (2015), *Quantitative Risk Management*, revised edition. Princeton University Press.
version: chapter 8, Example 8.31
bibtex: |
  @book{mcneil_frey_embrechts_2015,
    author = {McNeil, Alexander J. and Frey, R{\"u}diger and Embrechts, Paul},
    title = {Quantitative Risk Management: Concepts, Techniques and Tools},
    edition = {Revised},
    publisher = {Princeton University Press},
    year = {2015}
  }

parameters:
  table_level: { paper: 0.999, schema: level }
  table_thetas: { paper: [2, 0.8], schema: [positive] }
  table_sizes: { paper: [8, 56], schema: [count] }
  level: { paper: 0.99, schema: level }
  large_size: { paper: 1000, schema: { type: integer, minimum: 2, maximum: 10000 } }
  rtol: { paper: 0.001, schema: level }
  seed: { paper: 0, schema: seed }

rounding:
  gap: { rtol: 0.2, reason: Rearrangement takes another path when a tie is rounded differently. }
  large_portfolio: { rtol: 1e-3, reason: The search stops at this relative width. }
  coupling: { rtol: 1e-4, reason: The coupling is built on the end of a search. }

claims:
  - where: The worst case as a joint law
    depends_on: [level, rtol, seed]
    kind: own
    tried: 120,000 scenarios of the worst case of three unequal risks at 0.99
    claims:
      - { id: coupling-attains, statement: Every tail scenario of the coupling reaches the lower end. }
      - id: coupling-marginals
        statement: The scenarios have the given marginals.
        note: Each passes a Kolmogorov–Smirnov test at 0.1%.

  - where: Example 8.31
    depends_on: [table_level, table_thetas, table_sizes]
    claims:
      - { id: table-worst-var-2-8, about: 'Worst VaR of 8 Lomax(2) risks', published: "465" }
      - { id: table-best-var-2-8, about: 'Best VaR of 8 Lomax(2) risks', published: "31" }
      - { id: table-worst-es-2-8, about: 'Worst ES of 8 Lomax(2) risks', published: "498" }
      - { id: table-best-es-2-8, about: 'Best ES of 8 Lomax(2) risks', published: "178" }
      - { id: table-worst-var-0.8-8, about: 'Worst VaR of 8 Lomax(0.8) risks', published: "300182" }
      - { id: table-best-var-0.8-8, about: 'Best VaR of 8 Lomax(0.8) risks', published: "5622" }
      - { id: table-worst-var-2-56, about: 'Worst VaR of 56 Lomax(2) risks', published: "3454" }
      - { id: table-best-var-2-56, about: 'Best VaR of 56 Lomax(2) risks', published: "53" }
      - { id: table-worst-es-2-56, about: 'Worst ES of 56 Lomax(2) risks', published: "3486" }
      - { id: table-best-es-2-56, about: 'Best ES of 56 Lomax(2) risks', published: "472" }
      - { id: table-worst-var-0.8-56, about: 'Worst VaR of 56 Lomax(0.8) risks', published: "4683172" }
      - { id: table-best-var-0.8-56, about: 'Best VaR of 56 Lomax(0.8) risks', published: "5622" }
      - id: table-verified
        kind: own
        statement: Each of these brackets has a relative width of at most $10^{-7}$, and passes `verify`.

  - where: The gap against the grid
    depends_on: [level, seed]
    kind: own
    tried: eight Lomax risks at 0.99, with $N = 2^6, \dots, 2^{16}$
    claims:
      - id: gap-order
        statement: The gap falls like $1/N$.
        note: The slope of a line fitted to the logarithms is within 0.15 of $-1$.
      - { id: gap-narrower, statement: The dual bound lies inside the heuristic range at every $N$. }

  - where: A sharp bound on data
    kind: own
    tried: three samples of 40, 50 and 30 losses, at 0.9
    claims:
      - { id: data-verified, statement: Both brackets pass `verify`. }
      - id: data-closed
        statement: The worst VaR is one number, above rearrangement and below the dual bound.
      - { id: data-var, statement: A plain linear programme gives the same worst VaR. }
      - { id: data-probability, statement: It gives the same probability of reaching that value. }

  - where: A large portfolio
    depends_on: [level, large_size, rtol]
    kind: own
    tried: 1,000 Lomax risks with indices from 1.5 to 3, at 0.99
    claims:
      - { id: large-verified, statement: All four brackets pass `verify`. }
      - { id: large-converged, statement: The worst VaR is enclosed to 0.1%. }
