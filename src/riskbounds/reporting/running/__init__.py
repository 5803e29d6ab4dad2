"""Running the notebooks: the configuration, the plan of a run, and the steps of its rules."""
