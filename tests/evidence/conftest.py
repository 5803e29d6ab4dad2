"""Evidence is written out by hand in these tests, so that no search stands behind it."""

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.distributions import as_marginals
from riskbounds.evidence.certificates import Certificate
from riskbounds.evidence.couplings import Comonotonic, Slices
from riskbounds.evidence.internal import Constants, Evidence

TRIVIAL, TOGETHER = Certificate(), Comonotonic()


@pytest.fixture
def bracket():
    def make(quantity, risks, argument, ends, certificate=TRIVIAL, coupling=TOGETHER, pivot=0.0):
        laws = as_marginals(risks)
        constants = Constants.among(laws)
        others = tuple(laws[risk] for risk in constants.others(len(laws)))
        evidence = Evidence(others, certificate, coupling, 1e-3, 0.0, pivot, constants, False)
        arguments = (None, argument) if "probability" in quantity else (argument, None)
        names = tuple(risks) if isinstance(risks, dict) else None
        return rb.Bracket(*ends, False, "by hand", quantity, *arguments, evidence, names)

    return make


@pytest.fixture
def whole():
    return lambda risks: Slices.whole(as_marginals(risks))


@pytest.fixture
def totals(whole):
    """Draw from a coupling, hold each column to its law, and return the totals."""

    def draw(coupling, risks, size=20_000):
        rng = np.random.default_rng(0)
        scenarios = coupling.draw(whole(risks), rng.random(size), rng)
        for risk, column in zip(risks, scenarios.T, strict=True):
            assert np.all(
                (risk.support()[0] - 1e-6 <= column) & (column <= risk.support()[1] + 1e-6)
            )
            points = risk.ppf(np.linspace(0.01, 0.99, 50))
            found = stats.ecdf(column).cdf.evaluate(points)
            assert abs(found - risk.cdf(points)).max() < 2 / np.sqrt(size)
        return scenarios.sum(axis=1)

    return draw


@pytest.fixture
def keeps(whole, totals):
    """Check that a coupling's total is `floor` or more on `mass`, and that it claims no more."""

    def check(coupling, risks, floor, mass):
        assert coupling.tail_probability(whole(risks), floor) == mass
        assert coupling.tail_probability(whole(risks), floor + 1e-8 * (1 + abs(floor))) < mass
        drawn = totals(coupling, risks)
        assert np.mean(drawn >= floor - 1e-5) >= mass - 4 * np.sqrt(mass * (1 - mass) / drawn.size)
        return drawn

    return check


@pytest.fixture
def refuses():
    """Check that `verify` refuses a bracket for just this reason."""

    def check(forged, risks, reason):
        with pytest.raises(ValueError, match=f"fails verification for these risks: .*{reason}"):
            rb.verify(forged, risks)

    return check
