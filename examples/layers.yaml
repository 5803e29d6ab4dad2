# Fitted laws with terms, beside two columns of losses.csv. The figures are made up.
defaults:
  treaty: &treaty {share: 30%, limit: 400}
risks:
  - {name: fire, file: losses.csv, column: fire, deductible: 5}
  - {name: motor, file: losses.csv, column: motor}
  - {<<: *treaty, name: storm, distribution: lognormal, mean: 60, cv: 2, deductible: 50}
  - {<<: *treaty, name: quake, distribution: lomax, alpha: 0.9, theta: 40, limit: 1000,
     probability_of_no_loss: 0.97}
  - {name: cyber, distribution: gamma, mean: 25, sd: 20, probability_of_no_loss: 0.6}
dependence:
  - {name: as observed, scenarios: observed, risks: [fire, motor]}
