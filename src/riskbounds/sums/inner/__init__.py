"""Methods that propose a coupling, for the inner end. None is public."""

from riskbounds.sums.inner._arrangement import Arrangement
from riskbounds.sums.inner._block_arrangement import arrangement_of
from riskbounds.sums.inner._explicit_es import comonotonic_es, explicit_es, first_cuts
from riskbounds.sums.inner._explicit_var import explicit_var
from riskbounds.sums.inner._graded import graded_probability, graded_var
from riskbounds.sums.inner._grid_es import rearranged_es
from riskbounds.sums.inner._grid_var import rearranged_block, rearranged_var
from riskbounds.sums.inner._pieces import Pieces, cells, exclusive_pieces, quantile
from riskbounds.sums.inner._probability import explicit_probability, rearranged_probability
from riskbounds.sums.inner._refinement import bytes_per_step, tabulate

__all__: list[str] = []
