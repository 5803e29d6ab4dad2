import operator
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import riskbounds as rb
from riskbounds import copulas
from riskbounds.exact import OrthantDependence, expectation
from riskbounds.functions import PBox, cdf_bounds, grid_bounds, var_bounds

EXP, UNIFORM, FREE = stats.expon(), stats.uniform(), copulas.Independence()
PAIR = [EXP, stats.lomax(2)]
PLAIN = {
    "sum": operator.add,
    "difference": operator.sub,
    "product": operator.mul,
    "ratio": operator.truediv,
    "min": np.minimum,
    "max": np.maximum,
}


@pytest.mark.parametrize(("name", "worst"), [("sum", 16.34806), ("product", 63.15431)])
def test_no_tail_is_cut_off(name, worst):
    assert var_bounds(name, PAIR, 0.99).upper == pytest.approx(worst, abs=1e-5)
    for steps in (1, 7, 100, 200, 5000):
        assert grid_bounds(name, PAIR, steps=steps).var(0.99).upper >= worst - 1e-5
    assert grid_bounds(name, PAIR, steps=5000).var(0.99).upper < 1.001 * worst
    assert grid_bounds(name, PAIR).support == (0, np.inf)


def test_the_ratio_of_exponentials_has_its_closed_form():
    risks = [stats.expon(scale=20), EXP]
    assert cdf_bounds("ratio", risks, 40) == pytest.approx((0.25, 1))
    assert cdf_bounds("ratio", risks, 10) == pytest.approx((0, 0.75))


@pytest.mark.parametrize("a", [1, -1])
@pytest.mark.parametrize("b", [1, -1])
def test_all_four_directions(a, b):
    shift = (a < 0) + (b < 0)
    assert var_bounds(lambda x, y: a * x + b * y + shift, [UNIFORM] * 2, 0.3) == pytest.approx(
        (0.3, 1.3)
    )
    known = {"copula_at_least" if a == b else "copula_at_most": FREE}
    exact = (2 - 2 * np.sqrt(0.7), 2 * np.sqrt(0.3))
    arguments = (lambda x, y: a * x + b * y + shift, [UNIFORM] * 2)
    assert var_bounds(*arguments, 0.3, **known) == pytest.approx(exact)
    assert cdf_bounds(*arguments, exact[1], **known).lower == pytest.approx(0.3)
    assert grid_bounds(*arguments, **known).var(0.3) == pytest.approx(exact, abs=3e-3)


@settings(max_examples=25)
@given(
    st.sampled_from(sorted(PLAIN)),
    st.lists(st.integers(0, 5), min_size=4, max_size=4),
    st.lists(st.integers(1, 5), min_size=4, max_size=4),
    st.sampled_from([1, -1]),
    st.sampled_from([0.25, 0.5, 0.6, 0.75]),
)
def test_atoms_agree_with_brute_force(name, x, y, sign, level):
    x, y = np.array(x, float), sign * np.array(y, float)
    results = np.array([PLAIN[name](x, np.array(order)) for order in permutations(y)])
    quantiles = np.quantile(results, level, axis=1, method="inverted_cdf")
    assert var_bounds(name, [x, y], level) == (quantiles.min(), quantiles.max())
    box = grid_bounds(name, [x, y], steps=4)
    assert box.var(level) == (quantiles.min(), quantiles.max())
    shares = np.mean(results <= results[0, 0], axis=1)
    assert cdf_bounds(name, [x, y], results[0, 0]) == pytest.approx((shares.min(), shares.max()))
    assert box.cdf(results[0, 0]) == pytest.approx((shares.min(), shares.max()))


