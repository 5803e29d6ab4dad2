import numpy as np
import pytest

from riskbounds.knowledge.internal import TableBlock, glued


def margins(atoms, sets, counted):
    weights = np.ones(len(atoms), int) if counted else np.random.default_rng(1).random(len(atoms))
    return [TableBlock((0, 1, 2, 3), atoms, weights).of(risks) for risks in sets]


@pytest.mark.parametrize("counted", [True, False])
@pytest.mark.parametrize(("values", "unique"), [(3, False), (10**6, True)])
def test_the_gluing_has_each_table_as_a_margin(counted, values, unique):
    atoms = np.random.default_rng(0).integers(values, size=(60, 4))
    tables = margins(atoms, [(3, 2), (0, 1, 2), (1, 0)], counted)
    whole, only = glued(tables)
    assert only == unique
    for table in tables:
        own = whole.of(table.risks)
        assert np.array_equal(own.atoms, table.atoms)
        assert own.probabilities == pytest.approx(table.probabilities, rel=1e-12)


def test_a_cycle_has_no_gluing():
    atoms = np.random.default_rng(0).integers(3, size=(60, 4))
    assert glued(margins(atoms, [(0, 1), (1, 2), (2, 3), (3, 0)], True)) is None
