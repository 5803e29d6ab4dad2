"""A linear programme made smaller by its symmetries.

Rows and columns are put into classes, so that all rows of a class see each class of columns alike,
and the other way round. Then some optimum is constant on each class, and so are its prices. Colour
refinement finds the classes (Grohe, Kersting, Mladenov and Selman, 2014).
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from riskbounds._arguments import FloatArray

Colours = NDArray[np.uint64]

# Sums hang on their order, so numbers this close are equal. The programme is scaled to about 1.
_EQUAL = 1e-13
# Folding pays if it leaves at most this share of the columns.
_WORTH = 0.75
# An odd multiplier and a shift that spread each bit of a colour over all the others.
_SPREAD, _SHIFT = np.uint64(0x9E3779B97F4A7C15), np.uint64(29)


class Folding:
    """The classes of a programme's rows and columns.

    Attributes
    ----------
    rows, columns : ndarray
        One member of each class.
    """

    def __init__(self, rows: Colours, columns: Colours) -> None:
        self.rows, self._row_class, self._row_counts = _classes(rows)
        self.columns, self._column_class, self._column_counts = _classes(columns)

    @classmethod
    def of(
        cls, matrix: sparse.csc_array, target: FloatArray, costs: FloatArray, widths: FloatArray
    ) -> "Folding | None":
        """Return the coarsest classes, or None if they would save little."""
        rows, columns = _colours(target), _mixed(_colours(costs)) + _colours(widths)
        entries = sparse.csc_array(
            (_colours(matrix.data), matrix.indices, matrix.indptr), matrix.shape
        )
        across, last = entries.T, None
        while (counts := (_count(rows), _count(columns))) != last:
            if counts[1] > _WORTH * columns.size:
                return None
            # Sums of whole numbers wrap round, and do not hang on their order.
            rows = _mixed(rows + entries @ columns)
            columns, last = _mixed(columns + across @ rows), counts
        return cls(rows, columns)

    def holds_for(self, costs: FloatArray) -> bool:
        """Return whether other costs are constant on the classes too."""
        colours = _colours(costs)
        return np.array_equal(colours, colours[self.columns][self._column_class])

    def matrix(self, matrix: sparse.csc_array) -> sparse.csc_array:
        """Return one row of each class, with the columns of each class added up."""
        part = matrix[self.rows].tocoo()
        places = part.row, self._column_class[part.col]
        return sparse.csc_array((part.data, places), (self.rows.size, self.columns.size))

    def costs(self, costs: FloatArray) -> FloatArray:
        return costs[self.columns] * self._column_counts

    def unfolded(self, solution: FloatArray, prices: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the solution and the prices of the whole programme."""
        return solution[self._column_class], (prices / self._row_counts)[self._row_class]


def _classes(colours: Colours) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]:
    """Return the first member of each class in their order, each one's class, and the sizes."""
    _, first, at = np.unique(colours, return_index=True, return_inverse=True)
    first, at, counts = np.unique(first[at], return_inverse=True, return_counts=True)
    return first, at, counts


def _colours(numbers: FloatArray) -> Colours:
    distinct = np.unique(numbers)
    ranks = np.cumsum(np.diff(distinct, prepend=-np.inf) > _EQUAL, dtype=np.uint64)
    return _mixed(ranks * _SPREAD)[np.searchsorted(distinct, numbers)]


def _mixed(colours: Colours) -> Colours:
    for _ in range(2):
        colours = (colours ^ (colours >> _SHIFT)) * _SPREAD
    return colours ^ (colours >> _SHIFT)


def _count(colours: Colours) -> int:
    return int(np.count_nonzero(np.diff(np.sort(colours)))) + 1
