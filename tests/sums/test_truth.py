"""No bracket excludes the truth, on random laws of the kinds that floating point finds hard.

The truth is worked out in fractions, or by a linear programme on whole numbers of cents.
"""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import riskbounds as rb

SHIFTS = st.sampled_from([0, 10, -290, 1999, 100_030])


def quick_and_long(quick, long):
    """Run a property on a few examples in `make test`, and on many in `make sweep`."""
    counts = [quick, pytest.param(long, marks=pytest.mark.sweep)]
    return pytest.mark.parametrize("examples", counts)


@st.composite
def atoms(draw):
    """Return a risk, and its law as {cents: probability}."""
    kind, shift = (
        draw(st.sampled_from(["sample", "table", "listed", "binom", "steps"])),
        draw(SHIFTS),
    )
    if kind == "binom":
        n, p = draw(st.integers(1, 3)), Fraction(draw(st.integers(1, 9)), 10)
        masses = [stats.binom.pmf(k, n, 0.5) * 2**n for k in range(n + 1)]
        law = {shift + 100 * k: round(m) * p**k * (1 - p) ** (n - k) for k, m in enumerate(masses)}
        return stats.binom(n, float(p), loc=shift / 100), law
    size = draw(st.sampled_from([1, 2, 4, 5, 10]))
    pool = draw(st.lists(st.integers(-300, 3000), min_size=1, max_size=4))
    cents = np.sort([draw(st.sampled_from(pool)) for _ in range(size)])
    values, counts = np.unique(cents, return_counts=True)
    law = {int(v) + shift: Fraction(int(c), size) for v, c in zip(values, counts, strict=True)}
    if kind == "sample":
        return (cents + shift) * 0.01, law
    if kind == "table":
        return rb.Discrete((values + shift) / 100, counts / size), law
    if kind == "listed":
        return stats.rv_discrete(values=(values / 100, counts / size))(loc=shift / 100), law
    return (lambda p: (cents[np.minimum(p * size, size - 1).astype(int)] + shift) / 100), law


class Couplings:
    """All couplings of laws on cents."""

    def __init__(self, laws):
        cells = np.array(list(itertools.product(*laws)))
        self.totals = cells.sum(axis=1)
        self.rows = [cells[:, i] == value for i, law in enumerate(laws) for value in law]
        self.masses = [float(mass) for law in laws for mass in law.values()]

    def least(self, cost):
        return optimize.linprog(1.0 * cost, A_eq=self.rows, b_eq=self.masses).fun

    def var(self, level, sign):
        tails = {x: -sign * self.least(-sign * (self.totals > x)) for x in np.unique(self.totals)}
        return min(x for x, tail in tails.items() if tail <= 1 - level + 1e-9) / 100

    def best_es(self, level):
        excess = {t: self.least(np.maximum(self.totals - t, 0)) for t in np.unique(self.totals)}
        return min(t + value / (1 - level) for t, value in excess.items()) / 100


def check(bracket, risks, truth, tolerance, closed):
    assert bracket.lower - tolerance <= truth <= bracket.upper + tolerance
    assert rb.verify(bracket, risks)
    assert bracket.converged != bool(bracket.reason)
    if closed:
        assert bracket.gap <= 1e-7 * (1 + abs(truth))


@quick_and_long(10, 400)
def test_atoms_in_cents(examples):
    @settings(max_examples=examples, phases=[Phase.generate])
    @given(st.lists(atoms(), min_size=2, max_size=3), st.integers(1, 19), st.data())
    def holds(drawn, twentieths, data):
        risks, couplings = [risk for risk, _ in drawn], Couplings([law for _, law in drawn])
        level, two, options = twentieths / 20, len(risks) == 2, {"max_memory": 2**19}
        cents = data.draw(st.sampled_from(sorted(set(couplings.totals.tolist()))))
        for function, argument, truth, tolerance in [
            (rb.worst_var, level, couplings.var(level, 1), 0),
            (rb.best_var, level, couplings.var(level, -1), 0),
            (rb.best_es, level, couplings.best_es(level), 1e-9),
            (
                rb.max_tail_probability,
                cents / 100,
                -couplings.least(-1 * (couplings.totals >= cents)),
                1e-12,
            ),
            (
                rb.min_tail_probability,
                cents / 100,
                couplings.least(couplings.totals > cents),
                1e-12,
            ),
        ]:
            check(function(risks, argument, **options), risks, truth, tolerance, closed=two)

    holds()


