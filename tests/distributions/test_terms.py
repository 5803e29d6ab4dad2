"""A risk under terms, held to closed forms, to simulation and to a linear programme."""

import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import riskbounds as rb
from riskbounds.distributions.internal import Marginals, Terms, tail_doubt, variance

LOGNORMAL, GAMMA, NO_MEAN = stats.lognorm(1, scale=20), stats.gamma(2, scale=10), stats.lomax(0.8)
BASES = {
    "closed form": LOGNORMAL,
    "table": stats.fisk(2.5, scale=20),
    "signed": stats.norm(5, 10),
    "gap at 0": stats.pareto(2.5, scale=10),
    "negative": stats.uniform(-30, 20),
    "counts": stats.poisson(12),
    "wide counts": stats.zipf(2.2),
    "sample": rb.Discrete([-3, 0, 5.01, 19.99, 19.99, 75.1]),
}
TERMS = [
    Terms(5.0, 30.0, 0.3, 0.4),
    Terms(deductible=12.0),
    Terms(limit=19.99),
    Terms(share=0.1234567, no_loss=0.25),
]


def paid(x, terms):
    if terms.deductible is not None or terms.limit is not None:
        x = np.minimum(np.maximum(x - (terms.deductible or 0), 0), terms.limit or np.inf)
    return terms.share * x


