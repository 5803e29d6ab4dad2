"""Timing and printing, for all benchmarks."""

import time


def timed(function, repeat=1, clock=time.perf_counter):
    """Return the shortest of `repeat` run times, in seconds, and the last result."""
    times = []
    for _ in range(repeat):
        start = clock()
        result = function()
        times.append(clock() - start)
    return min(times), result


def seconds(value):
    return f"{1000 * value:.2g} ms" if value < 0.0995 else f"{value:.3g} s"


def start_table(title, *headings):
    print(f"\n{title}\n")
    row(*headings)
    row(*["---"] * len(headings))


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)
