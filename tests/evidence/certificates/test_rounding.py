import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from riskbounds.distributions import as_marginals
from riskbounds.evidence.certificates import MixedIntegerRounding

UNIFORM = [stats.uniform()] * 3
# With a period of 10, this is Markov's inequality above 0.5: it holds for s > 1.5 + 3 * 0.25.
MARKOV = MixedIntegerRounding(np.full(3, 0.5), 1.0, 10.0, 0.5, np.tile([0, 0.5], (3, 1)))


def test_one_ramp_is_the_mean_of_the_top():
    laws = as_marginals(UNIFORM)
    assert MARKOV.tail_probability(laws, 2.25 + 1e-9) == 0.5
    assert MARKOV.tail_probability(laws, 2.25 - 1e-9) == 1


def test_pieces_between_the_ends_of_the_ramps_are_exact():
    # f rises on [0, 0.2] and on [0.5, 0.7], so that its mean is 0.26; f(1.5 + x) is 0.6 + x.
    proof = MixedIntegerRounding(np.zeros(3), 0.2, 0.5, 1.0, np.tile([0, 0.3, 0.5, 0.8, 1], (3, 1)))
    proof = replace(proof, mass=1 - 1e-12, cuts=proof.cuts * (1 - 1e-12))
    assert proof.tail_probability(as_marginals(UNIFORM), 1.68 + 1e-9) < 1
    assert proof.tail_probability(as_marginals(UNIFORM), 1.68 - 1e-9) == 1


def test_a_top_without_a_mean_proves_nothing():
    assert MARKOV.tail_probability(as_marginals([stats.cauchy()] * 3), 1e9) == 1


@pytest.mark.parametrize("seed", range(4))
def test_no_parameters_beat_the_programme_over_all_couplings(seed):
    rng = np.random.default_rng(seed)
    values = rng.uniform(0, 5, (3, 4))
    cells = np.array(list(itertools.product(range(4), repeat=3)))
    totals, used = values[range(3), cells].sum(axis=1), np.vstack(cells.T[:, None] == np.c_[0:4])
    threshold, laws = np.quantile(totals, 0.8), as_marginals(list(values))
    truth = -optimize.linprog(-1.0 * (totals >= threshold), A_eq=used, b_eq=np.full(12, 0.25)).fun
    bounds = []
    for _ in range(150):
        period, mass = rng.uniform(0.5, 6), rng.uniform(0.3, 1)
        ramp, offsets = period * rng.uniform(0.05, 1), rng.uniform(0, 5, 3)
        offsets[0] += threshold - ramp - offsets.sum()
        cuts = np.tile(np.minimum([0, 0.25, rng.uniform(0.25, 0.5), 0.5, 0.75, 1], mass), (3, 1))
        proof = MixedIntegerRounding(offsets, ramp, period, mass, cuts)
        bounds.append(proof.tail_probability(laws, threshold))
    assert truth <= min(bounds) < 1


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"ramp": 11.0}, "does not fit its period"),
        ({"ramp": -1.0}, "does not fit its period"),
        ({"period": math.inf}, "does not fit its period"),
        ({"offsets": np.zeros(2)}, "no row for each risk"),
        ({"cuts": MARKOV.cuts[:2]}, "no row for each risk"),
        ({"cuts": np.tile([0.1, 0.5], (3, 1))}, "do not tile the mass"),
        ({"cuts": np.tile([0, 0.4], (3, 1))}, "do not tile the mass"),
        ({"cuts": np.tile([0, 0.7, 0.5], (3, 1))}, "do not tile the mass"),
        ({"mass": 2.0, "cuts": 4 * MARKOV.cuts}, "no probability"),
    ],
)
def test_forged_ramps(bracket, refuses, change, fault):
    forged = bracket("worst_var", UNIFORM, 0.5, (0, 2.3), certificate=replace(MARKOV, **change))
    refuses(forged, UNIFORM, fault)


def test_a_tie_on_atoms_is_not_decided_by_rounding():
    laws = as_marginals([[0, 1]] * 3)
    for offsets in itertools.product([0, 0.1, 0.2, 0.3, 0.7], repeat=3):
        proof = MixedIntegerRounding(np.array(offsets, float), 10.0, 10.0, 0.1, MARKOV.cuts / 5)
        assert proof.tail_probability(laws, 3) == 1


@pytest.mark.parametrize(
    ("offsets", "ramp", "period", "threshold"),
    [
        ([1e20, -1e20, 0], 1.0, 1.0, 0.8),
        ([0, 0, 0], 6e-309, 6e-309, 1.1),
        ([0, 0, 0], 5e-324, 1.0, 1.6),
    ],
)
def test_extreme_parameters_prove_nothing(offsets, ramp, period, threshold):
    proof = replace(MARKOV, offsets=np.array(offsets, float), ramp=ramp, period=period)
    assert proof.tail_probability(as_marginals(UNIFORM), threshold) == 1


def test_half_precision_is_refused():
    with pytest.raises(ValueError, match="not in doubles"):
        replace(MARKOV, mass=np.float16(0.5)).tail_probability(as_marginals(UNIFORM), 3)
