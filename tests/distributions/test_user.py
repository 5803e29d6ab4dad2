import copy
import pickle
import sys
import warnings

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.distributions import as_marginal
from riskbounds.distributions._user import Identity, Quiet


def gapped(p):
    return p + (p > 0.5)


def through_pickle(value):
    return pickle.loads(pickle.dumps(value))


def test_an_identity_equals_only_that_of_the_same_object():
    one, other = [1], [1]
    assert {Identity(one), Identity(one), Identity(other)} == {Identity(other), Identity(one)}
    assert Identity(one) != Identity(other) != through_pickle(Identity(other))


def test_a_key_from_a_pickle_is_no_other_laws():
    law = as_marginal(gapped)
    back, again = through_pickle([law, law])
    assert law.key == as_marginal(gapped).key != back.key == again.key
    assert back.ppf_right(0.5) == law.ppf_right(0.5) == pytest.approx(1.5)
    for risk in (stats.lomax(2), stats.fisk(3), [1, 2]):
        assert through_pickle(as_marginal(risk)).key == as_marginal(risk).key


def test_a_law_whose_lambda_was_lost_says_so_and_its_bracket_still_verifies():
    risks = [lambda p: p + (p > 0.5), stats.uniform()]
    law = as_marginal(risks[0])
    assert copy.deepcopy(law).ppf(0.25) == 0.25
    assert through_pickle(law).support == law.support
    with pytest.raises(ValueError, match="out of a pickle without its function"):
        through_pickle(law).ppf(0.25)
    assert rb.verify(through_pickle(rb.worst_var(risks, 0.9)), risks)


def test_a_function_that_cannot_be_imported_is_lost_likewise(monkeypatch):
    monkeypatch.setattr(gapped, "__module__", "__main__")
    monkeypatch.setattr(sys.modules["__main__"], "gapped", gapped, raising=False)
    data = pickle.dumps(Quiet(gapped))
    assert pickle.loads(data)(0.75) == 1.75
    monkeypatch.undo()
    with pytest.raises(ValueError, match="cannot be imported"):
        pickle.loads(data)(0.75)


def test_a_quiet_function_fails_only_at_its_bad_points():
    def function(x, factor):
        warnings.warn("noise", RuntimeWarning, stacklevel=1)
        if 2 in x:
            raise OverflowError
        return factor / x

    found = Quiet(function, 6)(np.array([[0, 1], [2, 3]]))
    np.testing.assert_array_equal(found, [[np.inf, 6], [np.nan, 2]])
