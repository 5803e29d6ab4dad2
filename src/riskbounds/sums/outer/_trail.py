"""Dual bounds along a curve, each point of which starts from its neighbour."""

from functools import lru_cache

from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import DualBound
from riskbounds.sums.outer._balance import even_windows
from riskbounds.sums.outer._ceilings import Search, tail_ceiling, var_ceiling
from riskbounds.sums.outer._windows import best_windows

# More searches than one threshold takes.
_RECENT = 128
# The first windows spend this share of the tops on which all densities fall.
_INSIDE = 0.99


class Trail:
    """The windows that each search last found for one portfolio.

    A start is only a proposal: what is made of it is evaluated like any other windows. Laws that
    jump get none, since there the end of a search depends on its start.
    """

    def __init__(self) -> None:
        self._last: dict[Search, DualBound] = {}
        self._cold: dict[Search, Search] = {}

    def var_ceiling(
        self, signed: Marginals, level: float, sign: int, search: Search
    ) -> tuple[float, DualBound]:
        """As the function of this name."""
        found = var_ceiling(signed, level, sign, self._following(search))
        if signed.smooth:
            self._last[search] = found[1]
        return found

    def tail_ceiling(
        self, portfolio: Marginals, threshold: float, search: Search
    ) -> tuple[float, DualBound]:
        """As the function of this name. Only a lower threshold's windows are of use."""
        if search is best_windows and search not in self._last and (first := _falling(portfolio)):
            self._last[search] = first
        found = tail_ceiling(portfolio, threshold, self._following(search), self._last.get(search))
        if portfolio.smooth and 0 < found[0] < 1:
            self._last[search] = found[1]
        return found

    def _following(self, search: Search) -> Search:
        near = self._last.get(search)
        if search is not best_windows or near is None:
            # The search for every threshold begins with the same mass.
            return self._cold.setdefault(search, lru_cache(_RECENT)(search))

        def following(portfolio: Marginals, mass: float) -> DualBound:
            nonlocal near
            near = best_windows(portfolio, mass, near)
            return near

        return following


def _falling(portfolio: Marginals) -> DualBound | None:
    """Return windows within the tops on which all densities fall; a search is quick only there."""
    if portfolio.size <= 2 or not portfolio.smooth:
        return None
    mass = portfolio.falling_mass()
    return even_windows(portfolio, 1.0).within(_INSIDE * mass) if mass > 0 else None