@pytest.mark.parametrize("terms", TERMS, ids=range(len(TERMS)))
@pytest.mark.parametrize("base", BASES)
def test_the_law_is_that_of_simulated_losses_and_keeps_the_contract(base, terms):
    rng, risk, size = np.random.default_rng(0), BASES[base], 40_000
    gross = risk.sample(size, rng) if base == "sample" else risk.rvs(size, random_state=rng)
    losses = np.sort(paid(gross, terms) * (rng.random(size) >= terms.no_loss))
    law = pickle.loads(pickle.dumps(terms.of(risk)))
    t = np.linspace(0.013, 0.987, 41)
    for x in (law.isf(t), law.ppf_right(t)):
        assert law.cdf(x) == pytest.approx(losses.searchsorted(x + 1e-9) / size, abs=0.01)
        assert law.cdf_left(x) == pytest.approx(losses.searchsorted(x - 1e-9) / size, abs=0.01)
        assert law.cdf(x) + law.sf(x) == pytest.approx(1, abs=1e-14)
        assert law.cdf_left(x) + law.sf_left(x) == pytest.approx(1, abs=1e-14)
    assert np.all((law.sf(law.isf(t)) <= t + 1e-9) & (t <= law.sf_left(law.isf(t)) + 1e-9))
    assert law.ppf(t) == pytest.approx(law.isf(1 - t), rel=1e-8)
    middle = losses[size // 20 : -size // 10].sum() / size
    assert law.integrate_ppf(0.05, 0.9) == pytest.approx(middle, rel=0.03, abs=0.03)
    assert law.integrate_isf(0.1, 0.95) == pytest.approx(law.integrate_ppf(0.05, 0.9), rel=1e-8)


@given(st.floats(0, 50), st.floats(0.1, 1e4), st.floats(0.01, 1), st.floats(0, 0.999))
def test_the_moments_of_an_exponential_layer(deductible, limit, share, no_loss):
    law = Terms(deductible, limit, share, no_loss).of(stats.expon(scale=10))
    reached, z = (1 - no_loss) * math.exp(-deductible / 10), limit / 10
    mean = reached * share * 10 * -math.expm1(-z)
    square = reached * share**2 * 200 * (-math.expm1(-z) - z * math.exp(-z))
    low, high = (float(law._enclose_integral(0.0, 1.0, True, way)) for way in (-1, 1))
    assert low <= mean * (1 + 1e-13) <= high * (1 + 2e-13)
    assert high - low < 1e-8 * mean
    assert variance(law) == pytest.approx([square - mean**2] * 2, rel=1e-6)


def test_a_limit_gives_a_mean_to_a_tail_without_one():
    assert Terms(deductible=5.0).of(NO_MEAN).mean == math.inf
    law = Terms(5.0, 1e6).of(NO_MEAN)
    assert law.mean == pytest.approx(((1e6 + 6) ** 0.2 - 6**0.2) / 0.2, rel=1e-11)
    worst = rb.worst_es([law, law], 0.99)
    top = 0.01**-1.25 - 6 + ((1e6 + 6) ** 0.2 - 0.01**-0.25) / 0.2 / 0.01
    assert worst.lower <= 2 * top <= worst.upper <= worst.lower * (1 + 1e-9)


def test_a_table_encloses_the_integrals_across_its_atoms():
    base = BASES["table"]
    law = Terms(10.0, 100.0).of(base)
    mean = integrate.quad(base.sf, 10, 110, epsabs=0, epsrel=1e-13)[0]
    low, high = (float(law._enclose_integral(0.0, 1.0, True, way)) for way in (-1, 1))
    assert low < mean < high < low * (1 + 1e-7)
    for edge, atom in ((base.sf(10), 0), (base.sf(110), 100)):
        t = edge * (1 + np.linspace(-1e-8, 1e-8, 41))
        true = np.clip(base.isf(t) - 10, 0, 100)
        assert np.all((law._enclose(t, "isf", -1) <= true) & (true <= law._enclose(t, "isf", 1)))
        assert atom in law._enclose(t, "isf", 1)


@pytest.mark.parametrize("level", [0.9, 0.99, 0.9999])
def test_a_level_on_an_atom_has_the_value_below_it(level):
    rare = Terms(no_loss=level).of(BASES["gap at 0"])
    excess = Terms(deductible=round(100 * level, 2)).of(stats.uniform(0, 100))
    for law in (rare, excess):
        assert law.ppf(level) == rb.comonotonic_var([law], level) == 0
        assert (rb.worst_var([law], level).upper, rb.best_var([law], level).lower) == (0, 0)
    assert rare.ppf_right(level) == pytest.approx(10)
    assert rb.worst_var([rare], level + 1e-9).lower == pytest.approx(10, rel=1e-4)


def test_rare_losses_count_once_they_can_fill_the_tail_together():
    rare = Terms(no_loss=0.995).of(stats.uniform(10, 10))
    assert rb.worst_var([rare, rare], 0.99).upper == 0
    # The lowest third of the losses pair up, and the others fill the tail alone.
    worst = rb.worst_var([Terms(no_loss=0.996).of(stats.uniform(10, 1))] * 3, 0.99)
    assert worst.converged
    assert worst.lower <= 10 + 1 / 3 <= worst.upper


def test_a_deductible_at_the_quantile_of_a_table_has_a_var_near_0():
    law = Terms(deductible=3.0).of(stats.fisk(2))
    assert rb.comonotonic_var([law], 0.9) == pytest.approx(0, abs=1e-7)


def test_money_stays_decimal():
    cents = np.arange(1, 3000, 7)
    exact = [
        Fraction(3, 10) * min(max(Fraction(int(c) - 501, 100), 0), Fraction(1999, 100))
        for c in cents
    ]
    assert Terms(5.01, 19.99, 0.3).of(cents / 100).tolist() == [*map(float, exact)]
    laws = [Terms(None, 19.99, 0.3).of(GAMMA), Terms(1.1, 0.7, 0.1).of(LOGNORMAL)]
    assert [law.support[1] for law in laws] == [5.997, 0.07]
    both = rb.max_tail_probability(laws, 6.067)
    assert both.converged
    assert both.lower <= GAMMA.sf(19.99) <= both.upper
    assert rb.verify(both, laws)


def test_a_total_that_equals_a_limit_does_not_exceed_it():
    layer, rare = Terms(limit=100.0).of(LOGNORMAL), Terms(no_loss=0.999).of(GAMMA)
    assert rb.min_tail_probability([layer], 100).upper == 0
    assert rb.min_tail_probability([layer, Terms(no_loss=0.9).of(stats.uniform())], 100).upper == 0
    reached = rb.max_tail_probability([layer, rare], 100)
    assert reached.converged
    assert LOGNORMAL.sf(100) < reached.lower < reached.upper < LOGNORMAL.sf(100) + 0.0011
    assert rb.verify(reached, [layer, rare])


def test_a_sample_keeps_its_jumps_on_their_levels():
    law = Terms(deductible=90_000.0, no_loss=0.9).of(np.arange(1.0, 100_001))
    assert (law.ppf(0.99), law.ppf_right(0.99), law.isf(0.001)) == (0, 1, 9000)


@pytest.mark.parametrize(
    ("terms", "support"),
    [
        (Terms(no_loss=1.0), (0, 0)),
        (Terms(share=0.0), (0, 0)),
        (Terms(deductible=30.0), (0, 0)),
        (Terms(2.0, 3.0), (3, 3)),
        (Terms(2.0, 3.0, no_loss=0.5), (0, 3)),
        (Terms(2.0, 100.0, 0.5), (4, 9)),
    ],
)
def test_terms_that_leave_little_of_a_law(terms, support):
    law = terms.of(stats.uniform(10, 10))
    assert law.support == support
    assert law.continuous == (support == (4, 9))


def test_a_stack_answers_as_its_laws_do():
    laws = [terms.of(base) for terms in TERMS for base in (LOGNORMAL, stats.norm(5, 10))]
    stack, t = Marginals.grouping(laws), np.linspace(0, 1, 23)
    for way, upper in itertools.product((-1, 1), (False, True)):
        alone = [law._enclose_integral(t / 2, t, upper, way) for law in laws]
        assert np.array_equal(
            stack.call("_enclose_integral", t / 2, t, upper=upper, way=way), alone
        )
    for method, at in (("isf", t), ("ppf_right", t), ("sf_left", [-1, 0, 9, 19.99])):
        assert np.array_equal(stack.call(method, at), [getattr(law, method)(at) for law in laws])


def extreme_probability(values, threshold, sign):
    """The most (1) or least P(S >= threshold) for columns of equally likely values, by an LP."""
    atoms, counts = zip(*(np.unique(one, return_counts=True) for one in values), strict=True)
    cells = np.indices([one.size for one in atoms]).reshape(len(atoms), -1)
    reached = sum(one[at] for one, at in zip(atoms, cells, strict=True)) >= threshold
    rows = np.vstack([at == np.unique(at)[:, None] for at in cells])
    masses = np.concatenate(counts) / len(values[0])
    return -sign * optimize.linprog(-sign * reached, A_eq=rows, b_eq=masses).fun


@pytest.mark.parametrize("threshold", [47.0, pytest.param(25.0, marks=pytest.mark.sweep)])
def test_tail_probabilities_lie_between_those_of_two_discretisations(threshold):
    bases = [LOGNORMAL, GAMMA, stats.lomax(0.8, scale=10)]
    terms = [Terms(20.0, 30.0, 1.0, 0.25), Terms(15.0, 20.0), Terms(10.0, 50.0, 0.3, 0.5)]
    laws, steps = [one.of(base) for one, base in zip(terms, bases, strict=True)], 48

    def discretised(way):
        for one, base in zip(terms, bases, strict=True):
            kept = round(steps * (1 - one.no_loss))
            yield np.pad(paid(base.ppf((np.arange(kept) + way) / kept), one), (steps - kept, 0))

    for bound, sign in ((rb.max_tail_probability, 1), (rb.min_tail_probability, -1)):
        low, high = (extreme_probability([*discretised(way)], threshold, sign) for way in (0, 1))
        found = bound(laws, threshold, rtol=0.01)
        assert low - 1e-9 <= found.upper
        assert found.lower <= high + 1e-9 < low + 0.07
        assert found.converged
        assert rb.verify(found, laws)


@pytest.mark.parametrize("bound", [rb.best_var, rb.worst_var, rb.best_es, rb.worst_es])
def test_the_bounds_close_and_verify(bound):
    laws = [
        TERMS[0].of(BASES["table"]),
        Terms(5.0, 5e3, 0.3).of(NO_MEAN),
        TERMS[3].of(BASES["signed"]),
    ]
    found = bound(laws, 0.99)
    assert found.converged
    assert rb.verify(found, laws)


def test_verify_finds_the_atoms_of_a_wide_count_again():
    laws = [Terms(99.0, 100.0, 0.3).of(BASES["wide counts"]), TERMS[0].of(GAMMA)]
    assert rb.verify(rb.worst_es(laws, 0.995), laws)


@pytest.mark.parametrize("threshold", [0.0, 0.7, 3.5])
def test_independent_layers_against_their_convolution(threshold):
    laws = [Terms(1.0, 2.0).of(stats.expon()), Terms(no_loss=0.5).of(stats.expon())]
    # The layer is 0, has the density exp(-1 - x) up to 2, or is 2.
    s, top = threshold, math.exp(-3)
    rare = (1 - math.exp(-1)) * math.exp(-s) + min(s, 2) * math.exp(-1 - s)
    exact = rare / 2 + (math.exp(-1 - s) if s < 2 else top * math.exp(2 - s) / 2)
    known = rb.BlockLaw((0, 1), rb.copulas.Independence())
    found = rb.min_tail_probability(laws, threshold, given=known)
    assert found.lower <= exact <= found.upper
    assert found.converged


def test_a_var_on_an_atom_of_a_pair_is_that_atom():
    laws = [Terms(limit=19.99, share=0.3).of(GAMMA), Terms(no_loss=0.999).of(LOGNORMAL)]
    found = rb.worst_var(laws, 0.9, given=rb.BlockLaw((0, 1), rb.copulas.Frank(3)))
    assert [found.lower, found.upper] == pytest.approx([5.997] * 2, rel=1e-14)


def test_comonotonic_layers_add_their_quantiles():
    laws = [Terms(limit=19.99).of(GAMMA), Terms(no_loss=0.5).of(LOGNORMAL)]
    found = rb.worst_var(laws, 0.99, given=rb.BlockLaw((0, 1), rb.copulas.Comonotonic()))
    assert [found.lower, found.upper] == pytest.approx([19.99 + LOGNORMAL.isf(0.02)] * 2)


def test_an_atom_at_the_median_puts_no_probability_in_doubt():
    assert tail_doubt(Terms(deductible=50.0).of(stats.uniform(0, 100)), 1) < 1e-9


@pytest.mark.parametrize("others", [0, pytest.param(1, marks=pytest.mark.sweep)])
def test_a_copula_of_layers_against_simulation(others):
    rng, size = np.random.default_rng(1), 400_000
    hub = rng.standard_normal(size)
    scores = [hub, *(0.5 * hub + 0.75**0.5 * rng.standard_normal(size) for _ in range(1 + others))]
    terms = Terms(10.0, 200.0, 0.5, 0.25)
    levels = np.maximum((stats.norm.cdf(scores) - 0.25) / 0.75, 0)
    total = paid(LOGNORMAL.ppf(levels), terms).sum(axis=0)
    laws = [terms.of(LOGNORMAL)] * (2 + others)
    known = [rb.BlockLaw((0, 1 + k), rb.copulas.Gaussian(0.5)) for k in range(1 + others)]
    worst, best = (f(laws, 0.95, given=known) for f in (rb.worst_var, rb.best_var))
    assert best.lower * 0.99 < np.quantile(total, 0.95) < worst.upper * 1.01
    assert others or worst.upper < 1.001 * best.lower
    assert rb.verify(worst, laws)
    assert rb.verify(best, laws)
