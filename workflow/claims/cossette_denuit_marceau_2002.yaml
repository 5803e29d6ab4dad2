format: 2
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

findings:
  grid-finite-ends:
    severity: substantive
    where: Section 2.4, (2.9) to (2.14)
    summary: >-
      For unbounded risks, as in the paper's examples, the finite ends of its grid can make the
      step functions cross the exact bounds that they are said to enclose, though by at most 2/N
      for N steps.
  improved-quantiles-of-a-ratio:
    severity: substantive
    where: Section 2.4, the improved quantiles, case 2
    summary: >-
      The improved quantile formulas for a function that falls in its second argument repeat those
      for a rising one, and do not bound the ratio of two independent risks; no proposition or
      figure rests on them.
  dual-copula-in-corollary:
    severity: typographical
    where: Corollary 2.3
    summary: >-
      The upper bound has the dual copula where its proof has the copula itself; this may be a
      scanning error.
  quadrant-dependence-index:
    severity: typographical
    where: Section 2.3
    summary: >-
      The inequality for positive quadrant dependence ends in t1 where t2 is meant; this may be a
      scanning error.
  inverse-names-swapped:
    severity: typographical
    where: (1.4) and (1.5)
    summary: The names left-continuous and right-continuous are swapped.
  dual-copula-range:
    severity: typographical
    where: After (2.3)
    summary: The thresholds range over the unit square where the plane is meant.
  lower-bound-approached:
    severity: remark
    where: Section 2.2, sharpness
    summary: >-
      The bounds are best possible, as the paper says. It adds, citing Williamson and Downs, that a
      copula meets them; the lower one may only be approached, as for the sum of two uniform risks at 1.
  decreasing-means-strictly:
    severity: remark
    where: Section 2.2, decreasing functions
    summary: >-
      The upper bound for a decreasing function holds if the decrease is strict; where the function
      is flat at the threshold, the formula needs a left limit.