@st.composite
def uniforms(draw):
    """Return a risk that is uniform on some intervals, and those as (mass, start, stop)."""
    cuts = sorted(draw(st.sets(st.integers(1, 19), max_size=2)))
    masses = np.diff([0, *cuts, 20])
    steps = [draw(st.integers(1, 400)) for _ in range(2 * masses.size - 1)]
    edges = draw(SHIFTS) // 10 + np.cumsum([0, *steps])
    pieces = [
        (Fraction(int(mass), 20), Fraction(int(start), 10), Fraction(int(stop), 10))
        for mass, start, stop in zip(masses, edges[::2], edges[1::2], strict=True)
    ]
    kind = draw(st.sampled_from(["histogram", "mixture", "function", "subclass"]))
    counts = np.zeros(len(steps))
    counts[::2] = masses
    histogram = stats.rv_histogram((counts, edges / 10), density=False)
    if kind == "mixture":
        parts = [stats.Uniform(a=float(start), b=float(stop)) for _, start, stop in pieces]
        return stats.Mixture(parts, weights=masses / 20), pieces
    if kind == "function":
        return (lambda p: histogram.ppf(p)), pieces

    class Unknown(stats.rv_continuous):
        def _cdf(self, x):
            return histogram.cdf(x)

    return histogram if kind == "histogram" else Unknown(a=histogram.a, b=histogram.b), pieces


def quantile(pieces, u, right=False):
    for mass, start, stop in pieces:
        if u < mass or (u == mass and not right):
            return start + (stop - start) * u / mass
        u -= mass
    return stop


def pair_var(first, second, level, sign):
    """Makarov's formulas. Quantiles are linear between twentieths, so those suffice."""
    grid = [Fraction(k, 20) for k in range(21)]
    if sign > 0:
        return min(quantile(first, u) + quantile(second, 1 + level - u) for u in grid if u >= level)
    return max(
        quantile(first, u, right) + quantile(second, level - u, not right)
        for u in grid
        for right in (True, False)
        if (u < level if right else 0 < u <= level)
    )


@quick_and_long(6, 200)
def test_pairs_with_gaps(examples):
    @settings(max_examples=examples, phases=[Phase.generate])
    @given(uniforms(), uniforms(), st.integers(1, 19))
    def holds(first, second, twentieths):
        (risks, laws), level = zip(first, second, strict=True), Fraction(twentieths, 20)
        together = float(sum(quantile(law, level) for law in laws))
        assert rb.comonotonic_var(risks, float(level)) == pytest.approx(together, abs=1e-6)
        for function, sign in ((rb.worst_var, 1), (rb.best_var, -1)):
            bracket = function(risks, float(level))
            check(bracket, risks, float(pair_var(*laws, level, sign)), 1e-12, closed=False)
            assert bracket.gap < 1e-5 * (1 + abs(bracket.upper))
        middles = [Fraction(2 * k + 1, 40) for k in range(twentieths, 20)]
        worst = sum(quantile(law, u) for law in laws for u in middles) / len(middles)
        check(rb.worst_es(risks, float(level)), risks, float(worst), 1e-12, closed=False)

    holds()


@pytest.mark.parametrize("sizes", [(1500, 1500), (700, 300), (20_000, 20_000)])
def test_two_samples_are_exact(sizes):
    rng = np.random.default_rng(sizes)
    risks = [rng.lognormal(2, sigma, size) for sigma, size in zip((1, 0.6), sizes, strict=True)]
    n = np.lcm(*sizes)
    x, y = (np.repeat(np.sort(risk), n // risk.size) for risk in risks)
    top, k = n // 100, n - n // 100
    worst, best = np.min(x[k - 1 :] + y[k - 1 :][::-1]), np.max(x[:k] + y[:k][::-1])
    # Each threshold is itself a total, so a tie has to be decided.
    reaching = next(m for m in range(top + 50, 0, -1) if np.min(x[-m:] + y[-m:][::-1]) >= worst)
    staying = next(m for m in range(k + 50, 0, -1) if np.max(x[:m] + y[:m][::-1]) <= best)
    for bracket, truth in [
        (rb.worst_var(risks, 0.99), worst),
        (rb.best_var(risks, 0.99), best),
        (rb.best_es(risks, 0.99), np.sort(x + y[::-1])[k:].mean()),
        (rb.max_tail_probability(risks, worst), reaching / n),
        (rb.min_tail_probability(risks, best), 1 - staying / n),
    ]:
        check(bracket, risks, truth, 1e-12, closed=True)
