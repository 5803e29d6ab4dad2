import numpy as np
import pytest
from scipy import stats

from riskbounds import copulas, partial

EXP, UNIFORM, FREE = stats.expon(), stats.uniform(), copulas.Independence()


def test_frechet_bounds_keep_the_atom_on_the_right_side():
    risks = [stats.bernoulli(0.3), stats.bernoulli(0.8)]
    assert partial.frechet_cdf(risks, [0, 0]) == pytest.approx(0.2)
    assert partial.frechet_cdf(risks, [0, 0], side="lower") == 0
    assert partial.frechet_survival(risks, [1, 1]) == pytest.approx(0.3)
    assert partial.frechet_survival(risks, [1, 1], side="lower") == pytest.approx(0.1)


def test_a_tail_that_is_not_known_is_bounded_or_refused():
    risks = {"fire": lambda u: np.expm1(-np.log1p(-u) / 2), "fee": 1}
    assert 1e-18 <= partial.frechet_survival(risks, [1e9 - 1, 1]) < 1e-12
    assert partial.frechet_survival(risks, [1e9 - 1, 1], side="lower") <= 1e-18
    with pytest.raises(ValueError, match=r"upper tail of risks\['fire'\]"):
        partial.orthant_var(risks, 1 - 1e-15)


def test_improved_bounds_at_losses():
    known = partial.KnownCopula.at_points(
        [[1, 2]], [0.4], risks=[stats.uniform(0, 2), stats.uniform(0, 4)]
    )
    points = [[0.45, 0.6], [0.55, 0.48]]
    for side, ends in (("lower", [0.35, 0.38]), ("upper", [0.45, 0.45])):
        assert partial.improved_frechet_cdf(
            [UNIFORM] * 2, points, known, side=side
        ) == pytest.approx(ends)
    with pytest.raises(ValueError, match="describes 2 risks, got 3"):
        partial.improved_frechet_cdf([UNIFORM] * 3, [1, 1, 1], known)
    with pytest.raises(TypeError, match="must be a KnownCopula"):
        partial.improved_frechet_cdf([UNIFORM] * 2, points, FREE)
