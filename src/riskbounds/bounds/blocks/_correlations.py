"""The loadings of a Gaussian copula that has some given correlations."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.evidence.given.parts import CORRELATION_ROUNDING

# Free correlations are filled in by so many alternating projections. These aim at a least
# eigenvalue that falls through these values, so that they end within the matrices that are wanted.
_PROJECTIONS, _FLOORS = 60, (0.1, 0.01, 1e-4)
# The rounds in which loadings above 1 are traded against those of their neighbours.
_TRADES = 50


def loadings_for(stated: FloatArray) -> FloatArray | None:
    """Return a row of loadings for each risk, in one column if that will do; None if none is found.

    NaN leaves a correlation free, and the diagonal is not read.
    """
    stated = np.where(np.eye(len(stated)), np.nan, stated)
    known = ~np.isnan(stated)
    for loadings in (_one_factor(stated), _completed(stated)):
        if loadings is None or (loadings**2).sum(axis=1).max() > 1 + CORRELATION_ROUNDING:
            continue
        if np.all(abs(loadings @ loadings.T - stated)[known] <= CORRELATION_ROUNDING / 10):
            return loadings.clip(-1, 1)
    return None


def _one_factor(stated: FloatArray) -> FloatArray:
    """Solve log |a_i| + log |a_j| = log |r_ij|, and pass the signs on from pair to pair."""
    size, joined = len(stated), np.nan_to_num(stated) != 0
    normal = joined + np.diag(joined.sum(axis=1))
    right = np.log(np.where(joined, abs(stated), 1)).sum(axis=1)
    inverse = np.linalg.pinv(normal, hermitian=True)
    logs = inverse @ right
    # On a graph without odd cycles, one side may gain what the other loses.
    free = np.eye(size) - inverse @ normal
    for _ in range(_TRADES):
        top = int(np.argmax(logs))
        if logs[top] > 0 and free[top, top] > 0.5 / size:
            logs = logs - free[top] * logs[top] / free[top, top]
    signs = np.zeros(size)
    for root in np.flatnonzero(joined.any(axis=1)):
        reached = [] if signs[root] else [root]
        signs[reached] = 1
        for risk in reached:
            new = np.flatnonzero(joined[risk] & (signs == 0))
            signs[new] = signs[risk] * np.sign(stated[risk, new])
            reached.extend(new)
    return (signs * np.exp(np.minimum(logs, 1)))[:, None]


def _completed(stated: FloatArray) -> FloatArray | None:
    fixed = np.where(np.eye(len(stated)), 1.0, stated)
    matrix = np.nan_to_num(fixed)
    for floor in np.repeat(_FLOORS, _PROJECTIONS):
        values, vectors = np.linalg.eigh(matrix)
        if values[0] > -CORRELATION_ROUNDING / 100:
            return vectors * np.sqrt(np.maximum(values, 0))
        if not np.isnan(fixed).any():
            break
        matrix = np.where(np.isnan(fixed), vectors * np.maximum(values, floor) @ vectors.T, fixed)
    return None
