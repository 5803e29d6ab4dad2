"""Spanning trees of many dense graphs at once."""

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray


def spanning_trees(weights: FloatArray) -> tuple[NDArray[np.intp], FloatArray]:
    """Return each node's parent and edge weight in a maximum spanning tree rooted at node 0.

    This is Prim's algorithm on a stack of dense matrices at once. SciPy's routine takes one graph
    per call and reads a weight of zero as a missing edge.
    """
    count, size, _ = weights.shape
    graphs, newest = np.arange(count), np.zeros(count, np.intp)
    parents, best = np.zeros((count, size), np.intp), np.full((count, size), -np.inf)
    outside = np.ones((count, size), bool)
    for _ in range(size - 1):
        outside[graphs, newest] = False
        offered = weights[graphs, newest]
        better = outside & (offered > best)
        best, parents = np.where(better, offered, best), np.where(better, newest[:, None], parents)
        newest = np.argmax(np.where(outside, best, -np.inf), axis=1)
    best[:, 0] = 0
    return parents, best
