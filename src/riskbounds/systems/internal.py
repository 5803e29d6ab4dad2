"""What the six bounds use of this package. None of it is public."""

from riskbounds.systems._proposals import proposed_weights, tail_means
