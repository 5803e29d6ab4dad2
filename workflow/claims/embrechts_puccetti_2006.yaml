format: 2
title: Bounds for functions of multivariate risks
short: Embrechts and Puccetti (2006)
citation: >-
  P. Embrechts and G. Puccetti (2006). Bounds for functions of multivariate risks.
  *Journal of Multivariate Analysis* 97(2), 526–547.
version: authors' manuscript
bibtex: |
  @article{embrechts_puccetti_2006,
    author = {Embrechts, Paul and Puccetti, Giovanni},
    title = {Bounds for functions of multivariate risks},
    journal = {Journal of Multivariate Analysis},
    volume = {97},
    number = {2},
    pages = {526--547},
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

findings:
  box-bound-unequal-thresholds:
    severity: substantive
    where: Remark 15
    summary: >-
      The bound (20) is valid, but can be worse than the standard bound (12) if the components have
      different thresholds; the paper plots only equal ones, where we did not find this, and joins
      (20) with (21), which mends it at some thresholds.
  remark-11-theorem-number:
    severity: typographical
    where: Remark 11 (iii)
    summary: Theorem 14 is cited where Theorem 12 is meant, unless the conversion of the PDF changed the digit.
  best-standard-vector-bound:
    severity: remark
    where: Section 3
    summary: >-
      The bound (12) is the best that the step functions of Theorem 4 give; other piecewise constant
      functions, which the paper's term "standard" also covers, can give a smaller one.
  simplex-map-mirrored:
    severity: remark
    where: Remark 11 (i)
    summary: >-
      The map is written in the mirrored notation of Appendix A: for Theorem 10, apply it to 1 - X
      with 3 - s in place of s.
  ramps-sup-norm:
    severity: remark
    where: Remark 13 (i)
    summary: >-
      The dual functions do not converge in the sup-norm, but they do almost everywhere and in the
      mean, which is all that the argument needs.

claims:
  - where: Section 2
    depends_on: [theta, mu, sigma, seed]
    claims:
      - id: duality-theorem-1
        where: Theorem 1
        statement: The best admissible functions in (3) and (4) give $m$ and $M$.
        tried: the sum of two samples of 40 vectors, from the Pareto and from the log-normal law, at one threshold each
      - id: duality-corollary-2
        where: Corollary 2
        statement: For risks with one law and a symmetric total, one function serves for all risks.
        tried: the sum of two risks with the law of one sample of 40 vectors, Pareto or log-normal, at one threshold each

  - where: Section 3
    depends_on: []
    claims:
      - id: standard-theorem-3
        where: Theorem 3
        depends_on: [seed]
        statement: (9) is a lower bound on $m$ for increasing functions other than the sum.
        tried: >-
          two and three random tables of ten rows, at one threshold each, with $\log \sum_i e^{x_i}$
          in the first component and $\sum_i i x_i^3$ in the second
      - id: standard-theorem-4
        where: Theorem 4
        statement: (10) is an upper bound on $M$ for strictly increasing functions other than the sum.
        tried: >-
          two and three risks uniform on the square, at one threshold each, with
          $\log \sum_i e^{x_i}$ in the first component and $\sum_i i x_i^3$ in the second, against the
          best coupling on a grid
      - id: standard-remark-5
        where: Remark 5
        statement: With half the mass of each point $u_i$ added, (10) is a bound for laws with atoms.
        tried: &tables the sum of two tables of five integer vectors, at the 16 integer thresholds from $(1, 1)$ to $(4, 4)$
      - id: standard-atoms
        where: Remark 5
        kind: own
        statement: (10) is a bound for laws with atoms even without that addition.
        tried: *tables
      - id: example-7-earlier-formula
        where: Example 7
        about: The formula of Li, Scarsini and Shaked for two uniform risks at $s = (1, 1)$
        published: "0"
      - id: example-7-attained
        where: Example 7
        about: $P(S \ge (1, 1))$ for mirrored risks
        published: "1"
      - id: example-7-standard
        where: Example 7
        statement: (12) gives the right value in this example.
        tried: two risks uniform on the square, at $s = (1, 1)$
      - id: example-standard-best
        statement: (12) is the best standard bound, if that means any bound from piecewise constant dual functions.
        tried: two risks uniform on the square, at $s = (1.5, 1)$
        finding: best-standard-vector-bound
        discrepancy:
          quantity: (12) less the bound from a step in the first component at 0.75
          implied: "<= 0"
          value: "0.250"
          reason: >-
            This is a matter of wording. Section 3 opens with that wide meaning of "standard", and the
            later aside is right if it means the step functions of Theorem 4.
          method: the library's searches for (12) and for the standard bound of one component
          second_method: SLSQP on the printed (12), less the area under the two steps

  - where: Section 4
    depends_on: [seed]
    claims:
      - id: uniform-theorem-8
        where: Theorem 8
        statement: For two uniform risks, $m$ and $M$ are the products (13) and (14).
        tried: the square at $s = (1.6, 1.3)$, by simulating the coupling and by a linear programme on a grid
      - id: uniform-theorem-8-map
        where: Proof of Theorem 8
        statement: The map $F$, applied to each component separately, keeps the uniform law.
        tried: 200,000 draws on the square, at $s = (1.6, 1.3)$
        withdrawn: >-
          We had read the two cases of $F$ as a condition on the whole vector, under which the law is
          not kept. The lines after the formula say that each component depends on its own
          coordinate alone.
      - id: uniform-theorem-10
        where: Theorem 10
        statement: For $k + 1$ uniform risks, a coupling and a dual function both give (15).
        tried: $k$ = 2, 3 and 4, at one threshold each, with 200,000 draws
      - id: uniform-remark-11-i
        where: Remark 11 (i)
        statement: >-
          Read as in Appendix A, with $s$ in $(0, 1]^2$, the printed map and its square couple three
          uniform risks so that $P(S \le s)$ is largest. The mirror image $1 - X$ attains (15) at $3 - s$.
        tried: 200,000 draws at $s = (0.9, 0.7)$
      - id: uniform-remark-11-ii
        where: Remark 11 (ii)
        statement: The dual function at the end of Appendix A bounds $M$ for other numbers of risks than $k + 1$ too.
        tried: >-
          2, 4 and 5 risks with $k = 2$, and 2, 3 and 6 risks with $k = 3$, at two thresholds each,
          for admissibility at random points and against the product of the best univariate couplings
      - id: uniform-remark-11-iv
        where: Remark 11 (iv)
        depends_on: []
        statement: For three risks, the product of the best univariate couplings is not the best.
        tried: the square at $s = (2.25, 2.25)$
      - id: uniform-figure-2
        where: Remark 11 (iii), Figure 2
        depends_on: [points]
        statement: Theorem 12 gives a lower bound on $m$ for three uniform risks.
        tried: >-
          25 by 25 thresholds in $[2, 3]^2$, against the product of the best univariate couplings; at
          the centre the bound must be positive

  - where: Section 5
    depends_on: [theta, mu, sigma, points]
    tried: &plotted two, three and five Pareto or log-normal risks, at 50 thresholds $(s, s)$ each
    claims:
      - id: dual-admissible
        where: Theorems 12 and 14, Remark 15, (21)
        depends_on: [seed]
        statement: All four dual functions are admissible.
        tried: >-
          400,000 random sets of two, three or five vectors (two for Remark 15) whose sum just reaches
          the threshold
      - id: dual-remark-13-i
        where: Remark 13 (i)
        statement: >-
          For the paper's two laws, (18) is never below (11), since its limit as $\gamma$ tends to the
          equal share of $s$ gives (11).
        tried: two, three and five Pareto or log-normal risks, at 50 thresholds $(s, s)$ and six unequal ones each
        note: >-
          A negative value of (18) counts as 0. The paper cites its Pareto law without a formula;
          throughout, we assume $P(X > (x, y)) = (1 + x + y)^{-\theta}$.
      - id: dual-sup-norm
        where: Remark 13 (i)
        depends_on: []
        statement: The dual functions of Theorem 12 converge to their limit in the sup-norm.
        tried: three risks at $s = (15, 15)$
        finding: ramps-sup-norm
        discrepancy:
          quantity: the limit of the sup-norm distance between the dual function and the step at $s/3$
          implied: "= 0"
          value: "0.67"
          reason: >-
            Continuous ramps cannot converge uniformly to a step. They converge off its edge and are
            bounded, so their means converge, and the conclusion stands.
          method: the largest gap at 10,000 points across the ramp, with $\gamma$ a millionth short of $s/3$
          second_method: the gap on either side of the edge, in closed form
      - id: dual-remark-13-ii
        where: Remark 13 (ii)
        depends_on: [mu, sigma]
        statement: If all components of a risk are one variable and have one threshold, (18) and (21) are the univariate dual bound.
        tried: three log-normal risks, at one threshold
      - id: dual-remark-15-limit
        where: Remark 15
        depends_on: []
        statement: Remark 13 (i) carries over, so that for the paper's two laws (20) is never above (12).
        tried: three of the paper's log-normal risks, at $s = (2, 15)$
        finding: box-bound-unequal-thresholds
        discrepancy:
          quantity: the bound (20) less the bound (12)
          implied: "<= 0"
          value: "0.164"
          reason: >-
            The limit of (20) is (12) with equal shares. With one low threshold, the best split for
            (12) is far from equal. The remark sets no condition on $s$, but the paper plots the two
            kinds of bound together only at thresholds $(s, s)$, and there we never find (20) above
            (12). In this example (21) is below both; at $s = (1, 7)$ it is above (12) too.
          method: the library's searches over $\gamma$ and over splits
          second_method: >-
            quadrature of the printed function, minimised over $\gamma$ by a grid and Nelder-Mead, less
            SLSQP on the printed (12)
      - id: dual-equal-thresholds
        where: Remark 15
        kind: own
        statement: At thresholds $(s, s)$, (20) is not above (12).
        note: For two risks (20) is trimmed as in Remark 15.
      - id: dual-remark-15-pair
        where: Remark 15
        depends_on: [theta, mu, sigma, thresholds]
        statement: For two risks the trimmed function improves (20).
        tried: Pareto risks at $(100, 100)$ and log-normal ones at $(15, 15)$
      - id: dual-21-can-fail
        where: (21)
        statement: The bound from (21) can be worse than (12).
      - id: dual-21-often-better
        where: (21)
        statement: The bound from (21) is better than (20) in many cases.
        note: We take "many" as more than a quarter, and trim (20) for two risks.

  - where: Section 6
    depends_on: [theta, mu, sigma, points]
    claims:
      - id: figure-3-two-risks
        where: Figure 3
        depends_on: [theta, mu, sigma, points, seed]
        statement: For two risks (11) cannot be improved.
        tried: >-
          two samples of 40 vectors from each law, against the linear programme, and on the laws
          themselves at the 50 plotted thresholds, against (18)
      - id: figure-3-all-thresholds
        where: Figure 3
        statement: For three risks (18) is strictly better than (11), at all thresholds where either is positive.
        tried: Pareto and log-normal risks, at the 50 plotted thresholds $(s, s)$ each
        withdrawn: >-
          The paper says this of all non-negative thresholds, and we had objected that at low ones both
          bounds are 0. The sentence describes the curves of Figure 3, and it held wherever either bound
          says anything.
      - id: figure-3-three-risks
        where: Figure 3
        kind: own
        depends_on: [theta, mu, sigma, thresholds]
        statement: For three risks the gain of (18) over (11) is positive, and other code for both formulas gives the same gain.
        tried: Pareto risks at $(100, 100)$ and log-normal ones at $(15, 15)$
      - id: figure-4-two-risks
        where: Figure 4
        statement: The dual bound improves (12) even for two risks.
        tried: &useful Pareto and log-normal risks, at every plotted threshold $(s, s)$ where (12) is below 1
      - id: figure-4-three-risks
        where: Figure 4
        statement: The dual bound improves (12) for three risks.
        tried: *useful
      - id: figure-4-comonotonic
        where: Figures 3, 4 and 7
        kind: own
        statement: The comonotonic scenario respects the dual bounds.
        tried: *plotted
      - id: var-conservative
        where: Section 6.1, Figures 5 and 6
        depends_on: [theta, mu, sigma, points, levels, seed]
        statement: The VaR curves of the bounds are conservative for the total.
        tried: >-
          25 points of the Pareto ($\theta = 0.9$) and log-normal curves at the levels 0.9, 0.95 and
          0.99, with 50,000 draws of equal risks, of independent ones, and of risks with oppositely
          ordered tails
      - id: figure-7-many-risks
        where: Figure 7
        depends_on: [mu, sigma]
        statement: The dual bounds can be computed for many risks.
        tried: >-
          1,000 log-normal risks at one threshold, where both dual bounds lie strictly between the
          standard ones and the comonotonic scenario, and other code confirms (18)
