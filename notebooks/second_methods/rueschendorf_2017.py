"""Second methods for Rüschendorf (2017), which share no code with the library."""

from itertools import combinations, permutations

import numpy as np
from scipy import integrate, optimize, special, stats


def dual_programme(masses, function, *, puod=False, uncorrelated=False, square_price=None):
    """Return the infimum in (2.1) for three risks with these masses on 0, 1, 2, ...

    The values of f_1, f_2 and f_3 are the variables of a linear programme, with one constraint
    per outcome. `puod` adds the indicators of (2.17), and `uncorrelated` the products of (2.18),
    each at its mean under independence. `square_price` adds S^2 - mu^2 of (2.19) at that price.
    """
    count = len(masses)
    x = np.indices((count,) * 3).reshape(3, -1)
    independent, total = np.asarray(masses)[x].prod(axis=0), x.sum(axis=0)
    free = [1.0 * (row == value) for row in x for value in range(count)]
    if uncorrelated:
        free += [a * b for a, b in combinations(x, 2)]
    signed = [-1.0 * np.all(corner <= x.T, axis=1) for corner in x.T] if puod else []
    prices = [term @ independent for term in free + signed]
    if square_price is not None:
        signed.append(total**2 - (total @ independent) ** 2)
        prices.append(square_price)
    limits = [(None, None)] * len(free) + [(0, None)] * len(signed)
    found = optimize.linprog(
        prices, -np.transpose(free + signed), -1.0 * function(*x), bounds=limits
    )
    if not found.success:
        raise ArithmeticError(found.message)
    return found.fun


def pairing_range(values, event):
    """Return the least and largest probability of `event` for two risks uniform on `values`.

    The extreme couplings are the permutations (Birkhoff), and all of them are listed.
    """
    chances = [np.mean(event(np.array(values), np.array(other))) for other in permutations(values)]
    return min(chances), max(chances)


def formula_2_7(values, threshold):
    """Return (2.7) as printed, for two risks uniform on the integers `values`, by counting."""
    values = np.array(values)
    cuts = np.arange(-4 * threshold, 4 * threshold) / 2
    return 1 - max(np.mean(values >= x) + np.mean(values >= threshold - x) for x in cuts)


def formula_2_8(values, threshold):
    """Return D(s) of (2.8) for two risks uniform on the integers `values`, over all integer u.

    The integral of the survival function from a to b is the mean of the risk cut to [a, b], less a.
    """

    def area(a, b):
        return np.clip(values, a, b).mean() - a

    ends = range(-threshold, 2 * threshold)
    return min(
        min((area(u, threshold - v) + area(v, threshold - u)) / (threshold - u - v), 1)
        for u in ends
        for v in ends
        if u + v < threshold
    )


def gaussian_tail(a, b, correlation):
    """Return P(U > 1 - a, V > 1 - b) under a Gaussian copula, by quadrature over the first risk."""
    (x, y), spread = special.ndtri([a, b]), np.sqrt(1 - correlation**2)

    def density(z):
        return (
            np.exp(-z * z / 2) / np.sqrt(2 * np.pi) * special.ndtr((y - correlation * z) / spread)
        )

    return integrate.quad(density, -12, x, epsabs=1e-13)[0]


def t_tail(tail, degrees):
    """Return P(U > 1 - tail, V > 1 - tail) under a t copula with correlation 0.

    Given its chi-squared mixing variable the pair is independent, which leaves one integral.
    """
    x = stats.t.isf(tail, degrees)

    def density(r):
        return (
            special.ndtr(-x * r / np.sqrt(degrees)) ** 2 * r ** (degrees - 1) * np.exp(-r * r / 2)
        )

    scale = 2 ** (degrees / 2 - 1) * special.gamma(degrees / 2)
    return integrate.quad(density, 0, 12, epsabs=0, epsrel=1e-12, limit=200)[0] / scale


def clayton_tail(a, b, parameter):
    """Return P(U > 1 - a, V > 1 - b) under a Clayton copula.

    With u <= v the copula is u (1 + (u / v)^p - u^p)^(-1/p), which does not overflow.
    """
    u, v = 1 - np.maximum(a, b), 1 - np.minimum(a, b)
    return a + b - 1 + u * (1 + (u / v) ** parameter - u**parameter) ** (-1 / parameter)


