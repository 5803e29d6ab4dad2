format: 2
title: Extreme negative dependence and risk aggregation
short: Wang and Wang (2015)
citation: >-
  B. Wang and R. Wang (2015). Extreme negative dependence and risk aggregation.
  *Journal of Multivariate Analysis*.
version: preprint dated 29 October 2020
bibtex: |
  @article{wang_wang_2015,
    author = {Wang, Bin and Wang, Ruodu},
    title = {Extreme negative dependence and risk aggregation},
    journal = {Journal of Multivariate Analysis},
    year = {2015}
  }

parameters:
  p: { paper: 0.3, schema: level }
  level: { paper: 0.99, schema: level }
  heavy_theta: { paper: 1.5, schema: { type: number, minimum: 1.05, maximum: 100 } }
  sizes:
    paper: [2, 3, 5, 10, 30, 100, 300, 1000, 3000, 10000]
    schema:
      { type: array, minItems: 2, uniqueItems: true, items: { type: integer, minimum: 2, maximum: 100000 } }
  paths: { paper: 100000, schema: { type: integer, minimum: 1000, maximum: 1000000 } }
  seed: { paper: 0, schema: seed }

rounding:
  var_bounds: &search { rtol: 1e-3, reason: A search for a bracket stops at its tolerance. }
  var_convergence: *search

findings:
  send-from-third-moment:
    severity: substantive
    where: Section 4
    summary: >-
      One sentence of the conclusion says that a finite third moment makes the constructed sequence
      strongly extremely negatively dependent, which fails for the values 0, 1 and 5; Section 2.1
      leaves this question open, and no numbered result is affected.
  uniform-inverses-sign:
    severity: typographical
    where: Example 2.2
    summary: The square roots need 1 + 8t for 1 - 8t; our copy's conversion may have changed the sign.
  stretch-first-index:
    severity: typographical
    where: Remark 2.2
    summary: The sum should start at m + 1, not at m; our copy's conversion may have lost the 1.
  deviation-sup-for-inf:
    severity: typographical
    where: Corollary 3.1 (b)
    summary: The supremum over all couplings should be an infimum, which is what the construction bounds.

