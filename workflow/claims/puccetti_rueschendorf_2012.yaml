format: 2
title: Bounds for joint portfolios of dependent risks
short: Puccetti and Rüschendorf (2012)
citation: >-
  G. Puccetti and L. Rüschendorf (2012). Bounds for joint portfolios of dependent risks.
  *Statistics & Risk Modeling* 29(2), 107–131. doi:10.1524/strm.2012.1117.
version: preprint of 7 July 2011
bibtex: |
  @article{puccetti_rueschendorf_2012,
    author = {Puccetti, Giovanni and R{\"u}schendorf, Ludger},
    title = {Bounds for joint portfolios of dependent risks},
    journal = {Statistics \& Risk Modeling},
    volume = {29},
    number = {2},
    pages = {107--131},
    year = {2012},
    doi = {10.1524/strm.2012.1117}
  }

parameters:
  delta: { paper: 2, schema: { type: number, exclusiveMinimum: 0, maximum: 100 } }
  theta: { paper: 2, schema: positive }
  leaf_thetas:
    paper: [1.5, 2, 2.5]
    schema: { type: array, minItems: 3, maxItems: 3, items: positive }
  thresholds: { paper: [10, 15, 20, 25, 30, 35], schema: [positive] }
  lattice_steps: { paper: 9, schema: { type: integer, minimum: 1, maximum: 50 } }
  rtol: { paper: 0.01, schema: { type: number, minimum: 0.0001, exclusiveMaximum: 1 } }

rounding:
  figure_1: &enclosure { rtol: 0.01, reason: An enclosure stops at this relative width. }
  figure_2: *enclosure

findings:
  star-table-model:
    severity: substantive
    where: Section 5.2, Table 1
    summary: >-
      We infer that Table 1 gives the first risk a different law in each pair, which no portfolio
      can have: that model matches all 12 dual bounds to 0.00002, and no consistent one that we
      tried fits.
  star-table-standard-column:
    severity: substantive
    where: Table 1
    summary: >-
      In the model that we infer for Table 1, the six printed standard bounds are valid but lie
      0.4% to 10% above the infimum that defines them; the authors note that local optima can occur.
  star-dual-against-conditioning:
    severity: substantive
    where: Section 5.1, Figure 1
    summary: >-
      The reduced dual bound is said to beat the conditioning bound (EP10) at every threshold, but
      is worse at the integers from 2 to 8, where both exceed 0.29; it is better from 9 to 20, and
      we have not seen which range the figure shows.
  mixing-inequality-reversed:
    severity: substantive
    where: Theorem 2.5
    summary: >-
      The inequality of Theorem 2.5 is reversed: its construction gives a probability that one
      coupling attains, and the worst case can be worse, as it is for three Pareto risks.
  star-table-numerical-column:
    severity: remark
    where: Table 1
    summary: >-
      The numerical upper bounds of Table 1 are all multiples of 1/128, which the paper does not
      explain; they lie 3% to 15% above our values, so we can confirm them only to that step.
  lower-dual-bound-atoms:
    severity: remark
    where: Section 2.4
    summary: >-
      The dual bounds are said always to improve on the standard ones; if the total can equal s
      exactly, the lower one does so for P(S > s), and not always for P(S >= s).
  equal-laws-one-unknown:
    severity: remark
    where: Section 5.1, before (5.3)
    summary: >-
      For equal laws, the search with one unknown gives valid bounds, as (5.3) states, but need not
      find the best dual bound, as the sentence before it suggests; Figure 1 is not affected.
  dual-optimum-on-boundary:
    severity: remark
    where: After Lemma 5.1
    summary: >-
      The best dual bound need not be attained in the interior; for two exponential risks it is
      only approached at the boundary, where it is the standard bound.
  cdf-display-complement:
    severity: typographical
    where: Section 1
    summary: The lower bound on P(S <= s) should be 1 - M+(s); the conversion may have lost the "1 -".
  worst-coupling-level:
    severity: typographical
    where: Theorem 2.1 b)
    summary: The level t0 should be 1 - M(s); the conversion may have lost the "1 -".
  rearrangement-lower-atoms:
    severity: typographical
    where: Theorem 2.1 a)
    summary: With atoms, the formula for m(s) gives m+(s); the conversion may have lost the "+".
  conditional-moment-inverse:
    severity: typographical
    where: Theorem 2.3
    summary: The left-continuous inverse needs "<", not "<="; this matters only with atoms, and may be the conversion's slip.
  window-mean-direction:
    severity: typographical
    where: Section 2.2
    summary: The mean over a window is nondecreasing in its lower end, not "non-increasing".
  orthant-order-direction:
    severity: typographical
    where: Section 3.1
    summary: A paragraph between (3.2) and Theorem 3.1 reverses the order between F and G; the theorem has it right.
  survival-bound-direction:
    severity: typographical
    where: Remark 3.2
    summary: The bound on the survival function must be nonincreasing, not "nondecreasing".
  equal-lower-bound-terms:
    severity: typographical
    where: Equation (5.2b)
    summary: The last expression needs k in place of n, perhaps through the conversion; as printed it is valid but weaker.
  star-conditional-law:
    severity: typographical
    where: Section 5.1
    summary: The conditional law of a risk is written as its shifted marginal, which leaves out the copula.

