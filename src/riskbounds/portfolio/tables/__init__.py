"""Tables of losses in CSV files and workbooks. None of it is public."""

from riskbounds.portfolio.tables._file import is_portfolio_file, read_table_file
from riskbounds.portfolio.tables._options import Options, Where, command_line, flag_words
from riskbounds.portfolio.tables._unsettled import UnsettledError
