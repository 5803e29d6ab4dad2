import re
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import BlockLaw, CdfBounds, Covariances, JointSample, VarianceCap
from riskbounds.distributions.copulas import Clayton, Comonotonic, Gaussian, Independence

NORMALS, COINS = [stats.norm()] * 4, [[0, 1]] * 4
HARMLESS, POSITIVE = VarianceCap(1e9), rb.OrthantDependence()
EQUAL, OPPOSED = [[0, 0], [1, 1]], [[0, 1], [1, 0]]


def covariance(value):
    matrix = np.full((4, 4), np.nan)
    matrix[0, 1] = matrix[1, 0] = value
    return Covariances(matrix)


def pairs(size, link):
    return [BlockLaw(pair, link) for pair in combinations(range(size), 2)]


@pytest.mark.parametrize(
    ("risks", "records", "detail"),
    [
        (
            NORMALS,
            [BlockLaw((0, 1), Gaussian(0.5)), BlockLaw((1, 0), Gaussian(0.5001))],
            "two joint",
        ),
        (
            NORMALS,
            [BlockLaw((0, 1, 2), Clayton(1)), BlockLaw((1, 2), Clayton(2))],
            "two joint laws",
        ),
        (COINS, [JointSample((0, 1), EQUAL), BlockLaw((0, 1), Independence())], "two joint laws"),
        (COINS, [JointSample((0, 1), [[0, 0], [1, 1], [1, 1]])], "value 0 with probability 0.5"),
        (COINS, [JointSample((0, 1), [[0, 0], [1, 2]])], "never takes the value 2"),
        (NORMALS, [BlockLaw((0, 1), Gaussian(0.1)), rb.IndependentGroups([0, (1, 2)])], "copula"),
        (
            NORMALS,
            [POSITIVE, BlockLaw((2, 3), Gaussian(-0.1))],
            r"copula of risks\[2\] and risks\[3\] would",
        ),
        (NORMALS, [CdfBounds([[0, 0, 0, 0]], lower=0.51)], "at least 0.51 and at most 0.5"),
        (NORMALS, [CdfBounds([[0] * 4], lower=0.4), CdfBounds([[1] * 4], upper=0.39)], "0.39"),
        (NORMALS, [POSITIVE, CdfBounds([[0] * 4], upper=0.06)], "at least 0.0625"),
        (
            NORMALS,
            [rb.KnownCopula.on_box(Comonotonic(), [0.9] * 4), *pairs(2, Clayton(1))],
            "copula",
        ),
        (NORMALS, pairs(3, Gaussian(-0.9)), "three copulas"),
        (NORMALS, pairs(4, Gaussian(-0.34)), "not positive semi-definite"),
        (NORMALS, [covariance(1.001)], "is at most 1, and cannot be 1.001"),
        ([stats.expon()] * 4, [covariance(-0.65)], "is at least -0.644934"),
        (NORMALS, [covariance(0.4), BlockLaw((0, 1), Gaussian(0.5))], "at least 0.5"),
        (NORMALS, [covariance(0.4), covariance(0.3)], "cannot be"),
        (NORMALS, [covariance(-0.1), POSITIVE], "at least 0"),
        (NORMALS, [Covariances(np.full((4, 4), -0.4))], "not positive semi-definite"),
        ([stats.lomax(2)] * 4, [covariance(0.1)], "no finite variance"),
        ([stats.norm(0, 5), *NORMALS[1:]], [VarianceCap(3.99)], "is at least 4"),
        (NORMALS, [VarianceCap(3.9), rb.IndependentGroups(range(4))], "is at least 4"),
        (COINS[:3], [VarianceCap(0.24)], "is at least 0.2"),
        ([stats.lognorm(1)] * 4, [VarianceCap(1)], "variance of the total is at least"),
        (
            COINS,
            [*(JointSample((k, k + 1), EQUAL) for k in range(3)), JointSample((0, 3), OPPOSED)],
            "programme",
        ),
    ],
)
def test_the_refusal_names_the_records_at_fault_and_no_other(risks, records, detail):
    with pytest.raises(ValueError, match=detail) as refusal:
        rb.worst_var(risks, 0.9, given=[CdfBounds([[0] * len(risks)]), *records])
    named = {int(at) for at in re.findall(r"given\[(\d+)\]", str(refusal.value))}
    assert named == set(range(1, len(records) + 1))


def test_a_cap_on_risks_without_a_variance():
    with pytest.raises(ValueError, match="infinite for any dependence"):
        rb.worst_var([stats.lomax(2)] * 3, 0.9, given=HARMLESS)


@pytest.mark.parametrize(
    ("risks", "records"),
    [
        (NORMALS[:3], pairs(3, Gaussian(-0.5))),
        (NORMALS, [covariance(1), BlockLaw((0, 1), Comonotonic())]),
        (COINS[:3], [VarianceCap(0.25)]),
        # Two copulas that differ only within the atoms.
        (
            COINS,
            [BlockLaw((0, 1), Gaussian(0.5)), BlockLaw((0, 1), np.array([[2, 1], [1, 2]]) / 6)],
        ),
        (COINS, [BlockLaw((0, 1), rb.copulas.StudentT(0, 3)), rb.IndependentGroups([0, 1])]),
        ([[0, 1], [3.3], [0, 1], [0, 1]], [covariance(1e-30)]),
    ],
)
def test_knowledge_at_the_edge_of_the_possible_is_taken(risks, records):
    assert rb.verify(rb.worst_es(risks, 0.9, given=records), risks)