claims:
  - where: Section 5.1 and Figure 1
    depends_on: [delta, theta]
    tried: the star of four Lomax(2) risks with Frank(2) pairs, at $s = 3, 5, 10, 15, 20$
    claims:
      - id: figure-1-below-standard
        statement: The reduced dual bound (5.3a) improves on the reduced standard bound (5.2a).
        tried: the star of four Lomax(2) risks with Frank(2) pairs, at the 18 integer thresholds from 3 to 20
        note: We ask for a gain of 1%. At $s = 2$ both bounds are 1.
      - id: figure-1-dual-accurate
        statement: The reduced dual bound is close to the sharp bound of the reduced problem.
        note: We ask that a coupling comes within 1% of it.
      - id: figure-1-one-unknown
        statement: In the model of Figure 1, the search with one unknown (5.3a) finds the dual bound (3.12a).
      - id: figure-1-star-below
        depends_on: [delta, theta, rtol]
        statement: The sharp bound of the star is at most that of the reduced problem, and so at most the reduced dual bound.
        note: The upper end of its enclosure is below what a coupling of the reduced problem attains.
      - id: figure-1-below-ep10
        statement: The reduced dual bound improves on the EP10 bound too, at every threshold.
        tried: &whole the star of four Lomax(2) risks with Frank(2) pairs, at the 19 integer thresholds from 2 to 20
        finding: star-dual-against-conditioning
        discrepancy:
          quantity: the dual bound less the EP10 bound at $s = 5$
          implied: "<= 0"
          value: "0.045"
          reason: >-
            This holds at the larger thresholds, which may be all that the figure shows. At small
            ones, conditioning gains more than the dual bound does.
          method: the library's two bounds, of which EP10 is rounded up by at most 0.1%
          second_method: Nelder–Mead for the dual bound, and for EP10 a grid of splits under the integral
      - id: figure-1-crossing
        kind: own
        statement: The reduced dual bound is above the EP10 bound up to $s = 8$, and below it from $s = 9$ on.
        tried: *whole

  - where: Section 5.2
    depends_on: [delta, leaf_thetas, thresholds, lattice_steps]
    claims:
      - id: model-consistent
        statement: Table 1 is for one portfolio of four risks, so that $X_1$ has the same law in every pair.
        tried: the 12 cells in the two dual columns of Table 1
        finding: star-table-model
        discrepancy:
          quantity: >-
            the number of those 12 cells that are matched to 0.00002 when pair $r$ has the index
            $\theta_r$ in both coordinates, so that $X_1$ has three laws
          implied: "< 12"
          value: "12"
          reason: >-
            This is an inference, and we have not seen the authors' code. The text keeps the model of
            Section 5.1, which has one index per pair, and gives three indices. If the table were for one portfolio, this other model should not match
            it throughout. None of the consistent readings that we tried fits.
          method: the library's dual bounds and its search over the lattice
          second_method: all 12 cells again, by Nelder–Mead on Gauss–Legendre integrals, after a compass search over the whole lattice
      - id: model-readings
        kind: own
        depends_on: [delta, leaf_thetas, thresholds]
        statement: >-
          None of six consistent readings gives the printed dual bounds. Nor does any index of $X_1$
          when the leaves have the three given ones, or any index of $X_4$ when $X_1, X_2, X_3$ have
          them in order.
        tried: the cells at $s = 10$ and $s = 35$

  - where: Table 1
    depends_on: [delta, leaf_thetas, thresholds, lattice_steps]
    claims:
      - id: table-1-standard-10
        about: Standard bound at $s = 10$
        published: "0.269193"
        finding: star-table-standard-column
        discrepancy:
          <<: &standard
            reason: >-
              In the model that we infer, the printed value is a valid bound, but lies above the
              infimum (3.11a). The authors warn that this global search can meet local optima.
            method: the search over tail probabilities, on tabulated laws
            second_method: Nelder–Mead over the splits, on Gauss–Legendre integrals
          value: "0.26802"
      - id: table-1-standard-15
        about: Standard bound at $s = 15$
        published: "0.155761"
        finding: star-table-standard-column
        discrepancy: { <<: *standard, value: "0.14177" }
      - id: table-1-standard-20
        about: Standard bound at $s = 20$
        published: "0.089151"
        finding: star-table-standard-column
        discrepancy: { <<: *standard, value: "0.08761" }
      - id: table-1-standard-25
        about: Standard bound at $s = 25$
        published: "0.061485"
        finding: star-table-standard-column
        discrepancy: { <<: *standard, value: "0.05966" }
      - id: table-1-standard-30
        about: Standard bound at $s = 30$
        published: "0.044010"
        finding: star-table-standard-column
        discrepancy: { <<: *standard, value: "0.04339" }
      - id: table-1-standard-35
        about: Standard bound at $s = 35$
        published: "0.033779"
        finding: star-table-standard-column
        discrepancy: { <<: *standard, value: "0.03308" }
      - id: table-1-dual-10
        about: Dual bound at $s = 10$
        published: "0.239977"
        approximate:
          <<: &dual
            atol: 2e-5
            reason: &digits >-
              Ours is for the model that we infer. The paper computes numerically and states no
              accuracy, so we chose this tolerance after seeing the differences. Ten of the eleven
              cells that differ are printed below ours.
            method: the search over tail probabilities, on tabulated laws
            second_method: Nelder–Mead on (3.12a), with Gauss–Legendre integrals
          value: "0.239986"
      - id: table-1-dual-15
        about: Dual bound at $s = 15$
        published: "0.127512"
        approximate: { <<: *dual, value: "0.127522" }
      - id: table-1-dual-20
        about: Dual bound at $s = 20$
        published: "0.079053"
        approximate: { <<: *dual, value: "0.079060" }
      - id: table-1-dual-25
        about: Dual bound at $s = 25$
        published: "0.053968"
        approximate: { <<: *dual, value: "0.053975" }
      - id: table-1-dual-30
        about: Dual bound at $s = 30$
        published: "0.039332"
        approximate: { <<: *dual, value: "0.039335" }
      - id: table-1-dual-35
        about: Dual bound at $s = 35$
        published: "0.030035"
        approximate: { <<: *dual, value: "0.030041" }
      - id: table-1-weighted-10
        about: Parameterized dual bound at $s = 10$
        published: "0.212608"
        approximate:
          <<: &weighted
            atol: 2e-5
            reason: *digits
            method: the library's search over the lattice, on tabulated laws
            second_method: a compass search on (3.12a) at all 55 points of the lattice and Nelder–Mead at the best three, with Gauss–Legendre integrals
          value: "0.212610"
      - id: table-1-weighted-15
        about: Parameterized dual bound at $s = 15$
        published: "0.113569"
        approximate: { <<: *weighted, value: "0.113565" }
      - id: table-1-weighted-20
        about: Parameterized dual bound at $s = 20$
        published: "0.070731"
        digits: 5
      - id: table-1-weighted-25
        about: Parameterized dual bound at $s = 25$
        published: "0.048500"
        approximate: { <<: *weighted, value: "0.048503" }
      - id: table-1-weighted-30
        about: Parameterized dual bound at $s = 30$
        published: "0.035422"
        approximate: { <<: *weighted, value: "0.035427" }
      - id: table-1-weighted-35
        about: Parameterized dual bound at $s = 35$
        published: "0.027107"
        approximate: { <<: *weighted, value: "0.027108" }
      - id: table-1-numerical-10
        about: Numerical upper bound at $s = 10$
        published: "0.218750"
        finding: star-table-numerical-column
        approximate:
          <<: &numerical
            atol: 0.0078125
            reason: >-
              The column holds only multiples of 1/128, and the paper does not say why. We took that
              step from the print as the tolerance, so this is no independent agreement. Ours is the
              sharp bound of the reduced problem for the best weights, in the model that we infer.
            method: the bracket from a dual bound and a coupling
            second_method: a rearrangement algorithm with 20,000 rows, on Gauss–Legendre integrals
          value: "0.2126"
      - id: table-1-numerical-15
        about: Numerical upper bound at $s = 15$
        published: "0.117188"
        finding: star-table-numerical-column
        approximate: { <<: *numerical, value: "0.1136" }
      - id: table-1-numerical-20
        about: Numerical upper bound at $s = 20$
        published: "0.078125"
        finding: star-table-numerical-column
        approximate: { <<: *numerical, value: "0.0707" }
      - id: table-1-numerical-25
        about: Numerical upper bound at $s = 25$
        published: "0.054688"
        finding: star-table-numerical-column
        approximate: { <<: *numerical, value: "0.0485" }
      - id: table-1-numerical-30
        about: Numerical upper bound at $s = 30$
        published: "0.039062"
        finding: star-table-numerical-column
        approximate: { <<: *numerical, value: "0.0354" }
      - id: table-1-numerical-35
        about: Numerical upper bound at $s = 35$
        published: "0.031250"
        finding: star-table-numerical-column
        approximate: { <<: *numerical, value: "0.0271" }
      - id: table-1-upper-bounds
        statement: The last column of Table 1 holds upper bounds on the parameterized dual bound.
        tried: &inferred the six thresholds of Table 1, in the model that we infer
      - id: table-1-good-quality
        statement: Judged by rearrangement, the parameterized dual bound is of good quality.
        tried: *inferred
        note: We ask that a coupling of the reduced problem, with the same weights, comes within 1% of it.

  - where: Figure 2
    claims:
      - id: figure-2-order
        depends_on: [delta, leaf_thetas, thresholds, lattice_steps]
        statement: The parameterized dual bound improves on the dual bound, and that on the standard one.
        tried: *inferred
        note: We ask for a gain of 1% at each step.
      - id: figure-2-corrected-order
        kind: own
        depends_on: [delta, theta, leaf_thetas, thresholds, lattice_steps, rtol]
        statement: In the consistent model the standard, dual, parameterized and sharp bounds fall in this order, by 1% or more at each step.
        tried: the six thresholds of Table 1, with a Lomax(2) hub

  - where: Sections 1 and 2
    depends_on: []
    tried: four binomial risks, with lower bounds at $s = 2.4, 4.4$ and upper bounds at $s = 7.5, 9.5$, against a linear programme
    claims:
      - id: single-two-risks
        statement: '(1.2): For two risks, the standard bounds are sharp.'
        tried: two binomial risks, at two thresholds for each side, against a linear programme
      - id: single-rearrangement
        statement: 'Theorem 2.1 a): $M(s)$ is the largest top part of the risks that can be rearranged to a total of at least $s$.'
        tried: four binomial risks at $s = 7.5, 9.5$
      - id: single-rearrangement-lower
        kind: own
        statement: 'Theorem 2.1 a): Where no total equals $s$, $1 - m(s)$ is the largest bottom part that can be rearranged to a total of at most $s$.'
        tried: &bottom four binomial risks at $s = 2.4, 4.4$
      - id: single-moment-lower
        statement: 'Remark 2.4 (iii): The conditional moments of the negated risks give a lower bound on $P(S > s)$.'
        tried: *bottom
      - id: single-standard
        statement: 'Theorem 2.7: The standard bounds (2.9) hold for every dependence.'
      - id: single-duality
        statement: 'Theorem 2.8: $M(s)$ and $m(s)$ equal the values of the dual problems (2.10).'
        note: The library's dual functions are checked in every scenario, and their means add up to the sharp bound.
      - id: single-duality-equal
        statement: '(2.12): For equal risks, one dual function for all of them gives $M(s)$.'
        tried: four equal binomial risks at $s = 7.5$
      - id: single-dual
        statement: 'Theorem 2.9: The dual bounds (2.13) hold, and improve on the standard bounds.'
        note: &boundary No total equals the lower thresholds; see `slip-dual-lower-atoms`.
      - id: moments-sharp
        statement: 'Remark 2.4 (i): The conditional moment bound is sharp where the top parts of the risks can be mixed to a constant sum.'
        tried: &beta four Beta(1, 2) risks at $s = 2.5$, against a rearrangement algorithm, to 0.1%
      - id: moments-unbounded
        statement: 'Remark 2.4 (ii): For unbounded risks the conditional moment bound is typically not sharp.'
        tried: &lomax three Lomax(2) risks at $s = 30$
      - id: moments-mixing
        statement: 'Remark 2.6: For equal bounded risks with a falling density, $t_0(s)$ is sharp if the window that is mixed reaches the top.'
        tried: *beta
      - id: attained-worst
        kind: own
        statement: 'Theorem 2.1 b) and (2.3): In a worst coupling, $S \ge s$ just when each risk is above its quantile at $1 - M(s)$.'
        tried: 50,000 scenarios of three Lomax(2) risks at $s = 30$
      - id: attained-best
        statement: 'Remark 2.2 (iii): A coupling attains the least $P(S > s)$, and has $S \le s$ just when each risk is in its bottom part.'
        tried: 50,000 scenarios of three uniform risks at $s = 0.9$
      - id: attained-example
        statement: 'Remark 2.2 (iii): For two uniform risks, the infimum of $P(S \ge 1)$ is 0.'
        tried: three couplings, of which the last has a probability of at most 0.000002
        note: The paper adds that no coupling attains it. That follows from $E S = 1$, and no computation can show it.

  - where: Section 3.1
    depends_on: []
    claims:
      - id: orthant-bounds
        statement: 'Theorem 3.1: Under positive orthant dependence the bounds (3.3) to (3.5) hold, and improve on the standard bounds.'
        tried: four binomial risks with the independent law as $G$, at two thresholds for each side, against a linear programme
      - id: orthant-two-risks
        statement: 'Remark 3.2: For two risks, the bounds of Theorem 3.1 are sharp.'
        tried: two binomial risks with the independent law as $G$, at two thresholds for each side, against a linear programme
      - id: orthant-trivial
        statement: 'Remark 3.2: With the Hoeffding–Fréchet bound as $G$, Theorem 3.1 gives the standard bounds.'
        tried: four binomial risks, at two thresholds for each side

  - where: Sections 3.2 and 4, and Lemma 5.1
    depends_on: []
    tried: a star of four binomial risks with Frank(2) pairs, at two thresholds for each side, against a linear programme
    claims:
      - id: system-apart
        statement: 'Proposition 3.3: For groups that do not overlap, both sharp bounds are those for the groups'' sums.'
        tried: two Frank(2) pairs of binomial risks, at two thresholds for each side, against a linear programme
      - id: system-star-upper
        statement: 'Theorem 3.4, (3.7a): The largest tail probability of a star equals the mean, over the hub, of the conditional ones.'
        tried: a star of four binomial risks with Frank(2) pairs at $s = 7.5, 9.5$, against a linear programme, to 1%
      - id: system-star-lower
        statement: 'Theorem 3.4, (3.7b): The least tail probability of a star equals the mean, over the hub, of the conditional ones.'
        tried: a star of four binomial risks with Frank(2) pairs at $s = 2.4, 4.4$, against a linear programme, to 1%
      - id: system-reduction
        statement: 'Theorem 3.5: The sharp bounds of the reduced problem enclose those of the system.'
        tried: &regular a star and a series of four binomial risks with Frank(2) pairs, at two thresholds for each side, against a linear programme
      - id: system-strict
        statement: '(4.1) and (4.2): The reduction can lose something, on both sides.'
        tried: *regular
      - id: system-standard
        statement: 'Theorem 3.6: The reduced standard bounds (3.11a) and (3.11b) hold for the system.'
        tried: &three a star, a series and all pairs of four binomial risks with Frank(2) copulas, at two thresholds for each side, against a linear programme
      - id: system-dual
        statement: 'Theorem 3.7: The reduced dual bounds (3.12a) and (3.12b) hold for the system, and improve on the standard ones.'
        note: *boundary
        tried: *three
      - id: weights-bound
        statement: 'Theorem 4.1: With unequal weights too, the sharp bounds of the reduced problem enclose those of the system.'
        tried: a star of four binomial risks with the weights 1/4, 1/4, 1/2, at two thresholds for each side, against a linear programme
      - id: weights-positive
        statement: '(4.3) and (5.4): The hub''s weights may be 0, as in (5.4), and the reduction still gives bounds.'
        tried: a star of four binomial risks with the weights 0, 0, 1, at two thresholds for each side, against a linear programme
        withdrawn: >-
          We had objected that Table 1 needs weights of 0, which (4.3) excludes. The paper itself
          allows them in (5.4), for that very example, and it prints no weights.
      - id: weights-best
        statement: '(4.6): The best weights give bounds $d^*$ and $D^*$ that hold, and improve on those for equal weights.'
        note: We search the multiples of 1/3, and ask for a gain even on the sharp bounds for equal weights.
      - id: splits-restricted
        statement: 'Lemma 5.1: For risks of at least $L$, splits with all parts at least $L$ are enough for both standard bounds.'
        tried: three unequal Pareto laws with $L = 1$, at $s = 15$

  - where: Our code beside closed forms
    depends_on: []
    kind: own
    claims:
      - { id: method-two-upper, statement: '(1.2) gives the largest tail probability of two exponential risks.' }
      - { id: method-two-lower, statement: '(1.2) gives the smallest tail probability of two exponential risks.' }
      - { id: method-standard-lower, statement: 'The lower standard bound (2.9) has its closed form.' }
      - { id: method-dual-lower, statement: 'The lower dual bound (2.13b) is sharp for three uniform risks.' }
      - { id: method-equal-lower, statement: 'The one-dimensional lower dual bound (5.3b) is sharp for three uniform risks.' }
      - { id: method-moment-upper, statement: 'The bound of Theorem 2.3 has its closed form.' }
      - { id: method-moment-lower, statement: 'The lower bound of Remark 2.4 (iii) is sharp for three uniform risks.' }
      - { id: method-mixing, statement: 'The coupling of Theorem 2.5 and Remark 2.6 attains its closed form.' }
      - { id: method-plod, statement: 'The bound of Theorem 3.1 a) has its closed form.' }
      - { id: method-puod, statement: 'The bound of Theorem 3.1 b) has its closed form.' }
      - { id: method-apart, statement: 'Separate pairs reduce to the laws of their sums (Proposition 3.3).' }
      - { id: method-series, statement: 'The reduced dual bound of a series has its closed form (Theorem 3.7).' }
      - { id: method-pairwise, statement: 'The reduced standard bound for all pairs has its closed form (Theorem 3.6).' }
      - { id: method-blocks, statement: 'Blocks given by their sums reduce to those laws (Theorem 3.5).' }

  - where: Statements
    depends_on: []
    claims:
      - id: slip-display
        where: Section 1, the display after $M^+$ and $m^+$
        statement: $M^+(s) \le P(S \le s)$, where $M^+(s)$ is the largest $P(S > s)$.
        tried: two independent uniform risks at $s = 0.5$
        finding: cdf-display-complement
        discrepancy:
          quantity: $M^+(s) - P(S \le s)$ for two independent uniform risks at $s = 0.5$
          implied: "<= 0"
          value: "0.875"
          reason: The left side should be $1 - M^+(s)$. The conversion may have lost the "1 -".
          method: the bracket, and the tabulated law of the sum
          second_method: (1.2b) on a grid, and quadrature of the convolution
      - id: slip-theorem-2.1
        where: Theorem 2.1 b)
        statement: In a worst coupling, $S \ge s$ whenever a risk is above its quantile at $t_0 = M(s)$.
        tried: *lomax
        finding: worst-coupling-level
        discrepancy:
          quantity: the probability that a risk is above that quantile, less $M(s)$, for three Lomax(2) risks at $s = 30$
          implied: "<= 0"
          value: "0.956"
          reason: The level is $1 - M(s)$, as part a) has it. The conversion may have lost the "1 -".
          method: the bracket
          second_method: a rearrangement algorithm
      - id: slip-theorem-2.1-lower
        where: Theorem 2.1 a)
        statement: For any marginals, $1 - m(s)$ is the largest bottom part of the risks that can be rearranged to a total of at most $s$.
        tried: two fair coins at $s = 1$
        finding: rearrangement-lower-atoms
        discrepancy:
          quantity: $m(1)$ less the printed formula, for two fair coins
          implied: "= 0"
          value: "0.500"
          reason: >-
            The formula gives $m^+(s)$, the least $P(S > s)$, which Remark 2.2 (iii) sets apart from
            $m(s)$. The conversion may have lost the "+".
          method: the brackets for the least $P(S > 0.5)$ and the least $P(S > 1)$
          second_method: a linear programme for $m(1)$, and a search for the largest part that can be rearranged
      - id: slip-one-unknown
        where: Section 5.1, before (5.3)
        statement: For equal laws, the candidates for (3.12a) can be reduced to vectors with equal entries.
        tried: two Beta(2, 1) risks at $s = 1.8$
        finding: equal-laws-one-unknown
        discrepancy:
          quantity: the bound (5.3a) less the bound (3.12a), for two Beta(2, 1) risks at $s = 1.8$
          implied: "= 0"
          value: "0.013"
          reason: >-
            This density rises, so an uneven split does better. The display (5.3a) claims only an
            inequality, which holds, and the paper says that the standard bounds simplify exactly
            only in some cases.
          method: the library's two searches
          second_method: both formulas on a grid, with the integrals in closed form
      - id: slip-dual-lower-atoms
        where: Section 2.4
        statement: The dual bounds always improve on the standard bounds, on the lower side too.
        tried: two fair coins at $s = 1$
        finding: lower-dual-bound-atoms
        discrepancy:
          quantity: the dual bound (2.13b) on $m(1)$ less the standard bound (2.9), for two fair coins
          implied: ">= 0"
          value: "-0.500"
          reason: >-
            This is a boundary case, and both bounds are valid. The ramps are continuous, so they
            bound the least $P(S > s)$, which is 0 here. The sentence after Theorem 3.7 has the same
            exception.
          method: the library's two bounds, the standard one for $P(S > s)$ just below $s = 1$
          second_method: both printed formulas, on a grid of splits
      - id: slip-theorem-2.3
        where: Theorem 2.3
        statement: 'For any marginals, $M(s) \le 1 - \sup\{t : \Psi(t) \le s\}$.'
        tried: two fair coins at $s = 2$
        finding: conditional-moment-inverse
        discrepancy:
          quantity: $M(2)$ less the printed bound, for two fair coins
          implied: "<= 0"
          value: "0.500"
          reason: >-
            The same sentence calls this the left-continuous inverse, which has $\Psi(t) < s$, and
            with that the bound holds. The two differ only where all risks end in an atom. The
            conversion may have changed the sign.
          method: the bracket, and the library's conditional means
          second_method: a linear programme, and the means of a grid of quantiles
      - id: slip-window-mean
        where: Section 2.2
        statement: The mean $H_t(t_1)$ of the quantiles over $[t, t_1]$ does not increase in $t$.
        tried: three uniform risks, at $t = 0.2$ and $0.6$
        finding: window-mean-direction
        discrepancy:
          quantity: $H_{0.6}(1) - H_{0.2}(1)$ for three uniform risks
          implied: "<= 0"
          value: "0.600"
          reason: It does not decrease, in either argument.
          method: the library's conditional means
          second_method: quadrature of the quantile function
      - id: slip-theorem-2.5
        where: Theorem 2.5
        statement: Under the mixing condition, the least $P(S < s)$ is at least $t_0(s)$.
        tried: *lomax
        finding: mixing-inequality-reversed
        discrepancy:
          quantity: $t_0(s)$ less that least probability, for three Lomax(2) risks at $s = 30$
          implied: "<= 0"
          value: "0.0073"
          reason: >-
            The argument before the theorem constructs a coupling, and so gives "at most". The
            theorem also says "lower bound" in words, so the conversion is not the cause.
          method: the bracket, and the search for the widest mixable window
          second_method: a rearrangement algorithm, and the window at which the condition of Remark 2.6 is an equality
      - id: slip-5.2b
        where: Equation (5.2b)
        statement: The lower standard bound over the splits $u^k$ equals the largest $k \bar H(s/k) - n + 1$, or 0.
        tried: three Lomax(2) laws at $s = 1$
        finding: equal-lower-bound-terms
        discrepancy:
          quantity: that bound less the last expression, for three Lomax(2) laws at $s = 1$
          implied: "= 0"
          value: "0.250"
          reason: >-
            The $n - k$ terms $\bar H(0) = 1$ are left out; with them it is $k \bar H(s/k) - k + 1$.
            The printed form is still a valid bound. The conversion may have changed the letter.
          method: the library's bound, and the printed expression
          second_method: both sides of the equation, term by term
      - id: slip-conditional-law
        where: Section 5.1
        statement: Given $X_1 = x_1$, the risk $X_i$ has the distribution function $F_i(u - x_1/n)$.
        tried: a Frank(2) pair of Lomax(2) risks, at $u = 1$, $x_1 = 3$ and $n = 3$
        finding: star-conditional-law
        discrepancy:
          quantity: $P(X_i \le 1 \mid X_1 = 3)$ less the printed expression, in the model of Figure 1
          implied: "= 0"
          value: "0.576"
          reason: >-
            The shift belongs to the argument in the integral just above. The law itself comes from
            the copula, and the paper's next sentence cites its closed form.
          method: the library's conditional copula
          second_method: the derivative of Frank's copula, written out
