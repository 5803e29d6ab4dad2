"""The best ends so far under knowledge. A method offers evidence, and is never trusted."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from riskbounds.evidence.given import Model, Proof, Question, attained_end, proven_end, require_fit
from riskbounds.evidence.internal import UnprovenError
from riskbounds.knowledge.internal import Knowledge
from riskbounds.sums.internal import Goal, overdue

# A later method takes over the outer end only if it gains more than this share, which is rounding.
_NO_GAIN = 1e-12
# A relative gap that the enclosures of trees and factors cannot better.
_NEAR = 0.025


class Outer(NamedTuple):
    """An outer end, its proof, the positions of the facts that this uses, and the method's name."""

    value: float
    proof: Proof
    used: tuple[int, ...]
    method: str


class Inner(NamedTuple):
    """An inner end, the model that attains it if there is one, and what that is in words."""

    value: float
    model: Model | None
    name: str


class Search:
    """One question under knowledge, which starts from an outer end.

    Attributes
    ----------
    limit : str
        Why a method that is sharp for this knowledge left a gap, if one did.
    fitting : dict
        Models that fit but give no end of their own, with their names.
    """

    def __init__(self, known: Knowledge, question: Question, goal: Goal, outer: Outer) -> None:
        self.known, self.question, self.goal, self.outer = known, question, goal, outer
        self.inner = Inner(question.trivial(-question.sign), None, "")
        self.limit, self._steps = "", 0
        self.fitting: dict[Model, str] = {}

    @property
    def closed(self) -> bool:
        return self.inner.model is not None and self.goal.met(self.inner.value, self.outer.value)

    @property
    def done(self) -> bool:
        """Whether a method should stop: the gap is closed, or the time is over."""
        return self.closed or overdue()

    @property
    def near(self) -> bool:
        """Whether a sharp method has come so close that no ready-made law is worth its work."""
        gap = abs(self.outer.value - self.inner.value)
        return bool(self.limit) and gap <= _NEAR * abs(self.outer.value) < math.inf

    def prove(self, proof: Proof, used: Iterable[int], method: str) -> float:
        """Offer a proof from the facts at these positions; return its end, trivial if refused."""
        used, sign = tuple(sorted(set(used))), self.question.sign
        try:
            value = proven_end(proof, self.known.only(used), self.question)
        except UnprovenError:
            return self.question.trivial(sign)
        margin = _NO_GAIN * abs(value) if math.isfinite(value) else 0.0
        if sign * value + margin < sign * self.outer.value:
            self.outer = Outer(value, proof, used, method)
        self.show()
        return value

    def attain(self, model: Model, name: str) -> float | None:
        """Offer a model; return its end, or None if it is not shown to fit all the knowledge."""
        try:
            value = attained_end(model, self.known, self.question)
        except UnprovenError:
            with suppress(UnprovenError):
                require_fit(model, self.known)
                self.fitting[model] = name
            return None
        sign = self.question.sign
        if self.inner.model is None or sign * value > sign * self.inner.value:
            self.inner = Inner(value, model, name)
        self.show()
        return value

    def about(self, question: Question, known: Knowledge | None = None) -> "Search":
        """Return a quiet search beside this one, which only serves to find a mesh or a model."""
        return Search(known or self.known, question, replace(self.goal, progress=False), self.outer)

    def show(self) -> None:
        """Report progress: the steps are the pieces of evidence that were tried."""
        self._steps += 1
        self.goal.show(self._steps, self.inner.value, self.outer.value)
