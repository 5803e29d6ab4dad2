"""How finely to enclose a total, and where. A poor mesh costs width, not truth."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from riskbounds.bounds._search import Search
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.given import Question
from riskbounds.evidence.given.parts import Mesh, Part

# Each lattice reaches so many times as far as the one before, and there are at most so many.
_RATIO, _MOST_RADII = 4.0, 10
# The last one reaches to this tail probability: for independent terms, and for conditioned ones.
_FAR, _FAR_CONDITIONED = 1e-11, 1e-6
# The points of a first lattice, and the most of all lattices and risks together: some seconds.
_FIRST_POINTS, _MOST_POINTS, _MOST_WORK = 2**13, 2**22, 2**24
# Points and cells for a conditioned total: a rough look, one lattice, several, and among others.
_ROUGH, _FINE, _SEVERAL, _NESTED = (2**9, 48), (2**12, 768), (2**12, 384), (2**11, 192)
# With more risks than this, the cells get fewer.
_FEW_RISKS = 10
# A convolution from which no sharp answer can come is enclosed to this tolerance.
_LOOSE = 3e-3
# From this tolerance on, a conditioned total gets the mesh of one among others.
_COARSE_RTOL = 0.02


class Spread:
    """Where the total of some risks lies, roughly."""

    def __init__(self, laws: Sequence[Marginal], question: Question) -> None:
        self._risks, self._question = Marginals.grouping(laws), question
        self._medians = self._risks.call("isf", 0.5)
        self.centre = float(self._risks.total(self._medians)[0])
        self.size, self.kinds = len(laws), len(self._risks.laws)
        # Most losses may be 0, so the body is the first range that is not empty.
        ranges = (float(self._reaches(10.0**-k).max(axis=0).sum()) for k in (1, 2, 4, 8, 16))
        self.body = next(filter(None, ranges), 1.0)
        self.tail = (
            1e-3 if question.measure == "probability" else min(question.tail, question.argument)
        )

    def whole(self, far: float, start: float = 0.0) -> tuple[float, ...]:
        """Return radii from the body, or from `start`, out to the tail probability `far`."""
        first = max(start, self.body)
        last = max(float(self._risks.total(self._reaches(far)).max()), first)
        count = min(math.ceil(math.log(last / first) / math.log(_RATIO)) + 1, _MOST_RADII)
        return tuple(np.geomspace(first, last, count).tolist()) if count > 1 else (last,)

    def around(self, value: float, far: float) -> tuple[float, ...]:
        """Return radii for the probability of passing a value, which low terms may offset."""
        distance = max(abs(value - self.centre), self.body)
        enough = distance + float(self._risks.total(self._reaches(far))[int(value < self.centre)])
        if enough < _RATIO * distance:
            return (1.05 * enough,)
        radii = distance * np.array([1.5, _RATIO, _RATIO**2, _RATIO**3])
        return tuple(np.unique(np.minimum(radii, 1.05 * enough)).tolist())

    def radii(self, value: float, far: float) -> tuple[float, ...]:
        """Return radii for the question, whose answer is about `value`."""
        measure = self._question.measure
        if not math.isfinite(
            value := self._question.argument if measure == "probability" else value
        ):
            return self.whole(far)
        if measure == "shortfall":
            return self.whole(far, self.around(value, far)[0])
        return self.around(value, far)

    def conditioned(self, radii: tuple[float, ...], fineness: tuple[int, int]) -> Mesh:
        score = (
            0.0
            if self._question.measure == "probability"
            else special.ndtri(self._question.argument)
        )
        points, cells = fineness
        cells = max(int(cells * min(_FEW_RISKS / self.size, 1)), 16)
        return Mesh(radii, points, cells, float(np.clip(0.7 * score or 1.5, -4, 4)))

    def nested(self, conditioned: bool) -> Mesh:
        """Return a mesh for the whole law of a total, which is then one risk among others."""
        if conditioned:
            return self.conditioned(self.whole(_FAR_CONDITIONED), _NESTED)
        radii = self.whole(_FAR)
        return Mesh(radii, max(self.affordable(radii) // 8, 2**8))

    def affordable(self, radii: tuple[float, ...]) -> int:
        steps = sum(math.log2(count) + 1 for count in self._risks.counts)
        return int(min(_MOST_WORK / steps / len(radii), _MOST_POINTS))

    def _reaches(self, tail: float) -> np.ndarray:
        """Return how far each law reaches below and above its median."""
        ends = np.hstack([self._risks.call(name, tail) for name in ("ppf", "isf")])
        return np.minimum(np.nan_to_num(abs(ends - self._medians), nan=np.inf), 1e100)


def conditioned_part(search: Search, build: Callable[[Mesh], Part]) -> Part:
    """Return a part of all risks, after a rough look at where its answer lies."""
    known, question = search.known, search.question
    spread, value = Spread(known.laws, question), question.argument
    if question.measure != "probability":
        rough = build(spread.conditioned(spread.whole(_FAR_CONDITIONED), _ROUGH))
        value = Question("worst_var", question.argument).of_law(rough.total(known, 1), 1)
    radii = spread.radii(value, _FAR_CONDITIONED)
    fineness = _FINE if len(radii) == 1 else _SEVERAL
    return build(
        spread.conditioned(radii, _NESTED if search.goal.rtol >= _COARSE_RTOL else fineness)
    )


def independent_part(search: Search, build: Callable[[Mesh], Part], sharp: bool) -> Part:
    """Return a part of all risks whose answer is enclosed as asked for, if that is affordable."""
    rtol = search.goal.rtol if sharp else max(search.goal.rtol, _LOOSE)
    known, question = search.known, search.question
    spread = Spread(known.laws, question)
    radii = spread.whole(_FAR)
    points = min(_FIRST_POINTS, spread.affordable(radii))
    part = build(Mesh(radii, points))
    for first in (True, False):
        if part.exact(known) or search.done:
            break
        low, high = (part.end(known, question, way) for way in (-1, 1))
        allowed = max(rtol * min(abs(low), abs(high)), search.goal.atol)
        if high - low <= allowed:
            break
        # The body counts in an ES that is found from the mean.
        if first and question.measure != "shortfall":
            radii = spread.radii(high, _FAR)
        wanted = 1.5 * points * (high - low) / allowed if allowed else math.inf
        finer = int(min(wanted, spread.affordable(radii)))
        if finer < 1.5 * points and not first:
            break
        part = build(Mesh(radii, points := finer))
    return part
