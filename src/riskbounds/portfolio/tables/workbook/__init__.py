"""The cells of an xlsx workbook, as ECMA-376 stores them. None of it is public.

The XML is read here because openpyxl and python-calamine hide what decides whether a number can
be trusted: a formula beside its value, an error, a hidden row, the code of a number format.
"""

from riskbounds.portfolio.tables.workbook._read import read_workbook
