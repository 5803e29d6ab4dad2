"""Each forgery is wrong in one way only, which one guard must catch."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.evidence.certificates import DualBound, Subadditivity, TailUnion
from riskbounds.evidence.couplings import Comonotonic, JointMix, OrdinalSum, Rearrangement

UNIFORM = [stats.uniform()] * 3
DUAL = DualBound(np.zeros(3), 0.2)
MIX = OrdinalSum(0, 0.2, JointMix())
# Three uniform risks mix to a constant on their top fifth, 2.7, and on their lowest, 0.3.
TRUE = {
    "worst_var": (0.8, 2.7, DUAL, OrdinalSum(0, 0.2 + 1e-15, JointMix())),
    "best_var": (0.2, 0.3, DualBound(np.zeros(3), 0.2 - 1e-15), MIX),
    "max_tail_probability": (2.7, 0.2, DUAL, MIX),
    "min_tail_probability": (0.3, 0.8, DUAL, MIX),
    "worst_es": (0.8, 2.7, Subadditivity(), Comonotonic()),
    "best_es": (0.8, 1.5, TailUnion(np.zeros(3)), JointMix(), 1.5),
}


@pytest.fixture
def sharp(bracket):
    def make(quantity, risks=UNIFORM, shift=0.0):
        argument, value, *evidence = TRUE[quantity]
        probability = "probability" in quantity
        argument, value = argument + shift * probability, value + shift * (not probability)
        return bracket(quantity, risks, argument, (value - 1e-12, value + 1e-12), *evidence)

    return make


@pytest.mark.parametrize("quantity", TRUE)
@pytest.mark.parametrize("constant", [[], [-4.25]])
def test_the_sharp_value_is_accepted_and_no_other(sharp, refuses, quantity, constant):
    risks = UNIFORM + constant
    true = sharp(quantity, risks, sum(constant))
    assert rb.verify(replace(true, converged=True), risks) is True
    outwards = 1e-7 if quantity.startswith(("worst", "max")) else -1e-7
    for step, fault in ((outwards, "coupling does not attain"), (-outwards, "does not prove")):
        refuses(replace(true, lower=true.lower + step, upper=true.upper + step), risks, fault)


@pytest.mark.parametrize("quantity", TRUE)
def test_trivial_ends_need_no_certificate(bracket, quantity):
    ends = (0, 1) if "probability" in quantity else (-math.inf, math.inf)
    assert rb.verify(bracket(quantity, UNIFORM, 0.5, ends), UNIFORM)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"lower": 2.7 + 1e-12, "upper": 2.7 - 1e-12}, "lower end is not at most"),
        ({"upper": math.nan}, "lower end is not at most"),
        ({"upper": 2.71, "converged": True}, "gap is too wide"),
        ({"lower": -math.inf, "upper": math.inf, "converged": True}, "gap is too wide"),
        ({"quantity": "median"}, "no known quantity"),
        ({"quantity": "max_tail_probability"}, "no threshold"),
        ({"level": None}, "level is not"),
        ({"level": 1.0}, "level is not"),
    ],
)
def test_a_bracket_that_misstates_itself(sharp, refuses, change, fault):
    refuses(replace(sharp("worst_es"), **change), UNIFORM, fault)


def test_converged_means_within_rtol_of_the_nearer_end_or_within_atol(sharp):
    true = replace(sharp("worst_es"), converged=True)
    assert rb.verify(replace(true, upper=2.7026), UNIFORM)
    evidence = replace(true._evidence, atol=1.0)
    assert rb.verify(replace(true, upper=3.6, _evidence=evidence), UNIFORM)


def test_a_left_quantile_needs_more_than_its_tail(bracket, refuses):
    coins = [[0, 1]] * 2
    top = OrdinalSum(0, 0.5, Comonotonic())
    refuses(bracket("worst_var", coins, 0.5, (2, math.inf), coupling=top), coins, "attain")
    assert rb.verify(bracket("worst_var", coins, 0.51, (2, math.inf), coupling=top), coins)
    assert rb.verify(bracket("best_var", coins, 0.5, (-math.inf, 0), coupling=top), coins)
    windows = DualBound(np.array([0.5, 0]), 0.0)
    assert rb.verify(bracket("worst_var", coins, 0.5, (-math.inf, 1), windows), coins)
    refuses(bracket("best_var", coins, 0.5, (1, math.inf), windows), coins, "prove")


def test_a_threshold_between_atoms_counts_as_the_next_total(bracket):
    coins, windows = [[0, 1]] * 2, DualBound(np.zeros(2), 1.0)
    assert rb.verify(bracket("max_tail_probability", coins, 1.1, (0, 0.5 + 1e-9), windows), coins)


def test_other_risks(sharp, refuses):
    refuses(sharp("worst_es"), [*UNIFORM, stats.uniform(0, 1e-12)], "about 3 risks, not 4")
    refuses(sharp("worst_es", [*UNIFORM, 0]), [0, *UNIFORM], "constants are other risks")
    named = dict(zip("abc", UNIFORM, strict=True)) | {"fee": 0}
    assert rb.verify(sharp("worst_es", named), dict(reversed(named.items())))
    assert rb.verify(sharp("worst_es", named), list(named.values()))
    refuses(sharp("worst_es", named), named | {"d": 0}, "it is about")
    with pytest.raises(TypeError, match="must be a Bracket"):
        rb.verify((1, 2), UNIFORM)


def test_a_law_whose_quantiles_belie_its_tails(sharp, refuses):
    class Belied(rb.Marginal):
        support = (0.0, 1.0)
        ppf, isf = staticmethod(stats.uniform.ppf), staticmethod(stats.uniform.isf)
        cdf, sf = staticmethod(stats.beta(2, 1).cdf), staticmethod(stats.beta(2, 1).sf)

    risks = [*UNIFORM[:2], Belied()]
    refuses(sharp("worst_es", risks), risks, r"risks\[2\] contradicts")


def test_rounding_does_not_decide_a_tie_with_the_level(bracket, refuses):
    rare = [rb.Discrete([0, 100], [0.99, 0.01])] * 2
    together = Rearrangement(np.tile(np.arange(100), (2, 1)))
    for coupling in (together, OrdinalSum(0, math.nextafter(0.01, 1), Comonotonic())):
        refuses(
            bracket("worst_var", rare, 0.99, (200, math.inf), coupling=coupling), rare, "attain"
        )
    windows = DualBound(np.array([math.nextafter(0.99, 0), 0]), 0.0)
    refuses(bracket("best_var", rare, 0.99, (100, math.inf), windows), rare, "prove")


@pytest.mark.parametrize(("quantity", "end"), [("worst_var", math.inf), ("best_var", -math.inf)])
def test_no_slack_reaches_an_infinite_end(sharp, refuses, quantity, end):
    refuses(replace(sharp(quantity), lower=end, upper=end), UNIFORM, "attain")


def test_a_heavy_tail_does_not_widen_the_slack(bracket, refuses):
    risks, top = [stats.lomax(0.02)], OrdinalSum(0, 0.5 + 1e-15, Comonotonic())
    refuses(bracket("worst_var", risks, 0.5, (2.0**51, math.inf), coupling=top), risks, "attain")


def test_the_slack_of_a_shortfall_is_a_billionth_of_it(sharp, refuses):
    true = sharp("worst_es")
    assert rb.verify(replace(true, lower=0, upper=2.7 * (1 - 0.9e-9)), UNIFORM)
    refuses(replace(true, lower=0, upper=2.7 * (1 - 1.1e-9)), UNIFORM, "does not prove")
