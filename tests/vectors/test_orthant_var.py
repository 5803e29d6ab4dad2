import numpy as np
import pytest
from scipy import stats

from riskbounds import vectors

SQUARE, PARETO = vectors.UniformCube(2), vectors.MultivariatePareto(0.9)
EXP = stats.expon()


def test_level_curves():
    assert vectors.lower_orthant_var(SQUARE, 0.5, steps=5).prod(axis=1) == pytest.approx(
        np.maximum(0.5, 0.5 * vectors.lower_orthant_var(SQUARE, 0.5, steps=5).max(axis=1)), rel=1e-5
    )
    curve = vectors.upper_orthant_var(PARETO, 0.99, steps=5)
    assert curve.sum(axis=1) == pytest.approx(100 ** (1 / 0.9) - 1, rel=1e-5)


def test_a_level_on_a_jump_is_met():
    law = vectors.Joined([stats.bernoulli(0.3)] * 2)
    point = vectors.lower_orthant_var(law, 0.49, steps=1)
    assert point == pytest.approx(np.zeros((1, 2)), abs=1e-5)


@pytest.mark.parametrize(
    "law",
    [
        vectors.Joined([stats.norm(-50, 1e-3), EXP]),
        vectors.MultivariatePareto(0.1, 3),
        vectors.UniformCube(1),
    ],
)
def test_points_lie_just_inside_the_set(law):
    below = law.cdf(*vectors.lower_orthant_var(law, 0.9, steps=4, rtol=1e-9).T)
    above = law.sf(*vectors.upper_orthant_var(law, 0.9, steps=4, rtol=1e-9).T)
    assert np.all((below >= 0.9) & (below < 0.9 + 1e-7) & (above <= 0.1) & (above > 0.1 - 1e-7))


def test_rays_fan_out_from_the_origin_and_need_few_calls():
    calls = []
    points = vectors.upper_orthant_var(
        lambda s: calls.append(s) or PARETO.sf(*s), 0.99, steps=9, origin=[1, 2]
    )
    assert np.degrees(np.arctan2(points[:, 1] - 2, points[:, 0] - 1)) == pytest.approx(
        np.arange(5, 90, 10)
    )
    assert len(calls) < 6 * 9
    point = vectors.lower_orthant_var(lambda s: min(s.prod(), 1), 0.75, directions=[[1, 2, 3]])
    assert point[0] == pytest.approx([0.5, 1, 1.5], rel=2e-6)


@pytest.mark.parametrize(
    ("risk", "options", "message"),
    [
        (SQUARE, {"rtol": 0}, "rtol"),
        (SQUARE, {"directions": [[1, 0]]}, "positive numbers"),
        (SQUARE, {"directions": [1, 1]}, "positive numbers"),
        (SQUARE, {"directions": [[1]]}, "shapes"),
        (SQUARE, {"origin": [0]}, "shapes"),
        (SQUARE, {"origin": 0}, "one vector"),
        (SQUARE, {"origin": [1, 1]}, "below the curve"),
        (lambda s: 2.0, {}, "a probability"),
        (lambda s: 0.1, {}, "never met"),
    ],
)
def test_refusals(risk, options, message):
    with pytest.raises(ValueError, match=message):
        vectors.lower_orthant_var(risk, 0.5, **options)
