import numpy as np
import pytest
from scipy import stats

from riskbounds.distributions import Discrete
from riskbounds.distributions.internal import Marginals

RISKS = [stats.lomax(2), [1, 2.5], stats.lomax(2), stats.lomax(3), stats.fisk(3)]


def test_equal_laws_are_one_row_that_counts_for_each():
    group = Marginals.of(RISKS)
    assert group.index.tolist() == [0, 1, 0, 2, 3]
    quantiles = [9, 2.5, 100 ** (1 / 3) - 1, 99 ** (1 / 3)]
    assert group.call("isf", 0.01)[:, 0] == pytest.approx(quantiles)
    assert group.total(group.signed(-1).call("ppf", 0.01)) == pytest.approx(-sum(quantiles) - 9)
    assert group.subset(np.array([2, 3, 0])).counts.tolist() == [2, 1]
    split, labels = group.divided(np.array([1.0, 1, 2, 1, 1]))
    assert (split.counts.tolist(), labels.tolist()) == ([1] * 5, [1, 2, 1, 1, 1])


def test_errors_are_small_and_on_the_safe_side():
    group = Marginals.of(RISKS)
    for low, value, high in (
        (group.below("isf", 0.01), group.call("isf", 0.01), group.above("isf", 0.01)),
        [group.average(0, 0.01, outward) for outward in (-1, 0, 1)],
    ):
        assert np.all((low < value) & (value < high))
        assert low == pytest.approx(high, rel=1e-7)
    assert value[:2, 0] == pytest.approx([19, 2.5])
    assert not group.average(0.3, 0.3).any()


def test_monotone_densities_and_lattices():
    assert Marginals.of(RISKS).falling(0.9).tolist() == [True, False, True, False]
    assert Marginals.of([stats.uniform(), stats.beta(2, 1)]).rises()
    assert not Marginals.of([stats.uniform(), stats.beta(2, 2)]).rises()
    cents = Marginals.of([[0.1, 0.3], [0.2, 0.6]])
    assert (cents.round_down(0.6), cents.round_up(0.6), cents.to_reach(0.1 + 0.2)) == (
        0.5,
        0.7,
        0.3,
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_tables_of_atoms_answer_together_to_the_digit_as_they_do_alone(sign):
    rng = np.random.default_rng(0)
    risks = [rng.normal(size=size).round(1) for size in (1, 2, 10, 500)]
    risks += [Discrete([-3, 0, 7], [0.1, 0.2, 0.7]), stats.binom(9, 0.3), stats.poisson(2)]
    group = Marginals.of(risks).signed(sign)
    assert len(group._stacks) < 3
    t = np.sort(np.hstack([np.tile([0, 0.1, 0.3, 0.5, 1], (7, 1)), rng.random((7, 20))]))
    x = np.round(8 * t - 4, 1)
    questions = [(name, [t], {}) for name in ("ppf", "isf", "ppf_right", "isf_right")]
    questions += [(name, [x], {}) for name in ("cdf", "sf", "cdf_left", "sf_left")]
    questions += [
        ("_enclose_integral", [t[:, :-3], t[:, 3:]], {"upper": upper, "way": way})
        for upper in (True, False)
        for way in (-1, 0, 1)
    ]
    for name, arguments, options in questions:
        rows = zip(group.laws, *arguments, strict=True)
        alone = [getattr(law, name)(*own, **options) for law, *own in rows]
        assert np.array_equal(group.call(name, *arguments, **options), alone)


def test_a_subclass_of_discrete_keeps_its_own_methods():
    class Doubled(Discrete):
        def isf(self, t):
            return 2 * super().isf(t)

    group = Marginals.of([Doubled([1, 2]), Doubled([1, 3])])
    assert group.call("isf", 0.1)[:, 0].tolist() == [4, 6]
