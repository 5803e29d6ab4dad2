"""What notebooks and rules need of the workflow (extra: ``workflow``).

Three subpackages do its three jobs, and each imports only those after it: ``running`` executes
the notebooks, ``publishing`` writes tables, figures, pages and the site, and ``claims`` holds
computed values against what a paper says. None of their modules is public.

Every job of the workflow imports this package, so its modules import NumPy and the rest of the
library inside the functions that need them.
"""

from riskbounds.reporting.claims.digits import outwards
from riskbounds.reporting.files import InputError
from riskbounds.reporting.publishing.report import Report
from riskbounds.reporting.publishing.style import level_axis, style
from riskbounds.reporting.publishing.text import escape_label, escape_markdown
from riskbounds.reporting.running.plan import Plan

__all__ = [
    "InputError",
    "Plan",
    "Report",
    "escape_label",
    "escape_markdown",
    "level_axis",
    "outwards",
    "style",
]
