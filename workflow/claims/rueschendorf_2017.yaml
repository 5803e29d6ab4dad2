format: 2
title: Improved Hoeffding–Fréchet bounds and applications to VaR estimates
short: Rüschendorf (2017)
citation: >-
  L. Rüschendorf (2017). Improved Hoeffding–Fréchet bounds and applications to VaR estimates.
  In M. Úbeda Flores, E. de Amo Artero, F. Durante and J. Fernández Sánchez (eds.), *Copulas and
  Dependence Models with Applications*. Springer, Cham.
version: preprint of 26 May 2017
bibtex: |
  @incollection{rueschendorf_2017,
    author = {R{\"u}schendorf, Ludger},
    title = {Improved {H}oeffding--{F}r{\'e}chet bounds and applications to {VaR} estimates},
    booktitle = {Copulas and Dependence Models with Applications: Contributions in Honor of {Roger B. Nelsen}},
    editor = {{\'U}beda Flores, M. and de Amo Artero, E. and Durante, F. and Fern{\'a}ndez S{\'a}nchez, J.},
    publisher = {Springer},
    address = {Cham},
    year = {2017},
    isbn = {978-3-319-64220-8}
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

findings:
  variance-dual-price:
    severity: substantive
    where: (2.19)
    summary: >-
      With mu read as the mean of the total, the dual under a variance cap subtracts the
      squared mean once too often, and can fall below a probability that a coupling attains; without
      that term it was sharp on our example.
  equal-levels-unequal-risks:
    severity: substantive
    where: Section 4, before (4.8)
    summary: >-
      For unequal risks with decreasing densities, it is equal densities, not equal distribution
      functions, that give the best split in the standard bound; the paper's examples have equal
      risks and are not affected.
  bonferroni-schur-concavity:
    severity: substantive
    where: Section 4, after (4.10)
    summary: >-
      A Schur-concave copula for all pairs need not make the Bonferroni bounds Schur concave, so it
      does not ensure that the equal split is the best; the printed bounds remain valid, and the
      paper itself calls that split a proxy.
  table-4.2-digit:
    severity: typographical
    where: Table 4.2
    summary: One cell reads 301.371 where we get 301.871; the text's conversion may have changed the digit.
  improvement-59-percent:
    severity: typographical
    where: Section 4, the two groups with t copulas
    summary: The improvement given as 59% is 41%; 59% is the share that remains.
  two-risk-sup-for-inf:
    severity: typographical
    where: (2.7)
    summary: The least probability for two risks has a supremum where it needs an infimum.
  dual-bound-names:
    severity: typographical
    where: (2.8) and (2.9)
    summary: M(s) and m(s) here bound the tail, although (2.6) and (2.7) define them by the distribution function.
  threshold-letters:
    severity: typographical
    where: (2.6) and (2.7)
    summary: One threshold is written as s, t and x; the text's conversion may have changed letters.
  dual-bound-count-letter:
    severity: typographical
    where: (2.9)
    summary: The number of risks is written once as d, for n.
  frechet-stray-min:
    severity: typographical
    where: (2.5)
    summary: The lower Fréchet bound has a stray "min" in front of it.
  undefined-mixed-moment:
    severity: typographical
    where: (2.18)
    summary: The undefined s_ij must be the product's mean, not the covariance; the text's conversion may have changed the symbol.
  var-for-variance:
    severity: typographical
    where: Remark 2.6 b)
    summary: VaR stands where the variance is meant; the text's conversion may have changed the letter.
  positive-dependence-sign:
    severity: typographical
    where: Section 3, before Theorem 3.1
    summary: Positive dependence is written F <= G, for F >= G; the text's conversion may have turned the sign.
  log-normal-copula-caption:
    severity: typographical
    where: Figure 4.1
    summary: The caption speaks of a log-normal copula where the text has log-normal marginals and a Gaussian copula.
  average-bound-levels:
    severity: remark
    where: Section 4, after (4.5)
    summary: >-
      Citing numbers that we have not seen, the text says that the averaged Bonferroni bound beats
      the dual bound only at high levels; for the risks of Table 4.1, lower levels favour it.
  clayton-turning-points:
    severity: remark
    where: Figure 4.3
    summary: >-
      With the paper's equal split, the bounds cross at the levels 0.9974 and 0.974, slightly below the turning points 0.9975 and
      0.975 in the text; above those, the dual bound was the better one, as the text says.
  t-groups-called-independent:
    severity: remark
    where: Section 4, the two groups with t copulas
    summary: >-
      The groups are called independent, but a t copula with correlation 0 has dependent tails; the
      printed bounds are right for that t copula.

claims:
  - where: Section 1
    depends_on: []
    claims:
      - id: frechet-1.1
        statement: The joint distribution function lies between the Fréchet bounds (1.1).
        tried: all couplings of three risks with six values, at 12 points
      - id: frechet-1.7
        statement: The joint survival function lies between the Fréchet bounds (1.7).
        tried: all couplings of three risks with six values, at 12 points
      - id: theorem-1.1-orthant
        statement: >-
          Of two joint laws of two risks with the same marginals, the one with the larger survival
          function gives supermodular functions the larger mean (1.4).
        tried: >-
          a Frank law of two risks with six values and all couplings above it, for a product, the
          minimum and an excess of the total
        note: The converse needs no trial, since the indicator of an upper orthant is supermodular.
      - id: theorem-1.1-lorentz
        statement: Comonotonic risks give a supermodular function its largest mean (1.5).
        tried: all couplings of three risks with six values, for a product and the minimum
      - id: theorem-1.1-hoeffding
        statement: $E X_1 X_2$ is least for countermonotonic risks and largest for comonotonic ones (1.6).
        tried: all couplings of two risks with six values
      - id: theorem-1.2
        statement: >-
          The Fréchet bounds on the survival function bound the mean of a $\Delta$-monotone
          function that vanishes as any argument tends to $-\infty$ (1.8).
        tried: all couplings of three risks with six values, for a product
      - id: theorem-1.2-b
        statement: >-
          Tighter bounds on the survival function bound the mean of such a function in the same
          way (1.10).
        tried: >-
          all couplings of three risks with six values whose survival function lies between the
          independent one and a Clayton one, for a product
      - id: remark-1.3-convex
        statement: The comonotonic total is the largest in convex order (1.11).
        tried: all couplings of three risks with six values, by the mean excess over each of 1 to 14

  - where: Section 2
    depends_on: []
    claims:
      - id: duality-2.1
        statement: With marginals alone, the largest mean equals its dual (2.1).
        tried: $P(S \ge 5)$ and $P(S \ge 10)$ for three risks with six values
      - id: duality-2.2
        statement: With marginals alone, the least mean equals its dual (2.2).
        tried: $P(S \ge 3)$ and $P(S \ge 5)$ for three risks with six values
      - id: theorem-2.2
        statement: Both Fréchet bounds are sharp on products of sets (Theorem 2.2).
        tried: three risks with six values, and 20 random triples of sets
      - id: duality-2.6
        statement: The largest $P(X_1 + X_2 \le s)$ is $\inf_x (F_1(x) + F_2(s - x))$, by (2.6).
        tried: two unequal risks with six and four values, at the thresholds 0 to 8
      - id: duality-2.7
        statement: The least $P(X_1 + X_2 < s)$ is $1 - \sup_x (\bar F_1(x) + \bar F_2(s - x))$, by (2.7).
        tried: two risks uniform on 0, 1, 2, 3, at the threshold 5
        finding: two-risk-sup-for-inf
        discrepancy:
          quantity: the printed formula less the least probability
          implied: "= 0"
          value: "-0.500"
          reason: >-
            The formula needs an inf, since the sup is at least 1. The sign for a supremum follows
            it in the same line, so the conversion of the text is unlikely to be the cause.
          method: the formula from the library's laws, and the programme over couplings
          second_method: the formula by counting, and a list of all 24 pairings of the values
      - id: duality-2.8
        statement: With $M(s)$ as defined in (2.6), $M(s) \le D(s)$, by (2.8).
        tried: two risks uniform on 0, 1, 2, 3, at the threshold 5
        finding: dual-bound-names
        discrepancy:
          quantity: $D(5)$ less the largest $P(S \le 5)$
          implied: ">= 0"
          value: "-0.500"
          reason: >-
            Only the name is at fault. The dual bound is one on $P(S \ge s)$, and the paper's tables
            use it so.
          method: the library's dual bound, and the programme over couplings
          second_method: the formula on a grid of integer $u$, and a list of all 24 pairings of the values
      - id: duality-tail-bounds
        kind: own
        statement: Read as bounds on the tail, (2.8) and (2.9) hold for every coupling.
        tried: three risks with six values, at the thresholds 0.5 to 14.5
      - id: duality-theorem-2.3
        statement: Under PUOD, the largest mean equals its dual (Theorem 2.3).
        tried: $P(S \ge 5)$ and $P(S \ge 10)$ for three risks with six values, with the terms of (2.17)
      - id: duality-theorem-2.5
        statement: Under fixed covariances, the largest mean equals its dual (Theorem 2.5).
        tried: $P(S \ge 5)$ and $P(S \ge 10)$ for three uncorrelated risks with six values
        note: We read $s_{ij}$ as $E X_i X_j$.
      - id: duality-2.19
        statement: >-
          Under a cap $\sigma^2$ on the variance of the total, the dual (2.19) with the term
          $\alpha(\sigma^2 - \mu^2)$ is a sharp upper bound.
        tried: three Bernoulli(0.1) risks with $\sigma^2 = 0.45$, at the threshold 3
        finding: variance-dual-price
        discrepancy:
          quantity: the printed dual less the largest $P(S \ge 3)$
          implied: "= 0"
          value: "-0.0150"
          reason: >-
            We read $\mu$ as the mean of $S$. Then $S^2 - \mu^2$ has the variance as its mean, so its
            price is $\alpha\sigma^2$. The printed formula is right if $\mu = 0$, or if $\sigma^2$
            caps the second moment.
          method: the programmes over couplings with the caps $\sigma^2 - \mu^2$ and $\sigma^2$
          second_method: the printed dual and the mended one, each written out and solved with SciPy
      - id: duality-2.19-mended
        kind: own
        statement: With the term $\alpha\sigma^2$, the dual (2.19) equals the largest probability.
        tried: $P(S \ge 5)$ and $P(S \ge 10)$ for three risks with six values, at the variance of independent ones
      - id: duality-narrows
        kind: own
        depends_on: [atoms]
        statement: In the library's programmes, no added piece of information raises the largest tail probability.
        tried: three risks with 12 values, at 14 thresholds

  - where: Section 3
    depends_on: []
    claims:
      - id: theorem-3.1-a
        statement: A lower bound on the joint distribution function bounds $P(S \le s)$ from below (3.1).
        tried: >-
          all couplings of three risks with six values whose distribution function is at least the
          independent one, at eight thresholds
      - id: theorem-3.1-b
        statement: A lower bound on the joint survival function bounds $P(S < s)$ from above (3.2).
        tried: all PUOD couplings of three risks with six values, at eight thresholds
      - id: theorem-3.2-upper
        statement: If $F \le G$ on a set, then $F \le F^\ast$ everywhere (Theorem 3.2 i).
        tried: &anchors all couplings of three risks with six values with the independent law as $G$ on four points, at eight other points
      - id: theorem-3.2-lower
        statement: If $F \ge G$ on a set, then $F \ge F_\ast$ everywhere (Theorem 3.2 ii).
        tried: *anchors
      - id: remark-3.3-sharp
        statement: For two risks and one known point, these bounds are sharp (Remark 3.3).
        tried: two risks with six values, at 16 points
      - id: corollary-3.4-upper
        statement: If a copula is at most $Q$ on a set, it is at most $A^{S,Q}$ everywhere (Corollary 3.4 i).
        tried: &sixths all copulas of three risks with the product as $Q$ on four points of the grid of sixths, at eight other points
      - id: corollary-3.4-lower
        statement: If a copula is at least $Q$ on a set, it is at least $B^{S,Q}$ everywhere (Corollary 3.4 ii).
        tried: *sixths

  - where: Example 3.1 and Figures 3.1 and 3.2
    depends_on: [theta, tail_start, subgroups]
    tried: twenty Lomax(2) risks, at the plotted levels from 0.9 to 0.999
    claims:
      - id: figure-3.1-reduction
        depends_on: [theta, tail_start]
        statement: Comonotonic tails lower the bound markedly at moderate levels, and in particular at high ones.
        tried: two Lomax(2) risks, at the plotted levels from 0.5 to 0.999
        note: >-
          We ask for more than a quarter of the way down to the comonotonic VaR at every level, and
          for a difference that grows with the level.
      - id: figure-3.1-standard-sharp
        depends_on: [theta]
        statement: For these two risks the standard bound is sharp.
        tried: couplings of two Lomax(2) risks with known marginals alone, at 0.5, 0.9, 0.99 and 0.999
      - id: figure-3.2-order
        statement: Of 1, 10 and 20 subgroups, one gives the best bound, and the standard bound is worse than all.
      - id: figure-3.2-ten-subgroups
        statement: Ten independent subgroups lower the standard bound considerably.
        note: We ask for more than a tenth at every level.
      - id: figure-3.2-beats-dual
        statement: Under strong enough positive dependence the improved bound is below the dual bound.
        tried: twenty Lomax(2) risks in one subgroup, at the plotted levels from 0.9 to 0.999

  - where: Proposition 4.1 and its consequences
    depends_on: []
    claims:
      - id: bonferroni-4.1
        statement: The copula lies below those of its pairs, and $C \ge W_B \ge W_A \ge W$, by (4.1).
        tried: >-
          all couplings of three risks with six values and Gaussian pairs of correlations 0.9, 0.5
          and 0.3, at 12 points
      - id: bonferroni-4.5
        statement: The VaR is at most the bound from $W_B$, that from $W_A$ and that from $W$, in this order (4.5).
        tried: three jointly normal risks with correlations 0.9, 0.5 and 0.3, at 0.9, 0.99 and 0.999, with equal levels
      - id: bonferroni-4.6
        statement: $W_A$ and $W_B$ at any split of $t$ bound $P(S \le t)$ from below (4.6).
        tried: >-
          all couplings of three risks with six values and Gaussian pairs of correlations 0.9, 0.5
          and 0.3, at the best splits of 15 thresholds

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
    tried: >-
      five normal and five log-normal risks with the correlations 0, 0.5, 0.9 and 1, at the plotted
      levels from 0.9 to 0.999, with the paper's equal split
    claims:
      - id: figure-4.1-correlation
        statement: The bound from $W_A$ falls as the correlation rises.
      - id: figure-4.1-below-standard
        statement: The bound from $W_A$ is below the standard bound at each correlation.
      - id: figure-4.1-tree-equals-average
        statement: With one copula for all pairs and equal levels, $W_A$ and $W_B$ give the same bound.
        tried: five normal and five log-normal risks with the correlations 0, 0.5, 0.9 and 1, at 0.9, 0.99 and 0.999
      - id: figure-4.1-dual-sharp
        statement: The dual bound is below the standard bound, and is the worst VaR for these marginals.
        tried: couplings of five normal and of five log-normal risks, at 0.9, 0.99 and 0.999
      - id: figure-4.1-dual-beats-average
        statement: For normal risks with $\varrho < 0.9$ and $\alpha \ge 0.9$, the dual bound is below that from $W_A$.
        tried: five risks with the correlations 0, 0.5, 0.85 and 0.89, at the plotted levels from 0.9 to 0.999, with the paper's equal split
        note: We read the limit 0.9 for the correlation as rounded; see `figure-4.1-break-even`.
      - id: figure-4.1-log-normal
        statement: For log-normal risks the bounds relate to each other in a similar way.
        tried: >-
          five risks with the paper's correlations 0, 0.5 and 1, at the plotted levels from 0.9 to
          0.999, by the order of the five curves
        note: The correlation that $W_A$ needs to beat the dual bound is lower than for normal risks.
      - id: figure-4.1-break-even
        kind: own
        depends_on: [gaussian_size]
        statement: The correlation at which $W_A$ meets the dual bound rounds to 0.90.
        tried: five normal risks at the level 0.9
        digits: 3
      - id: figure-4.1-high-levels
        where: Section 4, after (4.5)
        depends_on: [gaussian_size]
        statement: As the numbers of Liu and Chan (2011) indicate, $W_A$ beats the dual bound only at high levels.
        tried: another example than theirs, the risks of Table 4.1 with the correlation 0.9, at the level 0.5, which that table does not have
        finding: average-bound-levels
        discrepancy:
          quantity: the bound from $W_A$ less the dual bound
          implied: ">= 0"
          value: "-0.850"
          reason: >-
            The sentence may well describe their numbers, which we have not seen, but it does not
            carry over to this example. In Table 4.1, too, $W_A$ with this correlation wins at 0.9 and
            loses at 0.95 and 0.99. The sentence's other condition, a high correlation, is needed at
            those levels.
          method: the library's two bounds
          second_method: $W_A$ by quadrature, and (2.8) from normal stop-loss premiums on a grid

  - where: Section 4, the two groups with t copulas
    depends_on: [group_size, t_degrees, t_correlations]
    claims:
      - { id: groups-wb-0.9, about: $W_B$ at 0.9, published: "99.5875" }
      - { id: groups-wa-0.9, about: $W_A$ at 0.9, published: "202.6817", digits: 8 }
      - { id: groups-wb-0.99, about: $W_B$ at 0.99, published: "257.1075", digits: 8 }
      - { id: groups-wa-0.99, about: $W_A$ at 0.99, published: "437.2221", digits: 8 }
      - id: groups-improvement-0.9
        statement: At 0.9, $W_B$ improves on $W_A$ by about 50%.
        tried: twenty standard log-normal risks in model (a)
        note: We ask for 45% to 55%.
      - id: groups-improvement-0.99
        about: Improvement of $W_B$ over $W_A$ at 0.99
        published: "59%"
        finding: improvement-59-percent
        discrepancy:
          value: "41.2%"
          reason: The printed 59% is the share that remains. The bounds themselves agree with ours.
          method: the library's two bounds, from the table of pair copulas
          second_method: both bounds with the pairs counted, and the t copula as a normal mixture
      - id: groups-independent
        statement: Pairs from different groups are independent, that is, their t copula has the correlation 0.
        tried: the t copula with 3 degrees of freedom and correlation 0, at $(0.95, 0.95)$
        finding: t-groups-called-independent
        discrepancy:
          quantity: that copula less the product of its arguments
          implied: "= 0"
          value: "0.00515"
          reason: >-
            The text explains the word as correlation 0 in its t copula, and the printed values are
            right for that model. Its tails are dependent, so only the word is affected.
          method: the library's t copula
          second_method: the t copula as a normal mixture, by quadrature

  - where: Figure 4.2
    depends_on: [group_size, t_degrees, t_correlations]
    tried: twenty standard log-normal risks, at the plotted levels from 0.9 to 0.999, with the paper's equal split
    claims:
      - { id: figure-4.2-a-order, statement: 'In (a), $W_B$ is below the dual bound and $W_A$ above it.' }
      - { id: figure-4.2-a-gap, statement: 'In (a), the difference of $W_A$ and $W_B$ grows with the level.', note: 'We read it as the absolute difference. The relative one, which the text quotes, falls from 51% at 0.9 to 41% at 0.99.' }
      - { id: figure-4.2-b-order, statement: 'In (b), the dual bound is below both Bonferroni bounds.' }

  - where: Table 4.2
    depends_on: [theta, group_size, clayton_parameters, clayton_levels]
    claims:
      - { id: table-4.2-standard-0.9, about: 'Standard bound at 0.9', published: "282.842" }
      - { id: table-4.2-dual-0.9, about: 'Dual bound at 0.9', published: "123.288" }
      - { id: table-4.2-wa-a-0.9, about: '$W_A$ in model (a) at 0.9', published: "209.452" }
      - { id: table-4.2-wb-a-0.9, about: '$W_B$ in model (a) at 0.9', published: "88.717" }
      - { id: table-4.2-wa-b-0.9, about: '$W_A$ in model (b) at 0.9', published: "214.864" }
      - { id: table-4.2-wb-b-0.9, about: '$W_B$ in model (b) at 0.9', published: "93.168" }
      - { id: table-4.2-standard-0.99, about: 'Standard bound at 0.99', published: "894.427" }
      - { id: table-4.2-dual-0.99, about: 'Dual bound at 0.99', published: "389.871" }
      - { id: table-4.2-wa-a-0.99, about: '$W_A$ in model (a) at 0.99', published: "684.720" }
      - id: table-4.2-wb-a-0.99
        about: '$W_B$ in model (a) at 0.99'
        published: "301.371"
        finding: table-4.2-digit
        discrepancy:
          value: "301.871"
          reason: >-
            One digit differs, and the other 17 cells agree. This looks like a misprint, which the
            conversion of the text may have made.
          method: the library's best tree, from the table of pair copulas
          second_method: one equation in the Clayton copula's closed form, with the tree's edges counted
      - { id: table-4.2-wa-b-0.99, about: '$W_A$ in model (b) at 0.99', published: "813.773" }
      - { id: table-4.2-wb-b-0.99, about: '$W_B$ in model (b) at 0.99', published: "676.727" }
      - { id: table-4.2-standard-0.999, about: 'Standard bound at 0.999', published: "2828.427" }
      - { id: table-4.2-dual-0.999, about: 'Dual bound at 0.999', published: "1232.883" }
      - { id: table-4.2-wa-a-0.999, about: '$W_A$ in model (a) at 0.999', published: "2574.672" }
      - { id: table-4.2-wb-a-0.999, about: '$W_B$ in model (a) at 0.999', published: "2141.456" }
      - { id: table-4.2-wa-b-0.999, about: '$W_A$ in model (b) at 0.999', published: "2797.193" }
      - { id: table-4.2-wb-b-0.999, about: '$W_B$ in model (b) at 0.999', published: "2764.304" }

  - where: Figure 4.3
    depends_on: [theta, group_size, clayton_parameters]
    claims:
      - id: figure-4.3-order
        statement: In both models $W_B$ is below $W_A$, which is below the standard bound.
        tried: twenty Pareto(2) risks, at the plotted levels from 0.9 to 0.999
      - id: figure-4.3-turning-point-a
        about: Turning point in model (a), where $W_B$ at equal levels meets the dual bound
        published: "0.9975"
        finding: clayton-turning-points
        discrepancy:
          <<: &turning
            reason: >-
              The text does not say how the level was found or rounded. It lies on the safe side, as
              a level above which the dual bound wins.
            method: the root of the difference of the library's two bounds
            second_method: the same root, from closed forms of the Clayton copula and of the dual bound
          value: "0.99737"
      - id: figure-4.3-turning-point-b
        about: Turning point in model (b), where $W_B$ at equal levels meets the dual bound
        published: "0.975"
        finding: clayton-turning-points
        discrepancy: { <<: *turning, value: "0.97406" }
      - id: figure-4.3-beyond
        statement: From the printed turning points on, the dual bound is below $W_B$ at equal levels.
        tried: both models, at 12 levels each up to 0.99999
      - id: figure-4.3-turning-point-moves
        statement: The turning point for equal levels falls as the parameter within the groups does.
        tried: $\vartheta_1$ = 300, 1000, 3000 and 10000, with $\vartheta_2 = 0.1$

  - where: Remark 4.2
    depends_on: [atoms, pair_correlations]
    claims:
      - id: remark-4.2-not-sharp
        kind: own
        statement: The Bonferroni and the reduced bound both lie above the sharp bound for known pairs.
        tried: three risks with 12 values and Gaussian pairs of correlation 0, 0.5, 0.9 and 0.99, at the threshold 16
      - id: remark-4.2-weak
        statement: If the pairs are not strongly dependent, the reduced bound may beat the Bonferroni bound.
        tried: three risks with 12 values and Gaussian pairs of correlation 0 and 0.5, at the threshold 16
      - id: remark-4.2-strong
        statement: If strongly dependent pairs form a tree, the Bonferroni bound may beat the reduced bound.
        tried: three risks with 12 values and Gaussian pairs of correlation 0.9 and 0.99, at the threshold 16

  - where: Section 4, the equal-level proxy
    depends_on: []
    claims:
      - id: proxy-not-exact
        depends_on: [theta, group_size, clayton_parameters, gaussian_size, gaussian_correlations]
        statement: In general, equal levels do not give the best split.
        tried: $W_B$ for five normal risks with the correlation 0.9 and for both Clayton models, at 0.9 and 0.99
        note: We ask for a split that is better by more than 1% in one of these cases.
      - id: proxy-equal-risks
        statement: For $W$ and equal risks with a decreasing density, the equal split is the best.
        tried: three Lomax(2) risks at the thresholds 6, 12 and 30, against a grid of splits
      - id: proxy-unequal-risks
        statement: For $W$ and risks with decreasing densities, the split with $F_1(u_1) = \dots = F_n(u_n)$ is the best.
        tried: two exponential risks with the means 1 and 3, at the threshold 8
        finding: equal-levels-unequal-risks
        discrepancy:
          quantity: the supremum in (4.6) less its value at that split
          implied: "= 0"
          value: "0.0332"
          reason: >-
            The sentence is right with the densities in place of the $F_i$. But the text goes on to use
            equal $F_i(u_i)$, so the conversion is unlikely to be the cause. That split still gives a
            valid bound, and the paper later warns that it is not exact in general.
          method: the library's bound at equal levels, and its standard bound
          second_method: closed forms of both splits
      - id: proxy-4.9
        statement: If $W_A$ is Schur concave, the most even vector of levels gives the best split (4.9).
        tried: three Lomax(2) risks with Clayton(2) pairs at the thresholds 6, 12 and 30, against a grid of splits
        note: The paper does not define its order of vectors. We read it as weak supermajorization.
      - id: proxy-schur-concave
        statement: If all pairs share a symmetric, Schur-concave copula, then $W_B$ is Schur concave.
        tried: three risks with independent pairs
        finding: bonferroni-schur-concavity
        discrepancy:
          quantity: $W_B(0.88, 0.91, 0.91) - W_B(0.9, 0.9, 0.9)$
          implied: "<= 0"
          value: "0.0016"
          reason: >-
            The product copula is Schur concave, yet the less even point has the larger value. The
            maximum over trees favours a star around the largest tail.
          method: Prim's algorithm
          second_method: a list of the three trees
      - id: proxy-average-negative
        statement: If all pairs share a symmetric, Schur-concave copula, then $W_A$ is Schur concave.
        tried: three risks whose pairs are Gaussian with the correlation -0.4
        finding: bonferroni-schur-concavity
        discrepancy:
          quantity: $W_A(0.99, 0.81, 0.5) - W_A(0.9, 0.9, 0.5)$
          implied: "<= 0"
          value: "0.0041"
          reason: >-
            Every Gaussian copula of two variables is Schur concave, and three normal risks can have
            these pairs. But this one is convex in each argument. The paper's own examples have no
            negative correlation.
          method: the library's $W_A$
          second_method: the mean over the three trees, with the copula by quadrature
      - id: proxy-average-positive
        kind: own
        statement: >-
          If that copula is also concave in each argument, averaging two arguments does not lower
          $W_A$.
        tried: three risks with independent, Clayton(2) and Gaussian(0.5) pairs, at 500 random points
