import numpy as np
import pytest
from scipy import stats

from riskbounds import copulas
from riskbounds.functions import cdf_bounds, grid_bounds, var_bounds
from riskbounds.functions._monotone import majorants
from riskbounds.functions._pbox import as_risks

EXP, UNIFORM, FREE = stats.expon(), stats.uniform(), copulas.Independence()
PAIR = [EXP, stats.lomax(2)]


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


def test_a_product_across_zero_gets_true_bounds():
    risks = [stats.uniform(-1, 2)] * 2
    for lower, upper in (var_bounds("product", risks, 0.5), grid_bounds("product", risks).var(0.5)):
        assert -0.51 < lower <= -0.25
        assert 0.25 <= upper < 0.51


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


def test_messages_name_the_risk():
    with pytest.raises(ValueError, match=r"denominator risks\['fee'\]"):
        var_bounds("ratio", {"loss": EXP, "fee": 0}, 0.9)


@pytest.mark.parametrize("name", ["product", "ratio"])
@pytest.mark.parametrize("first", [[1, 2, 5], [-5, -2, 0], [-3, 0, 4]])
@pytest.mark.parametrize("second", [[1, 2, 4], [-4, -2, -1]])
def test_majorants_are_monotone_and_lie_above(plain, name, first, second):
    x, y = np.meshgrid(np.array(first, float), np.array(second, float), indexing="ij")
    for side, found in zip((1, -1), majorants(name, *as_risks([first, second])), strict=True):
        assert len(found) == (4 if first[0] * first[-1] < 0 else 1)
        excess = [function(x, y) - side * plain[name](x, y) for function, _ in found]
        assert np.min(excess) == 0
        assert len(found) > 1 or not np.any(excess)
        for function, signs in found:
            assert all(np.all(signs[k] * np.diff(function(x, y), axis=k) >= 0) for k in (0, 1))


def test_zero_times_an_infinite_end_is_zero():
    assert grid_bounds("product", [[0], EXP], steps=3).support == (0, 0)
    assert grid_bounds("ratio", [[0], EXP], steps=3).support == (0, 0)


def test_ufuncs_count_as_their_names_and_fold():
    assert var_bounds(np.subtract, [[1000.1], 1000], 0.5) == (0.1, 0.1)
    assert var_bounds(np.maximum, [[1], 3, 2], 0.5) == (3, 3)


@pytest.mark.parametrize(
    ("name", "message"), [("ratio", "takes two risks"), ("product", "use grid_bounds")]
)
def test_what_needs_two_risks_refuses_three(name, message):
    with pytest.raises(ValueError, match=message):
        var_bounds(name, [stats.norm()] * 3, 0.5)
