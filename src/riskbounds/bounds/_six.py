"""The worst and best VaR, ES and tail probability of the total, as brackets."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypedDict, Unpack, overload

from riskbounds._arguments import Seed, check_level, check_real
from riskbounds.bounds._choice import solver_given
from riskbounds.evidence import Bracket
from riskbounds.evidence.internal import QUANTITIES
from riskbounds.knowledge.internal import Given, records_of
from riskbounds.numerics.points import Points, Several
from riskbounds.sums.internal import DEFAULT_MEMORY, Goal, Progress, deadline, marginal_solver


class _Options(TypedDict, total=False):
    """The keywords of all six, for the overloads that tell one bracket from a list."""

    given: Given
    rtol: float
    atol: float
    max_memory: float
    max_seconds: float | None
    progress: Progress
    rng: Seed


@overload
def worst_var(risks: Any, level: float, **options: Unpack[_Options]) -> Bracket: ...
@overload
def worst_var(risks: Any, level: Several, **options: Unpack[_Options]) -> list[Bracket]: ...
def worst_var(
    risks: Any,
    level: float | Several,
    *,
    given: Given = None,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    max_seconds: float | None = None,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket | list[Bracket]:
    """Enclose the largest VaR of the total over all joint laws that fit what is `given`.

    The VaR is the left quantile inf{x: P(S <= x) >= level}. The lower end is attained by an
    explicit coupling, and the upper end is proven by the dual bound or a sharper certificate.

    Parameters
    ----------
    risks : list, dict or DataFrame
        SciPy distributions, one-dimensional samples, quantile functions and constants, in any mix.
    level : float or list of them
        Strictly between 0 and 1. For a list, the risks and the knowledge are prepared once, and
        for laws without jumps the dual bound starts from its neighbour's. The other arguments
        hold for each level alone.
    given : record or list of them, optional
        What is known of the dependence: `BlockLaw`, `JointSample`, `IndependentGroups`,
        `VarianceCap`, `Covariances`, `OrthantDependence`, `CdfBounds` and `KnownCopula`, in any
        mix. The upper end is then the best of all methods that apply.
    rtol, atol : float
        The search ends once the gap is at most `rtol` times the end nearer to 0, or `atol`.
    max_memory : float
        The most bytes that a grid may take. A search that needs more stops before it allocates.
        Column generation may do work in proportion: some seconds, by default.
    max_seconds : float, optional
        End the search after about this time, with the bracket so far. That bracket depends on the
        machine, so there is no limit by default.
    progress : bool or callable
        Print the bracket to stderr after each grid, or call ``progress(steps, lower, upper)``. In
        column generation, the steps are its rounds; with `given`, the evidence tried so far.
    rng : int or Generator
        Seeds the searches.

    Returns
    -------
    Bracket, or a list with one for each level
        True even where `converged` is False; `reason` then says why the gap stayed open.

    Raises
    ------
    ValueError
        If records are shown to contradict each other or the marginals; it names them.
    """
    goal = Goal(rtol, atol, max_memory, progress, rng, max_seconds)
    return _brackets("worst_var", risks, level, given, goal)


@overload
def best_var(risks: Any, level: float, **options: Unpack[_Options]) -> Bracket: ...
@overload
def best_var(risks: Any, level: Several, **options: Unpack[_Options]) -> list[Bracket]: ...
def best_var(
    risks: Any,
    level: float | Several,
    *,
    given: Given = None,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    max_seconds: float | None = None,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket | list[Bracket]:
    """Enclose the smallest VaR of the total; see `worst_var`."""
    goal = Goal(rtol, atol, max_memory, progress, rng, max_seconds)
    return _brackets("best_var", risks, level, given, goal)


@overload
def worst_es(risks: Any, level: float, **options: Unpack[_Options]) -> Bracket: ...
@overload
def worst_es(risks: Any, level: Several, **options: Unpack[_Options]) -> list[Bracket]: ...
def worst_es(
    risks: Any,
    level: float | Several,
    *,
    given: Given = None,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    max_seconds: float | None = None,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket | list[Bracket]:
    """Enclose the largest Expected Shortfall of the total.

    The ES is the mean of the VaR over the levels from `level` to 1, and infinite if an upper tail
    has no mean. Without `given` the largest is the sum of the risks' own. The parameters are those
    of `worst_var`.
    """
    goal = Goal(rtol, atol, max_memory, progress, rng, max_seconds)
    return _brackets("worst_es", risks, level, given, goal)


@overload
def best_es(risks: Any, level: float, **options: Unpack[_Options]) -> Bracket: ...
@overload
def best_es(risks: Any, level: Several, **options: Unpack[_Options]) -> list[Bracket]: ...
def best_es(
    risks: Any,
    level: float | Several,
    *,
    given: Given = None,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    max_seconds: float | None = None,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket | list[Bracket]:
    """Enclose the smallest Expected Shortfall of the total; see `worst_es` and `worst_var`."""
    goal = Goal(rtol, atol, max_memory, progress, rng, max_seconds)
    return _brackets("best_es", risks, level, given, goal)


@overload
def max_tail_probability(risks: Any, threshold: float, **options: Unpack[_Options]) -> Bracket: ...
@overload
def max_tail_probability(
    risks: Any, threshold: Several, **options: Unpack[_Options]
) -> list[Bracket]: ...
def max_tail_probability(
    risks: Any,
    threshold: float | Several,
    *,
    given: Given = None,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    max_seconds: float | None = None,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket | list[Bracket]:
    """Enclose the largest P(S >= threshold); see `worst_var`."""
    goal = Goal(rtol, atol, max_memory, progress, rng, max_seconds)
    return _brackets("max_tail_probability", risks, threshold, given, goal)


@overload
def min_tail_probability(risks: Any, threshold: float, **options: Unpack[_Options]) -> Bracket: ...
@overload
def min_tail_probability(
    risks: Any, threshold: Several, **options: Unpack[_Options]
) -> list[Bracket]: ...
def min_tail_probability(
    risks: Any,
    threshold: float | Several,
    *,
    given: Given = None,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    max_seconds: float | None = None,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket | list[Bracket]:
    """Enclose the smallest P(S > threshold); see `worst_var`.

    It is found as 1 - P(S <= threshold), so its ends are no closer than about 1e-15, or 1e-13
    if a risk has atoms.
    """
    goal = Goal(rtol, atol, max_memory, progress, rng, max_seconds)
    return _brackets("min_tail_probability", risks, threshold, given, goal)


def _brackets(
    quantity: str, risks: Any, argument: float | Several, given: Given, goal: Goal
) -> Bracket | list[Bracket]:
    measure, sign = QUANTITIES[quantity]
    check = ("threshold", check_real) if measure == "probability" else ("level", check_level)
    points = Points(argument, *check)

    @cache
    def solver() -> Callable[[float], Bracket]:
        if records := records_of(given):
            return solver_given(quantity, points.values, risks, records, goal)
        return marginal_solver(quantity, points.values, risks, goal)

    def solve(point: float) -> Bracket:
        # The first point's time includes the preparation.
        with deadline(goal.max_seconds):
            return solver()(point)

    if not points.values:
        solver()
    # In this order, what proves one tail probability holds for the next one too.
    return points.records(points.each(solve, sign))
