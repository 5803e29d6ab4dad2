import numpy as np
import pytest
from scipy import stats

from riskbounds import copulas
from riskbounds.systems import BlockSum, JointSample, Pair, Single
from riskbounds.systems._blocks import as_block

EXP, FREE = stats.expon(), copulas.Independence()


def test_scenarios_have_the_moments_of_a_pair():
    points, masses = Pair(
        (0, 1), [stats.norm(1), stats.norm(0, 2)], copulas.Gaussian(0.6)
    )._scenarios(900, 2)
    assert masses @ points == pytest.approx([1, 0], abs=1e-3)
    assert np.cov(points.T, aweights=masses, ddof=0) == pytest.approx(
        np.array([[1, 1.2], [1.2, 4]]), rel=0.01
    )
    assert points.max() > 9


def test_scenarios_of_the_other_blocks_have_their_means():
    sample = np.random.default_rng(0).lognormal(size=(3000, 2))
    for block, weights, mean in [
        (Single(0, EXP), [1], 1),
        (BlockSum((0, 1), stats.gamma(3), weights=[1, 0.5]), [1, 0.5], 3),
        (as_block(JointSample((0, 1), sample)), [1, 1], sample.sum() / 3000),
    ]:
        points, masses = block._scenarios(300, 2)
        assert masses @ points @ weights == pytest.approx(mean, rel=1e-3)


def test_laws_of_weighted_sums():
    coins = Pair((0, 1), [[0, 1], [0, 1]], FREE)
    assert coins._law(np.array([0.5, 0.25])).values.tolist() == [0, 0.25, 0.5, 0.75]
    assert coins._law(np.zeros(2)).support == (0, 0)
    assert Pair((0, 1), [[0, 1], [0, 1]], copulas.Comonotonic())._law(
        np.array([0.5, 0.25])
    ).values.tolist() == [0, 0.75]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Pair((0, 1, 2), [EXP] * 2, FREE), "two indices"),
        (lambda: Pair((0, 1), [EXP], FREE), "two indices"),
        (lambda: Pair((0, 0), [EXP] * 2, FREE), "distinct"),
        (lambda: Pair({0, 1}, [EXP] * 2, FREE), "list or tuple"),
        (lambda: JointSample((0, 1), [[1, 2, 3]]), "one column"),
        (lambda: BlockSum((0, 1), EXP, weights=[1]), "2 numbers"),
        (lambda: BlockSum([0], EXP, weights=[2]), "between"),
        (lambda: BlockSum([0], EXP, weights=[-1]), "between"),
    ],
)
def test_refusals(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()
