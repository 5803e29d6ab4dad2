title: Distributional bounds for functions of dependent risks
short: Cossette, Denuit and Marceau (2002)
citation: >-
  H. Cossette, M. Denuit and É. Marceau (2002). Distributional bounds for functions of dependent
  risks. *Bulletin of the Swiss Association of Actuaries* 2002(1). doi:10.5169/seals-551071.
version: published article, from a scan
bibtex: |
  @article{cossette_denuit_marceau_2002,
    author = {Cossette, H{\'e}l{\`e}ne and Denuit, Michel and Marceau, {\'E}tienne},
    title = {Distributional bounds for functions of dependent risks},
    journal = {Bulletin of the Swiss Association of Actuaries},
    number = {1},
    year = {2002},
    doi = {10.5169/seals-551071}
  }

parameters:
  theta: { paper: 4, schema: positive }
  scale: { paper: 3, schema: positive }
  large_mean: { paper: 20, schema: positive }
  steps: { paper: 1000, schema: { type: integer, minimum: 2, maximum: 20000 } }
  thresholds: { paper: [0.5, 1, 2, 5], schema: [positive] }

claims:
  - where: Section 2.4, Figures 1 and 2
    depends_on: [theta, scale]
    claims:
      - { id: model-mean, about: Mean of the Pareto risk, published: "1" }
      - { id: model-variance, about: Variance of the Pareto risk, published: "2" }
      - id: model-formulas
        statement: Proposition 2.1 and the proof of Corollary 2.3, evaluated by a plain scan, give our bounds.
      - { id: figure-1-between, statement: The independent and the comonotonic ratio lie between the bounds. }
      - { id: figure-2-between, statement: The independent and the comonotonic product lie between the bounds. }

  - where: Section 2.4, Figures 3 and 4
    depends_on: [large_mean]
    claims:
      - { id: figure-3-between, statement: The independent and the comonotonic ratio lie between the bounds. }
      - { id: figure-3-constant, statement: The ratio of comonotonic risks is 20. }
      - { id: figure-3-lower-zero, statement: '$F_{\min}$ is 0 below 20.' }
      - { id: figure-3-upper-one, statement: '$F_{\max}$ is 1 from 20 on.' }
      - id: figure-3-closed-form
        statement: Elsewhere the bounds agree with their closed form.
        note: The paper does not give this form.
      - id: figure-4-comonotonic
        statement: 'The comonotonic product has the distribution function $1 - \exp(-\sqrt{z/20})$.'
      - { id: figure-4-between, statement: 'That curve, and the independent one, lie between the bounds.' }
      - id: stop-loss-order
        where: Inequality (1.7)
        statement: The stop-loss premium is least for countermonotonic risks, and largest for comonotonic ones.
      - id: stop-loss-bound
        statement: 'The largest stop-loss premium is the integral of $\exp(-\sqrt{z/20})$ beyond $t$.'

  - where: Section 2.4, the grid
    depends_on: [theta, scale, thresholds]
    claims:
      - id: grid-encloses
        statement: The grid's step functions lie outside the exact bounds.
        note: We end the grid at the ends of the supports, and allow equality.
      - id: grid-converges
        statement: They tend to the exact bounds as $N$ grows.
        note: The distance is at most $2/N$ at every $N$ tried.
      - id: grid-finite-end
        statement: The grid's bounds enclose the exact ones even if the last quantile is replaced by a finite loss $d_i$.
        discrepancy:
          quantity: >-
            $F_{\min}$ of Figure 2 at $d_1 d_2$, where the grid's lower bound is 1 ($N = 100$, and
            $d_i$ the quantile at 0.995)
          value: "0.990"
          reason: A finite end cuts off the tail. The error is at most $2/N$, and only in the last cells.
          method: the search for the best corner
          second_method: a plain scan of Proposition 2.1

  - where: Proposition 2.4
    depends_on: [theta, scale]
    claims:
      - { id: quadrant-product, statement: Positive quadrant dependence tightens the bounds of a rising function. }
      - id: quadrant-ratio
        statement: Negative quadrant dependence does so for a ratio.
        note: This is our counterpart to the proposition.

  - where: Section 3
    depends_on: []
    claims:
      - { id: many-any, statement: 'Proposition 3.1 has its closed form, and iterating encloses it.' }
      - { id: many-pod, statement: So has Proposition 3.3 under positive orthant dependence. }

  - where: Statements
    depends_on: [large_mean]
    claims:
      - id: slip-corollary-2.3
        where: Corollary 2.3
        statement: '$F_{\max}$ is the infimum of $1 - F_2 + C_U^d(F_1, F_2)$.'
        discrepancy:
          quantity: '$F_{\max}(10)$ in Figure 3, where that expression is 1'
          value: "0.750"
          reason: With the dual copula it is never below 1. The proof has $C_U$ itself, which is right.
          method: the search for the best corner
          second_method: the closed form
      - id: slip-improved-ratio
        where: Section 2.4, the improved quantiles, case 2
        statement: >-
          If the copula is at least $C_0$, the formulas for a rising $\Psi$ also bound the quantiles of
          a $\Psi$ that falls in its second argument.
        discrepancy:
          quantity: the median of the independent ratio in Figure 3, which the formula should not undercut
          value: "20.00"
          reason: This case needs an upper bound on the copula, and the reflected second quantile.
          method: quadrature and root finding
          second_method: the symmetry of two exponential risks
