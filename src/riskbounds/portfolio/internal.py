"""What the command uses of this package, besides its public names. None of it is public."""

from riskbounds.portfolio._ladder import rungs_used
from riskbounds.portfolio._portfolio import YAML_SUFFIXES
from riskbounds.portfolio._summary import summarise_levels
from riskbounds.portfolio.tables import Options, UnsettledError, command_line
