# An insurer's yearly losses in millions, and what it knows of their dependence. All is made up.
risks:
  - {name: storm, distribution: lognorm, s: 0.8, scale: 20}
  - {name: flood, distribution: lognorm, s: 0.9, scale: 12}
  - {name: motor, distribution: gamma, a: 4, scale: 15}
  - {name: liability, distribution: lognorm, s: 0.6, scale: 30}
  - {name: credit, distribution: lognorm, s: 0.8, scale: 15, count: 2}

dependence:
  - name: copula of motor, liability
    copula: gaussian
    correlation: 0.25
    risks: [motor, liability]
  - name: copula of storm, flood
    copula: gumbel
    theta: 1.3
    risks: [storm, flood]
  - name: three independent groups
    independent_groups: [[storm, flood], [motor, liability], credit]
  - name: copula of the credit books
    copula: t
    correlation: 0.5
    df: 4
    risks: credit
