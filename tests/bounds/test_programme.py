"""Small discrete laws: any true facts about a joint law, against a plain linear programme."""

import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import riskbounds as rb

KINDS = ["table", "sample", "cap", "covariances", "cdf", "points", "orthant"]


class World:
    """Equally likely scenarios, true facts about them, and those as rows over all joint values."""

    def __init__(self, seed, kinds):
        rng = self.rng = np.random.default_rng(seed)
        count, size = rng.choice([8, 10, 20]), rng.integers(2, 5)
        unit = self.unit = rng.choice([1, 0.1, 0.25, 1e4, np.pi])
        ranks = (rng.random((count, 1)) * rng.random() * 2 + rng.random((count, size))).argsort(0)
        values = [
            np.sort(rng.choice(np.arange(-3, 10), rng.integers(1, 5), False)) for _ in ranks.T
        ]
        whole = [x[at.argsort() * x.size // count] for x, at in zip(values, ranks.T, strict=True)]
        self.sample = np.round(np.transpose(whole) * unit, 12 if unit != np.pi else 99)
        self.risks = list(self.sample.T)
        self.cells = np.array(list(itertools.product(*map(np.unique, self.risks))))
        self.totals = self.cells.sum(axis=1).round(8)
        self.equal, self.below = [], []
        for risk in range(size):
            self.fix([risk])
        self.given = [record for kind in kinds if (record := getattr(self, f"_{kind}")())]

    def mean(self, function):
        return function(self.cells), function(self.sample).mean()

    def fix(self, risks):
        for row in np.unique(self.cells[:, risks], axis=0):
            self.equal.append(self.mean(lambda x, row=row: (x[:, risks] == row).all(axis=1)))

    def _block(self):
        size = len(self.risks)
        risks = self.rng.permutation(size)[: self.rng.integers(2, max(size, 3))].tolist()
        self.fix(risks)
        return risks

    def _sample(self):
        return rb.JointSample(risks := self._block(), self.sample[:, risks])

    def _table(self):
        risks = self._block()
        index = tuple(np.unique(self.risks[risk], return_inverse=True)[1] for risk in risks)
        table = np.zeros([at.max() + 1 for at in index])
        np.add.at(table, index, 1)
        return rb.BlockLaw(risks, table / table.sum())

    def _cap(self):
        row, variance = self.mean(lambda x: (x.sum(axis=1) - self.sample.sum(axis=1).mean()) ** 2)
        self.below.append((row, cap := variance * self.rng.choice([1, 1.3])))
        return rb.VarianceCap(cap)

    def _covariances(self):
        matrix, centre = np.full((len(self.risks),) * 2, np.nan), self.sample.mean(axis=0)
        for i, j in itertools.combinations(range(len(self.risks)), 2):
            if self.rng.random() < 0.7:
                self.equal.append(self.mean(lambda x, at=[i, j]: (x - centre)[:, at].prod(axis=1)))
                matrix[i, j] = matrix[j, i] = self.equal[-1][1]
        return rb.Covariances(matrix)

    def _corners(self):
        points = self.cells[self.rng.integers(len(self.cells), size=2)]
        return points, [self.mean(lambda x, at=at: (x <= at).all(axis=1)) for at in points]

    def _cdf(self):
        points, rows = self._corners()
        lower, upper = np.clip([[value + step for _, value in rows] for step in (-0.05, 0)], 0, 1)
        for (row, _), low, high in zip(rows, lower, upper, strict=True):
            self.below += [(1.0 * row, high), (-1.0 * row, -low)]
        return rb.CdfBounds(points, lower=lower, upper=upper)

    def _points(self):
        points, rows = self._corners()
        self.equal += rows
        return rb.KnownCopula.at_points(points, [value for _, value in rows], risks=self.risks)

    def _orthant(self):
        inside = np.greater_equal if (upper := self.rng.random() < 0.5) else np.less_equal
        rows = []
        for at in self.cells:
            row, value = self.mean(lambda x, at=at: inside(x, at).all(axis=1))
            least = inside(self.sample, at).mean(axis=0).prod()
            if value < least - 1e-12:
                return None
            rows.append((-1.0 * row, -least))
        self.below += rows
        return rb.OrthantDependence("PUOD" if upper else "PLOD")

    def least(self, costs):
        def scaled(rows):
            sizes = np.array([abs(1.0 * row).max() or 1 for row, _ in rows])
            a, b = np.array([row for row, _ in rows]), np.array([value for _, value in rows])
            return (a / sizes[:, None], b / sizes) if rows else (None, None)

        found = linprog(1.0 * costs, *scaled(self.below), *scaled(self.equal))
        assert found.success
        return found.fun

    def sharp(self, level, threshold):
        totals, tail, each = self.totals, 1 - level, np.unique(self.totals)
        yield rb.max_tail_probability, -self.least(-1 * (totals >= threshold - 1e-7))
        yield rb.min_tail_probability, self.least(totals > threshold + 1e-7)
        yield rb.worst_var, next(x for x in each if -self.least(-1 * (totals > x)) <= tail + 1e-9)
        yield rb.best_var, next(x for x in each if self.least(totals > x) <= tail + 1e-9)
        yield rb.best_es, min(x + self.least(np.maximum(totals - x, 0)) / tail for x in each)
        # The worst ES takes a part of each cell's mass, and all parts add up to the tail.
        size, pad = totals.size, lambda rows: [(np.append(row, 0 * totals), b) for row, b in rows]
        parts = [(row, 0) for row in np.hstack([-np.eye(size), np.eye(size)])]
        self.equal = [*pad(self.equal), (np.repeat([0, 1], size), tail)]
        self.below = pad(self.below) + parts
        yield rb.worst_es, -self.least(np.append(0 * totals, -totals)) / tail


def check(seed, kinds, level):
    world = World(seed, kinds)
    # Only decimals can tie with a threshold.
    threshold = float(world.sample[0].sum().round(12)) + (world.unit == np.pi)
    size = abs(world.totals).max()
    for bound, sharp in world.sharp(level, threshold):
        probability = "probability" in bound.__name__
        found = bound(world.risks, threshold if probability else level, given=world.given)
        slack = 1e-7 * (1 if probability else size)
        assert found.lower - slack <= sharp <= found.upper + slack, found
        assert found.gap <= 2e-3 * abs(sharp) + slack, found
        assert rb.verify(pickle.loads(pickle.dumps(found)), world.risks, given=world.given)


worlds = (
    st.integers(0, 10**6),
    st.lists(st.sampled_from(KINDS), min_size=1, max_size=3),
    st.sampled_from([0.25, 0.5, 0.75, 0.8, 0.9, 0.93]),
)


@settings(max_examples=10)
@given(*worlds)
def test_any_mix_of_true_facts_gives_the_sharp_value(seed, kinds, level):
    check(seed, kinds, level)


@pytest.mark.sweep
@settings(max_examples=300)
@given(*worlds)
def test_many_more_mixes(seed, kinds, level):
    check(seed, kinds, level)
