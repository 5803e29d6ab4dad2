"""What a solution of a transport programme attains, and what keeps that from its value."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals, running_sums
from riskbounds.evidence.couplings import WeightedScenarios
from riskbounds.numerics.rounding import ALMOST_ONE, SNAP
from riskbounds.sums._goal import Attained
from riskbounds.sums.columns._transport import Transport
from riskbounds.sums.inner import Pieces, cells, quantile


class Solution:
    """The scenarios that the last solution uses."""

    def __init__(self, transport: Transport) -> None:
        used = transport.weights > SNAP * transport.tail
        self._transport, self._scenarios = transport, transport.scenarios[used]
        self._weights = transport.weights[used] / transport.weights[used].sum()
        self._in_tail = self._scenarios[:, -1] > 0

    def attained(self, each: Marginals) -> Attained:
        """Return its coupling with a bound on the ES, for risks that are each a group."""
        # Within a cell, the tail lies above the body.
        ranks = 2 * self._scenarios[:, :-1] - self._scenarios[:, -1:]
        weights, parents = self._split_at_edges(ranks)
        order = np.argsort(ranks[parents].T, kind="stable")
        edges = np.array([running_sums(weights[own], True) for own in order])
        tables = cells(each, np.minimum(edges[:, :-1], ALMOST_ONE), edges[:, 1:], True)
        sums = np.take_along_axis(tables, np.argsort(order)[None], axis=2).sum(axis=1)
        pieces, tail = Pieces(weights / weights.sum(), *sums), self._transport.tail
        found = pieces.attained(tail, WeightedScenarios(weights, order))
        # An edge counts as on a jump that it misses by SNAP. All steps times their tail
        # probabilities add up to the mean less the lowest value.
        heights = sum(own.masses @ (own.means - own.low[-1]) for own in self._transport.cells)
        return found._replace(value=found.value + float(SNAP * heights / tail))

    def overlap(self) -> tuple[float, float]:
        """Return the lowest total of the tail and the highest of the body, at best."""
        transport, scenarios, in_tail = self._transport, self._scenarios, self._in_tail
        return (
            transport.total(transport.ceilings, scenarios[in_tail]).min(initial=np.inf),
            transport.total(transport.floors, scenarios[~in_tail]).max(initial=-np.inf),
        )

    def lost(self) -> FloatArray:
        """Return for each cell about how much of the ES its width hides.

        That is where a scenario's cells reach across the VaR, and where tail and body share one.
        """
        transport, weights, in_tail = self._transport, self._weights, self._in_tail
        taken, widths = self._scenarios[:, :-1] + transport.offsets, transport.high - transport.low
        low, mean, high = (
            transport.total(own, self._scenarios)
            for own in (transport.low, transport.means, transport.high)
        )
        pivot = quantile(mean, weights, transport.tail)
        across = weights * np.clip(np.where(in_tail, pivot - low, high - pivot), 0, high - low) / 4

        def by_cell(amounts: FloatArray) -> np.ndarray:
            return np.bincount(taken.ravel(), np.repeat(amounts, taken.shape[1]), widths.size)

        across /= np.maximum(high - low, SNAP * transport.spread)
        shared = np.minimum(by_cell(weights * in_tail), by_cell(weights * ~in_tail))
        return widths * (by_cell(across) + shared / 2) / transport.tail

    def _split_at_edges(self, ranks: np.ndarray) -> tuple[FloatArray, np.ndarray]:
        """Deal out each risk by rank, and split the scenarios that straddle the edge of a cell.

        Returns the weights of the parts, and the scenario that each comes from.
        """
        weights, orders = self._weights, np.argsort(ranks.T, kind="stable")
        parents, depths = [np.arange(weights.size)], [weights]
        for own, order in zip(self._transport.cells, orders, strict=True):
            starts, edges = running_sums(weights[order])[:-1], own.edges[1:-1]
            within = np.searchsorted(starts, edges) - 1
            parents.append(order[within])
            depths.append(np.minimum(edges - starts[within], weights[order[within]]))
        parent, depth = np.concatenate(parents), np.concatenate(depths)
        order = np.lexsort((depth, parent))
        parent, depth = parent[order], depth[order]
        parts = np.where(np.diff(parent, prepend=-1) > 0, depth, np.diff(depth, prepend=0))
        return parts[parts > 0], parent[parts > 0]
