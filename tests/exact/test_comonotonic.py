import numpy as np
import pytest
from scipy import stats

from riskbounds import exact

COIN, DIE, UNIFORM = stats.bernoulli(0.5), np.arange(1.0, 7), stats.uniform()


def test_a_jump_of_the_function_and_many_gaps():
    found = exact.supermodular_max(
        lambda x, y: 1.0 * ((x > 1.234) & (y > 0.5)), [stats.expon(), UNIFORM]
    )
    assert found == pytest.approx(np.exp(-1.234), rel=1e-9)
    comb, k = stats.rv_histogram((np.arange(40) % 2, np.arange(41)), density=False), np.arange(20)
    assert exact.hoeffding_bounds([comb, UNIFORM]).upper == pytest.approx(
        np.mean(2 * k**2 + 2.5 * k + 5 / 6) / 20, rel=1e-8
    )


def test_a_function_may_overflow_once_its_terms_have_died_away():
    assert exact.supermodular_max(
        lambda x: np.exp(2 * x) ** 0.25, [stats.expon()]
    ) == pytest.approx(2)
    with pytest.raises(ValueError, match="too many jumps"):
        exact.supermodular_max(lambda x: np.floor(1e9 * x) % 2, [UNIFORM])
