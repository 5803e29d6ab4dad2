from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import riskbounds as rb
from riskbounds import copulas, exact

COIN, DIE, UNIFORM = stats.bernoulli(0.5), np.arange(1.0, 7), stats.uniform()


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_two_risks_agree_with_the_best_permutation_and_the_duals_prove_it(seed):
    gains = np.random.default_rng(seed).normal(size=(5, 5))
    means = [gains[range(5), order].mean() for order in permutations(range(5))]
    for side, sign, best in (("upper", 1, max(means)), ("lower", -1, min(means))):
        found = exact.expectation(
            lambda i, j: gains[i.astype(int), j.astype(int)], [range(5)] * 2, side=side
        )
        assert (found.value, found.lower, found.upper) == pytest.approx((best,) * 3)
        assert np.sum(found.coupling * gains) == pytest.approx(best)
        assert np.all(sign * (np.add.outer(*found.potentials) - gains) >= -1e-12)
        assert np.mean(found.potentials, axis=1).sum() == pytest.approx(best)


@pytest.mark.parametrize(
    ("information", "ends"),
    [
        ((), (0, 0.5)),
        (exact.OrthantDependence("PUOD"), (1 / 8, 0.5)),
        (exact.Covariances(np.zeros((3, 3))), (0, 0.25)),
        (exact.Covariances([[0, -0.25, np.nan], [-0.25, 0, np.nan], [np.nan] * 3]), (0, 0)),
        (exact.VarianceCap(0.75), (0, 0.25)),
        (exact.BlockLaw((2, 0), [[0.4, 0.1], [0.1, 0.4]]), (0, 0.4)),
        (exact.BlockLaw((0, 1, 2), copulas.Independence()), (1 / 8, 1 / 8)),
        (exact.CdfBounds([[0, 0, np.inf]], upper=0.3), (0, 0.3)),
        ([exact.OrthantDependence(), exact.VarianceCap(0.75)], (1 / 8, 1 / 8)),
    ],
)
def test_three_heads_under_each_kind_of_information(information, ends):
    lower = exact.tail_probability([COIN] * 3, 2.5, side="lower", given=information)
    upper = exact.tail_probability([COIN] * 3, 3, given=information)
    assert (lower.value, upper.value) == pytest.approx(ends, abs=1e-9)
    assert upper.kind == "exact"


def test_vector_risks():
    risk = exact.Atoms([[0, 1], [1, 0], [0, 0]], [0.2, 0.5, 0.3])
    assert exact.tail_probability([risk] * 2, [1, 1]).value == pytest.approx(0.4)
    with pytest.raises(ValueError, match="shape"):
        exact.tail_probability([risk] * 2, 1)


def test_discretisation_says_what_it_proves():
    lomax = [stats.lomax(2)] * 3
    found = exact.tail_probability(lomax, 6, steps=20)
    assert found.kind == "enclosure"
    assert 0.15 < found.lower <= 24 / 81 <= found.upper < 0.45
    found = exact.tail_probability([UNIFORM] * 3, 0.9, side="lower", steps=20)
    assert 0.25 < found.lower <= 0.4 <= found.upper < 0.55
    pair = exact.BlockLaw((0, 1), copulas.Independence())
    found = exact.tail_probability([UNIFORM] * 2, 1.5, steps=40, given=pair)
    assert (found.kind, found.lower) == ("bound", 0)
    assert 1 / 8 <= found.upper < 0.15
    found = exact.expectation(np.multiply, [UNIFORM] * 2, steps=40)
    assert (found.kind, found.lower, found.upper) == ("approximation", -np.inf, np.inf)
    assert found.value == pytest.approx(1 / 3, abs=1e-3)


def test_refusals():
    opposed = [exact.BlockLaw(at, copulas.Countermonotonic()) for at in ((0, 1), (1, 2), (0, 2))]
    for information in (opposed, exact.VarianceCap(0.2)):
        with pytest.raises(ValueError, match="no such distribution"):
            exact.tail_probability([COIN] * 3, 2, given=information)
    with pytest.raises(ValueError, match="100,000,000 joint values"):
        exact.tail_probability([np.arange(100)] * 4, 2)
    with pytest.raises(ValueError, match="give steps"):
        exact.tail_probability([UNIFORM] * 2, 1)


