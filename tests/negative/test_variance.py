import numpy as np
import pytest
from scipy import stats

from riskbounds import negative


def test_a_variance_that_only_just_diverges_is_infinite():
    assert negative.EndSequence(stats.zipf(3)).variance(1) == np.inf


@pytest.mark.parametrize(
    "law", [stats.lomax(2.05), stats.lognorm(2), stats.t(2.1, scale=1e-3), stats.beta(2, 5)]
)
def test_one_term_has_the_variance_of_the_law(law):
    assert negative.EndSequence(law).variance(1) == pytest.approx(law.var(), rel=1e-5)


def test_kinks_against_a_sum_over_a_fine_grid():
    # The density 2x has the mean 2/3, and its pairs satisfy x^2 + x y + y^2 = x + y.
    y = np.linspace(2 / 3, 1, 2_000_001)[1:-1]
    x = (1 - y + np.sqrt((1 - y) * (1 + 3 * y))) / 2
    share, masses = (2 / 3 - x) / (y - x), np.gradient(y**2 - x**2)
    end = negative.EndSequence(stats.powerlaw(2))
    for count in (2, 7, 300, 10**7):
        part = count * share % 1
        assert end.variance(count) == pytest.approx(
            masses @ ((y - x) ** 2 * part * (1 - part)), rel=2e-3
        )
    assert end.variance_bound == pytest.approx(masses @ (y - x) ** 2 / 4, rel=2e-3)


def test_a_power_tail_is_continued_past_the_last_node():
    end = negative.EndSequence(stats.t(2.02))
    assert end.variance_bound == pytest.approx(101, rel=1e-4)
    assert end.variance(2) < 1e-20
