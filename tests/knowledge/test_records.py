import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas, exact, partial, systems

LINK, COINS = copulas.Gaussian(0.5), {"a": [0, 1], "b": [0, 2], "c": [0, 4]}
SMOOTH = [stats.expon()] * 3


def test_the_subpackages_have_the_same_classes():
    for name in ("BlockLaw", "CdfBounds", "Covariances", "OrthantDependence", "VarianceCap"):
        assert getattr(exact, name) is getattr(rb, name)
    assert (systems.JointSample, partial.KnownCopula) == (rb.JointSample, rb.KnownCopula)
    assert rb.sums.worst_var is rb.worst_var


def test_names_and_positions_say_the_same():
    frame = pd.DataFrame({"c": [0, 4], "x": [5, 5], "a": [1, 0]})
    for by_name, by_position in [
        (rb.JointSample(["a", "c"], frame), rb.JointSample((2, 0), [[0, 1], [4, 0]])),
        (rb.BlockLaw(("c", 1), LINK), rb.BlockLaw((1, 2), LINK)),
        (rb.IndependentGroups(["c", ("a", "b")]), rb.IndependentGroups([(0, 1), 2])),
        (
            rb.Covariances(frame[["c", "a"]].cov(ddof=0)),
            rb.Covariances([[0, np.nan, -1], [np.nan] * 3, [-1, np.nan, 0]]),
        ),
    ]:
        found = rb.worst_es(COINS, 0.5, given=by_name)
        assert found.upper < 7
        assert found.used == found.given == (by_name,)
        assert rb.verify(found, dict(reversed(COINS.items())), given=by_position)
        assert set(found.sample(50)["c"]) == {0, 4}


def test_the_programme_takes_names_too():
    found = exact.tail_probability(COINS, 7, given=rb.BlockLaw(("a", "c"), copulas.Independence()))
    assert found.value == pytest.approx(0.25)


def test_a_known_copula_pickles():
    box = rb.KnownCopula.on_box(copulas.Gumbel(2), [0.5] * 3)
    assert pickle.loads(pickle.dumps(box)).lower(0.9, 0.9, 0.9) == box.lower(0.9, 0.9, 0.9)


@pytest.mark.parametrize(
    ("risks", "given", "message"),
    [
        (SMOOTH, lambda: LINK, "given must be a record"),
        (SMOOTH, lambda: [rb.VarianceCap], "given must be a record"),
        (SMOOTH, lambda: rb.BlockLaw((0, 3), LINK), r"given\[0\] = BlockLaw.*beyond the 3 risks"),
        (SMOOTH, lambda: rb.BlockLaw((0, -1), LINK), "at least 0"),
        (SMOOTH, lambda: rb.BlockLaw((0, 1.0), LINK), "must be an integer"),
        (SMOOTH, lambda: rb.BlockLaw("ab", LINK), "list or tuple"),
        (SMOOTH, lambda: rb.BlockLaw(("a", "b"), LINK), "no risk is named 'a'.*dict"),
        (COINS, lambda: rb.BlockLaw(("a", "x"), LINK), "no risk is named 'x'; the names are"),
        (COINS, lambda: rb.BlockLaw(("a", 0), LINK), "there twice"),
        ({1: [0, 1], 2: [0, 1]}, lambda: rb.BlockLaw((1, 2), LINK), "position of one risk and"),
        (SMOOTH, lambda: rb.BlockLaw((0, 1, 2), LINK), "BlockLaw for each pair"),
        (SMOOTH, lambda: rb.BlockLaw((0, 1, 2), copulas.Countermonotonic()), "at most 2 risks"),
        (SMOOTH, lambda: rb.BlockLaw((0, 1), np.eye(2) / 2), "infinitely many"),
        (COINS, lambda: rb.BlockLaw((0, 1), np.eye(3) / 3), r"shape \(2, 2\)"),
        (SMOOTH, lambda: rb.BlockLaw((0, 1), 0.5), "must be a copula"),
        (COINS, lambda: rb.BlockLaw((0, 1), "gaussian"), "must be a copula"),
        (COINS, lambda: rb.IndependentGroups([(0, 1)]), "two or more groups"),
        (COINS, lambda: rb.IndependentGroups([(0, 1), (1, 2)]), "share no risk"),
        (COINS, lambda: rb.Covariances(np.eye(2)), "2 rows for 3 risks"),
        (COINS, lambda: rb.CdfBounds([[0, 0]]), "2 columns for 3 risks"),
        (COINS, lambda: rb.KnownCopula.on_box(LINK, [0.5, 0.5]), "describes 2 risks, got 3"),
    ],
)
def test_a_record_that_does_not_suit_the_risks_is_refused(risks, given, message):
    with pytest.raises((TypeError, ValueError), match=message):
        rb.worst_var(risks, 0.9, given=given())
