"""What the other packages use of this one, besides the six bounds. None of it is public."""

from riskbounds.bounds._ladder import climb, rungs_of
