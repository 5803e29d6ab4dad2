format: 2
title: More bounds
short: More
source: a textbook
citation: A textbook.
supplement: true
parameters: {}
claims:
  - where: Page 1
    claims:
      - { id: number, about: VaR, published: "9" }
