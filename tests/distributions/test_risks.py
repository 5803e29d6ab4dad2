from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from riskbounds.distributions import as_marginals


def test_equal_laws_become_one_object():
    laws = as_marginals([stats.lomax(2), stats.lomax(c=2), [1, 2], [2, 1, 1, 2], stats.lomax(3)])
    assert [laws.index(law) for law in laws] == [0, 0, 2, 2, 4]


@pytest.mark.parametrize(
    ("risks", "error", "message"),
    [
        ([], ValueError, "empty"),
        (stats.norm(), TypeError, "list of distributions"),
        ([stats.norm(), stats.lomax(-1)], ValueError, r"risks\[1\].*lomax\(-1\)"),
        ([stats.norm(0, 0)], ValueError, "invalid parameters"),
        ([stats.norm(np.nan)], ValueError, "invalid parameters"),
        ([stats.Normal(mu=0, sigma=-1)], ValueError, "invalid parameters"),
        ([stats.lomax], TypeError, "lacks its parameters"),
        ([stats.lomax([1, 2])], ValueError, "arrays"),
        ([[1.0, np.nan]], ValueError, "NaN at position 1"),
        ([[1.0, np.inf]], ValueError, "finite"),
        ([[]], ValueError, "not empty"),
        ([["1", "2"]], TypeError, "real numbers"),
        ([1.0, 2.0], TypeError, "one-dimensional sample"),
        (np.ones((50, 3)), TypeError, "one risk per column"),
    ],
)
def test_bad_input(risks, error, message):
    with pytest.raises(error, match=message):
        as_marginals(risks)


def test_names_and_constants():
    laws = as_marginals({"fee": Decimal("1.2"), "fire": [0, 1]})
    assert [law.support for law in laws] == [(1.2, 1.2), (0, 1)]
    table = pd.DataFrame({"fire": [1, 2], "flood": [3, np.nan]})
    with pytest.raises(ValueError, match=r"risks\['flood'\] must be finite"):
        as_marginals(table)
    with pytest.raises(ValueError, match="two columns named 'fire'"):
        as_marginals(table[["flood", "fire", "fire"]])
