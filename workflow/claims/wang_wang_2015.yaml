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

claims:
  - where: Examples 2.1 to 2.3
    depends_on: []
    claims:
      - id: example-2.1
        where: Example 2.1
        statement: For a Bernoulli law $H$, $A$ and $B$ are piecewise linear as printed, and $Z = 1$.
      - { id: example-2.2-minimum, where: Example 2.2, about: 'The least value of $H$, $-1/8$', published: "-0.125" }
      - id: example-2.2
        where: Example 2.2
        statement: For the uniform law $H(s) = s(s - 1)/2$, and $Z$ is uniform.
      - id: example-2.2-inverses
        where: Example 2.2
        statement: $A(t)$ and $B(t)$ are $(1 \mp \sqrt{1 - 8t})/2$.
        discrepancy:
          quantity: $A(-0.1)$
          value: "0.276393"
          reason: >-
            Inverting $H$ gives $\sqrt{1 + 8t}$. One sign differs, which the conversion of the text
            may have changed, and the rest of the example is right.
          method: the general root search
          second_method: the quadratic formula
      - { id: example-2.3-minimum, where: Example 2.3, about: 'The least value of $H$, $-1/2$', published: "-0.5" }
      - id: example-2.3
        where: Example 2.3
        statement: For the Pareto law $H$, $A$, $B$, $K$ and the law of $Z$ are as printed.
      - id: example-2.3-envelope
        where: Example 2.3
        statement: $Z$ is at most $2/(1 - U)$, and its tail has index 1.

  - where: Theorem 2.1
    depends_on: []
    claims:
      - { id: sequence-bound, statement: 'On every path and for every $n$, $|S_n - n\mu| \le Z$.' }
      - id: sequence-marginals
        where: Lemma 2.2
        statement: Every $X_k$ has the law $F$.
        note: Allowed are five standard errors, at each of 19 quantiles of five terms.
      - { id: sequence-residual, statement: $Z$ has the residual law. }
      - { id: sequence-formula, where: (2.4), statement: The formula for $S_n$ equals the sum of the terms. }
      - id: sequence-bounded
        where: Corollary 2.3
        statement: On a support $[a, b]$, $|S_n - n\mu| \le b - a$.
      - id: sequence-irrational
        where: Remark 2.6
        statement: For a Bernoulli law with irrational $p$, $|S_n - np|$ comes arbitrarily close to 1.

  - where: Propositions 2.6 and 2.7
    depends_on: []
    claims:
      - id: variance-bound
        statement: $\operatorname{Var} S_n \le E Z^2 / 4$ for every $n$, which is finite with a third moment.
      - id: variance-formula
        statement: $\operatorname{Var} S_n$ is the mean of $Z^2 v (1 - v)$, where $v$ is the fractional part of $n u$.
      - id: variance-send
        where: Remarks 2.6 and 2.7
        statement: The sequence is SEND for a fair coin and for the uniform law.
      - id: variance-mix
        where: Proposition 2.7
        statement: Repeating a complete mix gives an END sequence of bounded variance.
      - id: variance-third-moment
        where: Section 4
        statement: With a finite third moment the construction gives a SEND sequence.
        discrepancy:
          quantity: the construction's largest $\operatorname{Var} S_n$ for equally likely values 0, 1 and 5
          value: "5.11111"
          reason: >-
            Repeating the mix (0, 1, 5) keeps every variance at or below 14/3 = 4.667, so the
            construction is not SEND here. Proposition 2.6 claims only a bounded variance, and is right.
          method: the variance formula
          second_method: listing all paths of the two pairs

  - where: Lemma 2.4 and Proposition 2.5
    depends_on: []
    claims:
      - id: tail-one-moment
        statement: For a law bounded on one side, the tail index of $Z$ is one less than that of $F$.
      - id: tail-symmetric
        where: Remark 2.5
        statement: If both tails are alike, no moment is lost.
      - id: tail-uniform-in-n
        statement: For all $n$, $P(|S_n - n\mu| > k)$ is at most the tail of $Z$.
      - id: tail-corollary-3.1
        where: Corollary 3.1 (b)
        statement: The supremum of $P(|S_n - n\mu| > k)$ over all couplings is small, uniformly in $n$.
        discrepancy:
          quantity: $P(|S_n - n\mu| > 10)$ for 1,000 comonotonic uniform risks
          value: "0.980"
          reason: >-
            For comonotonic risks the probability tends to 1 as $n$ grows, whatever $k$. The
            construction bounds the infimum, which is surely what is meant.
          method: the distribution function
          second_method: simulation
          second_atol: 0.0023
        note: The simulation of 100,000 draws is allowed five standard errors.

  - where: Section 3
    depends_on: [level, heavy_theta, sizes]
    claims:
      - id: risk-theorem-3.2
        where: Theorem 3.2
        statement: The least mean of a convex function of $S$ lies between the two bounds.
        depends_on: []
      - id: risk-corollary-3.3
        where: Corollary 3.3
        statement: The best ES lies between $n\mu$ and $n\mu$ plus a constant.
      - { id: risk-worst-var, where: (3.3), statement: The worst VaR lies between the bounds of Theorem 3.4. }
      - { id: risk-best-var, where: (3.4), statement: The best VaR lies between the bounds of Theorem 3.4. }
      - id: risk-superadditivity
        where: Corollary 3.7
        statement: The superadditivity ratio tends to ES / VaR of one risk, and without a mean to infinity.
      - id: risk-rate
        where: Corollaries 3.6 and 3.8
        statement: With $k$ moments, worst VaR over worst ES is within $o(n^{1/k - 1})$ of 1.
      - id: risk-light-is-faster
        where: Remark 3.5
        statement: The ratio converges faster for a light tail than for a heavy one.

  - where: Section 2.1, on simulation
    depends_on: []
    claims:
      - id: simulation-rate
        statement: The mean of $n$ END terms has an error of order $1/n$, against $1/\sqrt{n}$ for independent ones.