claims:
  - where: Examples 2.1 to 2.3
    depends_on: []
    claims:
      - id: example-2.1
        where: Example 2.1
        depends_on: [p]
        statement: For a Bernoulli law $H$, $A$ and $B$ are piecewise linear as printed, and $Z = 1$.
        tried: Bernoulli(0.3), at 100 points of each function, to within 1e-8
      - { id: example-2.2-minimum, where: Example 2.2, about: 'The least value of $H$, printed as $-1/8$', published: "-0.125" }
      - id: example-2.2
        where: Example 2.2
        statement: For the uniform law $H(s) = s(s - 1)/2$, and $Z$ is uniform.
        tried: 100 points of each function, to within 1e-8
      - id: example-2.2-inverses
        where: Example 2.2
        statement: $A(t)$ and $B(t)$ are $(1 \mp \sqrt{1 - 8t})/2$.
        tried: $A$ at $t = -0.1$
        finding: uniform-inverses-sign
        discrepancy:
          quantity: the printed $A(-0.1)$ less the lower level at which $H$ is $-0.1$
          implied: "= 0"
          value: "-0.447214"
          reason: >-
            Inverting $H$ gives $\sqrt{1 + 8t}$. The conversion of our copy may have changed the
            sign, and the rest of the example is right.
          method: the printed formula, less the library's root search
          second_method: both numbers as roots of their quadratics, by companion matrices
      - { id: example-2.3-minimum, where: Example 2.3, about: 'The least value of $H$, printed as $-1/2$', published: "-0.5" }
      - id: example-2.3
        where: Example 2.3
        statement: For the Pareto law with index 2, $H$, $A$, $B$, $K$ and the law of $Z$ are as printed.
        tried: 100 points of each function, to within 1e-8
      - id: example-2.3-envelope
        where: Example 2.3
        statement: $Z$ is at most $2/(1 - U)$, and its tail has index 1 (also Remark 2.8).
        tried: 100 quantiles of $Z$, and on the slope of its tail from $10^4$ to $10^6$, to within 0.001

  - where: Theorem 2.1
    depends_on: [p, paths]
    tried: >-
      five laws (Bernoulli(0.3), uniform, Pareto(2), Exp(1), and one with an atom at its mean), each
      with 100,000 paths of 50 terms and 100 paths of 10,000
    claims:
      - { id: sequence-bound, statement: 'The constructed sequence has $|S_n - n\mu| \le Z$ for each $n$.' }
      - id: sequence-marginals
        where: Lemma 2.2
        statement: Every $X_k$ has the law $F$.
        tried: >-
          terms 1, 2, 3, 10 and 50 of 100,000 paths for the five laws of `sequence-bound`, at 20
          quantiles, to within five standard errors
      - id: sequence-residual
        statement: $Z$ has the residual law.
        tried: 100,000 draws for the same five laws, at 20 quantiles, to within five standard errors
      - id: sequence-formula
        where: (2.4)
        depends_on: [p]
        statement: The formula for $S_n - n\mu$ agrees with the sum of the terms.
        tried: 100 paths of 10,000 terms for the five laws of `sequence-bound`, to within 1e-8
      - id: sequence-stretch
        where: Remark 2.2
        statement: For $n > m$ also $|S_n - S_m - (n - m)\mu| \le Z$.
        tried: all $m$ and $n$ of all paths of `sequence-bound`
      - id: sequence-stretch-index
        where: Remark 2.2
        depends_on: []
        statement: $S_n - S_m$ is the sum of the terms from $X_m$ to $X_n$.
        tried: a fair coin with the values 0 and 1, for $m = 1$ and $n = 3$
        finding: stretch-first-index
        discrepancy:
          quantity: the most by which the printed sum exceeds $S_n - S_m$ on a path
          implied: "= 0"
          value: "1.000"
          reason: >-
            The sum should start at $m + 1$. The conversion of our copy may have lost the 1, and
            the remark's inequality is not affected.
          method: the terms and the totals of 100 drawn paths
          second_method: listing the two paths that the sequence has
      - id: sequence-bounded
        where: Corollaries 2.3 (a) and 3.1 (a)
        statement: On a support $[a, b]$, some coupling keeps $|S_n - n\mu| \le b - a$.
        tried: all paths of the three bounded laws of `sequence-bound`
      - id: sequence-irrational
        where: Remark 2.6
        depends_on: []
        statement: >-
          For a Bernoulli law with irrational $p$, no sequence keeps $|S_n - np| \le q$ for all $n$
          if $q < 1$.
        tried: $p = \sqrt{1/2}$ and $q = 0.94$, which a linear programme shows that every coupling exceeds at $n = 7$

  - where: Proposition 2.6
    depends_on: [p, paths]
    tried: >-
      100,000 paths for the laws of `sequence-bound` but Pareto(2), at 35 sizes from 1 to 1,000, to
      within five standard errors
    claims:
      - id: variance-bound
        statement: The constructed sequence has $\mathrm{Var}(S_n) \le E Z^2 / 4$ for each $n$.
      - id: variance-formula
        statement: >-
          $\mathrm{Var}(S_n)$ is the mean of $Z^2 v (1 - v)$, where $v$ is the fractional part of
          $n u$ (in the proof).
        note: Our copy seems to have lost the mark for the fractional part here.
      - id: variance-support
        where: Proposition 2.6 (a)
        depends_on: [p]
        statement: On a support $[a, b]$, $\mathrm{Var}(S_n) \le (b - a)^2 / 4$.
        tried: the three bounded laws of `sequence-bound`, for every $n$ up to 200
      - id: variance-finite
        where: Proposition 2.6 (b)
        depends_on: []
        statement: With a finite third moment, one constant bounds $\mathrm{Var}(S_n)$ for all $n$.
        tried: Pareto(3.5) at $n = 10^3$, $10^6$ and $10^9$, with $E Z^2 / 4$, which is finite, as the constant
      - id: variance-send
        where: Proposition 2.6 (c), Remarks 2.6 and 2.7
        depends_on: []
        statement: >-
          For a fair coin and for the uniform law $\mathrm{Var}(X_1) = E Z^2 / 4$, so the sequence
          is SEND.
        tried: both laws, where no variance for $n$ up to 200 exceeds the first

  - where: Proposition 2.7
    depends_on: []
    claims:
      - id: variance-mix
        statement: Repeating a complete mix keeps $S_n - n\mu$ within the bound (2.12), and keeps its variance bounded if $F$ has one.
        tried: the mix that cycles through 0, 1 and 5, for every $n$ up to 20
      - id: variance-mix-pair
        statement: Repeating a complete mix of two risks with a finite variance gives a SEND sequence.
        tried: >-
          the equally likely values 0, 1, 5 and 6, each paired with 6 less itself, where no variance
          for $n$ up to 20 exceeds the first
      - id: variance-third-moment
        where: Section 4
        statement: With a finite third moment the construction gives a SEND sequence.
        tried: the equally likely values 0, 1 and 5, over a whole period of each variance
        finding: send-from-third-moment
        discrepancy:
          quantity: the construction's largest $\mathrm{Var}(S_n)$ less that of the repeated mix (0, 1, 5)
          implied: "<= 0"
          value: "0.444444"
          reason: >-
            The construction reaches a variance of 46/9 and the mix only 42/9, so the construction
            is not SEND here. Proposition 2.6 (b) claims only a bounded variance, which held in our trial.
          method: the library's variance formula, and its repeated mix
          second_method: listing all paths of both sequences

  - where: Lemma 2.4
    depends_on: []
    claims:
      - id: tail-one-moment
        statement: >-
          With $m > 1$ moments of $F$, $Z$ has $m - 1$. For a law bounded on just one side, no more is
          guaranteed (Remark 2.5).
        tried: Pareto(3), where the tail of $Z$ has index 2 from $10^4$ to $10^6$, to within 0.01
      - id: tail-symmetric
        where: Remark 2.5
        statement: If $W_1$ and $-W_2$ have tails of one order, $Z$ has every moment that $F$ has.
        tried: Student t(3), where the tail of $Z$ has index 3 from $10^4$ to $10^6$, to within 0.01

  - where: Proposition 2.5
    depends_on: [paths]
    claims:
      - id: tail-uniform-in-n
        statement: >-
          For all $n$, $P(|S_n - n\mu| > k)$ is at most $P(Z > k)$, which is $o(k^{1 - m})$ if $F$
          has $m > 1$ moments (2.8).
        tried: >-
          Pareto(3) and Student t(3): the inequality on 100,000 paths at $n = 2$, 31 and 1,001 and 31
          values of $k$ from 1 to 1,000, to within five standard errors; the rate for $m = 2.9$, where
          $k^{m - 1} P(Z > k)$ falls over $k = 10^2$, $10^4$ and $10^6$
      - id: tail-2.9
        statement: >-
          With $m > 1$ moments, $P(|S_n - n\mu| < n^\varepsilon)$ is within
          $o(n^{-(m - 1)\varepsilon})$ of 1 (2.9).
        tried: >-
          100,000 paths for Pareto(3), with $m = 2$ and $\varepsilon = 1/4$, where the distance from 1
          over that rate falls over $n = 10^2$, $10^4$ and $10^6$
      - id: tail-corollary-3.1
        where: Corollary 3.1 (b)
        depends_on: []
        statement: >-
          With $m > 1$ moments, the supremum of $P(|S_n - n\mu| > k)$ over all couplings is
          $o(k^{1 - m})$, uniformly in $n$.
        tried: $n = 100 \times k$ comonotonic uniform risks at $k = 1000$; by scaling, every $k$ gives the same probability
        finding: deviation-sup-for-inf
        discrepancy:
          quantity: that probability, and so its limit as $k$ grows
          implied: "= 0"
          value: "0.980"
          reason: The construction bounds the infimum, which is surely what is meant.
          method: the distribution function of the total
          second_method: counting the midpoints of 10,000 equal cells

  - where: Section 3
    depends_on: [level, heavy_theta]
    claims:
      - id: risk-theorem-3.2
        where: Theorem 3.2
        depends_on: []
        statement: On a bounded support, the least mean of a convex function of the total lies between the two bounds.
        tried: >-
          two and four risks with the equally likely values (0, 0, 1) or (0, 1, 5), for the square, the
          exponential and a stop-loss function, by linear programming
      - id: risk-es-support
        where: Corollary 3.3 (a)
        depends_on: []
        statement: On a support $[a, b]$, the best ES lies between $n\mu$ and $n\mu + b - a$.
        tried: two, four and seven risks with the equally likely values (0, 0, 1) or (0, 1, 5), at the level 0.9
      - id: risk-corollary-3.3
        where: Corollary 3.3 (b)
        depends_on: [level]
        statement: With a finite variance, the best ES lies between $n\mu$ and $n\mu$ plus a constant.
        tried: 2, 3, 10 and 100 Exp(1) risks at the level 0.99, with the proof's constant, the ES of $Z$
      - id: risk-worst-var
        where: Theorem 3.4
        depends_on: [level, heavy_theta, sizes]
        statement: The worst VaR lies between the bounds (3.3).
        tried: &sizes Exp(1) and Lomax(1.5) at the level 0.99, for 2, 3, 5, 10, 30, 100, 300, 1,000, 3,000 and 10,000 risks
      - id: risk-best-var
        where: Theorem 3.4
        depends_on: [level, heavy_theta, sizes]
        statement: The best VaR lies between the bounds (3.4).
        tried: *sizes
      - id: risk-lemma-3.5
        where: Lemma 3.5
        depends_on: []
        statement: >-
          For a continuous law, the worst upper quantile of the total is the largest essential infimum
          of a sum of upper tails, and the best VaR the least essential supremum of a sum of lower tails.
        tried: two and three Exp(1) risks at the levels 0.5 and 0.9, to within 0.1%
        note: >-
          The library's brackets are held against a rearrangement of 20,000 cells of each tail. That
          finds a good coupling, and does not prove it best. The tolerance allows for this and for the cells' width.
      - id: risk-rate
        where: Corollaries 3.6 and 3.8
        statement: >-
          With $k \ge 1$ moments, the worst VaR is within $o(n^{1/k})$ of the worst ES, so their ratio
          is within $o(n^{1/k - 1})$ of 1 unless the ES is 0.
        tried: >-
          Lomax(1.5) at the level 0.99 with $k = 1.4$, where the gap over $n^{1/k}$ falls for $n = 10^2$,
          $10^3$ and $10^4$, and so does its bound (3.3) for $n = 10^4, 10^6, \dots, 10^{12}$
      - id: risk-best-rate
        where: Corollary 3.6
        statement: With $k \ge 1$ moments, the best VaR at the level $p$ is within $o(n^{1/k})$ of $n \mu_{0, p}$.
        tried: >-
          negated Lomax(1.5) risks at the level 0.99 with $k = 1.4$, where the gap over $n^{1/k}$ falls for
          $n = 10^2$, $10^3$ and $10^4$, and so does its bound (3.4) for $n = 10^4, 10^6, \dots, 10^{12}$
      - id: risk-superadditivity
        where: Corollary 3.7, Remark 3.4
        statement: >-
          If the VaR of one risk is positive, the worst VaR over the sum of the VaRs tends to ES / VaR
          of one risk, which is infinite if the ES is.
        tried: >-
          the bounds (3.3) at the level 0.99: for Lomax(1.5) both are within 0.1% of the limit at
          $n = 10^{14}$, and for Lomax(0.8) the lower one more than doubles from $n = 10^4$ to $10^8$,
          and again to $10^{12}$
      - id: risk-light-is-faster
        where: Remark 3.5
        depends_on: [level, heavy_theta, sizes]
        statement: Worst VaR over worst ES nears 1 faster for a light tail than for a heavy one.
        tried: *sizes
        note: >-
          The light tail's gap is the smaller at each size, and from the first size to the last the
          ratio of the two gaps more than halves.

  - where: Section 2.1, on simulation
    depends_on: []
    claims:
      - id: simulation-rate
        statement: The average of $n$ terms of the sequence misses $\mu$ by an error of order $1/n$.
        tried: >-
          2,000 paths for Exp(1) at $n = 16, 32, \dots, 1024$, where a power of $n$ fitted to the root
          mean square error has an exponent within 0.05 of $-1$
      - id: simulation-other-mean
        kind: own
        statement: The average of the squared terms keeps more than half of its error as an estimate of $E X^2$.
        tried: the same paths, from $n = 64$ to $n = 1024$
