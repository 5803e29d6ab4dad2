from itertools import product

import pytest
from scipy import stats

from riskbounds import copulas
from riskbounds.systems import BlockSum, JointSample, Pair, Single, System

EXP, FREE = stats.expon(), copulas.Independence()


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ([Pair((0, 1), [EXP, EXP], FREE), Pair((1, 2), [stats.norm(), EXP], FREE)], "of risk 1"),
        (
            [Pair((0, 1), [EXP] * 2, FREE), Pair((1, 0), [EXP] * 2, copulas.Frank(1))],
            "joint law of risks 0 and 1",
        ),
        ([JointSample((0, 1), [[0, 1], [1, 2]]), Single(1, [1, 3])], "law of risk 1"),
        ([Single(0, EXP), Single(1, EXP), BlockSum((0, 1), stats.gamma(3))], "mean 3"),
        ([Single(0, EXP), Single(2, EXP)], "nothing of risk 1"),
    ],
)
def test_an_inconsistent_system_is_refused(blocks, message):
    with pytest.raises(ValueError, match=message):
        System(blocks)


def test_three_risks_cannot_all_oppose_each_other():
    with pytest.raises(ValueError, match="no joint law"):
        System.pairwise([EXP] * 3, copulas.Countermonotonic())
    assert not System.pairwise([EXP] * 3, FREE).regular
    assert System.series([EXP] * 4, FREE).regular


def test_sampling_error_is_allowed_up_to_atol():
    blocks = [
        JointSample((0, 1), [[0, 0], [1, 1], [1, 1], [1, 1]]),
        JointSample((1, 0), [[0, 0], [1, 1]]),
    ]
    assert System(blocks, atol=0.26).dimension == 2
    with pytest.raises(ValueError, match=r"is 0\.75 and 0\.5"):
        System(blocks, atol=0.24)


def test_other_descriptions_of_the_same_laws_agree():
    sample = JointSample((1, 0), list(product([0, 1], [2, 3, 5])))
    System([sample, Pair((0, 1), [[2, 3, 5], stats.bernoulli(0.5)], FREE)])
    System([Single(0, EXP), Single(0, stats.gamma(1))])


@pytest.mark.parametrize(
    ("total", "message"),
    [
        (stats.uniform(0.5, 1), None),
        (stats.uniform(0.4, 1), "leaves"),
        (stats.uniform(0.6, 1), "leaves"),
        ([0.9], "mean 0.9, not 1"),
    ],
)
def test_a_sum_keeps_to_the_range_and_the_mean(total, message):
    blocks = [
        Single(0, stats.uniform()),
        Single(1, stats.uniform(1)),
        BlockSum((0, 1), total, weights=[0.5, 0.5]),
    ]
    if message is None:
        System(blocks)
    else:
        with pytest.raises(ValueError, match=message):
            System(blocks)


def test_a_triangle_may_reach_its_limit_and_not_pass_it():
    same, opposed = copulas.Comonotonic(), copulas.Countermonotonic()
    System.pairwise([EXP] * 3, [same, opposed, opposed])
    with pytest.raises(ValueError, match="no joint law"):
        System.pairwise([EXP] * 3, [same, same, copulas.Gaussian(0.99)])
