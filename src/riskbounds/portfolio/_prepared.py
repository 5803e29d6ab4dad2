"""A portfolio whose samples are sorted into laws, once for all levels."""

from dataclasses import dataclass, field, fields

import numpy as np

from riskbounds.distributions import Marginal, as_marginal, as_marginals
from riskbounds.portfolio._portfolio import Portfolio


@dataclass(frozen=True, eq=False)
class Prepared(Portfolio):
    """Its `risks` and its `observed_total` are marginals; `plain` says which risks were arrays."""

    plain: list[bool] = field(default_factory=list, repr=False)

    @classmethod
    def of(cls, portfolio: Portfolio) -> "Prepared":
        if isinstance(portfolio, cls):
            return portfolio
        kept = {one.name: getattr(portfolio, one.name) for one in fields(Portfolio)}
        kept["risks"] = as_marginals(by_name(portfolio))
        if portfolio.observed_total is not None:
            kept["observed_total"] = as_marginal(portfolio.observed_total, "observed_total")
        return cls(**kept, plain=[isinstance(risk, np.ndarray) for risk in portfolio.risks])


def by_name(portfolio: Portfolio) -> dict[str, Marginal] | list[Marginal]:
    """Return the risks by name, so that messages use the names, unless a name is used twice."""
    named = dict(zip(portfolio.names, portfolio.risks, strict=True))
    return named if len(named) == len(portfolio.risks) else portfolio.risks
