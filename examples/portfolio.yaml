# Distributions and parameters have their names in scipy.stats. The figures are made up.
- name: fire
  distribution: lomax
  parameters: {c: 2.5, scale: 30}
- name: motor
  distribution: gamma
  parameters: {a: 4, scale: 10}
- name: liability
  distribution: lognorm
  parameters: {s: 0.8, scale: 15}
  count: 2
