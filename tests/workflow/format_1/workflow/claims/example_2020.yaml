title: Bounds for two Lomax risks
short: Example (2020)
citation: "A. Example (2020). Bounds for two Lomax risks. *Journal of Examples* 1, 1-9."
version: preprint of 1 May 2019
bibtex: |
  @article{example_2020,
    author = {Example, A.}, title = {Bounds for two {L}omax risks},
    journal = {Journal of Examples}, volume = {1}, pages = {1--9}, year = {2020}
  }

parameters:
  theta: { paper: 2, schema: positive }
  levels: { paper: [0.9, 0.99], schema: [level] }
  steps: { paper: 50, schema: { type: integer, minimum: 2, maximum: 10000 } }

claims:
  - where: Table 1
    depends_on: [theta, levels]
    claims:
      - { id: table-1-comonotonic-0.9, about: Comonotonic VaR at 0.9, published: "4.324" }
      - { id: table-1-comonotonic-0.99, about: Comonotonic VaR at 0.99, published: "18.000" }
      - id: table-1-standard-0.9
        about: Standard bound at 0.9
        published: "6.95"
        approximate: { rtol: 0.001, reason: The paper searches a grid of splits. }
      - id: table-1-standard-0.99
        about: Standard bound at 0.99
        published: "26.234"
        discrepancy:
          value: "26.284"
          reason: One digit differs, which may be a misprint.
          method: the quantile function
          second_method: root finding on the survival function
  - where: Figure 1
    depends_on: [theta]
    claims:
      - { id: figure-1-order, statement: The standard bound lies above the comonotonic VaR. }
      - id: figure-1-ratio
        statement: Their ratio tends to 2 as $\alpha \to 1$.
        discrepancy:
          quantity: the ratio at $\alpha = 1 - 10^{-12}$
          value: "1.4142"
          reason: The limit is $2^{1/\theta}$.
          method: the quantile function
          second_method: the limit in closed form
