"""The range of a portfolio's VaR and ES."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from riskbounds._arguments import check_level
from riskbounds.bounds import best_es, best_var, worst_es, worst_var
from riskbounds.evidence.internal import attaining_table
from riskbounds.portfolio._contributions import Contribution, contributions_to
from riskbounds.portfolio._digits import bracket_text
from riskbounds.portfolio._figure import ladder_figure
from riskbounds.portfolio._ladder import (
    MARGINALS,
    Rung,
    checked_knowledge,
    ladder_of,
)
from riskbounds.portfolio._observed import observed
from riskbounds.portfolio._portfolio import Portfolio
from riskbounds.portfolio._prepared import Prepared, by_name
from riskbounds.portfolio._progress import Status
from riskbounds.portfolio._scenarios import Scenarios
from riskbounds.portfolio._short_samples import short_samples
from riskbounds.portfolio._summary_table import summary_html, summary_text
from riskbounds.sums import Bracket, comonotonic_var
from riskbounds.sums.internal import DEFAULT_MEMORY


@dataclass(frozen=True)
class Summary:
    """The best, comonotonic and worst VaR and ES of a total. It prints as a table.

    Attributes
    ----------
    level : float
    best_var, worst_var, best_es, worst_es : Bracket
        From the marginals alone.
    comonotonic_var, comonotonic_es : float
        The sums of the risks' own. The second is the middle of `worst_es`.
    warnings : list of str
        The portfolio's own, and one for samples that are too short for the level.
    ladder : list of Rung
        The marginals alone, and then a rung for each entry of the portfolio's dependence. It is
        empty if there is none.
    observed_var, observed_es : float or None
        Of the portfolio's `observed_total`, if it has one. They lie between the outer ends of the
        best and the worst case.
    contributions : list of Contribution
        One for each risk.
    """

    level: float
    best_var: Bracket
    comonotonic_var: float
    worst_var: Bracket
    best_es: Bracket
    comonotonic_es: float
    worst_es: Bracket
    warnings: list[str]
    ladder: list[Rung] = field(default_factory=list)
    observed_var: float | None = None
    observed_es: float | None = None
    contributions: list[Contribution] = field(default_factory=list)

    def figure(self) -> Any:
        """Return a Matplotlib figure of the range of the VaR and of the ES on each rung."""
        alone = Rung(MARGINALS, self.best_var, self.worst_var, self.best_es, self.worst_es)
        return ladder_figure(self.ladder or [alone], self.level)

    def scenarios(self) -> Scenarios:
        """Return scenarios that attain the worst VaR from the marginals alone."""
        table = attaining_table(self.worst_var)
        losses = table.rows(0, table.weights.size)
        return Scenarios(table.weights, losses, table.var, table.exact)

    def __repr__(self) -> str:
        return summary_text(self)

    def _repr_html_(self) -> str:
        return summary_html(self)


def summarise(
    portfolio: Portfolio, level: float, *, rtol: float = 1e-3, progress: bool = False
) -> Summary:
    """Bound the VaR and the ES of a portfolio's total, and again after each entry of dependence.

    Parameters
    ----------
    portfolio : Portfolio
    level, rtol : float
        As for `worst_var`.
    progress : bool
        Whether a long run keeps a line on stderr up to date, as suits a terminal.

    Raises
    ------
    ValueError
        If entries are shown to contradict each other or the marginals; it names their lines.
    """
    return summarise_levels(portfolio, [level], rtol=rtol, progress=progress)[0]


def summarise_levels(
    portfolio: Portfolio,
    levels: Sequence[float],
    *,
    rtol: float = 1e-3,
    progress: bool = False,
    max_memory: float = DEFAULT_MEMORY,
    ladder: bool = True,
    contributions: bool = True,
) -> list[Summary]:
    """Return a summary for each level, sorting samples once; the last two parts are optional."""
    levels, found = list(map(check_level, levels)), []
    with Status(progress, len(portfolio.dependence)) as status:
        status.say("Preparing the risks")
        portfolio = Prepared.of(portfolio)
        laws = by_name(portfolio)
        known = checked_knowledge(portfolio, laws) if ladder else []
        # This refuses a level at which a law is not known, before any long work.
        comonotonic = {level: comonotonic_var(laws, level) for level in levels}
        for number, level in enumerate(levels, start=1):
            status.topic = f"Level {level} ({number} of {len(levels)}). " * (len(levels) > 1)
            worst, least_var, most_var, least_es = (
                bound(
                    laws,
                    level,
                    rtol=rtol,
                    max_memory=max_memory,
                    progress=status.of(0, bound.__name__),
                )
                for bound in (worst_es, best_var, worst_var, best_es)
            )
            alone = Rung(MARGINALS, least_var, most_var, least_es, worst)
            rungs = ladder_of(alone, portfolio.dependence, known, rtol, status) if known else []
            status.say("The contributions")
            parts = contributions_to(most_var, portfolio, level) if contributions else []
            found.append(_summary(portfolio, level, alone, comonotonic[level], rungs, parts))
    return found


def _summary(
    portfolio: Prepared,
    level: float,
    alone: Rung,
    comonotonic: float,
    ladder: list[Rung],
    contributions: list[Contribution],
) -> Summary:
    worst, warnings = alone.worst_es, [*portfolio.warnings, *short_samples(portfolio, level)]
    if not worst.converged:
        warnings.append(
            f"The comonotonic ES is the worst ES, and is known only to be {bracket_text(worst)}."
        )
    seen = observed(portfolio, level, alone)
    return Summary(
        level,
        alone.best_var,
        comonotonic,
        alone.worst_var,
        alone.best_es,
        worst.lower / 2 + worst.upper / 2,
        worst,
        [*warnings, *seen.warnings],
        ladder,
        seen.var,
        seen.es,
        contributions,
    )
