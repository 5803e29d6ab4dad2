"""The proven ranges at the levels asked for, and at a few more to show how they grow."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from scipy.special import logit

from riskbounds._arguments import complement
from riskbounds.bounds import best_es, best_var, worst_es, worst_var
from riskbounds.distributions import Marginal, as_marginal, as_marginals
from riskbounds.portfolio._contributions import var_and_es
from riskbounds.portfolio._ladder import MARGINALS, Rung
from riskbounds.portfolio._portfolio import Portfolio
from riskbounds.portfolio._progress import Status
from riskbounds.portfolio._short_samples import TAIL_LOSSES
from riskbounds.portfolio._summary import Summary
from riskbounds.sums import comonotonic_var

# The picture has at least so many levels, of which those not asked for are among the usual ones.
_FEWEST = 5
_USUAL = (0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999)
# A higher level counts as so much farther, since its range can dwarf the one that was asked for.
_UPHILL = 1.5
# A picture shows no finer share than this, and so a search for it need not go on.
_COARSE = 0.01
# Bytes for each added search. This limits its work, and unlike a time limit it gives the same
# result on every run.
_MEMORY = 2**24


class Ranges(NamedTuple):
    """The brackets at one level; and by measure the comonotonic and the observed value."""

    level: float
    rung: Rung
    marks: dict[str, dict[str, float]]
    asked: bool


def ranges_by_level(
    portfolio: Portfolio, summaries: Sequence[Summary], rtol: float, progress: bool
) -> list[Ranges]:
    found = {summary.level: _asked(summary) for summary in summaries}
    if more := _added_levels(list(found), portfolio.sample_sizes):
        with Status(progress) as status:
            laws, total = as_marginals(portfolio.risks), portfolio.observed_total
            total = None if total is None else as_marginal(total)
            for level in more:
                # A law may not be known so far out, and the picture does without that level.
                with suppress(ValueError, ArithmeticError):
                    found[level] = _added(laws, total, level, max(rtol, _COARSE), status)
    return [found[level] for level in sorted(found)]


def _added_levels(asked: list[float], sizes: Sequence[int | None]) -> list[float]:
    """Return the usual levels nearest to those asked for; last, those too high for a sample."""
    shortest = min(filter(None, sizes), default=math.inf)

    def remoteness(level: float) -> tuple[bool, float]:
        if shortest * complement(level) < TAIL_LOSSES:
            return True, level
        steps = [logit(level) - logit(one) for one in asked]
        return False, min(max(-step, _UPHILL * step) for step in steps)

    free = sorted((level for level in _USUAL if level not in asked), key=remoteness)
    return sorted(free[: max(_FEWEST - len(asked), 0)])


def _asked(summary: Summary) -> Ranges:
    rung = Rung(MARGINALS, summary.best_var, summary.worst_var, summary.best_es, summary.worst_es)
    marks = _marks(summary.comonotonic_var, summary.observed_var, summary.observed_es)
    return Ranges(summary.level, rung, marks, asked=True)


def _added(
    laws: list[Marginal], total: Marginal | None, level: float, rtol: float, status: Status
) -> Ranges:
    def show(*_: float) -> None:
        status.say(f"For the picture in the report: the level {level}")

    show()
    brackets = (
        bound(laws, level, rtol=rtol, max_memory=_MEMORY, progress=show)
        for bound in (best_var, worst_var, best_es, worst_es)
    )
    observed = (None, None) if total is None else var_and_es(total, level)
    marks = _marks(comonotonic_var(laws, level), *observed)
    return Ranges(level, Rung(MARGINALS, *brackets), marks, asked=False)


def _marks(comonotonic: float, var: float | None, es: float | None) -> dict[str, dict[str, float]]:
    """The comonotonic ES is the top of its range, and gets no mark."""
    marks: dict[str, dict[str, float]] = {"VaR": {"comonotonic": comonotonic}, "ES": {}}
    for measure, value in (("VaR", var), ("ES", es)):
        if value is not None:
            marks[measure]["observed"] = value
    return marks
