"""Checks of the arguments that only this subpackage takes."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, check_count, check_each, check_level
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import MAX_DOUBT, beyond_reach, listed_atoms

# Beyond this, floats no longer tell neighbouring whole numbers apart.
_MAX_COUNT = 2**53


def check_one_count(count: object, name: str = "count") -> int:
    """Return one number of risks."""
    value = check_count(count, name)
    if value > _MAX_COUNT:
        raise ValueError(f"{name} must be at most 2**53, got {value}")
    return value


def check_counts(count: ArrayLike) -> FloatArray:
    """Return a number of risks, or a one-dimensional array of them, as floats."""
    array = np.asarray(count)
    if array.ndim == 0:
        return np.array(float(check_one_count(array.item())))
    if array.ndim > 1 or array.size == 0:
        raise ValueError(
            f"count must be an integer or a flat, non-empty list of them, got shape {array.shape}"
        )
    check_one_count(array.min())
    check_one_count(array.max())
    return array.astype(float)


def for_each(bound: Callable[..., Any], count: ArrayLike, *level: ArrayLike) -> Any:
    """Return the `bound` at a count and, if it takes one, a level; for lists, a list of them."""
    given: list[np.ndarray] = [check_each(count, check_one_count, "count").astype(np.int64)]
    given += [check_each(one, check_level, "level") for one in level]
    try:
        pairs = np.broadcast(*given)
    except ValueError:
        shapes = " and ".join(str(one.shape) for one in given)
        raise ValueError(
            f"count and level must broadcast, got shapes {shapes}; "
            "for every pair, give the counts as a column"
        ) from None
    found = [bound(*(number.item() for number in pair)) for pair in pairs]
    return np.array(found, object).reshape(pairs.shape).tolist()


def finite_mean(law: Marginal) -> float:
    """Return the mean of `law`, which must have one."""
    if not np.isfinite(law.mean):
        found = "undefined" if np.isnan(law.mean) else "infinite"
        raise ValueError(
            f"risk must have a finite mean, but its mean is {found}; "
            "end_worst_var and end_best_var need none"
        )
    doubt = mean_doubt(law)
    if doubt and not doubt <= MAX_DOUBT * (abs(law.mean) + np.ptp(law.ppf([0.001, 0.999]))):
        raise ValueError(
            f"the mean of risk is known only to within {doubt:.2g}; "
            + beyond_reach(law, "risk", law._reach[True] >= law._reach[False])
        )
    return float(np.clip(law.mean, *law.support))


def mean_doubt(law: Marginal) -> float:
    """Return how far `law.mean` can be off, but for rounding."""
    if listed_atoms(law).size:
        return 0.0
    return max(abs(float(law._enclose_integral(0.0, 1.0, True, way)) - law.mean) for way in (-1, 1))
