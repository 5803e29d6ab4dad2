"""Extreme negative dependence (END): sequences of equal risks whose sum hugs its mean.

The construction and the bounds are those of Wang and Wang (2015), "Extreme negative dependence
and risk aggregation"; the docstrings use its numbering.
"""

from riskbounds.negative._bounds import (
    EndBounds,
    end_best_es,
    end_best_var,
    end_convex_expectation,
    end_worst_var,
    superadditivity_ratio,
    var_es_ratio,
)
from riskbounds.negative._draws import EndDraws
from riskbounds.negative._mix import MixPaths, repeat_mix
from riskbounds.negative._sequence import EndSequence

__all__ = [
    "EndBounds",
    "EndDraws",
    "EndSequence",
    "MixPaths",
    "end_best_es",
    "end_best_var",
    "end_convex_expectation",
    "end_worst_var",
    "repeat_mix",
    "superadditivity_ratio",
    "var_es_ratio",
]
