"""Searches at many levels or thresholds, which advance in step.

Most of a search's time goes into shifting a dozen trial splits, and shifting hundreds takes hardly
longer. So a search is a generator: it yields the shapes of its next trials, and is sent what
`Problem.splits` makes of them. The trials of all searches are shifted together.
"""

from collections.abc import Generator, Sequence
from typing import TypeAlias

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.numerics.arrays import blocks
from riskbounds.partial._splits import Problem, Split

Search: TypeAlias = Generator[FloatArray, tuple[FloatArray, FloatArray], Split]


def finish(problem: Problem, searches: Sequence[Search]) -> list[Split]:
    """Run one search for each of the problem's points, and return what they find."""
    points, found = np.atleast_1d(problem.point), {}
    answers: dict = dict.fromkeys(range(len(searches)))
    while True:
        asked = {}
        for k, answer in answers.items():
            try:
                asked[k] = searches[k].send(answer)
            except StopIteration as end:
                found[k] = end.value
        if not asked:
            return [found[k] for k in sorted(found)]
        counts = [shapes.shape[1] for shapes in asked.values()]
        shapes, each = np.hstack([*asked.values()]), np.repeat(points[[*asked]], counts)
        parts = [
            problem.at(each[at]).splits(shapes[:, at]) for at in blocks(each.size, problem.size)
        ]
        values, logits = map(np.hstack, zip(*parts, strict=True))
        ends = np.cumsum(counts)
        answers = {
            k: (values[start:stop], logits[:, start:stop])
            for k, start, stop in zip(asked, ends - counts, ends, strict=True)
        }


def best_of(shapes: FloatArray) -> Search:
    """Try some shapes, as a step of a search."""
    return Split.least(*(yield shapes))
