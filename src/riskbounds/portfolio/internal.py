"""What the command and the workflow use besides the public names. None of it is public."""

from riskbounds.portfolio._digits import number_text
from riskbounds.portfolio._ladder import rungs_used
from riskbounds.portfolio._named_files import named_files
from riskbounds.portfolio._portfolio import YAML_SUFFIXES
from riskbounds.portfolio._prepared import Prepared
from riskbounds.portfolio._progress import Status
from riskbounds.portfolio._scenarios import csv_blocks, escape_cell, headings
from riskbounds.portfolio._summary import summarise_levels
from riskbounds.portfolio._summary_table import summary_text
from riskbounds.portfolio.tables import Options, UnsettledError, command_line, flag_words
