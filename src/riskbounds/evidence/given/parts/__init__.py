"""Parts of a portfolio whose total has a known or an enclosed law. None of them is public."""

from riskbounds.evidence.given.parts._comonotone import Comonotone
from riskbounds.evidence.given.parts._composite import Family
from riskbounds.evidence.given.parts._convolution import Mesh
from riskbounds.evidence.given.parts._frailty import Frailty
from riskbounds.evidence.given.parts._gaussian import CORRELATION_ROUNDING, GaussianCopula
from riskbounds.evidence.given.parts._independent import Independent
from riskbounds.evidence.given.parts._joint import WEIGHT_UNIT, Joint
from riskbounds.evidence.given.parts._pair_cells import Focus
from riskbounds.evidence.given.parts._part import Part, Single
from riskbounds.evidence.given.parts._stand_ins import Envelope, Flattest
from riskbounds.evidence.given.parts._tree import Tree

__all__: list[str] = []
