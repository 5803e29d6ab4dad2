"""How far into its tails a law is known, and refusals that say so."""

from collections.abc import Sequence

import numpy as np

from riskbounds._arguments import complement
from riskbounds.distributions._marginal import Marginal

# A number without an error bar is refused if the doubt about it is more than this, relatively.
MAX_DOUBT = 1e-4


def beyond_reach(law: Marginal, label: str, upper: bool) -> str:
    """Return a clause that says how far one tail of a law is known, and why no further."""
    cause = law._causes[upper] or "floating point ends there"
    return (
        f"the {'upper' if upper else 'lower'} tail of {label} is known only down to a probability "
        f"of {law._reach[upper]:.2g}: {cause}"
    )


def require_reach(laws: Sequence[Marginal], labels: Sequence[str], level: float) -> None:
    """Refuse a level that lies further out than one of the laws is known."""
    for upper, tail in ((False, level), (True, complement(level))):
        for law, label in zip(laws, labels, strict=True):
            if tail < law._reach[upper]:
                raise ValueError(
                    f"level {level} is out of reach; {beyond_reach(law, label, upper)}"
                )


def known_quantile(law: Marginal, label: str, level: float) -> float:
    """Return the left quantile at `level`, or refuse if the law does not pin it down."""
    require_reach([law], [label], level)
    name, t = ("isf", complement(level)) if level > 0.5 else ("ppf", level)
    low, value, high = (float(law._enclose(t, name, way)) for way in (-1, 0, 1))
    if low < high and high - low > MAX_DOUBT * (abs(value) + 10 * np.ptp(law.ppf([0.3, 0.7]))):
        raise ValueError(
            f"the quantile of {label} at {level} lies between {low:.6g} and {high:.6g}, and its "
            "distribution function is too flat or too rough there to tell where"
        )
    return value
