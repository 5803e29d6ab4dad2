"""How a tail goes on beyond its last known point. No finite table can prove that; this is assumed.

The quantile is continued like t^-k, where k is the extreme value index. It is read from the last
tenth of the table, and its change from the tenth before says how far off it may be.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import quotient

# A tail has no mean from k = 1 on, and a fitted k cannot be told from 1 this near it.
_NO_MEAN = 1 - 1e-6
# The least relative doubt about a fitted k.
_ROUNDING = 1e-7
# The last change of k may go on for this many more tenths. A log-normal's k falls by 5% in each,
# so it is allowed to halve. A change may also be an error in the last values, and so be undone.
_ONWARD, _BACK = 10, 3
# A tail that is known no further than this may just as well end there.
_SHALLOW = 1e-9


class Powers(NamedTuple):
    """The least, the fitted and the greatest k; the index 1 + way selects one."""

    lightest: float
    fitted: float
    steepest: float


def powers(y: FloatArray, z: FloatArray, error: FloatArray) -> Powers:
    """Return dy/dz at the end of a table of log distances y and cumulative hazards z."""
    # Each stretch is a tenth of z, or a doubling of the distance if that is more.
    marks = np.searchsorted(z, z[-1] * np.array([0.8, 0.9]), "right") - 1
    marks = np.minimum(marks, np.searchsorted(y, y[-1] - np.array([1.4, 0.7])).clip(1) - 1)
    marks = np.append(np.minimum(marks, y.size - 2).clip(0), y.size - 1)
    earlier, power = quotient(np.diff(y[marks]), np.diff(z[marks]))
    if not np.isfinite(power):
        return Powers(0.0, np.inf, np.inf)
    noise = power * (2 * error[marks[1] :].max() / (z[-1] - z[marks[1]]) + _ROUNDING)
    change = power - earlier if np.isfinite(earlier) else power
    lightest = power - noise - max(-_ONWARD * change, _BACK * change)
    steepest = power + noise + max(_ONWARD * change, -_BACK * change)
    lightest = max(lightest, 0.0) if np.exp(-z[-1]) < _SHALLOW else 0.0
    # A mean that the noise leaves in doubt is better taken as infinite.
    fitted = max(power, 1.0) if power + noise >= _NO_MEAN else power
    return Powers(*(float(k if k < _NO_MEAN else max(k, 1)) for k in (lightest, fitted, steepest)))


def power_integral(a: FloatArray, b: FloatArray, k: ArrayLike) -> FloatArray:
    """Return the integral of t^-k over [a, b], within [0, 1]."""
    decay = np.subtract(1, k)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        value = np.where(decay == 0, np.log(b / a), (b**decay - a**decay) / decay)
    return np.where(b > a, value, 0.0)
