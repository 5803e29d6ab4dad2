"""The range of a portfolio's VaR and ES."""

import html
import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import numpy as np

from riskbounds._arguments import check_level, complement
from riskbounds.bounds import best_es, best_var, worst_es, worst_var
from riskbounds.distributions import Marginal, as_marginals
from riskbounds.portfolio._portfolio import Portfolio, quoted
from riskbounds.sums import Bracket, comonotonic_var

# A sample with fewer losses than this beyond its VaR gets a warning.
_TAIL_LOSSES = 10
# A relative gap that six digits do not show.
_SIX_DIGITS = 1e-6
# Below this relative gap, a hundredth of that, a bracket is shown as one number.
_ONE_NUMBER = 1e-8


@dataclass(frozen=True)
class Summary:
    """The best, comonotonic and worst VaR and ES of a total. It prints as a table.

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

    def __repr__(self) -> str:
        title, rows, remarks = self._layout()
        a, b, c = (max(map(len, column)) for column in zip(*rows, strict=True))
        table = (f"  {case:<{a}}   {var:>{b}}   {es:>{c}}" for case, var, es in rows)
        return "\n".join([title, "", *table, "", *remarks])

    def _repr_html_(self) -> str:
        title, rows, remarks = self._layout()
        table = "".join("<tr><th>{}</th><td>{}</td><td>{}</td></tr>".format(*row) for row in rows)
        below = "<br>".join(map(html.escape, remarks))
        return f"<p>{title}</p><table>{table}</table><p>{below}</p>"

    def _layout(self) -> tuple[str, list[list[str]], list[str]]:
        """Return the title, the rows of the table, and the sentences below it."""
        worst = self.worst_es
        # The comonotonic ES is the worst one, and is known no better.
        sure = worst.gap <= _SIX_DIGITS * abs(worst.lower) < np.inf
        shortfall = _number_text(self.comonotonic_es) if sure else _bracket_text(worst)
        rows = [
            ["", "VaR", "ES"],
            ["best", _bracket_text(self.best_var), _bracket_text(self.best_es)],
            ["comonotonic", _number_text(self.comonotonic_var), shortfall],
            ["worst", _bracket_text(self.worst_var), _bracket_text(worst)],
        ]
        remarks = ["Where a range is shown, the exact value lies within it."]
        for name in ("best VaR", "worst VaR", "best ES", "worst ES"):
            bracket = getattr(self, name.lower().replace(" ", "_"))
            if not bracket.converged:
                wide = f"The range of the {name} holds, but is wider than asked for"
                remarks.append(f"{wide}: {bracket.reason}.")
        title = f"The total at level {self.level}, over all dependence between the risks:"
        return title, rows, remarks + [f"Warning: {warning}" for warning in self.warnings]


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
            f"The comonotonic ES is the worst ES, and is known only to be {_bracket_text(worst)}."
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


def _bracket_text(bracket: Bracket) -> str:
    """Return a bracket to six digits: one number if its ends agree, or both rounded outwards."""
    size = min(abs(bracket.lower), abs(bracket.upper))
    if bracket.gap <= _ONE_NUMBER * size < np.inf or not bracket.gap:
        return _number_text(bracket.upper)
    ends = (bracket.lower, ROUND_FLOOR), (bracket.upper, ROUND_CEILING)
    rounded = (Context(6, way).plus(Decimal(f"{end:.12g}")) for end, way in ends)
    return " to ".join(_number_text(float(end)) for end in rounded)


def _number_text(value: float) -> str:
    """Return a number to six digits, without an exponent at the sizes of money."""
    return f"{float(f'{value:.6g}'):,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"
