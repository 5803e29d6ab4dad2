title: Bounds for functions of multivariate risks
short: Embrechts and Puccetti (2006)
citation: >-
  P. Embrechts and G. Puccetti (2006). Bounds for functions of multivariate risks.
  *Journal of Multivariate Analysis*.
version: authors' manuscript
bibtex: |
  @article{embrechts_puccetti_2006,
    author = {Embrechts, Paul and Puccetti, Giovanni},
    title = {Bounds for functions of multivariate risks},
    journal = {Journal of Multivariate Analysis},
    year = {2006}
  }

parameters:
  theta: { paper: 0.9, schema: { type: number, minimum: 0.2, maximum: 100 } }
  lighter_theta: { paper: 1.2, schema: { type: number, minimum: 0.2, maximum: 100 } }
  mu: { paper: -0.2, schema: { type: number, minimum: -50, maximum: 50 } }
  sigma: { paper: 1, schema: { type: number, minimum: 0.01, maximum: 10 } }
  thresholds: { paper: [100, 15], schema: { type: array, minItems: 2, maxItems: 2, items: positive } }
  levels: { paper: [0.9, 0.95, 0.99], schema: [level] }
  points: { paper: 25, schema: { type: integer, minimum: 5, maximum: 500 } }
  seed: { paper: 0, schema: seed }

rounding:
  figure_5: &curve { rtol: 1e-3, reason: A level curve is found to a relative 1e-4. }
  figure_6: *curve

claims:
  - where: Section 3
    depends_on: []
    claims:
      - id: example-7-earlier-formula
        where: Example 7
        about: The formula of Li, Scarsini and Shaked for two uniform risks at $s = (1, 1)$
        published: "0"
      - id: example-7-attained
        where: Example 7
        about: $P(S \ge (1, 1))$ for mirrored risks
        published: "1"
      - { id: example-7-standard, where: Example 7, about: The bound (12) in this case, published: "1" }
      - id: example-standard-best
        statement: (12) is the best bound that piecewise constant dual functions give.
        discrepancy:
          quantity: a standard bound on $M(1.5, 1)$ for two uniform risks, where (12) gives 0.75
          value: "0.5000"
          reason: >-
            Step functions of a single component are admissible too. For $k = 2$, (12) is the average
            of the components' own standard bounds, and the smaller of these is also a bound. (12)
            stays valid, and for equal components and thresholds the two agree.
          method: the standard bound of the first component
          second_method: the exact value (14)

  - where: Section 4
    depends_on: []
    claims:
      - id: uniform-theorem-8
        where: Theorem 8
        statement: For two uniform risks, $m$ and $M$ are the products (13) and (14).
      - id: uniform-theorem-8-map
        where: Proof of Theorem 8
        statement: The map $F$, switched by $x < \hat s$ for the whole vector, keeps the uniform law.
        discrepancy:
          quantity: the probability that $F(X)$ leaves the square, at $s = (1.5, 1.5)$
          value: "0.5000"
          reason: >-
            The switch has to be made in each coordinate on its own, as the rest of the proof does.
            The theorem is right.
          method: counting on a grid
          second_method: the area on which just one coordinate is below $\hat s$
      - id: uniform-theorem-10
        where: Theorem 10
        statement: For $k + 1$ uniform risks, a coupling and a dual function both give (15).
      - id: uniform-remark-11-i
        where: Remark 11 (i)
        statement: The printed map $F$ and its square give the optimal coupling for $k = 2$.
      - id: uniform-remark-11-iv
        where: Remark 11 (iv)
        statement: For three risks, the product of the best univariate couplings is not the best.
      - id: uniform-figure-2
        where: Figure 2
        statement: Theorem 12 gives a positive lower bound on $m$ for three uniform risks.

  - where: Section 5
    depends_on: [theta, mu, sigma]
    claims:
      - id: dual-admissible
        where: Theorems 12 and 14, Remark 15, (21)
        statement: All four dual functions are admissible.
        depends_on: []
      - id: dual-remark-13-i
        where: Remark 13 (i)
        statement: For both laws, (18) is never below (11).
        note: The limit of the dual functions is pointwise; a uniform limit would be continuous.
      - id: dual-remark-13-ii
        where: Remark 13 (ii)
        statement: With comonotonic components, (18) and (21) are the univariate dual bound.
      - { id: dual-remark-15-limit, where: Remark 15, statement: 'For both laws, (20) is never above (12).' }
      - { id: dual-remark-15-pair, where: Remark 15, statement: For two risks the trimmed function improves (20). }
      - { id: dual-21-can-fail, where: (21), statement: The bound from (21) can be worse than (12). }
      - { id: dual-21-often-better, where: (21), statement: The bound from (21) is often better than (20). }

  - where: Section 6
    depends_on: [theta, mu, sigma]
    claims:
      - { id: figure-3-two-risks, where: Figure 3, statement: For two risks (11) cannot be improved. }
      - id: figure-3-three-risks
        where: Figure 3
        statement: For three risks (18) is strictly better than (11), wherever either is positive.
      - id: figure-3-all-thresholds
        where: Figure 3
        statement: For three risks (18) is strictly better than (11) at every non-negative threshold.
        discrepancy:
          quantity: the bound (18) for three Pareto risks at $s = (1, 1)$
          value: "0.000000"
          reason: >-
            At low thresholds $m$ itself is 0, so both bounds are 0 and neither can be better.
            The statement holds wherever the bounds say anything.
          method: the search over $\gamma$
          second_method: a coupling under which the three risks are never all below $s$
      - { id: figure-4-two-risks, where: Figure 4, statement: The dual bound improves (12) even for two risks. }
      - { id: figure-4-three-risks, where: Figure 4, statement: The dual bound improves (12) for three risks. }
      - id: figure-4-comonotonic
        where: Figures 3, 4 and 7
        statement: The comonotonic scenario lies within the bounds.
      - id: var-conservative
        where: Section 6.1, Figures 5 and 6
        statement: The VaR curves of the bounds are conservative for the total, whatever the dependence.
        note: Checked for equal risks exactly, and for independent ones by simulation.
      - id: figure-7-many-risks
        where: Figure 7
        statement: The dual bounds can be computed for many risks.
