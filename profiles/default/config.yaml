# Snakemake reads this by itself, and looks for it only beside the Snakefile.
keep-going: true        # one failing notebook does not hold up the others
rerun-incomplete: true  # redo what an interrupted run left