@settings(max_examples=25)
@given(st.sampled_from(sorted(PLAIN)), st.integers(0, 10**6), st.integers(1, 60))
def test_a_random_coupling_lies_within_the_bounds(name, seed, steps):
    rng = np.random.default_rng(seed)
    x = rng.normal(rng.choice([-5, 0, 5]), size=30)
    y = rng.lognormal(size=30) - (0 if name == "ratio" else rng.choice([0, 1]))
    result = np.sort(PLAIN[name](np.sort(x), np.roll(np.sort(y)[:: rng.choice([1, -1])], seed)))
    lower, upper = grid_bounds(name, [x, y], steps=steps).var(np.arange(0.5, 30) / 30)
    assert np.all((lower <= result) & (result <= upper))
    exact = var_bounds(name, [x, y], 20.5 / 30)
    assert lower[20] <= exact.lower <= result[20] <= exact.upper <= upper[20]


@pytest.mark.parametrize("name", sorted(PLAIN))
@pytest.mark.parametrize("rho", [-0.6, 0.6])
def test_knowledge_of_the_copula_tightens_and_stays_true(name, rho):
    copula = copulas.Gaussian(rho)
    normal = np.random.default_rng(0).multivariate_normal([0, 0], [[1, rho], [rho, 1]], 20_000)
    x, y = (risk.ppf(stats.norm.cdf(z)) for risk, z in zip(PAIR, normal.T, strict=True))
    levels = np.array([0.1, 0.5, 0.9])
    known = grid_bounds(name, PAIR, steps=100, copula_at_least=copula, copula_at_most=copula)
    free = grid_bounds(name, PAIR, steps=100)
    shares = [np.mean(PLAIN[name](x, y) <= end[:, None], axis=1) for end in known.var(levels)]
    assert np.all((shares[0] <= levels + 0.015) & (levels - 0.015 <= shares[1]))
    assert np.all((free.lower <= known.lower) & (known.upper <= free.upper))
    assert np.any(known.upper < free.upper) or np.any(known.lower > free.lower)


@pytest.mark.parametrize("threshold", [2, 6, 12, 20])
def test_quadrant_dependence_agrees_with_a_linear_programme(threshold):
    risks = [[1, 2, 2, 3, 5, 8], [0.5, 1, 3, 4, 4]]
    extremes = [
        expectation(lambda x, y: x * y <= threshold, risks, side=side, given=OrthantDependence())
        for side in ("lower", "upper")
    ]
    found = cdf_bounds("product", risks, threshold, copula_at_least=FREE)
    assert found == pytest.approx([end.value for end in extremes])


@pytest.mark.parametrize("sign", [1, -1])
def test_a_flat_part_at_the_threshold_counts_in_full(sign):
    def retained(x, y):
        return sign * (np.minimum(x + y, 0.5) + np.maximum(x + y - 1.25, 0))

    # The event is that the total is at most 1.25, or for the falling function at least 0.5.
    closed = (0.25, 1) if sign > 0 else (0.5, 1)
    assert cdf_bounds(retained, [UNIFORM] * 2, sign * 0.5) == pytest.approx(closed)


def test_a_finite_end_of_the_grid_bounds_only_the_capped_risks():
    q = EXP.ppf([0, 0.25, 0.5, 0.75, 0.8])
    capped = grid_bounds("product", [PBox(q[:-1], q[1:])] * 2, steps=4)
    assert capped.upper == pytest.approx(q[1:] * q[4])
    true = 1 - 2 * 0.2
    assert grid_bounds("product", [EXP] * 2, steps=4).cdf(q[4] ** 2).lower <= true
    assert cdf_bounds("product", [EXP] * 2, q[4] ** 2).lower == pytest.approx(true)
    assert capped.cdf(q[4] ** 2).lower == 1


def test_a_product_across_zero_gets_true_bounds():
    risks = [stats.uniform(-1, 2)] * 2
    for lower, upper in (var_bounds("product", risks, 0.5), grid_bounds("product", risks).var(0.5)):
        assert -0.51 < lower <= -0.25
        assert 0.25 <= upper < 0.51


