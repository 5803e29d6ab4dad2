"""What the six bounds use of this package. None of it is public."""

from riskbounds.partial._pairs import Bonferroni, PairCopulas
from riskbounds.partial._search import least_tails
from riskbounds.partial._splits import LeastProbability, LeastTotal
from riskbounds.partial._unions import Formula, Union
