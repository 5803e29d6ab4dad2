"""How a tail goes on beyond its last known point. No finite table can prove that; this is assumed.

The quantile is continued like t^-k. The power k is that of the last tenth of the table, and its
change from the tenth before says how far off it may be.
"""

from typing import NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray

# A tail has no mean from k = 1 on, and a fitted k cannot be told from 1 this near it.
NO_MEAN = 1 - 1e-6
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
    """Return dy/dz at the end of a table of log distances y, depths z and the cells' errors."""
    # Each stretch is a tenth of the depth, or a doubling of the distance if that is more.
    marks = np.searchsorted(z, z[-1] * np.array([0.8, 0.9]), "right") - 1
    marks = np.minimum(marks, np.searchsorted(y, y[-1] - np.array([1.4, 0.7])).clip(1) - 1)
    marks = np.append(np.minimum(marks, y.size - 2).clip(0), y.size - 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        earlier, power = np.diff(y[marks]) / np.diff(z[marks])
        noise = power * (2 * error[marks[1] :].max() / (z[-1] - z[marks[1]]) + _ROUNDING)
    if not np.isfinite(power):
        return Powers(0.0, np.inf, np.inf)
    change = power - earlier if np.isfinite(earlier) else power
    lightest = power - noise - max(-_ONWARD * change, _BACK * change)
    steepest = power + noise + max(_ONWARD * change, -_BACK * change)
    lightest = max(lightest, 0.0) if np.exp(-z[-1]) < _SHALLOW else 0.0
    # A mean that the noise leaves in doubt is better taken as infinite.
    fitted = max(power, 1.0) if power + noise >= NO_MEAN else power
    return Powers(float(lightest), float(fitted), float(steepest))
