"""Five bounds of each of the twenty portfolios, at the seeds given as arguments or at 1 to 8."""

import sys
import time

import numpy as np
from books import books
from timing import row, seconds, start_table

import riskbounds as rb

LEVEL, LIMIT = 0.99, 10


def bounds(risks):
    together = rb.comonotonic_var(risks, LEVEL)
    for function in (rb.worst_var, rb.best_var, rb.best_es):
        yield function, LEVEL, 1e-4 * abs(together)
    yield rb.max_tail_probability, together, 0
    yield rb.min_tail_probability, together / 3, 1e-7


def run(seed):
    for name, risks in books(seed).items():
        for function, argument, atol in bounds(risks):
            start = time.process_time()
            bracket = function(risks, argument, atol=atol)
            spent = time.process_time() - start
            assert rb.verify(bracket, risks)
            yield spent, bracket, f"`{function.__name__}` of {name}"


if __name__ == "__main__":
    start_table(
        f"Bounds that converge within {LIMIT} s of CPU, of 100",
        *("seed", "converged", "median", "all together", "slowest", "misses"),
    )
    for seed in map(int, sys.argv[1:] or range(1, 9)):
        found = sorted(run(seed), key=lambda one: one[0])
        times = [spent for spent, *_ in found]
        misses = [
            f"{label}: {bracket.lower:.5g} to {bracket.upper:.5g} in {seconds(spent)}"
            for spent, bracket, label in found
            if spent > LIMIT or not bracket.converged
        ]
        row(
            *(str(seed), str(len(found) - len(misses)), seconds(np.median(times))),
            *(seconds(sum(times)), f"{found[-1][2]}, {seconds(times[-1])}", "; ".join(misses)),
        )
