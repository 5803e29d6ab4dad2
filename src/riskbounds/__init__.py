"""Bounds on the tail probability, VaR and Expected Shortfall of dependent risks."""

import sys as _sys

# Snakemake and the steps of the workflow compute nothing themselves, and would spend most of their
# time loading SciPy. For them alone, a name is loaded when it is asked for.
if "snakemake" not in _sys.modules and _sys.orig_argv[1:3] != ["-m", "riskbounds.reporting"]:
    from riskbounds._arguments import Bounds
    from riskbounds.bounds import (
        best_es,
        best_var,
        max_tail_probability,
        min_tail_probability,
        worst_es,
        worst_var,
    )
    from riskbounds.distributions import Discrete, Marginal, as_marginal, copulas, pair_sum
    from riskbounds.evidence import Bracket, Interval, verify
    from riskbounds.knowledge import (
        BlockLaw,
        CdfBounds,
        Covariances,
        IndependentGroups,
        JointSample,
        KnownCopula,
        OrthantDependence,
        VarianceCap,
    )
    from riskbounds.sums import (
        comonotonic_var,
        dual_tail_probability,
        dual_var,
        standard_tail_probability,
        standard_var,
    )
else:

    def __getattr__(name: str) -> object:
        from importlib import import_module, util

        homes = ("_arguments", "bounds", "distributions", "evidence", "knowledge", "sums")
        for home in homes if name in __all__ else ():
            if hasattr(module := import_module(f"riskbounds.{home}"), name):
                return getattr(module, name)
        if name.isidentifier() and name[0] != "_" and util.find_spec(f"riskbounds.{name}"):
            return import_module(f"riskbounds.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__version__ = "0.1.0"

__all__ = [
    "BlockLaw",
    "Bounds",
    "Bracket",
    "CdfBounds",
    "Covariances",
    "Discrete",
    "IndependentGroups",
    "Interval",
    "JointSample",
    "KnownCopula",
    "Marginal",
    "OrthantDependence",
    "VarianceCap",
    "as_marginal",
    "best_es",
    "best_var",
    "comonotonic_var",
    "copulas",
    "dual_tail_probability",
    "dual_var",
    "max_tail_probability",
    "min_tail_probability",
    "pair_sum",
    "standard_tail_probability",
    "standard_var",
    "verify",
    "worst_es",
    "worst_var",
]
