"""Standard bounds, improved by a lower bound on the copula or on the survival function."""

from typing import Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from riskbounds._arguments import Side, check_choice, check_side
from riskbounds.distributions.copulas import Copula
from riskbounds.knowledge import KnownCopula
from riskbounds.partial._curves import tail_bound, var_bound
from riskbounds.partial._unions import IndependentStar, Product, Union, from_copula, from_function

Search: TypeAlias = Literal["full", "equal"]
Dependence: TypeAlias = Literal["PLOD", "PUOD", "PQD"]


def improved_standard_var(
    risks: Any, level: ArrayLike, copula: Any, *, side: Side = "upper", search: Search = "full"
) -> Any:
    """Return a bound on the VaR of the total, for risks at least as dependent as `copula`.

    The upper bound is the least x_1 + ... + x_d with G(F_1(x_1), ..., F_d(x_d)) >= level, which
    inverts Theorem 3.1 a) of Rueschendorf (2017). The lower one inverts part b).

    Parameters
    ----------
    risks : list
        SciPy distributions or one-dimensional samples.
    level : float or array_like
        Strictly between 0 and 1. A list of levels gives an array of bounds.
    copula : Copula, KnownCopula or callable
        What is known of the risks' copula vector U. The upper side assumes that P(U <= u) is at
        least its value under `copula`, the lower side that P(U > u) is; for two risks these are
        the same. A callable takes one array per risk and returns that lower bound itself.
    side : {"upper", "lower"}
        An upper bound on the worst VaR, or a lower bound on the best.
    search : {"full", "equal"}
        Search all splits, or take only the one that puts every risk at the same level. Both give
        true bounds, and the first is never worse than `standard_var`.
    """
    return var_bound(risks, level, lambda size: [_union(copula, size, side)], side, search)


def improved_standard_tail_probability(
    risks: Any, threshold: ArrayLike, copula: Any, *, side: Side = "upper", search: Search = "full"
) -> Any:
    """Return an upper bound on P(S >= threshold), or a lower bound on P(S > threshold).

    These are (3.1) and (3.2) of Rueschendorf (2017). A list of thresholds gives an array. The
    other parameters are those of `improved_standard_var`.
    """
    return tail_bound(risks, threshold, lambda size: [_union(copula, size, side)], side, search)


def orthant_var(
    risks: Any, level: ArrayLike, dependence: Dependence = "PQD", *, side: Side = "upper"
) -> Any:
    """Return a bound on the VaR of the total of positively dependent risks.

    Parameters
    ----------
    risks, level, side
        As for `improved_standard_var`.
    dependence : {"PQD", "PLOD", "PUOD"}
        PLOD says that P(X <= x) is at least the product of the marginal probabilities, PUOD says
        so of P(X > x), and PQD says both.

    Notes
    -----
    Theorem 3.1 of Rueschendorf (2017) needs PLOD for the upper side and PUOD for the lower. Given
    only the other one, every pair is still positively dependent, and Bonferroni's bound is used.
    """
    return var_bound(risks, level, lambda _: [_orthant(dependence, side)], side, "full")


def orthant_tail_probability(
    risks: Any, threshold: ArrayLike, dependence: Dependence = "PQD", *, side: Side = "upper"
) -> Any:
    """Return an upper bound on P(S >= threshold), or a lower bound on P(S > threshold).

    The risks are positively dependent, as in `orthant_var`.
    """
    return tail_bound(risks, threshold, lambda _: [_orthant(dependence, side)], side, "full")


def _orthant(dependence: str, side: Side) -> Union:
    check_choice(dependence, "dependence", ("PLOD", "PUOD", "PQD"))
    opposite = "PUOD" if check_side(side) else "PLOD"
    return IndependentStar() if dependence == opposite else Product()


def _union(copula: Any, size: int, side: Side) -> Union:
    upper = check_side(side)
    if isinstance(copula, Copula):
        return from_copula(copula, size, upper)
    if isinstance(copula, KnownCopula):
        copula._check_dimension(size, "copula")
        if upper:
            return from_function(copula.lower, size, upper)
        if size != 2:
            raise ValueError(
                "for side='lower' and more than two risks, copula must bound the survival "
                "function, which a KnownCopula does not; pass a Copula or a function"
            )
        return from_function(lambda u, v: 1 - u - v + copula.lower(u, v), size, upper)
    if callable(copula) and not isinstance(copula, type):
        return from_function(copula, size, upper)
    raise TypeError(
        "copula must be a copula such as copulas.Clayton(2), a KnownCopula or a function, "
        f"got {copula!r}"
    )
