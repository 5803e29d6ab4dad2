title: Bounds for joint portfolios of dependent risks
short: Puccetti and Rüschendorf (2012)
citation: >-
  G. Puccetti and L. Rüschendorf (2012). Bounds for joint portfolios of dependent risks.
  *Statistics & Risk Modeling* 29.
version: preprint of 7 July 2011
bibtex: |
  @article{puccetti_rueschendorf_2012,
    author = {Puccetti, Giovanni and R{\"u}schendorf, Ludger},
    title = {Bounds for joint portfolios of dependent risks},
    journal = {Statistics \& Risk Modeling},
    volume = {29},
    year = {2012}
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
  table_1_corrected: *enclosure

claims:
  - where: Section 5.1 and Figure 1
    depends_on: [delta, theta]
    claims:
      - { id: figure-1-below-standard, statement: The reduced dual bound is below the reduced standard bound. }
      - id: figure-1-dual-accurate
        statement: The reduced dual bound is close to the sharp bound of the reduced problem.
        note: A coupling comes within 0.1% of it at every mark.
      - { id: figure-1-star-below, statement: The sharp bound of the star is below the reduced dual bound. }
      - id: figure-1-below-ep10
        statement: The reduced dual bound is also below the EP10 bound, at every threshold.
        discrepancy:
          quantity: the dual bound less the EP10 bound at $s = 5$
          value: "0.045"
          reason: >-
            This holds for the larger thresholds, which may be all that the figure shows. For small
            ones, conditioning gains more than the dual bound does.
          method: the library's two bounds, of which EP10 is rounded up by at most 0.1%
          second_method: quadrature of both formulas, written out directly
          second_atol: 0.001

  - where: Section 5.2
    depends_on: [delta, leaf_thetas, thresholds, lattice_steps]
    claims:
      - id: model-consistent
        statement: Table 1 is for a portfolio of four Pareto risks whose pairs form a star.
        discrepancy:
          quantity: the dual bound at $s = 10$ under the nearest consistent reading that we tried
          value: "0.2310"
          reason: >-
            The table has 0.239977. It is matched when pair $r$ has the index $\theta_r$ in both
            coordinates, but $X_1$ then has three different laws.
          method: the dual bound on tabulated laws
          second_method: Nelder–Mead on (2.13a), with Gauss–Legendre integrals
      - id: weights-positive
        where: Condition (4.3)
        statement: The weight of a risk is positive in every set that holds it.
        discrepancy:
          quantity: the dual bound at $s = 10$ with the weights $(0, 0, 1)$
          value: "0.21261"
          reason: >-
            Table 1 itself reaches this value, with weights of 0, as (5.4) allows. Theorem 4.1 holds
            for them too.
          method: the dual bound on tabulated laws
          second_method: Nelder–Mead on (2.13a), with Gauss–Legendre integrals

  - where: Table 1
    depends_on: [delta, leaf_thetas, thresholds, lattice_steps]
    claims:
      - id: table-1-standard-10
        about: Standard bound at $s = 10$
        published: "0.269193"
        discrepancy:
          <<: &standard
            reason: The printed value is a valid bound, but lies above the infimum (3.11a).
            method: the search over tail probabilities, on tabulated laws
            second_method: Nelder–Mead over the splits, on Gauss–Legendre integrals
          value: "0.26802"
      - id: table-1-standard-15
        about: Standard bound at $s = 15$
        published: "0.155761"
        discrepancy:
          <<: *standard
          value: "0.14177"
      - id: table-1-standard-20
        about: Standard bound at $s = 20$
        published: "0.089151"
        discrepancy:
          <<: *standard
          value: "0.08761"
      - id: table-1-standard-25
        about: Standard bound at $s = 25$
        published: "0.061485"
        discrepancy:
          <<: *standard
          value: "0.05966"
      - id: table-1-standard-30
        about: Standard bound at $s = 30$
        published: "0.044010"
        discrepancy:
          <<: *standard
          value: "0.04339"
      - id: table-1-standard-35
        about: Standard bound at $s = 35$
        published: "0.033779"
        discrepancy:
          <<: *standard
          value: "0.03308"
      - id: table-1-dual-10
        about: Dual bound at $s = 10$
        published: "0.239977"
        approximate: &digits
          atol: 2e-5
          reason: >-
            The paper integrates and minimises numerically and states no tolerance. Its values
            fall on both sides of ours, in the fifth decimal.
      - id: table-1-dual-15
        about: Dual bound at $s = 15$
        published: "0.127512"
        approximate: *digits
      - id: table-1-dual-20
        about: Dual bound at $s = 20$
        published: "0.079053"
        approximate: *digits
      - id: table-1-dual-25
        about: Dual bound at $s = 25$
        published: "0.053968"
        approximate: *digits
      - id: table-1-dual-30
        about: Dual bound at $s = 30$
        published: "0.039332"
        approximate: *digits
      - id: table-1-dual-35
        about: Dual bound at $s = 35$
        published: "0.030035"
        approximate: *digits
      - id: table-1-weighted-10
        about: Weighted dual bound at $s = 10$
        published: "0.212608"
        approximate: *digits
      - id: table-1-weighted-15
        about: Weighted dual bound at $s = 15$
        published: "0.113569"
        approximate: *digits
      - id: table-1-weighted-20
        about: Weighted dual bound at $s = 20$
        published: "0.070731"
        approximate: *digits
      - id: table-1-weighted-25
        about: Weighted dual bound at $s = 25$
        published: "0.048500"
        approximate: *digits
      - id: table-1-weighted-30
        about: Weighted dual bound at $s = 30$
        published: "0.035422"
        approximate: *digits
      - id: table-1-weighted-35
        about: Weighted dual bound at $s = 35$
        published: "0.027107"
        approximate: *digits
      - { id: table-1-numerical-10, about: 'Numerical bound at $s = 10$', published: "0.218750" }
      - { id: table-1-numerical-15, about: 'Numerical bound at $s = 15$', published: "0.117188" }
      - { id: table-1-numerical-20, about: 'Numerical bound at $s = 20$', published: "0.078125" }
      - { id: table-1-numerical-25, about: 'Numerical bound at $s = 25$', published: "0.054688" }
      - { id: table-1-numerical-30, about: 'Numerical bound at $s = 30$', published: "0.039062" }
      - { id: table-1-numerical-35, about: 'Numerical bound at $s = 35$', published: "0.031250" }

  - where: Figure 2
    claims:
      - id: figure-2-order
        statement: At every threshold the weighted bound is below the dual, and that below the standard one.
      - id: figure-2-corrected-order
        statement: This order holds in the corrected model too, and the sharp bound is below them all.

  - where: The methods of Sections 1 to 3
    depends_on: []
    claims:
      - { id: method-two-upper, statement: '(1.2) gives the largest tail probability of two risks.' }
      - { id: method-two-lower, statement: '(1.2) gives the smallest tail probability of two risks.' }
      - { id: method-standard-lower, statement: 'The lower standard bound (2.9) has its closed form.' }
      - { id: method-dual-lower, statement: 'The lower dual bound (2.13b) is sharp for uniform risks.' }
      - { id: method-equal-lower, statement: 'So is its one-dimensional form (5.3b).' }
      - { id: method-moment-upper, statement: 'The bound of Theorem 2.3 has its closed form.' }
      - { id: method-moment-lower, statement: 'The lower bound of Remark 2.4 (iii) is sharp for uniform risks.' }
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
        discrepancy:
          quantity: $M^+(s) - P(S \le s)$ for two independent uniform risks at $s = 0.5$
          value: "0.875"
          reason: The left side should be $1 - M^+(s)$. The conversion may have lost the "1 -".
          method: the bracket, and the tabulated law of the sum
          second_method: $1 - s^2/2$
      - id: slip-theorem-2.1
        where: Theorem 2.1 b)
        statement: In the worst case, $S \ge s$ when the risks are above their quantiles at $t_0 = M(s)$.
        discrepancy:
          quantity: that level for three Lomax(2) risks at $s = 30$
          value: "0.978"
          reason: The level is $1 - M(s)$, as part a) has it.
          method: the least value in scenarios from the worst coupling
          second_method: $1 - 24/33^2$
      - id: slip-theorem-2.3
        where: Theorem 2.3
        statement: 'For any marginals, $M(s) \le 1 - \sup\{t : \Psi(t) \le s\}$.'
        discrepancy:
          quantity: $M(2)$ for two fair coins, where the right side is 0
          value: "0.500"
          reason: >-
            Where all risks end in an atom, the supremum needs $\Psi(t) < s$. For continuous risks
            the two agree.
          method: the bracket
          second_method: two coins that always agree
      - id: slip-window-mean
        where: Section 2.2
        statement: The mean $H_t(t_1)$ of the quantiles over $[t, t_1]$ does not increase in $t$.
        discrepancy:
          quantity: $H_{0.6}(1) - H_{0.2}(1)$ for three uniform risks
          value: "0.600"
          reason: It does not decrease, in either argument.
          method: integrals of the quantile functions
          second_method: $H_t(1) = 3(1 + t)/2$
      - id: slip-theorem-2.5
        where: Theorem 2.5
        statement: Under the mixing condition, the least $P(S < s)$ is at least $t_0(s)$.
        discrepancy:
          quantity: $t_0(s)$ less that least probability, for three Lomax(2) risks at $s = 30$
          value: "0.007346"
          reason: The proof constructs a coupling, and so gives "at most".
          method: the bracket, and the search for the widest mixable window
          second_method: $(24 - 16)/33^2$
      - id: slip-5.2b
        where: Equation (5.2b)
        statement: The bound equals the largest $k \bar H(s/k) - n + 1$, or 0.
        discrepancy:
          quantity: the bound for three Lomax(2) risks at $s = 1$, where that expression is 0
          value: "0.250"
          reason: >-
            The $n - k$ terms $\bar H(0) = 1$ are left out; with them it is $k \bar H(s/k) - k + 1$.
            The printed form is still a valid bound.
          method: the largest sum over the splits $u^k$
          second_method: $\bar H(1)$, the term for $k = 1$
