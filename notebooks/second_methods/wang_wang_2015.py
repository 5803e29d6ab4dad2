"""Second methods for Wang and Wang (2015), which share no code with the library."""

import numpy as np


def closed_forms(p):
    """Return H, A, B and the distribution function of Z for each of Examples 2.1 to 2.3.

    `p` is the parameter of the Bernoulli law. The uniform law has 1 + 8t under the root.
    """
    return {
        "Bernoulli": (
            lambda s: np.maximum(-p * s, -(1 - p) * (1 - s)),
            lambda t: -t / p,
            lambda t: 1 + t / (1 - p),
            lambda x: 1.0 * (x >= 1),
        ),
        "uniform": (
            lambda s: s * (s - 1) / 2,
            lambda t: (1 - np.sqrt(1 + 8 * t)) / 2,
            lambda t: (1 + np.sqrt(1 + 8 * t)) / 2,
            lambda x: np.minimum(x, 1),
        ),
        "Pareto": (
            lambda s: 2 * (1 - s) - 2 * np.sqrt(1 - s),
            lambda t: (1 - t - np.sqrt(1 + 2 * t)) / 2,
            lambda t: (1 - t + np.sqrt(1 + 2 * t)) / 2,
            lambda x: np.sqrt(1 + 4 / x**2) - 2 / x,
        ),
    }


def uniform_level_error(balance):
    """Return the printed A(t) of Example 2.2 less the true one, at t = `balance`.

    Each is the smaller root of a quadratic, found as an eigenvalue of its companion matrix: the
    printed one solves s^2 - s + 2t = 0, and the true one H(s) = t, that is s^2 - s - 2t = 0.
    """
    return np.roots([1, -1, 2 * balance]).min() - np.roots([1, -1, -2 * balance]).min()


def printed_deviation(low, high, phase, mean, counts):
    """Return the right side of (2.4), as printed, with a row per path and a column per count.

    `low`, `high` and `phase` are each path's W2, W1 and U.
    """
    width = high - low
    share = np.divide(mean - low, width, out=np.full(width.shape, 0.5), where=width > 0)
    fraction = np.outer(share, counts)
    fraction -= np.floor(fraction)
    return width[:, None] * ((phase[:, None] >= 1 - fraction) - fraction)


def listed_paths(cycles, count):
    """Return the first `count` terms of every rotation of the `cycles`, and their probabilities.

    `cycles` maps a tuple of values, which a path repeats, to its probability. A path is equally
    likely to start at each place of its cycle.
    """
    rotations = [(cycle, start) for cycle in cycles for start in range(len(cycle))]
    terms = [np.resize(np.roll(cycle, start), count) for cycle, start in rotations]
    return np.array(terms), np.array([cycles[cycle] / len(cycle) for cycle, _ in rotations])


def largest_variance(cycles, count):
    """Return the largest Var(S_n) for n up to `count`, by adding up all `listed_paths`."""
    terms, probabilities = listed_paths(cycles, count)
    totals = terms.cumsum(axis=1)
    return (probabilities @ (totals - probabilities @ totals) ** 2).max()


def index_error(cycles, m, n):
    """Return the most by which X_m + ... + X_n exceeds S_n - S_m on any of the `listed_paths`."""
    terms, _ = listed_paths(cycles, n)
    printed = terms[:, m - 1 : n].sum(axis=1)
    return np.max(printed - terms[:, :n].sum(axis=1) + terms[:, :m].sum(axis=1))


def comonotonic_uniform_tail(count, distance, cells=10_000):
    """Return P(|S - E S| > `distance`) for `count` uniform risks that are all equal.

    It counts the midpoints of equal cells of [0, 1] at which the total is that far out.
    """
    totals = count * (np.arange(cells) + 0.5) / cells
    return np.mean(abs(totals - totals.mean()) > distance)


def rearranged_totals(quantile, start, stop, count, cells=20_000, sweeps=30):
    """Return the totals of a nearly constant sum of `count` risks between two of their levels.

    Each risk takes the quantiles at the midpoints of equal cells from `start` to `stop`. One risk
    after another is sorted against the sum of the others. The least total estimates the largest
    essential infimum, and the greatest total the least essential supremum; neither is proven best.
    """
    values = quantile(start + (stop - start) * (np.arange(cells) + 0.5) / cells)
    table = np.random.default_rng(0).permuted(np.tile(values, (count, 1)), axis=1)
    for _ in range(sweeps):
        before = table.copy()
        for row in range(count):
            others = np.delete(table, row, axis=0).sum(axis=0)
            table[row, np.argsort(others)] = values[::-1]
        if np.array_equal(table, before):
            break
    return table.sum(axis=0)