claims:
  - where: Section 2.4, Figures 1 and 2
    depends_on: [theta, scale]
    claims:
      - { id: model-mean, kind: own, about: "Mean of the Pareto risk, an input", published: "1" }
      - { id: model-variance, kind: own, about: "Variance of the Pareto risk, an input", published: "2" }
      - id: model-formulas
        kind: own
        depends_on: [theta, scale, thresholds]
        statement: Proposition 2.1 and the proof of Corollary 2.3, evaluated by a scan, give our bounds.
        tried: the ratio and the product at the thresholds 0.1, 0.5, 1, 2 and 5
      - id: figure-1-between
        statement: The bounds of Figure 1 hold for the ratio, whatever the dependence.
        tried: independent, comonotonic and countermonotonic risks at six thresholds from 0.1 to 8
      - id: figure-2-between
        statement: The bounds of Proposition 2.1, which Figure 2 shows for a product, hold whatever the dependence.
        tried: independent, comonotonic and countermonotonic risks at six thresholds from 0.1 to 8

  - where: Section 2.4, Figures 3 and 4
    depends_on: [large_mean]
    claims:
      - id: figure-3-between
        kind: own
        statement: The bounds of Figure 3 hold for the ratio too.
        tried: independent, comonotonic and countermonotonic risks at six thresholds from 2 to 160
      - id: figure-3-constant
        statement: The ratio of comonotonic risks is 20 almost surely.
        tried: the comonotonic mean of $(X_1 - 20 X_2)^2$, which must be 0
      - id: figure-3-lower-zero
        statement: 'For the ratio, $F_{\min}$ is 0 below 20.'
        tried: four thresholds from 2 to 19.98
      - id: figure-3-upper-one
        statement: 'For the ratio, $F_{\max}$ is 1 from 20 on.'
        tried: four thresholds from 20 to 200
      - id: figure-3-closed-form
        kind: own
        statement: The bounds for the ratio agree with our closed form.
        tried: six thresholds from 2 to 160
      - id: figure-4-comonotonic
        statement: 'The comonotonic product has the distribution function $1 - \exp(-\sqrt{z/20})$.'
        tried: six thresholds from 2 to 160, by Proposition 2.4 with the comonotonic copula as $C_0$
      - id: figure-4-between
        statement: The curve of the comonotonic product lies between the bounds.
        tried: six thresholds from 2 to 160
      - id: stop-loss-bound
        statement: 'The best upper bound on the stop-loss premium of the product is the integral of $\exp(-\sqrt{z/20})$ beyond $t$.'
        tried: the retentions 0, 5, 20 and 100

  - where: Inequality (1.7)
    depends_on: [large_mean]
    claims:
      - id: stop-loss-order
        statement: >-
          For a rising function with a mixed derivative of at least 0, the stop-loss premium lies
          between those of countermonotonic and of comonotonic risks.
        tried: >-
          the product of Figure 4 under Gaussian copulas of correlation -0.5, 0 and 0.5, at the
          retentions 0, 5, 20 and 100

  - where: Section 2.2
    depends_on: [theta, scale]
    claims:
      - id: sharp-pointwise
        depends_on: [theta, scale, thresholds]
        statement: The bounds (2.4) are the best possible at each threshold.
        tried: >-
          the product of Figure 2, and likewise the ratio of Figure 1, at the thresholds 0.1, 0.5, 1, 2
          and 5, where couplings of 20,000 quantiles per risk come within 0.0001 of each bound
      - id: decreasing-formula
        statement: >-
          For a strictly decreasing $\Psi$, the bounds at $s$ are 1 less those of $-\Psi$ at $-s$, in
          reverse order.
        note: The paper says "decreasing", which we read as strict.
        tried: >-
          $e^{-x_1} + e^{-x_2}$ for the risks of Figure 1 at four thresholds from 0.4 to 1.6, against
          the exact extremes for 200 quantiles per risk
      - id: decreasing-flat
        kind: own
        statement: If $\Psi$ is flat at $s$, the upper bound for a decreasing function can fail.
        tried: the negative of a loss that is retained outside a layer, for the risks of Figure 1

  - where: Remark 2.2
    depends_on: [theta, scale]
    tried: >-
      the total of the risks of Figure 1 less a layer from 1 to 5, at $s = 1$, with no knowledge of
      the copula and with independence as $C_0$
    claims:
      - id: level-set-lower-two
        statement: 'The supremum (2.5) over the points with $\Psi = s$ is $F_{\min}$.'
      - id: level-set-upper-two
        statement: 'The infimum (2.6) over those points is in general not $F_{\max}$.'

  - where: Remark 3.2
    depends_on: [theta, scale]
    tried: >-
      the total of the risks of Figure 1 and a log-normal one less a layer from 1 to 5, at $s = 1$,
      with no knowledge of the copula and under positive orthant dependence
    claims:
      - id: level-set-lower-many
        statement: 'For more risks too, the supremum over the points with $\Psi = s$ is $F_{\min}$.'
      - id: level-set-upper-many
        statement: 'For more risks too, the infimum over those points is in general not $F_{\max}$.'

  - where: Section 2.4, the grid
    depends_on: [theta, scale, thresholds]
    claims:
      - id: grid-converges
        statement: The step functions (2.9) and (2.10) tend to the exact bounds as $N$ grows.
        tried: >-
          the printed formulas for Figures 1 and 2 at the thresholds 0.1, 0.5, 1, 2 and 5, with $N$ = 10,
          100 and 1000 and $d_i$ the quantile at $1 - 1/(2N)$, where the distance is at most $2/N$
      - id: grid-finite-end
        depends_on: [theta, scale]
        statement: The step functions, whose grid ends at finite losses $d_i$, enclose the exact bounds.
        tried: the product of Figure 2 with $N = 100$
        finding: grid-finite-ends
        discrepancy:
          quantity: >-
            the lower step function less $F_{\min}$ in Figure 2, just beyond $d_1 d_2$, for
            $N = 100$, $c_i = 0$ and $d_i$ the quantile at 0.995
          implied: "<= 0"
          value: "0.0095"
          reason: >-
            The grid treats each risk as capped at $d_i$. For risks that stay within its ends the
            enclosure holds, with equality allowed. For the unbounded ones of the figures it can
            fail at small thresholds as well as at large ones, and for a ratio on both sides. The
            error is at most $P(X_1 > d_1) + P(X_2 > d_2)$. The text gives no
            $N$ or $d_i$, but for this product every finite choice fails beyond $d_1 d_2$.
          method: the library's grid for the capped risks, less its search for the best corner
          second_method: (2.9) and (2.11) term by term, less a scan of Proposition 2.1
      - id: grid-formulas
        kind: own
        depends_on: [theta, scale, large_mean]
        statement: For risks capped at $d_i$, the library's grid has the quantiles of (2.11) to (2.14).
        tried: the four figures with $N = 100$, and $d_i$ the quantile at 0.995 or at 0.9999
      - id: grid-end-terms
        kind: own
        depends_on: [theta, scale, large_mean]
        statement: >-
          A printed step crosses an exact bound only where a term with $d_i$ decides it, and by at
          most $P(X_1 > d_1) + P(X_2 > d_2)$.
        tried: every step of the four figures with $N = 100$, and $d_i$ the quantile at 0.995 or at 0.9999
      - id: grid-encloses
        kind: own
        statement: With the ends of the supports as the ends of the grid, the step functions enclose the exact bounds.
        tried: Figures 1 and 2 at the thresholds 0.1, 0.5, 1, 2 and 5, with seven $N$ from 10 to 10,000

  - where: Proposition 2.4
    depends_on: [theta, scale]
    claims:
      - id: quadrant-product
        statement: A lower bound on the copula gives tighter bounds for a rising function.
        tried: >-
          the product of Figure 2 under positive quadrant dependence at six thresholds from 0.1 to 8,
          where both bounds move inwards and still hold for independent and for comonotonic risks
      - id: quadrant-sharp
        depends_on: [theta, scale, thresholds]
        statement: The bounds (2.8) are the best possible at each threshold.
        tried: >-
          the product of Figure 2 under positive quadrant dependence, with 20 atoms per risk, at the
          thresholds 0.1, 0.5, 1, 2 and 5, against an exact linear programme
      - id: quadrant-grid
        where: Section 2.4, the grid
        depends_on: [theta, scale, thresholds]
        statement: For a rising function, the improved step functions of Section 2.4 tend to the bounds (2.8).
        tried: >-
          the printed formulas for Figure 2 with independence as $C_0$, at the thresholds 0.1, 0.5, 1, 2
          and 5, with $N$ = 10, 100 and 1000, where the distance is at most $2/N$
      - id: quadrant-ratio
        kind: own
        statement: Negative quadrant dependence gives tighter bounds for a ratio.
        tried: >-
          the ratio of Figure 1 at six thresholds from 0.1 to 8, where both bounds move inwards and
          still hold for independent and for countermonotonic risks

  - where: Section 3
    depends_on: [theta, scale]
    claims:
      - id: many-proposition-3.1
        statement: The bounds (3.3) hold for a rising function of $n$ risks, whatever the dependence.
        tried: >-
          the product of an exponential, a Lomax and a log-normal risk with eight atoms each, at the
          thresholds 0.02, 0.5 and 5, against an exact linear programme
      - id: many-proposition-3.3
        statement: Given bounds on the copula and on its dual, the bounds (3.6) hold and are tighter.
        tried: >-
          the product of an exponential, a Lomax and a log-normal risk with eight atoms each, under
          positive orthant dependence, at the thresholds 0.02, 0.5 and 5, against an exact linear
          programme
      - id: many-iterated
        statement: For a function that takes in one risk at a time, iteration evaluates the bounds (3.3) accurately.
        tried: >-
          the product of an exponential, a Lomax and a log-normal risk at the thresholds 0.02, 0.5
          and 5, where the grid with $N = 1000$ is within 0.004 of a direct search
      - id: many-directions
        kind: own
        statement: Our form of Proposition 3.1 for a function that falls in some risks gives true bounds.
        tried: >-
          $x_1 x_2 / x_3$ for three risks with eight atoms each, at the thresholds 0.02, 0.5 and 5,
          against an exact linear programme
        note: The paper says that the proposition can be so adapted, and gives no formula.
      - id: many-any
        kind: own
        depends_on: [steps]
        statement: Our search for the bounds of Proposition 3.1 finds their closed form, and the iterated grid encloses it.
        tried: the median of a product of five log-normal factors
      - id: many-pod
        kind: own
        depends_on: [steps]
        statement: Our search for the bounds of Proposition 3.3 finds their closed form, and the iterated grid encloses it.
        tried: the median of a product of five log-normal factors under positive orthant dependence

  - where: Section 2.4, the improved quantiles, case 2
    depends_on: [large_mean]
    claims:
      - id: slip-improved-ratio
        statement: >-
          If the copula is at least $C_0$, the step functions of case 2 tend to bounds on the law of a
          $\Psi$ that falls in its second argument.
        tried: the ratio of Figure 3, with independence as $C_0$ and $N = 1000$
        finding: improved-quantiles-of-a-ratio
        discrepancy:
          quantity: >-
            the printed upper bound on the median, $\tilde q_{\min}(1/2)$, less the median of the
            ratio of independent risks
          implied: ">= 0"
          value: "-17.76"
          reason: >-
            The formulas of case 1 stand here again, with the same $\nu$. The argument for case 2
            needs an upper bound on the copula, and other equations for $\nu$. We leave out the two
            end terms of the minimum, as the scanned text does; with them it could only be lower.
            The miss is no error of the grid, since a larger $N$ widens it.
          method: the minimum term by term, less a median from quadrature and root finding
          second_method: closed forms of the least term and of the median

  - where: Corollary 2.3
    depends_on: [large_mean]
    claims:
      - id: slip-corollary-2.3
        statement: 'The upper bound that the proof derives is the infimum of $1 - F_2 + C_U^d(F_1, F_2)$.'
        tried: the ratio of Figure 3 at the threshold 10
        finding: dual-copula-in-corollary
        discrepancy:
          quantity: the stated infimum less that of the proof, for Figure 3 at 10
          implied: "= 0"
          value: "0.250"
          reason: >-
            With the dual copula the expression is never below 1, so it is a bound but says nothing.
            The proof has $C_U$ itself, and (2.14) agrees with the proof. The conversion of the scan
            may have added the superscript.
          method: a scan of the stated formula, less the library's search for the best corner
          second_method: Brent's minimiser on the stated formula, less the closed form of the proof's bound

  - where: Section 2.3
    depends_on: [theta, scale]
    claims:
      - id: slip-quadrant
        statement: 'Under positive quadrant dependence, $P(X_1 > t_1, X_2 > t_2)$ is at least $P(X_1 > t_1) P(X_2 > t_1)$.'
        tried: the risks of Figure 1, taken independent, at $t_1 = 1$ and $t_2 = 2$
        finding: quadrant-dependence-index
        discrepancy:
          quantity: the left side less the right side
          implied: ">= 0"
          value: "-0.0687"
          reason: The last $t_1$ should be $t_2$. The conversion of the scan may have changed the index.
          method: the library's distribution functions and independence copula
          second_method: quadrature of the densities
