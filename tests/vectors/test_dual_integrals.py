import numpy as np
import pytest
from scipy import stats

from riskbounds import copulas, vectors
from riskbounds.vectors import _dual_integrals as means


@pytest.mark.parametrize("k", [2, 3])
@pytest.mark.parametrize("family", ["maximum", "box", "pair", "total"])
def test_means_under_dependence_against_a_low_discrepancy_sample(family, k):
    # Exponentials over one gamma variable have Clayton's copula.
    u = stats.qmc.Sobol(k + 1, rng=0).random(2**14)
    x = 1 / (1 + np.log(u[:, 1:]) / np.log(u[:, :1]))
    law = vectors.Joined([stats.uniform()] * k, copulas.Clayton(1))
    count, gamma, width = (
        2 + (family != "pair"),
        np.linspace([0.2], [0.3], k).T,
        np.linspace([0.7], [0.4], k).T,
    )
    mean = vectors.dual_function(
        x, count, (count * gamma + width)[0], gamma[0], family=family
    ).mean()
    for accurate in (True, False):
        if family == "maximum":
            found = 1 / count - means.maximum_mean(law, gamma, width, accurate)
        elif family == "total":
            found = means.total_mean(law, gamma, width, accurate)
        else:
            found = means.box_mean(
                law, gamma, width, accurate, count=count, trimmed=family == "pair"
            )
        assert found == pytest.approx(mean, abs=1e-3 if accurate else 1e-2)
