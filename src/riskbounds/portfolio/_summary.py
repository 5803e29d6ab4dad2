"""The range of a portfolio's VaR and ES."""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from riskbounds._arguments import check_level, complement
from riskbounds.bounds import best_es, best_var, worst_es, worst_var
from riskbounds.distributions import Marginal, as_marginal, as_marginals
from riskbounds.portfolio._contributions import Contribution, contributions_to, var_and_es
from riskbounds.portfolio._digits import bracket_text, number_text
from riskbounds.portfolio._figure import ladder_figure
from riskbounds.portfolio._ladder import MARGINALS, Rung, checked_knowledge, ladder_of
from riskbounds.portfolio._ladder_table import ladder_html, ladder_text
from riskbounds.portfolio._portfolio import Portfolio, quoted
from riskbounds.portfolio._progress import Status
from riskbounds.sums import Bracket, comonotonic_var

# A sample with fewer losses than this beyond its VaR gets a warning.
TAIL_LOSSES = 10
# A relative gap that six digits do not show.
_SIX_DIGITS = 1e-6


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
        Of the portfolio's `observed_total`, if it has one.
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

    def __repr__(self) -> str:
        title, rows, remarks = self._layout()
        a, b, c = (max(map(len, column)) for column in zip(*rows, strict=True))
        table = (f"  {case:<{a}}   {var:>{b}}   {es:>{c}}" for case, var, es in rows)
        ladder = ["", ladder_text(self.ladder, self.level)] if self.ladder else []
        return "\n".join([title, "", *table, "", *remarks, *ladder])

    def _repr_html_(self) -> str:
        title, rows, remarks = self._layout()
        table = "".join("<tr><th>{}</th><td>{}</td><td>{}</td></tr>".format(*row) for row in rows)
        below = "<br>".join(map(html.escape, remarks))
        ladder = ladder_html(self.ladder, self.level) if self.ladder else ""
        return f"<p>{title}</p><table>{table}</table><p>{below}</p>{ladder}"

    def _layout(self) -> tuple[str, list[list[str]], list[str]]:
        """Return the title, the rows of the table, and the sentences below it."""
        worst = self.worst_es
        # The comonotonic ES is the worst one, and is known no better.
        sure = worst.gap <= _SIX_DIGITS * abs(worst.lower) < np.inf
        shortfall = number_text(self.comonotonic_es) if sure else bracket_text(worst)
        rows = [
            ["", "VaR", "ES"],
            ["best", bracket_text(self.best_var), bracket_text(self.best_es)],
            ["comonotonic", number_text(self.comonotonic_var), shortfall],
            ["worst", bracket_text(self.worst_var), bracket_text(worst)],
        ]
        remarks = ["Where a range is shown, the exact value lies within it."]
        for name in ("best VaR", "worst VaR", "best ES", "worst ES"):
            bracket = getattr(self, name.lower().replace(" ", "_"))
            if not bracket.converged:
                wide = f"The range of the {name} holds, but is wider than asked for"
                remarks.append(f"{wide}: {bracket.reason}.")
        title = f"The total at level {self.level}, over all dependence between the risks:"
        return title, rows, remarks + [f"Warning: {warning}" for warning in self.warnings]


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
    ladder: bool = True,
    contributions: bool = True,
) -> list[Summary]:
    """Return a summary for each level, sorting samples once; the last two parts are optional."""
    levels = list(map(check_level, levels))
    laws = _named_marginals(portfolio)
    listed = list(laws.values()) if isinstance(laws, dict) else laws
    known = checked_knowledge(portfolio, laws) if ladder else []
    total = None if portfolio.observed_total is None else as_marginal(portfolio.observed_total)
    found = []
    with Status(progress, len(known)) as status:
        for level in levels:
            comonotonic = comonotonic_var(laws, level)
            worst, least_var, most_var, least_es = (
                bound(laws, level, rtol=rtol, progress=status.of(0, bound.__name__))
                for bound in (worst_es, best_var, worst_var, best_es)
            )
            seen = (None, None) if total is None else var_and_es(total, level)
            alone = Rung(MARGINALS, least_var, most_var, least_es, worst)
            found.append(
                Summary(
                    level,
                    least_var,
                    comonotonic,
                    most_var,
                    least_es,
                    worst.lower / 2 + worst.upper / 2,
                    worst,
                    _warnings(portfolio, level, worst),
                    ladder_of(alone, portfolio.dependence, known, rtol, status) if known else [],
                    seen[0],
                    seen[1],
                    contributions_to(most_var, portfolio.names, listed, level)
                    if contributions
                    else [],
                )
            )
    return found


def _warnings(portfolio: Portfolio, level: float, worst: Bracket) -> list[str]:
    needed, warnings = math.ceil(TAIL_LOSSES / complement(level) - 1e-6), list(portfolio.warnings)
    short = [
        f"{quoted(name)} has {size:,}"
        for name, size in zip(portfolio.names, portfolio.sample_sizes, strict=True)
        if size is not None and size < needed
    ]
    if short:
        warnings.append(
            f"Too short a sample for the level {level}: it takes {needed:,} losses to see "
            f"{TAIL_LOSSES} beyond the VaR, and {', '.join(short[:5])}"
            f"{', among others' * (len(short) > 5)}. The bounds hold for the samples as they are, "
            "and may understate the true tails."
        )
    if not worst.converged:
        warnings.append(
            f"The comonotonic ES is the worst ES, and is known only to be {bracket_text(worst)}."
        )
    return warnings


def _named_marginals(portfolio: Portfolio) -> dict[str, Marginal] | list[Marginal]:
    """Return the laws by name, so that messages use the names, unless a name is used twice."""
    named = dict(zip(portfolio.names, portfolio.risks, strict=True))
    if len(named) < len(portfolio.risks):
        return as_marginals(portfolio.risks)
    return dict(zip(named, as_marginals(named), strict=True))
