"""The first ends of a VaR or a tail probability, before any grid of equal cells.

For smooth laws a quick certificate and a graded rearrangement mostly meet the goal, and if not,
then mostly because the dual bound is not sharp. The thorough search for windows and the explicit
couplings cost more than those, so they come last.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from riskbounds.distributions.internal import Marginals, listed_atoms
from riskbounds.evidence.certificates import Certificate, DualBound
from riskbounds.numerics.rounding import outward
from riskbounds.sums._deadline import overdue
from riskbounds.sums._goal import SHARP, Attained, Ends, Goal
from riskbounds.sums.inner import explicit_probability, explicit_var, graded_probability, graded_var
from riskbounds.sums.outer import (
    Search,
    Trail,
    best_windows,
    quick_windows,
    rounding_probability,
    rounding_var,
)

# With more risks than these the explicit couplings are close, and far cheaper than any grid.
_MOST_RISKS = 100
# With fewer atoms than these, column generation does better than ramps that repeat.
_MANY_ATOMS = 10_000
# A better certificate is worth another rearrangement if it gains this share of the allowed gap.
_WORTH_IT = 0.05


class _Methods(NamedTuple):
    """The methods for one quantity, and the outer ends that an explicit coupling may attain."""

    dual: Callable[[Search], tuple[float, DualBound]]
    rounding: Callable[[DualBound], tuple[float, Certificate] | None]
    explicit: Callable[[float, DualBound], Attained]
    graded: Callable[[float, Certificate], Attained | None]
    may_be_exact: Callable[[float], bool]


def opening_var(
    signed: Marginals, level: float, sign: int, mass: float, goal: Goal, trail: Trail
) -> tuple[Ends, DualBound]:
    """Return ends of the largest sign * VaR, with a coupling of the top `mass`; and the windows."""

    def rounding(windows: DualBound) -> tuple[float, Certificate] | None:
        found = rounding_var(signed, windows)
        return found and (signed.round_down(found[0]), found[1])

    methods = _Methods(
        partial(trail.var_ceiling, signed, level, sign),
        rounding,
        lambda outer, windows: explicit_var(signed, mass, windows, outward(outer, -1, SHARP)),
        lambda outer, _: graded_var(signed, mass, outer, goal),
        lambda _: False,
    )
    return _smooth(methods, goal) if _suits_grading(signed, mass) else _rough(methods, signed, goal)


def opening_probability(
    signed: Marginals, threshold: float, goal: Goal, trail: Trail
) -> tuple[Ends, DualBound]:
    """Return the same for the largest probability of reaching `threshold`."""

    def explicit(outer: float, windows: DualBound) -> Attained:
        top = outer if outer == 1 else windows.mass
        return explicit_probability(signed, threshold, top, goal.aim(outer), windows)

    methods = _Methods(
        partial(trail.tail_ceiling, signed, threshold),
        partial(rounding_probability, signed, threshold),
        explicit,
        partial(graded_probability, signed, threshold, goal=goal),
        lambda outer: outer in (0, 1) or signed.falls_on(outer),
    )
    suits = _suits_grading(signed, 1.0) and not _only_where_falling(signed, threshold)
    return _smooth(methods, goal) if suits else _rough(methods, signed, goal)


def _plain(methods: _Methods) -> tuple[Ends, DualBound]:
    outer, windows = methods.dual(best_windows)
    return Ends(outer, windows, methods.explicit(outer, windows)), windows


def _rough(methods: _Methods, portfolio: Marginals, goal: Goal) -> tuple[Ends, DualBound]:
    """Repeated ramps gain too for laws of very many atoms, or of a few beside a density."""
    ends, windows = _plain(methods)
    fine = all(not 0 < listed_atoms(law).size < _MANY_ATOMS for law in portfolio.laws)
    suits = fine and not portfolio.smooth and 2 < portfolio.size <= _MOST_RISKS
    if suits and not goal.met(ends.inner.value, ends.outer) and not overdue():
        outer, proof = methods.rounding(windows) or ends[:2]
        if outer < ends.outer:
            ends = ends._replace(outer=outer, certificate=proof)
    return ends, windows


def _smooth(methods: _Methods, goal: Goal) -> tuple[Ends, DualBound]:
    """Try each certificate in turn, and rearrange whenever one has moved the outer end."""
    outer, windows = methods.dual(quick_windows)
    proofs: list[tuple[float, Certificate]] = [(outer, windows)]
    couplings: list[Attained] = []
    aimed_at: list[float] = []

    def best() -> Ends:
        inner = max(couplings, key=lambda one: one.value)
        return Ends(*min(proofs, key=lambda one: one[0]), inner)

    def closed() -> bool:
        return bool(couplings) and goal.met(best().inner.value, best().outer)

    def rearrange() -> None:
        outer, proof = min(proofs, key=lambda one: one[0])
        moved = not aimed_at or aimed_at[-1] - outer > _WORTH_IT * goal.allowed(outer, outer)
        if moved and not closed():
            aimed_at.append(outer)
            couplings.extend(filter(None, [methods.graded(outer, proof)]))

    if not methods.may_be_exact(outer):
        rearrange()
        if not closed():
            proofs.extend(filter(None, [methods.rounding(windows)]))
            rearrange()
    if not couplings or not (closed() or overdue()):
        (outer, _, inner, _), windows = _plain(methods)
        proofs.insert(0, (outer, windows))
        couplings.insert(0, inner)
        rearrange()
    return best(), windows


def _suits_grading(portfolio: Marginals, mass: float) -> bool:
    """Monotone densities have exact couplings, and so have two risks."""
    few = 2 < portfolio.size <= _MOST_RISKS
    return few and portfolio.smooth and not (portfolio.rises() or portfolio.falls_on(mass))


def _only_where_falling(portfolio: Marginals, threshold: float) -> bool:
    """Return whether the mean of the tops on which all densities fall is below `threshold`."""
    mass = portfolio.falling_mass()
    return mass > 0 and bool(portfolio.total(portfolio.average(0.0, mass))[0] < threshold)
