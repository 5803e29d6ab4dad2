"""Evidence for a star: pair copulas that join one risk, the hub, to each of the others."""

from riskbounds.evidence.given.star._grid import (
    LEVELS,
    STEPS,
    ceilings,
    floors,
    log_odds_grid,
    rounded,
)
from riskbounds.evidence.given.star._model import Rows, StarCoupling, loss_cap
from riskbounds.evidence.given.star._proofs import HubPivots, HubRamps, reach_of
from riskbounds.evidence.given.star._star import HUB_STEPS, Star, stars_in
from riskbounds.evidence.given.star._unions import HubUnions

__all__: list[str] = []
