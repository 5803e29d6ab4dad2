"""Risks that mix exactly, so that their total is its mean."""

import math
from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.evidence._guards import require
from riskbounds.evidence.couplings import Elliptical, JointMix, Slices
from riskbounds.evidence.given._kinds import Model
from riskbounds.evidence.given._question import Question
from riskbounds.knowledge.internal import Knowledge, forced_tails


@dataclass(frozen=True)
class ConstantTotal(Model):
    """Normal or Student risks of one shape, or monotone densities, of which none is too wide."""

    def check(self, known: Knowledge) -> None:
        slices = Slices.whole(known.laws)
        if isinstance(self._coupling(known), Elliptical):
            scales = [law.key[3] for law in known.laws]  # type: ignore[index]
            flat = 2 * max(scales) <= math.fsum(scales)
        else:
            _, low, _, high = JointMix().pieces(slices)[:, 0]
            flat = low == high
        require(flat, "one risk is too wide for the others to offset")

    def end(self, known: Knowledge, question: Question) -> float:
        tails, way = forced_tails(known), -question.sign
        if not tails:
            return question.trivial(way)
        mean = float(tails.mean[way > 0])
        if question.measure != "probability":
            return mean
        return float(mean >= question.argument if way < 0 else mean > question.argument)

    def draw(
        self, known: Knowledge, question: Question, size: int, rng: np.random.Generator
    ) -> FloatArray:
        return self._coupling(known).draw(Slices.whole(known.laws), rng.random(size), rng)

    def variance(self, known: Knowledge) -> float:
        return 0.0

    def _coupling(self, known: Knowledge) -> Elliptical | JointMix:
        return Elliptical() if Elliptical.fits([law.key for law in known.laws]) else JointMix()
