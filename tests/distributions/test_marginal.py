import pickle
import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.distributions import as_marginal
from riskbounds.distributions.internal import Witness, scaled

T = np.array([0, 5e-324, 1e-300, 1e-20, 1e-6, 0.01, 0.3, 0.5, 0.7, 0.99, 1 - 1e-16, 1])
X = np.array([-np.inf, -1.7e308, -3.5, 0, 0.1, 1, 1.1, 7, 1e9, 1.7e308, np.inf])
INDEPENDENT = rb.copulas.Independence()


class Own(rb.Marginal):
    """Lomax(2), by formulas that divide by 0 at the end."""

    support = (0.0, np.inf)

    def cdf(self, x):
        return 1 - self.sf(x)

    def sf(self, x):
        return (1 + np.maximum(x, 0)) ** -2.0

    def ppf(self, u):
        return self.isf(1 - np.asarray(u))

    def isf(self, t):
        with np.errstate(divide="ignore"):
            return np.power(t, -0.5) - 1


# One of each class of marginal.
KINDS = {
    "closed form": lambda: stats.lomax(0.8, 1, 3),
    "two heavy tails": lambda: stats.t(0.7),
    "tables": lambda: stats.fisk(3, -1, 2),
    "bounded tables": lambda: stats.beta(2, 0.7),
    "histogram": lambda: stats.rv_histogram(([99, 0, 1], [0, 1, 7, 9]), density=False),
    "mixture": lambda: stats.Mixture([stats.Normal(), stats.Normal(mu=9, sigma=1)]),
    "new style": lambda: 1 - 3 * stats.make_distribution(stats.fisk)(c=3),
    "sample": lambda: [1, 1, -3.5, 7],
    "counts": lambda: stats.poisson(3, loc=0.1),
    "wide": lambda: stats.randint(0, 10**7),
    "smooth lambda": lambda: lambda p: -np.log1p(-p),
    "step lambda": lambda: lambda p: np.floor(10 * p),
    "function": lambda: np.sinh,
    "pair": lambda: rb.pair_sum([stats.expon()] * 2, INDEPENDENT),
    "scaled": lambda: scaled(as_marginal(stats.lomax(2)), 3),
}


@cache
def law_of(kind):
    return Own() if kind == "own" else as_marginal(KINDS[kind]())


@pytest.fixture(params=[*KINDS, "own"])
def kind(request):
    return request.param


@pytest.mark.parametrize("negated", [False, True])
def test_the_contract_holds_without_a_warning_up_to_the_ends(kind, negated):
    law = law_of(kind).negated() if negated else law_of(kind)
    assert law.cdf(X) + law.sf(X) == pytest.approx(1)
    assert law.cdf_left(X) + law.sf_left(X) == pytest.approx(1)
    assert np.all(law.cdf_left(X) <= law.cdf(X))
    assert law.cdf(X[[0, -1]]).tolist() == [0, 1]
    for name in ("ppf", "ppf_right", "isf", "isf_right"):
        low, value, high = (law._enclose(T, name, way) for way in (-1, 0, 1))
        assert np.all((low <= value) & (value <= high))
        assert np.array_equal(value, getattr(law, name)(T))
        assert low[5:9] == pytest.approx(high[5:9], rel=1e-6, abs=1e-6) or kind == "mixture"
        assert sorted(value[[0, -1]]) == pytest.approx(law.support)
        assert getattr(law, name)(T[:0]).size == getattr(Witness(law), name)(T[:0]).size == 0
    a, b = T[np.array(np.triu_indices(T.size))]
    for upper in (False, True):
        low, value, high = (law._enclose_integral(a, b, upper, way) for way in (-1, 0, 1))
        assert not np.any((low > high) & (b > 1e-300))
        assert not value[a == b].any()
        inner = (a >= 0.01) & (b <= 0.99)
        assert low[inner] == pytest.approx(high[inner], rel=1e-4, abs=1e-6)
    assert not np.any(law.integrate_sf(*X[np.array(np.triu_indices(X.size))]) < 0)


def test_the_negative_has_the_mirrored_law(kind):
    law, mirror = law_of(kind), law_of(kind).negated()
    assert mirror.cdf(-X) == pytest.approx(law.sf_left(X))
    assert mirror.sf_left(-X) == pytest.approx(law.cdf(X))
    assert mirror.ppf(T) == pytest.approx(-law.isf_right(T))
    assert mirror.integrate_isf(0.1, 0.7) == pytest.approx(-law.integrate_ppf(0.1, 0.7))
    assert mirror.decreasing_from == -law.increasing_until
    assert mirror.negated().key == law.key != mirror.key


@pytest.mark.parametrize("kinds", [("closed form",) * 2, ("tables", "histogram", "mixture")])
def test_a_stack_answers_row_by_row(kinds):
    laws = [law_of(kind).negated() for kind in kinds]
    stack, t = laws[0]._stack(laws), np.tile(T, (len(laws), 1))
    np.testing.assert_array_equal(stack.isf(t), [law.isf(T) for law in laws])
    np.testing.assert_array_equal(stack.sf(-t), [law.sf(-T) for law in laws])
    expected = [law._enclose_integral(T / 2, T, False, 1) for law in laws]
    np.testing.assert_allclose(stack._enclose_integral(t / 2, t, False, 1), expected, rtol=1e-13)


def test_every_kind_works_in_another_process():
    laws = [law_of(kind) for kind in KINDS]
    laws += [law.negated() for law in laws[:3]] + [as_marginal(stats.yulesimon(2))]
    answers = "[(law.isf([1e-13, 0.3]), law.cdf(1), law.integrate_ppf(0.2, 0.3)) for law in laws]"
    script = (
        "import pickle, sys; laws = pickle.load(sys.stdin.buffer); "
        f"pickle.dump({answers}, sys.stdout.buffer)"
    )
    run = subprocess.run(
        [sys.executable, "-c", script], input=pickle.dumps(laws), capture_output=True, check=True
    )
    np.testing.assert_equal(pickle.loads(run.stdout), eval(answers))


def test_draws_follow_the_law():
    draws = as_marginal(stats.lomax(2)).sample(2000)
    assert stats.kstest(draws, stats.lomax(2).cdf).statistic < 0.03


def test_integrate_sf_is_the_stop_loss_transform():
    law = as_marginal(stats.lomax(2))
    np.testing.assert_allclose(law.integrate_sf([-2, 0, 9], np.inf), [3, 1, 0.1])
