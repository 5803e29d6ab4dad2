import numpy as np
import pytest
from scipy import stats

from riskbounds.distributions.tables import Functions, integrated_tail, with_integrated_tails


@pytest.mark.parametrize(
    ("risk", "pole", "x"),
    [
        (stats.lomax(0.1), -1, [0.5, 1e3, 1e50]),
        (stats.norm(), -1, [0, 3, 15]),
        (stats.beta(2, 0.3, 0, 4), 0, [1, 3.9, 4 - 1e-6]),
    ],
)
def test_a_tail_from_its_density(risk, pole, x):
    with np.errstate(over="ignore"):
        found, error = integrated_tail(risk.pdf, pole, risk.support()[1], np.array(x))
    assert found == pytest.approx(risk.sf(x), rel=1e-7, abs=0)
    assert np.all((error > 0) & (error < 1e-4 * found))


def nowhere(x):
    return np.full(np.shape(x), np.nan)


@pytest.mark.parametrize(
    "risk", [stats.norm(50), stats.expon(3), stats.weibull_max(2, -3), stats.uniform(2)]
)
@pytest.mark.parametrize("wrong", [nowhere, lambda u: u + 1e3, lambda u: u - 1e3])
def test_the_middle_is_found_without_a_quantile_function(risk, wrong):
    levels = np.array([0.35, 0.65])
    found = Functions(risk.cdf, risk.sf, wrong, None, risk.support()).middle(levels)
    assert risk.cdf(found) == pytest.approx(levels, abs=0.01)


def test_a_density_that_all_but_integrates_to_one_is_scaled():
    risk, x = stats.beta(2, 3, 1, 4), np.array([0, 1.001, 2, 4.999, 6])
    given = Functions(
        risk.cdf, nowhere, risk.ppf, lambda x: 1.00001 * risk.pdf(x), (1, 5), mass_error=1e-4
    )
    found = with_integrated_tails(given)
    assert found.cdf(x) == pytest.approx(risk.cdf(x), rel=1e-9, abs=0)
    assert found.sf(x) == pytest.approx(risk.sf(x), rel=1e-9, abs=0)
