# Snakemake reads this by itself.
keep-going: true        # one failing notebook does not hold up the others
rerun-incomplete: true  # redo what an interrupted run left
quiet: [rules, host]