def test_hoeffding_and_correlations_match_closed_forms():
    assert exact.hoeffding_bounds([stats.expon()] * 2) == pytest.approx((2 - np.pi**2 / 6, 2))
    ends = np.expm1([-2, 2]) / np.sqrt(np.expm1(1) * np.expm1(4))
    assert exact.correlation_bounds([stats.lognorm(1), stats.lognorm(2)]) == pytest.approx(ends)
    risks = [rb.Discrete([-1, 0, 4], [0.3, 0.6, 0.1]), DIE]
    by_lp = [exact.expectation(np.multiply, risks, side=side).value for side in ("lower", "upper")]
    assert exact.hoeffding_bounds(risks) == pytest.approx(by_lp)
    for risk, message in ((stats.lomax(2), "not finite"), ([1.0], "constant")):
        with pytest.raises(ValueError, match=message):
            exact.correlation_bounds([risk, UNIFORM])


def test_supermodular_and_delta_monotone_bounds():
    def product(x, y, z):
        return x * y * z

    lowest, highest = (
        exact.expectation(product, [DIE] * 3, side=side).value for side in ("lower", "upper")
    )
    assert exact.supermodular_max(product, [DIE] * 3) == pytest.approx(highest)
    estimate = exact.supermodular_min_estimate(product, [DIE] * 3, steps=600)
    assert lowest - 1e-9 <= estimate < 1.03 * lowest
    lower, upper = exact.delta_monotone_bounds(product, [DIE] * 3)
    assert 0 < lower <= lowest
    assert upper == pytest.approx(highest)
    free = dict.fromkeys(["survival_at_least", "survival_at_most"], copulas.Independence())
    assert exact.delta_monotone_bounds(product, [DIE] * 3, **free) == pytest.approx([3.5**3] * 2)
    lower, upper = exact.delta_monotone_bounds(product, [UNIFORM] * 3, steps=100)
    # The integral of (1 - x - y - z)+ is 1/24, and rounding moves each risk by at most 0.01.
    assert 0.97**4 / 24 < lower <= 1 / 24 < upper == pytest.approx(1 / 4)
    for call in (exact.supermodular_max, exact.delta_monotone_bounds):
        with pytest.raises(ValueError, match="function is not"):
            call(np.maximum, [DIE] * 2)


def test_named_risks_and_constants():
    assert exact.tail_probability({"fire": COIN, "flood": COIN, "fee": 1}, 3).value == 0.5
    vector = exact.Atoms([[0, 1], [1, 0]])
    assert exact.tail_probability({"a": vector, "b": vector}, [1, 1]).value == 1
    with pytest.raises(ValueError, match=r"risks\['flood'\] has infinitely many"):
        exact.tail_probability({"fire": COIN, "flood": UNIFORM}, 1)
    with pytest.raises(ValueError, match=r"risks\['b'\] is a vector"):
        exact.var({"a": COIN, "b": vector}, 0.5)


def test_orderings_across_a_gap_and_with_rare_atoms():
    gapped = stats.rv_histogram(([99, 0, 1], [0, 1, 100, 101]), density=False)
    square = 0.99 / 3 + 0.01 * (100.5**2 + 1 / 12)
    assert exact.hoeffding_bounds([gapped] * 2).upper == pytest.approx(square, rel=1e-8)
    risks = [rb.Discrete([0, 1], [1 - 1e-12, 1e-12]), 1, 1]
    ends = exact.delta_monotone_bounds(lambda x, y, z: x * y * z, risks)
    assert ends == pytest.approx([1e-12] * 2, rel=1e-9, abs=0)


def test_atoms_near_underflow_do_not_stop_the_refinement():
    risks = [stats.binom(120, 0.001)] * 2
    # Each risk can reach 2 alone, and their single losses pair up.
    truth = 2 * risks[0].sf(1) + risks[0].pmf(1)
    found = exact.tail_probability(risks, 2)
    assert (found.kind, found.value) == ("exact", pytest.approx(truth, rel=1e-9))


def test_a_degenerate_programme_is_solved_before_the_time_limit():
    risks, given = [stats.binom(10, 0.3)] * 2, exact.OrthantDependence()
    found = exact.expectation(lambda x, y: (x - 3) * (y - 3), risks, side="lower", given=given)
    assert (found.kind, found.value) == ("exact", pytest.approx(0, abs=1e-20))
