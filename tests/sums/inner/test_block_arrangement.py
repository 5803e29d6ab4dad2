import numpy as np
import pytest

import riskbounds as rb
from riskbounds.sums.inner import Arrangement
from riskbounds.sums.inner._block_arrangement import BlockArrangement

TABLE = -np.sort(np.random.default_rng(0).standard_t(6, (8, 300)))


def arranged(kind, method, *arguments):
    arrangement = kind(np.arange(8), np.random.default_rng(0))
    arrangement.resize(300)
    getattr(arrangement, method)(TABLE, *arguments)
    assert np.all(np.sort(arrangement.order) == np.arange(300))
    return arrangement.sums(TABLE) - TABLE.sum(axis=0).mean()


@pytest.mark.parametrize(
    ("method", "arguments", "stray"),
    [
        ("flatten", (TABLE.sum(axis=0).mean() - 1e-4,), lambda totals: -totals.min()),
        ("smooth", (0.1, 0), lambda totals: np.sort(totals)[-30:].mean()),
    ],
)
def test_blocks_get_well_past_the_local_optimum_of_single_risks(method, arguments, stray):
    single, blocks = (
        arranged(kind, method, *arguments) for kind in (Arrangement, BlockArrangement)
    )
    assert stray(blocks) < stray(single) / 3


def test_the_best_var_of_returns_closes_on_their_mean():
    risks = list(np.random.default_rng(1).standard_t(4, (8, 1000)))
    bracket = rb.best_var(risks, 0.99, atol=0.002, max_memory=2**20)
    assert bracket.converged
    assert bracket.lower == pytest.approx(np.sort(risks)[:, :990].mean(axis=1).sum())
    assert rb.verify(bracket, risks)
