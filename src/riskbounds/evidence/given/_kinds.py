"""The two kinds of evidence under knowledge: what `verify` and `sample` ask of each."""

from abc import ABC, abstractmethod

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.evidence.given._fit import JointLaw
from riskbounds.evidence.given._question import Question
from riskbounds.knowledge.internal import Knowledge


class Proof(ABC):
    """The free parameters of a theorem about every joint law that fits, as plain data."""

    @abstractmethod
    def end(self, known: Knowledge, question: Question) -> float:
        """Return the outer end, rounded outwards.

        It sees only the facts that the bracket says it uses, and first refuses, with `require`,
        any parameters that the theorem does not cover.
        """


class Model(JointLaw, ABC):
    """One joint law of all risks, as plain data. Whether it `fits` is asked for each fact."""

    @abstractmethod
    def check(self, known: Knowledge) -> None:
        """Refuse, with `require`, fields with which it is no joint law with these marginals."""

    @abstractmethod
    def end(self, known: Knowledge, question: Question) -> float:
        """Return at most the quantity under this law if the sign is 1, and else at least that."""

    @abstractmethod
    def draw(
        self, known: Knowledge, question: Question, size: int, rng: np.random.Generator
    ) -> FloatArray:
        """Return `size` scenarios, with a column per risk."""
