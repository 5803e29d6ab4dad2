"""A coupling that attains a worst VaR, and a table of its scenarios."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from riskbounds._arguments import FloatArray, complement
from riskbounds.evidence._bracket import Bracket, Evidence
from riskbounds.evidence._constants import Constants
from riskbounds.evidence.couplings import Coupling, OrdinalSum, Slices

# A table is handed out in blocks of about so many numbers, which need little memory.
_BLOCK = 2**18


class Tail(NamedTuple):
    """The risks that vary. Their `top` slices follow `coupling`, and the rest is comonotonic.

    The top is a little wider than `tail`, which is 1 - level, since a VaR is a left quantile.
    `lower` and `upper` are the ends of the bracket, less the constants.
    """

    whole: Slices
    top: Slices
    coupling: Coupling
    tail: float
    lower: float
    upper: float
    constants: Constants

    @classmethod
    def of(cls, bracket: Bracket) -> "Tail":
        evidence = bracket._evidence
        assert isinstance(evidence, Evidence)
        assert isinstance(evidence.coupling, OrdinalSum)
        assert bracket.quantity == "worst_var"
        whole, constants = Slices.whole(evidence.marginals), evidence.constants
        return cls(
            whole,
            whole.between(0.0, evidence.coupling.stop),
            evidence.coupling.inner,
            complement(bracket.level or 0.0),
            constants.removed(bracket.lower),
            constants.removed(bracket.upper),
            constants,
        )


class ScenarioTable(NamedTuple):
    """Scenarios with `weights`, the largest total first, and the `var` of that total.

    `rows` makes those from one position to another, with a column for each of the `risks`. In an
    `exact` table each column has its risk's law; any other is a seeded sample.
    """

    weights: FloatArray
    rows: Callable[[int, int], FloatArray]
    risks: int
    var: float
    exact: bool

    def blocks(self) -> Iterator[tuple[FloatArray, FloatArray]]:
        """Yield the weights and the losses of some scenarios at a time."""
        step = max(_BLOCK // self.risks, 1)
        for start in range(0, self.weights.size, step):
            yield self.weights[start : start + step], self.rows(start, start + step)

    def beside(self, constants: Constants) -> "ScenarioTable":
        """Return the table with a column for each constant."""
        return self._replace(
            rows=lambda start, stop: constants.inserted(self.rows(start, stop)),
            risks=self.risks + len(constants.values),
            var=constants.added(self.var, 0),
        )
