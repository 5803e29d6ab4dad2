from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from riskbounds.distributions import Discrete, as_marginal, as_marginals
from riskbounds.distributions.internal import Steps, listed_atoms, tie_width, weighted_sum


def test_level_on_a_jump():
    law = as_marginal(stats.bernoulli(0.1))
    assert (law.ppf(0.9), law.ppf_right(0.9)) == (0, 1)
    assert (law.isf(1 - 0.9), law.isf_right(0.1)) == (0, 1)
    assert (law.cdf_left(1), law.cdf(1), law.sf(1)) == (pytest.approx(0.9), 1, 0)


@given(st.lists(st.integers(-5, 5), min_size=1, max_size=12), st.data())
def test_sample_against_its_order_statistics(sample, data):
    law, ordered, n = as_marginal(sample), np.sort(sample), len(sample)
    i = data.draw(st.integers(0, n - 1))
    j = data.draw(st.integers(i + 1, n))
    assert law.ppf(j / n) == ordered[j - 1] == -law.negated().isf_right(j / n)
    assert law.isf(i / n) == ordered[n - 1 - i]
    assert law.integrate_ppf(i / n, j / n) == pytest.approx(ordered[i:j].sum() / n)
    assert law.integrate_isf(i / n, j / n) == pytest.approx(ordered[::-1][i:j].sum() / n)
    assert law.integrate_sf(-1.5, 3) == pytest.approx(np.mean(np.clip(ordered, -1.5, 3) + 1.5))
    assert law.integrate_cdf(-1.5, 3) == pytest.approx(np.mean(3 - np.clip(ordered, -1.5, 3)))


def test_rare_atoms_keep_their_digits():
    first, second = as_marginals([Discrete([0, 1], [1, 1e-20]), Discrete([0, 1], [1, 1e-30])])
    assert (first.sf(0), second.sf(0)) == (1e-20, 1e-30)
    assert Discrete([0, 1, 2], [1 - 1e-9, 1e-9, 2e-20]).probabilities[1] == 1e-9


def test_discrete_merges_repeats_and_drops_empty_values():
    law = Discrete([3, 1, 3, 7], [0.25, 0.5, 0.25, 0])
    assert (law.values.tolist(), law.probabilities.tolist()) == ([1, 3], [0.5, 0.5])
    with pytest.raises(ValueError, match="sum to 1"):
        Discrete([1, 2], [0.5, 0.6])


def test_a_level_within_rounding_of_a_jump_is_on_it():
    law = Discrete([0, 1], [0.3, 0.7])
    near, far = 0.3 * (1 + np.array([[5e-15], [2e-14]]) * [-1, 1])
    assert (law.ppf(near).tolist(), law.ppf_right(near).tolist()) == ([0, 0], [1, 1])
    assert law.ppf(far).tolist() == law.ppf_right(far).tolist() == [0, 1]


@pytest.mark.parametrize("rare", [0, 1])
def test_a_probability_written_as_a_complement_sits_on_the_level(rare):
    law = Discrete([rare, 1 - rare], [1 - 0.999999, 0.999999])
    assert min(law.cdf(0), law.sf(0)) == pytest.approx(1e-6, rel=1e-15, abs=0)


def test_single_precision_is_read_as_decimals():
    assert Discrete([0, 1, 5], np.float32([0.7, 0.2, 0.1])).cdf(0) == pytest.approx(0.7, rel=1e-15)
    assert Discrete([0, 1, 5], np.float32([1 / 3] * 3)).mean == pytest.approx(2, rel=1e-15)


@pytest.mark.parametrize("upper", [False, True])
def test_the_enclosure_of_an_integral_covers_its_rounding_and_little_more(upper):
    sample = np.sort(np.random.default_rng(0).normal(size=256) * 1e6)[:: -1 if upper else 1]
    i, j = np.sort(np.random.default_rng(1).integers(0, 257, (2, 60)), axis=0)
    low, high = (Discrete(sample)._enclose_integral(i / 256, j / 256, upper, w) for w in (-1, 1))
    sums = np.cumsum([0, *map(Fraction, sample)]) / 256
    assert np.all((low <= sums[j] - sums[i]) & (sums[j] - sums[i] <= high))
    assert np.all(high - low < 2e-8)


def test_beyond_its_reach_a_quantile_lies_between_the_last_known_one_and_the_end():
    law = Steps(np.arange(3.0), np.array([0.9, 0.099, 0.001]), (0, np.inf), (0, 0.01))
    t = [0, 1e-4, 0.05]
    assert law._enclose(t, "isf", -1).tolist() == [np.inf, 1, 1]
    assert law._enclose(t, "isf", 0).tolist() == [np.inf, 2, 1]
    assert law._enclose(t, "isf", 1).tolist() == [np.inf, np.inf, 1]


def test_atoms_and_their_ties():
    laws = as_marginals([[-5, 0.1], [0.2]])
    assert listed_atoms(laws[0].negated()).tolist() == [-0.1, 5]
    assert weighted_sum([np.array(0.1), np.array(0.2)], [3, 1.5], laws) == 0.6
    assert tie_width(laws, -3) / 4e-15 == pytest.approx(13)
    assert tie_width([*laws, as_marginal(stats.norm())], 3) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [1.0]), "1 probabilities for 2"),
        (([1, 2], [1.5, -0.5]), "non-negative"),
        ((np.ma.masked_less([1, 2], 2),), "masked"),
    ],
)
def test_bad_tables(arguments, message):
    with pytest.raises(ValueError, match=message):
        Discrete(*arguments)