def test_many_risks_by_search_and_by_iteration():
    risks = [EXP, stats.lomax(2), stats.lognorm(1)]
    exact = [rb.standard_var(risks, 0.9, side=side) for side in ("lower", "upper")]
    assert var_bounds(lambda x, y, z: x + y + z, risks, 0.9) == pytest.approx(exact, rel=1e-5)
    assert cdf_bounds(np.add, risks, exact[1]).lower == pytest.approx(0.9, rel=1e-5)
    chained = grid_bounds("sum", [grid_bounds("sum", risks[:2]), risks[2]])
    assert chained.var(0.9) == grid_bounds("sum", risks).var(0.9) == pytest.approx(exact, rel=0.01)


def test_orthant_dependence_tightens_one_side_each():
    risks, exact = [UNIFORM] * 3, (3 - 3 * 0.4 ** (1 / 3), 3 * 0.6 ** (1 / 3))
    both = {"copula_at_least": FREE, "survival_at_least": FREE}
    assert var_bounds("sum", risks, 0.6, **both) == pytest.approx(exact)
    lower, upper = grid_bounds("sum", risks, **both).var(0.6)
    assert exact[0] - 0.01 < lower <= exact[0] < exact[1] <= upper < exact[1] + 0.01
    assert grid_bounds("sum", risks, copula_at_least=FREE).var(0.6).lower < 0.6001


@pytest.mark.parametrize(
    ("function", "risks", "options", "message"),
    [
        ("ratio", [EXP, stats.norm()], {}, "can change sign"),
        ("ratio", [EXP, [0, 1]], {}, "is 0 with positive"),
        (lambda x, y: x * y, [stats.norm()] * 2, {}, "not monotone"),
        (lambda x, y: x / y, [EXP, stats.norm()], {}, "not monotone"),
        (lambda x, y: np.log(x - 1) + y, PAIR, {}, "NaN"),
        (max, PAIR, {}, "element by element"),
        ("power", PAIR, {}, "must be one of"),
        ("sum", [EXP], {}, "at least two"),
        ("ratio", PAIR, {"copula_at_least": FREE}, "needs copula_at_most"),
        ("sum", [EXP] * 3, {"copula_at_least": copulas.Frank(2)}, "only Independence"),
    ],
)
def test_refusals_name_the_cause(function, risks, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        grid_bounds(function, risks, **options)


def test_a_box_checks_its_cells_and_draws_them():
    from matplotlib.figure import Figure

    with pytest.raises(ValueError, match="cross"):
        PBox([1, 2], [0, 3])
    lower, upper = PBox([0, 1], [1, 3]).plot(Figure().subplots()).lines
    assert upper.get_xydata().tolist() == [[1, 0], [1, 0.5], [3, 0.5], [3, 1]]
    assert lower.get_color() == upper.get_color()


@pytest.mark.parametrize(
    ("function", "x", "y", "value"),
    [
        ("sum", 0.1, 0.2, 0.3),
        ("difference", 1000.1, 1000, 0.1),
        ("product", 0.1, 3, 0.3),
        ("ratio", 0.7, 0.1, 7),
        (lambda x, y: x + 2 * y, 0.1, 0.1, 0.3),
    ],
)
def test_decimals_give_a_decimal(function, x, y, value):
    risks = {"loss": [x], "fee": y}
    assert cdf_bounds(function, risks, value) == (1, 1)
    assert var_bounds(function, risks, 0.5) == (value, value)
    assert grid_bounds(function, risks, steps=4).var(0.5) == (value, value)


def test_a_tail_that_is_not_known_has_no_finite_bound():
    risks = [lambda u: np.expm1(-np.log1p(-u) / 2), 0]
    lower, upper = var_bounds("sum", risks, 1 - 1e-16)
    assert lower <= 1e8 - 1
    assert upper == np.inf


def test_messages_name_the_risk():
    with pytest.raises(ValueError, match=r"denominator risks\['fee'\]"):
        var_bounds("ratio", {"loss": EXP, "fee": 0}, 0.9)
