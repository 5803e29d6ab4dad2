# An insurer's yearly losses in millions, and what it knows of their dependence. All is made up.
risks:
  - {name: storm, distribution: lognorm, s: 0.9, scale: 20}
  - {name: flood, distribution: lognorm, s: 1.0, scale: 12}
  - {name: motor, distribution: gamma, a: 4, scale: 15}
  - {name: liability, distribution: lognorm, s: 0.7, scale: 30}
  - {name: credit, distribution: lognorm, s: 0.8, scale: 15, count: 2}

dependence:
  - copula: gumbel
    theta: 1.5
    risks: [storm, flood]
  - copula: gaussian
    correlation: 0.3
    pairs: [[motor, liability], credit]
  - independent_groups: [[storm, flood], [motor, liability], credit]
