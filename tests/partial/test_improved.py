import numpy as np
import pytest
from scipy import stats

from riskbounds import copulas, partial

EXP, UNIFORM, FREE = stats.expon(), stats.uniform(), copulas.Independence()


def test_comonotonic_tails_give_the_comonotonic_var():
    known = partial.KnownCopula.on_box(copulas.Comonotonic(), [0.9] * 20)
    assert partial.improved_standard_var([stats.lomax(2)] * 20, 0.99, known) == pytest.approx(180)


@pytest.mark.parametrize("copula", [copulas.Clayton(2), copulas.Gaussian(-0.4)])
def test_the_split_of_two_unequal_risks_matches_a_fine_grid(copula):
    first, second, x = stats.expon(), stats.lomax(2), np.linspace(0, 6, 60_001)
    u, v = first.cdf(x), second.cdf(6 - x)
    bounds = [
        partial.improved_standard_tail_probability([first, second], 6, copula, side=side)
        for side in ("lower", "upper")
    ]
    joint = copula.cdf(u, v)
    assert bounds == pytest.approx([np.max(1 - u - v + joint), 1 - joint.max()], rel=1e-6)


def test_positive_dependence_of_equal_risks_has_a_closed_form():
    law = stats.lomax(2)
    assert partial.orthant_var([law] * 5, 0.9) == pytest.approx(5 * law.ppf(0.9**0.2))
    assert partial.orthant_tail_probability([law] * 5, 20) == pytest.approx(1 - law.cdf(4) ** 5)


def test_cents_that_add_up_to_the_threshold_reach_it():
    risks = {"fire": [0, 19.99], "flood": [0, 5.01], "theft": [0, 75.1]}
    assert partial.orthant_tail_probability(risks, 100.10) == pytest.approx(0.5)
    assert partial.orthant_tail_probability([[0, 0.1], [0, 0.2]], 0.1 + 0.2) == pytest.approx(0.5)
    assert partial.frechet_cdf([[0, 57 * 0.01], 1], [0.57, 1]) == 1


def test_each_kind_of_orthant_dependence_serves_its_own_side():
    risks = [UNIFORM] * 3
    lowest = 3 - 3 * 0.4 ** (1 / 3)
    assert partial.orthant_var(risks, 0.6, "PUOD", side="lower") == pytest.approx(lowest)
    assert partial.orthant_tail_probability(risks, lowest, side="lower") == pytest.approx(0.4)
    # On the other side only the pairs are of use: 3 t - 2 t^2 = 0.4, or less for unequal tails.
    equal = 3 * (1 - (3 - np.sqrt(9 - 3.2)) / 4)
    for kind, side in (("PUOD", "upper"), ("PLOD", "lower")):
        level = 0.6 if side == "upper" else 0.4
        found = partial.orthant_var(risks, level, kind, side=side)
        assert 3 * 0.6 ** (1 / 3) < (found if side == "upper" else 3 - found) <= equal + 1e-7


def test_a_known_copula_and_a_function_bound_the_lower_side_like_the_copula():
    copula, risks = copulas.Clayton(2), [EXP, stats.lomax(2)]
    truth = partial.improved_standard_var(risks, 0.5, copula, side="lower")
    for known in (partial.KnownCopula.on_box(copula, [0, 0]), copula.joint_survival):
        assert partial.improved_standard_var(risks, 0.5, known, side="lower") == pytest.approx(
            truth
        )


@pytest.mark.parametrize(
    ("copula", "size", "message"),
    [
        (partial.KnownCopula.on_box(FREE, [0.5] * 3), 3, "survival"),
        (copulas.Clayton(1), 9, "at most 8"),
        (copulas.Clayton, 2, "must be a copula"),
        (np.multiply, 2, "too large"),
        (lambda u, v: np.nan * u, 2, "NaN"),
    ],
)
def test_refusals(copula, size, message):
    with pytest.raises((TypeError, ValueError), match=message):
        partial.improved_standard_var([EXP] * size, 0.9, copula, side="lower")
