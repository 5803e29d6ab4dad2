"""What the six bounds use of this package. None of it is public."""

from riskbounds.exact._on_cube import CubeProgramme, InfeasibleError
from riskbounds.exact._programme import UndecidedError