def two_group_var(law, size, level, within, between, method):
    """Return the VaR bound from W_B ("tree") or W_A at equal levels, for two groups of `size`.

    `within` and `between` give the joint tail of a pair. The pairs are counted, not searched: the
    best tree has one edge between the groups. That leaves one equation in the tail probability.
    """
    inside, across = (2 * size - 2, 1) if method == "tree" else (size - 1, size)

    def excess(tail):
        return 2 * size * tail - inside * within(tail) - across * between(tail) - (1 - level)

    ends = (1 - level) / (2 * size), 1 - level
    return 2 * size * law.isf(optimize.brentq(excess, *ends, xtol=1e-16))


def clayton_tree_var(size, level, within, between):
    """Return `two_group_var` from W_B for Pareto(2) risks with these Clayton parameters."""
    tails = (lambda tail, p=p: clayton_tail(tail, tail, p) for p in (within, between))
    return two_group_var(stats.pareto(2), size, level, *tails, "tree")


def clayton_turning_point(size, within, between):
    """Return the level at which `clayton_tree_var` meets the dual bound.

    For d Pareto(2) risks the dual bound is 2 sqrt(d (d - 1) / (1 - level)).
    """

    def lead(level):
        dual = 2 * np.sqrt(2 * size * (2 * size - 1) / (1 - level))
        return clayton_tree_var(size, level, within, between) - dual

    return optimize.brentq(lead, 0.9, 0.9999)


def normal_average_var(size, level, correlation):
    """Return the VaR bound from W_A at equal levels, for normal risks with Gaussian pairs.

    It solves d t - (d - 1) j(t) = 1 - level, with the joint tail j from `gaussian_tail`.
    """

    def excess(tail):
        return size * tail - (size - 1) * gaussian_tail(tail, tail, correlation) - (1 - level)

    return size * stats.norm.isf(optimize.brentq(excess, (1 - level) / size, 1 - level))


def normal_dual_var(size, level):
    """Return the VaR bound from (2.8) with equal u_i, for standard normal risks.

    The integral is a difference of stop-loss premiums, and its width is chosen on a fine grid.
    """
    widths = np.linspace(0.01, 12, 12_000)

    def premium(x):
        return stats.norm.pdf(x) - x * special.ndtr(-x)

    def excess(threshold):
        u = (threshold - widths) / size
        return np.min(size * (premium(u) - premium(u + widths)) / widths) - (1 - level)

    return optimize.brentq(excess, 0, 10 * size)


def bonferroni_of_three(u, joint_tail, method):
    """Return W_B ("tree") or W_A of three risks at `u`. Any two of the three pairs form a tree."""
    tails = 1 - np.asarray(u)
    pairs = [joint_tail(a, b) for a, b in combinations(tails, 2)]
    trees = [a + b for a, b in combinations(pairs, 2)]
    gain = np.max(trees, axis=0) if method == "tree" else np.mean(trees, axis=0)
    return np.maximum(1 - tails.sum(axis=0) + gain, 0)


def best_split_of_three(law, threshold, joint_tail):
    """Return the supremum in (4.6) with W_A, for three equal risks that are at least 0.

    It tries all splits into multiples of threshold / 150. A `joint_tail` of 0 gives W.
    """
    i, j = np.triu_indices(149, 1)
    shares = np.array([i + 1, j - i, 149 - j]) / 150
    return bonferroni_of_three(law.cdf(threshold * shares), joint_tail, "average").max()


def exponential_split_gain(first, second, threshold):
    """Return how far the supremum in (4.6) with W lies above its value at equal levels.

    The risks are exponential with the means `first` and `second`. Both splits have closed forms:
    the best one makes the densities equal, for a threshold large enough to allow that.
    """
    both = first + second
    best = first * (threshold + second * np.log(second / first)) / both
    return 2 * np.exp(-threshold / both) - both / first * np.exp(-best / first)
