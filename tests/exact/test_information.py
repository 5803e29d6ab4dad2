import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas, exact
from riskbounds.exact._cells import Grid
from riskbounds.exact._information import constraints

COIN, DIE, UNIFORM = stats.bernoulli(0.5), np.arange(1.0, 7), stats.uniform()


def assert_proved(found, truth):
    assert found.kind == "exact"
    assert found.lower <= truth <= found.upper
    assert found.value == pytest.approx(float(truth), rel=1e-9, abs=0)


def rare(chance, value=1):
    return rb.Discrete([0, value], [1 - chance, chance])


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


def test_a_cap_on_the_variance_holds_beside_a_far_value_and_at_an_offset():
    # The far value takes up a variance of about 1, which leaves the 0.75 of independent coins.
    risks = [rb.Discrete([0, 1, 1e5], [0.5, 0.5 - 1e-10, 1e-10]), [0, 1], [0, 1]]
    found = exact.tail_probability(risks, 3, given=exact.VarianceCap(1.75))
    total = sum(np.ix_(*found.atoms))
    assert found.kind == "exact"
    assert found.value == pytest.approx(0.25, abs=1e-4)
    assert np.sum(found.coupling * (total - np.sum(found.coupling * total)) ** 2) <= 1.75 + 1e-12
    shifted = [[1e9 + 0.01, 1e9 + 1.01]] * 3
    assert_proved(exact.tail_probability(shifted, 3e9 + 3, given=exact.VarianceCap(0.75)), 0.25)


def test_information_at_the_edge_of_what_is_possible():
    coins = [[0, 1]] * 3
    assert_proved(exact.tail_probability(coins, 2, given=exact.VarianceCap(0.25)), 0.5)
    for risks, information in [
        (coins, exact.VarianceCap(0.25 - 1e-11)),
        (coins, exact.CdfBounds([[0, 0, 0]], lower=0.5 + 1e-11)),
        ([rare(1e-20)] * 2, exact.BlockLaw((0, 1), [[1, 0], [0, 2e-20]])),
        ([rare(1e-20)] * 2, exact.Covariances([[0, 1.1e-20], [1.1e-20, 0]])),
    ]:
        with pytest.raises(ValueError, match="no such distribution"):
            exact.tail_probability(risks, 2, given=information)
    # These add up to a constant, though their probabilities agree only up to rounding.
    mirrored = [stats.binom(9, 1 / np.e), stats.binom(9, 1 - 1 / np.e)]
    found = exact.tail_probability(mirrored, 9, given=exact.VarianceCap(0))
    assert found.lower <= 1 <= found.upper
    assert found.value == pytest.approx(1)


def test_covariances_of_unequal_risks_with_means():
    risks = [rb.Discrete([1, 4], [0.75, 0.25]), rb.Discrete([-2, 8], [0.6, 0.4])]
    found = exact.tail_probability(risks, 12, given=exact.Covariances([[0, np.pi], [np.pi, 0]]))
    assert_proved(found, 0.1 + np.pi / 30)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: exact.Covariances([[0, 1], [2, 0]]), "symmetric"),
        (lambda: exact.Covariances([[0, 1]]), "square"),
        (lambda: exact.Covariances(np.eye(3)), "3 rows for 2"),
        (lambda: exact.VarianceCap(-1), "negative"),
        (lambda: exact.BlockLaw([0, 0], np.eye(2)), "distinct"),
        (lambda: exact.BlockLaw([0, 2], np.eye(2)), "beyond"),
        (lambda: exact.CdfBounds([[0, 0, 0]]), "3 columns"),
        (lambda: exact.CdfBounds([[0, 0]], lower=[0, 0]), "lists of 1"),
        (lambda: exact.CdfBounds([[0, 0]], lower=0.6, upper=0.5), "must satisfy"),
        (lambda: 0.5, "must hold information"),
    ],
)
def test_refusals(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        exact.tail_probability([COIN] * 2, 1, given=make())


@pytest.mark.parametrize("bound", [0.3, 1 / np.pi, 1 - 1 / np.pi])
def test_a_computed_limit_is_drawn_in_and_its_doubt_covers_it(bound):
    lower, upper = constraints(
        exact.CdfBounds([[0, 0]], lower=bound, upper=bound), Grid([COIN] * 2, None, 4)
    )
    for inside, limits in (
        (float(lower.limits.lower[0]) - bound, lower.limits),
        (bound - float(upper.limits.upper[0]), upper.limits),
    ):
        assert inside == 0 if bound == 0.3 else 3e-15 < inside < 5e-15
        assert limits.doubt == pytest.approx(2 * inside, rel=0.05, abs=0)
        assert inside + 3e-15 < limits.leeway < 1e-14
        assert limits.tolerance == pytest.approx(1e-13 * min(bound, 1 - bound), rel=1e-9, abs=0)


def test_the_tolerance_of_a_moment_follows_the_spread_of_the_risks():
    grid = Grid([[0, 4], [0, 6]], None, 4)
    (cap,), (known,) = (
        constraints(one, grid)
        for one in (exact.VarianceCap(0), exact.Covariances([[0, np.pi], [np.pi, 0]]))
    )
    assert (*cap.unit, *known.unit) == (16, 24)
    assert (*cap.limits.leeway, *cap.limits.tolerance) == pytest.approx(
        (25e-28, 25e-27), rel=1e-9, abs=0
    )
    assert np.ravel(known.limits[2:]) == pytest.approx(
        [6e-13, np.pi * 1e-14, 6e-14], rel=1e-9, abs=0
    )
    assert cap.matrix.tolist() == [[25, 1, 1, 25]]


def test_a_total_that_cancels_keeps_its_digits():
    (cap,) = constraints(exact.VarianceCap(1), Grid([[0, 2e9 + 0.2], [0, 2e9]], None, 4))
    assert cap.matrix[0, 1] == pytest.approx(0.01, rel=1e-13)
