# conda env create -f environment.yml && conda activate riskbounds
name: riskbounds
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
