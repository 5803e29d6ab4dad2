"""Named risks, quantile functions and constants."""

import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import riskbounds as rb

LOSSES = pd.DataFrame(np.random.default_rng(0).lognormal(size=(200, 2)), columns=["fire", "flood"])


def test_a_data_frame_gives_named_scenarios():
    bracket = rb.worst_var(LOSSES, 0.9)
    plain = rb.worst_var([LOSSES.fire.to_numpy(), LOSSES.flood.to_numpy()], 0.9)
    assert (bracket.lower, bracket.upper) == (plain.lower, plain.upper)
    assert (bracket.names, plain.names) == (("fire", "flood"), None)
    pd.testing.assert_frame_equal(
        bracket.sample(5), pd.DataFrame(plain.sample(5), columns=LOSSES.columns)
    )
    assert rb.verify(bracket, LOSSES[["flood", "fire"]])
    with pytest.raises(ValueError, match="it is about"):
        rb.verify(bracket, LOSSES.rename(columns={"fire": "theft"}))


def test_named_risks_need_no_pandas():
    code = "import sys; sys.modules['pandas'] = None; import riskbounds as rb; "
    code += "print(rb.worst_var({'a': [1], 'b': [2, 2]}, 0.5).sample(1)['b'])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[2.]"


@pytest.mark.parametrize(
    ("risks", "error", "message"),
    [
        (LOSSES.assign(flood=np.nan), ValueError, r"risks\['flood'\] must be finite"),
        (LOSSES.assign(place="here"), TypeError, r"risks\['place'\] must hold real numbers"),
        (LOSSES[["fire", "fire"]], ValueError, "two columns named 'fire'"),
        ({"fire": stats.lomax(-1)}, ValueError, r"risks\['fire'\] has invalid parameters"),
        ({}, ValueError, "empty"),
        ([1.0, 2.0, 3.0], TypeError, "numbers alone"),
        ({"fire": 1.0, "flood": 2.0}, TypeError, "numbers alone"),
        (LOSSES.fire, TypeError, "numbers alone"),
        ([stats.norm(), np.nan], ValueError, r"risks\[1\] must be a finite number"),
        ([stats.norm(), True], TypeError, r"risks\[1\] must be one real number"),
        ([lambda p: -p], ValueError, "monotone"),
        ([lambda p: p + 0.01 * np.sin(200 * p)], ValueError, "monotone"),
        ([lambda p: p - 0.01 * (abs(p - 0.7) < 2e-4)], ValueError, "monotone"),
        ([stats.norm().isf], ValueError, "isf of a distribution"),
        ([stats.norm.cdf], ValueError, "cdf of a distribution"),
        ([lambda p: np.sqrt(p - 0.1)], ValueError, "must be finite"),
        ([lambda p, rate: p], ValueError, "must map 0.5 to a number"),
    ],
)
def test_refusals(risks, error, message):
    with pytest.raises(error, match=message):
        rb.worst_var(risks, 0.99)


@pytest.mark.parametrize(
    "function",
    [lambda p: (1 - p) ** -0.5 - 1, lambda p: 1 / math.sqrt(1 - p) - 1, stats.lomax(2).ppf],
)
def test_a_quantile_function(function):
    risks = [function] * 8
    for bracket, truth in [
        (rb.worst_var(risks, 0.99), 2 * math.sqrt(8 * 7 / 0.01) - 8),
        (rb.worst_es(risks, 0.99), 8 * 19),
    ]:
        assert bracket.lower <= truth <= bracket.upper
        assert bracket.converged
        assert rb.verify(bracket, risks)


def test_a_quantile_function_with_atoms():
    risks = [lambda p: np.clip(-np.log1p(-p) - 1, 0, 3), lambda p: stats.poisson.ppf(p, 2)]
    bracket, own = rb.worst_es(risks, 0.5), rb.worst_es([stats.poisson(2)], 0.5)
    assert bracket.lower <= 2 * (np.exp(-1) - np.exp(-4)) + own.lower <= bracket.upper
    assert bracket.gap < 1e-6
    assert rb.verify(bracket, risks)


def test_a_quantile_function_cannot_reach_the_last_level():
    with pytest.raises(ValueError, match="cannot be told apart"):
        rb.worst_var([lambda p: -np.log1p(-p)], 1 - 1e-15)


@pytest.mark.parametrize("constant", [5, -30.1, np.pi])
@pytest.mark.parametrize("rest", [[stats.lomax(3)] * 3, [[0, 1.1, 7], [0.3, 2]]])
def test_a_constant_moves_the_total(constant, rest):
    risks = [rest[0], constant, *rest[1:], 0]
    for function in (rb.worst_var, rb.best_var, rb.worst_es, rb.best_es):
        found, plain = function(risks, 0.9), function(rest, 0.9)
        assert rb.verify(found, risks)
        assert (found.lower, found.upper) == pytest.approx(
            (plain.lower + constant, plain.upper + constant), abs=1e-3
        )
        assert found.sample(3)[:, [1, -1]].tolist() == [[constant, 0]] * 3
    for function in (rb.max_tail_probability, rb.min_tail_probability):
        found, plain = function(risks, 3.1 + constant), function(rest, 3.1)
        assert rb.verify(found, risks)
        assert (found.lower, found.upper) == pytest.approx((plain.lower, plain.upper))
    with pytest.raises(ValueError, match="fails verification"):
        rb.verify(rb.worst_var(risks, 0.9), [rest[0], constant + 1, *rest[1:], 0])


@pytest.mark.parametrize("count", [2, 3])
def test_a_threshold_on_the_atom_of_a_deductible_or_a_limit(count):
    excess = [lambda p: np.maximum(0, -np.log1p(-p) - 1)] * count
    capped = [lambda p: np.minimum(10 * p, 8.0)] * count
    for bracket, risks, truth in [
        (rb.min_tail_probability(excess, 0), excess, np.exp(-1)),
        (rb.max_tail_probability(capped, 8 * count), capped, 0.2),
    ]:
        assert bracket.lower <= truth <= bracket.upper
        assert bracket.converged
        assert rb.verify(bracket, risks)
