"""The range of a portfolio's VaR and ES."""

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import numpy as np

from riskbounds._arguments import check_level, complement
from riskbounds.distributions import Marginal, as_marginals
from riskbounds.portfolio._portfolio import Portfolio, quoted
from riskbounds.sums import Bracket, best_es, best_var, comonotonic_var, worst_es, worst_var

_TAIL_LOSSES = 10
# A relative gap that six digits do not show.
_SIX_DIGITS = 1e-6


@dataclass(frozen=True)
class Summary:
    """The best, comonotonic and worst VaR and ES of a total.

    Attributes
    ----------
    level : float
    best_var, worst_var, best_es, worst_es : Bracket
    comonotonic_var, comonotonic_es : float
        The sums of the risks' own. The second is the middle of `worst_es`.
    warnings : list of str
        The portfolio's own, and one for samples that are too short for the level.
    """

    level: float
    best_var: Bracket
    comonotonic_var: float
    worst_var: Bracket
    best_es: Bracket
    comonotonic_es: float
    worst_es: Bracket
    warnings: list[str]


def summarise(portfolio: Portfolio, level: float, *, rtol: float = 1e-3) -> Summary:
    """Bound the VaR and the ES of a portfolio's total; `rtol` is that of `worst_var`."""
    tail, laws = complement(level := check_level(level)), _named_marginals(portfolio)
    needed, warnings = math.ceil(_TAIL_LOSSES / tail - 1e-6), list(portfolio.warnings)
    short = [
        f"{quoted(name)} has {risk.size:,}"
        for name, risk in zip(portfolio.names, portfolio.risks, strict=True)
        if isinstance(risk, np.ndarray) and risk.size < needed
    ]
    if short:
        warnings.append(
            f"Too short a sample for the level {level}: it takes {needed:,} losses to see "
            f"{_TAIL_LOSSES} beyond the VaR, and {', '.join(short[:5])}"
            f"{', among others' * (len(short) > 5)}. The bounds hold for the samples as they are, "
            "and may understate the true tails."
        )
    comonotonic, worst = comonotonic_var(laws, level), worst_es(laws, level, rtol=rtol)
    if not worst.converged:
        warnings.append(
            f"The comonotonic ES is the worst ES, and is known only to be {bracket_text(worst)}."
        )
    return Summary(
        level,
        best_var(laws, level, rtol=rtol),
        comonotonic,
        worst_var(laws, level, rtol=rtol),
        best_es(laws, level, rtol=rtol),
        worst.lower / 2 + worst.upper / 2,
        worst,
        warnings,
    )


def _named_marginals(portfolio: Portfolio) -> dict[str, Marginal] | list[Marginal]:
    """Return the laws by name, so that messages use the names, unless a name is used twice."""
    named = dict(zip(portfolio.names, portfolio.risks, strict=True))
    if len(named) < len(portfolio.risks):
        return as_marginals(portfolio.risks)
    return dict(zip(named, as_marginals(named), strict=True))


def bracket_text(bracket: Bracket) -> str:
    """Return a bracket to six digits: one number if its ends agree, or both rounded outwards."""
    if (
        bracket.gap <= 1e-8 * min(abs(bracket.lower), abs(bracket.upper)) < np.inf
        or not bracket.gap
    ):
        return number_text(bracket.upper)
    ends = (bracket.lower, ROUND_FLOOR), (bracket.upper, ROUND_CEILING)
    rounded = (Context(6, way).plus(Decimal(f"{end:.12g}")) for end, way in ends)
    return " to ".join(number_text(float(end)) for end in rounded)


def number_text(value: float) -> str:
    """Return a number to six digits, without an exponent at the sizes of money."""
    return f"{float(f'{value:.6g}'):,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def table_rows(summary: Summary) -> list[list[str]]:
    """Return the case, the VaR and the ES of each row of the table that people read."""
    worst = summary.worst_es
    # The comonotonic ES is the worst one, and is known no better.
    sure = worst.gap <= _SIX_DIGITS * abs(worst.lower) < np.inf
    shortfall = number_text(summary.comonotonic_es) if sure else bracket_text(worst)
    return [
        ["best", bracket_text(summary.best_var), bracket_text(summary.best_es)],
        ["comonotonic", number_text(summary.comonotonic_var), shortfall],
        ["worst", bracket_text(summary.worst_var), bracket_text(summary.worst_es)],
    ]


def open_gaps(summary: Summary) -> list[str]:
    """Return a sentence for each bracket that is wider than was asked for."""
    brackets = {
        "best VaR": summary.best_var,
        "worst VaR": summary.worst_var,
        "best ES": summary.best_es,
        "worst ES": summary.worst_es,
    }
    return [
        f"The range of the {name} holds, but is wider than asked for: {bracket.reason}."
        for name, bracket in brackets.items()
        if not bracket.converged
    ]
