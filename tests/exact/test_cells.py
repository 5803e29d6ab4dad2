import numpy as np
import pytest
from scipy import stats

from riskbounds import exact

COIN, DIE, UNIFORM = stats.bernoulli(0.5), np.arange(1.0, 7), stats.uniform()


def test_vector_risks():
    risk = exact.Atoms([[0, 1], [1, 0], [0, 0]], [0.2, 0.5, 0.3])
    assert exact.tail_probability([risk] * 2, [1, 1]).value == pytest.approx(0.4)
    with pytest.raises(ValueError, match="shape"):
        exact.tail_probability([risk] * 2, 1)


def test_named_risks_and_constants():
    assert exact.tail_probability({"fire": COIN, "flood": COIN, "fee": 1}, 3).value == 0.5
    vector = exact.Atoms([[0, 1], [1, 0]])
    assert exact.tail_probability({"a": vector, "b": vector}, [1, 1]).value == 1
    with pytest.raises(ValueError, match=r"risks\['flood'\] has infinitely many"):
        exact.tail_probability({"fire": COIN, "flood": UNIFORM}, 1)
    with pytest.raises(ValueError, match=r"risks\['b'\] is a vector"):
        exact.var({"a": COIN, "b": vector}, 0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: exact.Atoms([1, 2]), "a row per value"),
        (lambda: exact.Atoms([[1], [2]], [0.5, 0.6]), "add up to 1"),
        (lambda: exact.Atoms([[1], [2]], [1.5, -0.5]), "at least 0"),
        (lambda: exact.tail_probability([[1]] * 33, 1), "32 risks"),
        (lambda: exact.expectation(np.add, [COIN] * 3), "must take 3 arrays"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
