"""The answer as one HTML page, made with the standard library alone."""

from riskbounds.portfolio.page._report import html_report
