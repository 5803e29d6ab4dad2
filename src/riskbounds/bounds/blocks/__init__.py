"""Methods that cut the portfolio into parts: blocks and independent groups. None is public."""

from riskbounds.bounds.blocks._groups import independent_groups
from riskbounds.bounds.blocks._overlaps import overlapping_blocks
from riskbounds.bounds.blocks._plain_laws import last_resort, nearly_comonotonic, plain_laws
from riskbounds.bounds.blocks._separate import capped_blocks, glued_blocks, separate_blocks

__all__: list[str] = []
