# A made-up paper with a claim of every kind, and a finding of every severity.
format: 2
title: On two risks
short: Alpha (2020)
citation: A. Alpha (2020).
version: the preprint
bibtex: "@misc{alpha}"
parameters:
  theta: { paper: 2, schema: positive }
  seed: { paper: 7, schema: seed }
findings:
  limit: { severity: substantive, where: Figure 1, summary: The limit is 1.5. }
  value: { severity: substantive, where: Table 1, summary: The ES is 5.0. }
  digit: { severity: typographical, where: Table 1, summary: A digit is wrong. }
  sign: { severity: typographical, where: Lemma 2, summary: A sign is missing. }
  wording: { severity: remark, where: Lemma 3, summary: It holds only strictly. }
claims:
  - where: Table 1
    depends_on: [theta]
    claims:
      - { id: t-agrees, about: Mean, published: "1.23", withdrawn: We misread it }
      - id: t-close
        about: Median
        published: "2.00"
        approximate:
          { rtol: 0.01, atol: 0.001, reason: A grid., value: "2.015", method: one, second_method: two }
      - id: t-slip
        about: VaR
        published: "3.1"
        finding: digit
        discrepancy: { value: "3.7", reason: A misprint., method: one, second_method: two }
      - id: t-differs
        about: ES
        published: "4.0"
        finding: value
        discrepancy: { value: "5.0", reason: A term is lost., method: one, second_method: two }
  - where: Figure 1
    depends_on: []
    tried: two risks
    claims:
      - { id: f-order, statement: 'The set $\{x\}$ is small', note: See the text, digits: 2 }
      - id: f-limit
        statement: The ratio stays above 2.
        finding: limit
        discrepancy:
          { quantity: the ratio, implied: ">= 2", value: "1.5", reason: It falls., method: one, second_method: two }
      - { id: own, kind: own, statement: Our grid is fine enough. }
