"""A few more levels than were asked for, to show how the ranges grow."""

import math
from collections.abc import Sequence
from contextlib import suppress

from scipy.special import logit

from riskbounds._arguments import complement
from riskbounds.portfolio._portfolio import Portfolio
from riskbounds.portfolio._prepared import Prepared
from riskbounds.portfolio._progress import Status
from riskbounds.portfolio._short_samples import TAIL_LOSSES
from riskbounds.portfolio._summary import Summary, summarise_levels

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


def added_summaries(
    portfolio: Portfolio, asked: list[float], rtol: float, progress: bool
) -> list[Summary]:
    """Return summaries from the marginals alone, for the levels that the picture lacks."""
    found: list[Summary] = []
    with Status(progress) as status:
        for level in _added_levels(asked, portfolio.sample_sizes):
            status.say(f"For the picture in the report: the level {level}")
            portfolio = Prepared.of(portfolio)
            # A law may not be known so far out, and the picture does without that level.
            with suppress(ValueError, ArithmeticError):
                found += summarise_levels(
                    portfolio,
                    [level],
                    rtol=max(rtol, _COARSE),
                    max_memory=_MEMORY,
                    ladder=False,
                    contributions=False,
                )
    return found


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
