"""Two step functions between which a distribution function lies."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Steps, labelled, marginals_of
from riskbounds.evidence import Interval
from riskbounds.numerics.arrays import real_array
from riskbounds.numerics.decimals import Lattice
from riskbounds.numerics.rounding import outward


class PBox:
    """Bounds on the whole law of a risk, as `grid_bounds` returns them.

    It can stand for a risk in any function of this package.

    Parameters
    ----------
    lower, upper : array_like
        N values each, in increasing order. The quantiles at the levels above k/N and up to
        (k + 1)/N lie between ``lower[k]`` and ``upper[k]``, which may be infinite.
    """

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        self.lower, self.upper = low, high = np.array(lower, float), np.array(upper, float)
        if low.ndim != 1 or low.shape != high.shape or not low.size:
            raise ValueError(
                f"lower and upper must be lists of one length, got shapes {low.shape}, {high.shape}"
            )
        if not (np.all(low <= high) and all(np.all(x[:-1] <= x[1:]) for x in (low, high))):
            raise ValueError("lower and upper must not decrease, cross each other or hold NaN")
        low.flags.writeable = high.flags.writeable = False
        self._low, self._high = _steps(low), _steps(high)
        finite = np.append(low[np.isfinite(low)], high[np.isfinite(high)])
        self._lattice = Lattice.of(finite) if finite.size else None

    @property
    def steps(self) -> int:
        """The number N of cells."""
        return self.lower.size

    @property
    def support(self) -> tuple[float, float]:
        """An interval that holds the risk."""
        return float(self.lower[0]), float(self.upper[-1])

    def cdf(self, x: ArrayLike) -> Bounds:
        """Return bounds on P(X <= x)."""
        x = real_array(x, "x")
        return Bounds(self._high.cdf(x)[()], self._low.cdf(x)[()])

    def var(self, level: ArrayLike) -> Bounds:
        """Return bounds on the VaR, the left quantile, at levels strictly between 0 and 1."""
        levels = np.asarray(level, float)
        if not np.all((levels > 0) & (levels < 1)):
            raise ValueError(f"level must lie strictly between 0 and 1, got {level!r}")
        return Bounds(self._low.ppf(levels)[()], self._high.ppf(levels)[()])

    def plot(self, ax: Any = None, *, label: str | None = None, **style: Any) -> Any:
        """Draw both bounds on the distribution function, and return the Matplotlib axes."""
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.gca()
        edges = np.repeat(np.arange(self.steps + 1) / self.steps, 2)[1:-1]
        (line,) = ax.plot(np.repeat(self.lower, 2), edges, label=label, **style)
        ax.plot(np.repeat(self.upper, 2), edges, **{"color": line.get_color()} | style)
        return ax

    def __repr__(self) -> str:
        median = Interval()
        median.lower, median.upper = self.var(0.5)
        return f"<PBox of {self.steps:,} steps, median in [{', '.join(median._ends())}]>"


Risk = Marginal | PBox


def as_risks(risks: Any) -> tuple[list[Risk], list[str]]:
    """Return two or more risks as marginals, leaving each `PBox` as it is, and their labels."""
    given = labelled(risks)
    laws = marginals_of([(label, [0.0] if isinstance(r, PBox) else r) for label, r in given])
    if len(laws) < 2:
        raise ValueError("risks must hold at least two risks, got 1")
    found = [r if isinstance(r, PBox) else law for (_, r), law in zip(given, laws, strict=True)]
    return found, [label for label, _ in given]


def has_atoms(risk: Risk) -> bool:
    return isinstance(risk, PBox) or not risk.continuous


def largest_law(risk: Risk, sign: int) -> Marginal:
    """Return the stochastically largest law that `sign` times the risk may have."""
    if isinstance(risk, PBox):
        return risk._high if sign > 0 else _steps(-risk.lower)
    return risk if sign > 0 else risk.negated()


def corner(law: Marginal, tail: FloatArray) -> FloatArray:
    """Return a value that is exceeded with probability at most `tail`, rounded up."""
    x = law._enclose(tail, "isf", 1)
    if not law.continuous:
        return x
    return np.minimum(outward(x, 1, law.accuracy) + law._noise, law.support[1])


def _steps(cells: FloatArray) -> Steps:
    values, counts = np.unique(cells, return_counts=True)
    return Steps(values, counts.astype(float), (float(values[0]), float(values[-1])))
