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


@pytest.mark.parametrize("rtol", [1e-2, 1e-6, 1e-13])
def test_several_levels_of_a_vectorized_function_take_few_calls(rtol):
    calls, levels = [], np.array([[0.99, 0.5], [0.9, 0.99]])
    curves = vectors.upper_orthant_var(
        lambda s: calls.append(s) or PARETO.sf(*s.T), levels, steps=60, rtol=rtol, vectorized=True
    )
    assert curves.shape == (2, 2, 60, 2)
    excess = curves.sum(axis=-1) / ((1 - levels[..., None]) ** (-1 / 0.9) - 1) - 1
    assert np.all((excess > -1e-14) & (excess < rtol))
    assert len(calls) < 30


def test_each_of_several_levels_gives_its_own_curve():
    rays = [[1, 9], [5, 1], [1, 1], [2, 2], [1, 1e-9], [1, 3], [1, 1]]
    for risk in (PARETO, lambda s: PARETO.cdf(*s)):
        curves = vectors.lower_orthant_var(risk, [0.9, 0.2], directions=rays)
        for level, curve in zip([0.9, 0.2], curves, strict=True):
            assert curve == pytest.approx(vectors.lower_orthant_var(risk, level, directions=rays))
            assert PARETO.cdf(*curve.T) == pytest.approx(level, rel=1e-5)


@pytest.mark.parametrize("size", [1e-200, 1, 1e200])
def test_a_step_is_found_at_any_distance(size):
    curve = vectors.lower_orthant_var(lambda s: float(s.min() >= size), 0.5, steps=7)
    assert np.all((curve.min(axis=1) >= size) & (curve.min(axis=1) <= size * (1 + 1e-6)))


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
        (lambda s: 0.1, {"vectorized": True}, "one value per row"),
        (lambda s: np.nan * s[:, 0], {"vectorized": True}, "NaN"),
    ],
)
def test_refusals(risk, options, message):
    with pytest.raises(ValueError, match=message):
        vectors.lower_orthant_var(risk, 0.5, **options)
