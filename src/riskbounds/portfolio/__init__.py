"""One's own portfolio: read it from YAML, CSV or xlsx, and bound its VaR and ES."""

from riskbounds.portfolio._contributions import Contribution
from riskbounds.portfolio._ladder import Rung
from riskbounds.portfolio._portfolio import Entry, Portfolio
from riskbounds.portfolio._read import read
from riskbounds.portfolio._scenarios import Scenarios
from riskbounds.portfolio._summary import Summary, summarise
from riskbounds.portfolio.page import html_report

__all__ = [
    "Contribution",
    "Entry",
    "Portfolio",
    "Rung",
    "Scenarios",
    "Summary",
    "html_report",
    "read",
    "summarise",
]
