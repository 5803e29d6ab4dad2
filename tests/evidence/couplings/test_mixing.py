import numpy as np
import pytest
from scipy import stats

from riskbounds.evidence.couplings._mixing import mix_steps, mixing_angles, settle

ROWS = 40_000


def rows(*values):
    return np.tile(np.array(values, float), (ROWS, 1))


def test_settling_keeps_each_chance_on_average_and_the_sum_exactly():
    steps, chances = rows(1, 3, 0.5, 2), rows(0.3, 0.6, 0.9, 0.15)
    settled, live = settle(steps, chances, np.random.default_rng(0))
    assert settled.mean(axis=0) == pytest.approx(chances[0], abs=0.01)
    assert (steps * settled).sum(axis=1) == pytest.approx(np.full(ROWS, steps[0] @ chances[0]))
    settled[np.arange(ROWS), live] = 0
    assert set(np.unique(settled)) == {0, 1}


@pytest.mark.parametrize(
    ("lengths", "left"), [([3, 4, 5], 0), ([1, 2, 2.5, 1, 3], 0), ([1, 7, 2], 4), ([2, 2], 0)]
)
def test_vectors_cancel_but_for_the_longest(lengths, left):
    angles = mixing_angles(np.array([lengths], float))[0]
    assert abs(np.exp(1j * angles) @ lengths) == pytest.approx(left, abs=1e-7)


@pytest.mark.parametrize(
    ("short", "long", "chances"),
    [
        ([0.5, 1, 1, 0.2], [2, 1.5, 1, 1.9], [0.4, 0.5, 0, 0.3]),
        ([0.2, 1, 1], [1, 1, 1], [0.5, 0, 0]),
    ],
)
def test_two_step_densities_mix_to_a_constant(short, long, chances):
    values = mix_steps(rows(*short), rows(*long), rows(*chances), np.random.default_rng(1))
    means = [(a + p * (b - a)) / 2 for a, b, p in zip(short, long, chances, strict=True)]
    assert abs(values.sum(axis=1) - sum(means)).max() < 1e-6
    for column, a, b, p in zip(values.T, short, long, chances, strict=True):
        levels = (1 - p) * np.minimum(column / a, 1) + p * column / b
        assert stats.kstest(levels, "uniform").pvalue > 1e-3
