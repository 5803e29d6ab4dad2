"""What a notebook needs to publish tables, figures and claims (extra: ``workflow``)."""

from riskbounds.reporting._digits import outwards
from riskbounds.reporting._report import Report
from riskbounds.reporting._style import level_axis, style
from riskbounds.reporting._text import escape_label, escape_markdown

__all__ = ["Report", "escape_label", "escape_markdown", "level_axis", "outwards", "style"]
