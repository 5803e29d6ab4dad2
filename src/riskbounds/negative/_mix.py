"""END sequences that repeat a complete mix (Proposition 2.7)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.negative._checks import check_one_count
from riskbounds.numerics.arrays import finite_array
from riskbounds.numerics.rounding import SNAP

# The means of the rows may differ by this share of their spread, besides rounding.
_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class MixPaths:
    """Paths from `repeat_mix`.

    Attributes
    ----------
    paths : ndarray
        X_1, ..., X_n, one row for each draw of the mix.
    bound : ndarray
        For each row, the largest |S_k - k mean| over all k: the right-hand side of (2.12).
    mean : float
        The mean of each term.
    """

    paths: FloatArray
    bound: FloatArray
    mean: float


def repeat_mix(mix: ArrayLike, count: int) -> MixPaths:
    """Return the END sequence Y_1, ..., Y_m, Y_1, ..., Y_m, ... of a complete mix.

    A complete mix is m risks with one law and a constant sum. Repeating it (Proposition 2.7)
    brings S_n back to n mean after every m terms. For m <= 3 no Var(S_n) exceeds Var(X_1), so the
    sequence is strongly extremely negatively dependent.

    Parameters
    ----------
    mix : array_like
        Draws of the mix, one in each row. The rows must have one sum, which is checked, and the
        columns one law, which draws cannot prove. Shuffling each row makes the laws equal.
    count : int
        The number of terms, n.
    """
    count = check_one_count(count)
    try:
        draws = np.asarray(mix)
    except ValueError:
        raise ValueError("mix must have rows of one length") from None
    if draws.ndim != 2 or draws.size == 0:
        raise ValueError(f"mix must be a table with one draw per row, got shape {draws.shape}")
    draws = finite_array(draws, "mix")
    means, sizes = draws.mean(axis=1), abs(draws).max(axis=1)
    # The row of smallest values gives the mean with the least rounding.
    surest = int(np.argmin(sizes))
    mean = float(means[surest])
    spread = abs(draws - mean).max(axis=1)
    wrong = abs(means - mean) > _TOLERANCE * spread + SNAP * sizes.mean()
    if wrong.any():
        row = int(np.argmax(wrong))
        raise ValueError(
            f"mix must have one sum in all rows, but row {surest} sums to "
            f"{draws[surest].sum():.15g} and row {row} to {draws[row].sum():.15g}"
        )
    bound = abs(np.cumsum(draws - mean, axis=1)).max(axis=1)
    return MixPaths(draws[:, np.arange(count) % draws.shape[1]], bound, mean)
