import pytest

from riskbounds import vectors

SQUARE, PARETO = vectors.UniformCube(2), vectors.MultivariatePareto(0.9)


def test_equal_risks_share_the_threshold():
    assert vectors.comonotonic_cdf([SQUARE] * 4, [[1, 2], [4, 3]]) == pytest.approx([1 / 8, 3 / 4])
    assert vectors.comonotonic_tail_probability([SQUARE] * 4, [1, 2]) == 3 / 8


def test_an_atom_that_adds_up_to_the_threshold_reaches_it():
    risks = [[[0], [0.7]]] * 3
    assert (
        vectors.comonotonic_cdf(risks, 2.1)
        == vectors.comonotonic_tail_probability(risks, 2.1)
        == 0.5
    )
