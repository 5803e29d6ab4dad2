"""Properties that every bracket must have, on random portfolios."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import riskbounds as rb

ROUGH = {"rtol": 0.02, "max_memory": 2**20}
FAMILIES = [stats.lomax(0.7), stats.lomax(3), stats.norm(), stats.lognorm(1), stats.uniform(-1, 3)]
FAMILIES += [stats.expon(), stats.t(3), stats.weibull_min(2)]

levels = st.sampled_from([0.05, 0.25, 0.5, 0.75, 0.9, 0.95])
numbers = st.integers(-5, 9) | st.floats(-5, 9).map(lambda x: round(x, 2))


def tables(rows, columns):
    return st.tuples(rows, columns).flatmap(
        lambda shape: st.lists(
            st.lists(numbers, min_size=shape[0], max_size=shape[0]),
            min_size=shape[1],
            max_size=shape[1],
        )
    )


def measures(totals, level, threshold):
    """Return VaR, ES, P(S >= s) and P(S > s) of equally likely totals along the last axis."""
    totals = np.sort(totals)
    size = totals.shape[-1]
    var = totals[..., int(np.ceil(level * size - 1e-9)) - 1]
    es = var + np.maximum(totals - var[..., None], 0).mean(axis=-1) / (1 - level)
    return var, es, np.mean(totals >= threshold + 1e-9, -1), np.mean(totals > threshold - 1e-9, -1)


@settings(max_examples=25)
@given(tables(st.integers(1, 4), st.integers(1, 3)), levels, numbers)
def test_every_permutation_lies_within_verified_brackets(columns, level, threshold):
    orders = itertools.product([columns[0]], *map(itertools.permutations, columns[1:]))
    var, es, at_least, above = measures(np.sum(list(orders), axis=1), level, threshold)
    for function, argument, values in [
        (rb.worst_var, level, var),
        (rb.worst_es, level, es),
        (rb.max_tail_probability, threshold, at_least),
    ]:
        bracket = function(columns, argument, **ROUGH)
        assert rb.verify(bracket, columns)
        assert values.max() <= bracket.upper + 1e-9
    for function, argument, values in [
        (rb.best_var, level, var),
        (rb.best_es, level, es),
        (rb.min_tail_probability, threshold, above),
    ]:
        bracket = function(columns, argument, **ROUGH)
        assert rb.verify(bracket, columns)
        assert values.min() >= bracket.lower - 1e-9


@settings(max_examples=30)
@given(tables(st.just(4), st.just(2)), st.sampled_from([0.25, 0.5, 0.6, 0.75, 0.9]))
def test_two_small_samples_agree_with_brute_force(columns, level):
    totals = np.add(columns[0], list(itertools.permutations(columns[1])))
    var, es, *_ = measures(totals, level, 0)
    for function, value in [
        (rb.worst_var, var.max()),
        (rb.best_var, var.min()),
        (rb.best_es, es.min()),
    ]:
        bracket = function(columns, level)
        assert bracket.converged
        assert (bracket.lower, bracket.upper) == pytest.approx((value, value), abs=1e-7)


@settings(max_examples=15)
@given(st.lists(st.sampled_from(FAMILIES), min_size=2, max_size=5), levels, st.integers(0, 99))
def test_a_random_gaussian_coupling_lies_between_best_and_worst(risks, level, seed):
    rng, size = np.random.default_rng(seed), 20_000
    loadings = rng.normal(size=(2, len(risks)))
    u = stats.norm.cdf(rng.normal(size=(size, 2)) @ (loadings / np.hypot(*loadings)))
    total = sum(risk.ppf(column) for risk, column in zip(risks, u.T, strict=True))
    best, worst = rb.best_var(risks, level, **ROUGH), rb.worst_var(risks, level, **ROUGH)
    assert rb.verify(best, risks)
    assert rb.verify(worst, risks)
    noise = 5 * np.sqrt(level * (1 - level) / size)
    assert best.lower <= np.quantile(total, level + noise)
    assert np.quantile(total, level - noise) <= worst.upper
    comonotonic = rb.comonotonic_var(risks, level)
    assert best.upper - 1e-9 <= comonotonic <= worst.lower + 1e-9
    assert worst.upper <= rb.standard_var(risks, level) + 1e-9 * abs(worst.upper)
    assert worst.upper <= rb.worst_es(risks, level).upper + 1e-9


@settings(max_examples=12)
@given(
    st.lists(st.sampled_from(FAMILIES[1:]), min_size=2, max_size=4),
    st.sampled_from([rb.worst_var, rb.best_var, rb.worst_es, rb.best_es]),
    st.sampled_from([1e-9, 0.3, 1e12]),
    st.floats(-3, 3),
)
def test_shifting_scaling_and_reordering(risks, function, scale, shift):
    moved = []
    for risk in reversed(risks):
        loc, width = (-1, 3) if risk.dist.name == "uniform" else (0, 1)
        shapes = risk.args[: risk.dist.numargs]
        moved.append(risk.dist(*shapes, loc=scale * (loc + shift), scale=scale * width))
    one, other = function(risks, 0.9, **ROUGH), function(moved, 0.9, **ROUGH)
    assert rb.verify(other, moved)
    lower, upper = (end / scale - shift * len(risks) for end in (other.lower, other.upper))
    assert max(lower, one.lower) <= min(upper, one.upper) + 1e-9
    outer = (upper, one.upper) if "worst" in function.__name__ else (lower, one.lower)
    assert outer[0] == pytest.approx(outer[1], rel=1e-5, abs=1e-5)
