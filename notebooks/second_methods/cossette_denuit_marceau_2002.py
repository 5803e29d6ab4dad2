"""Second methods for Cossette, Denuit and Marceau (2002), from NumPy and SciPy alone.

Risks are frozen SciPy distributions on the positive numbers. `name` is "product" or "ratio".
"""

from functools import reduce

import numpy as np
from scipy import integrate, optimize, special, stats

PSI = {"product": np.multiply, "ratio": np.divide}
POINTS = 20_000
_LEVELS = (np.arange(POINTS) + 0.5) / POINTS


def _partner_cdf(name, risks, x, s):
    """Return the chance that the second risk keeps Psi(x, .) at or below s."""
    return risks[1].cdf(s / x) if name == "product" else risks[1].sf(x / s)


def _batches(values):
    """Return `values` in parts of about 32, so that a table with a row for each fits the cache."""
    return np.array_split(values, len(values) // 32 + 1)


def _share(values, s):
    return np.searchsorted(np.sort(values), s, "right") / len(values)


def independent_cdf(name, risks, s):
    """Return P(Psi <= s) for independent risks, by the trapezoid rule in the second one's logit.

    The integrand is smooth and dies out at both ends, which makes that rule very accurate.
    """
    logits, step = np.linspace(-25, 25, 801, retstep=True)
    tails = special.expit(logits)
    y, mass = risks[1].isf(tails), step * tails * special.expit(-logits)
    factors = y if name == "ratio" else 1 / y
    found = [risks[0].cdf(np.outer(part, factors)) @ mass for part in _batches(np.ravel(s))]
    return np.concatenate(found).reshape(np.shape(s))


def monotone_cdf(name, risks, s, counter=False):
    """Return P(Psi <= s) for comonotonic or countermonotonic risks, by counting quantile pairs."""
    x, y = (risk.ppf(_LEVELS) for risk in risks)
    return _share(PSI[name](x, y[::-1] if counter else y), s)


def scanned_bounds(name, risks, thresholds):
    """Return F_min and F_max, a row per threshold, by a scan over the first risk's value.

    The formulas are those of Proposition 2.1 and of the proof of Corollary 2.3. Of 20,001 values,
    the scan tries every 100th, and then all that lie between the neighbours of the best.
    """
    u, stride = special.expit(np.linspace(-25, 25, 20_001)), 100
    x, s = risks[0].ppf(u), np.reshape(thresholds, (-1, 1))

    def totals(at):
        return u[at] + _partner_cdf(name, risks, x[at], s)

    def around(best):
        return np.clip(stride * best[:, None] + np.arange(-stride, stride + 1), 0, u.size - 1)

    coarse = totals(slice(None, None, stride))
    most, least = totals(around(coarse.argmax(axis=1))), totals(around(coarse.argmin(axis=1)))
    return np.clip(np.column_stack([most.max(axis=1) - 1, least.min(axis=1)]), 0, 1)


def exponential_ratio_bounds(mean, s):
    """Return F_min and F_max in closed form for the ratio of exponentials of means `mean` and 1.

    Setting the derivative of F_1(x) - F_2(x / s) to zero gives both. `s` must differ from `mean`.
    """
    r = min(s / mean, mean / s)
    g = (1 - r) * r ** (r / (1 - r))
    return (0.0, 1 - g) if s < mean else (g, 1.0)


def shuffled_cdf(name, risks, s, split, lower):
    """Return P(Psi <= s) under a coupling that is built to bring it to `split`.

    For the product, the levels of the risks are equal on one side of `split` and run against each
    other on the other: above it for the `lower` bound, below it for the upper. For the ratio, the
    second level is then reflected. Each risk takes each of `POINTS` quantiles once, and `split` is
    moved inwards to the edge of a cell.
    """
    cut, partner = int((np.ceil if lower else np.floor)(split * POINTS)), _LEVELS.copy()
    opposed = slice(cut, None) if lower else slice(cut)
    partner[opposed] = _LEVELS[opposed][::-1]
    y = risks[1].ppf(partner) if name == "product" else risks[1].isf(partner)
    return _share(PSI[name](risks[0].ppf(_LEVELS), y), s)


def assigned_bounds(function, atoms, s):
    """Return the least and the largest P(function <= s) over all joint laws of two discrete risks.

    Both have equally many, equally likely `atoms`, so that a permutation is optimal (Birkhoff).
    It is found exactly, as an assignment problem.
    """
    event = function(atoms[0][:, None], atoms[1]) <= s
    return [event[optimize.linear_sum_assignment(event, most)].mean() for most in (False, True)]


def level_set_extremes(function, risks, s, end, independent=False):
    """Return the right sides of (2.5) and (2.6), for any number of risks, by enumeration.

    The points are the multiples of 1/16 up to `end` at which `function` equals `s`, so it should
    be flat there. With `independent`, that copula and its dual replace C_L and its dual.
    """
    axis = np.arange(16 * end + 1) / 16
    on_set = function(*np.ix_(*[axis] * len(risks))) == s
    levels = np.ix_(*(risk.cdf(axis) for risk in risks))
    if independent:
        joint = reduce(np.multiply, levels)
        dual = 1 - reduce(np.multiply, [1 - u for u in levels])
    else:
        joint, dual = np.maximum(sum(levels) - len(risks) + 1, 0), np.minimum(sum(levels), 1)
    return joint[on_set].max(), dual[on_set].min()


def gaussian_stop_loss(risks, correlation, retentions):
    """Return E(X_1 X_2 - t)_+ under a Gaussian copula, by the trapezoid rule in two normals."""
    z, step = np.linspace(-8, 8, 801, retstep=True)
    mass = stats.norm.pdf(z) * step
    x, premiums = risks[0].isf(special.ndtr(-z)), np.zeros(len(retentions))
    for rows in _batches(np.arange(z.size)):
        other = correlation * z[rows, None] + np.sqrt(1 - correlation**2) * z
        values = x[rows, None] * risks[1].isf(special.ndtr(-other))
        premiums += [mass[rows] @ np.maximum(values - t, 0) @ mass for t in retentions]
    return premiums


def printed_stop_loss(mean, retentions):
    """Return the paper's bound on the stop-loss premium, by quadrature of its integral."""
    return np.array(
        [integrate.quad(lambda z: np.exp(-np.sqrt(z / mean)), t, np.inf)[0] for t in retentions]
    )


def grid_points(risk, steps, end):
    """Return the paper's q(0), q(1/N), ..., q(1), with q(0) = c = 0 and q(1) = d = `end`."""
    return np.concatenate([[0], risk.ppf(np.arange(1, steps) / steps), [end]])


def printed_grid(name, risks, steps, ends):
    """Return q_min(r/N) for r = 1, ..., N and q_max(r/N) for r = 0, ..., N - 1, as printed.

    These are (2.11) and (2.12) for the product, and (2.13) and (2.14) for the ratio, term by term.
    `ends` holds d_1 and d_2, and k stands for the paper's l.
    """
    n, psi = steps, PSI[name]
    q1, q2 = (grid_points(risk, n, end) for risk, end in zip(risks, ends, strict=True))
    q_min, q_max = [], []
    with np.errstate(divide="ignore"):
        for r in range(1, n + 1):
            k = np.arange(r, n + 1)
            q_min.append(psi(q1[k], q2[n - (k - r) if name == "product" else k - r]).min())
        for r in range(n):
            k = np.arange(r + 1)
            q_max.append(psi(q1[k], q2[r - k if name == "product" else n - (r - k)]).max())
    return np.array(q_min), np.array(q_max)


def printed_improved_grid(risks, steps, ends):
    """Return the same for the product with C_0(u, v) = uv, from the paper's improved quantiles.

    For this copula the two equations give nu = r / l and nu* = (r - l) / (N - l).
    """
    n, q1 = steps, grid_points(risks[0], steps, ends[0])
    small, large = np.triu_indices(n)
    q_min, q_max = np.full(n, np.inf), np.zeros(n)
    r, k = small + 1, large + 1
    np.minimum.at(q_min, r - 1, q1[k] * np.where(k == r, ends[1], risks[1].ppf(r / k)))
    k, r = small, large
    np.maximum.at(q_max, r, q1[k] * risks[1].ppf((r - k) / (n - k)))
    return q_min, q_max


def printed_cdf(grid, thresholds):
    """Return (2.9) and (2.10), a row per threshold: the share of the `grid` at or below it."""
    return np.array([[np.mean(quantiles <= s) for quantiles in grid] for s in thresholds])


def grid_overshoot(name, risks, grid):
    """Return how far each step of (2.9) rises above F_min, and each of (2.10) stays below F_max.

    A step function is worst beside its jumps. So r/N is compared with a scan of F_min at
    q_min(r/N), and with one of F_max at q_max(r/N). A jump at 0 or at infinity counts as 0.
    """
    levels, found = np.arange(len(grid[0]) + 1) / len(grid[0]), []
    for side, (jumps, level) in enumerate(zip(grid, (levels[1:], levels[:-1]), strict=True)):
        inside, bound = (jumps > 0) & np.isfinite(jumps), level.copy()
        bound[inside] = scanned_bounds(name, risks, jumps[inside])[:, side]
        found.append(bound - level if side else level - bound)
    return np.array(found)


def lognormal_product_quantiles(sigma, count, level, orthant):
    """Return the bounds of Proposition 3.1, or of 3.3, on a quantile of a log-normal product.

    The `count` factors are alike, and the best corner leaves the same tail to each.
    """
    masses = np.array([level, 1 - level])
    tails = 1 - (1 - masses) ** (1 / count) if orthant else masses / count
    return np.exp(count * sigma * stats.norm.isf(tails) * [-1, 1])


def corollary_excess(mean, s):
    """Return F_max as Corollary 2.3 states it, less the F_max of its proof, for Figure 3's ratio.

    The first comes from Brent's minimiser over the first risk's level, the second in closed form.
    """

    def stated(u):
        v = 1 - (1 - u) ** (mean / s)
        return 1 - v + (u + v - min(u, v))

    least = optimize.minimize_scalar(stated, bounds=(0, 1), method="bounded").fun
    return least - exponential_ratio_bounds(mean, s)[1]


def improved_ratio_excess(mean, r, steps):
    """Return the improved q_min(r/N) of case 2, less the independent quantile, in closed form.

    The risks are those of Figure 3, and C_0(u, v) = uv. The terms rise with l, so that of
    l = r + 1 is the least. Independent risks have P(X_1 / X_2 <= s) = s / (s + mean).
    """
    printed = mean * np.log1p(-(r + 1) / steps) / np.log1p(-r / (r + 1))
    return printed - mean * r / (steps - r)


def quadrant_excess(risks, t1, t2):
    """Return P(X_1 > t1, X_2 > t2) - P(X_1 > t1) P(X_2 > t1) for independent risks.

    Each probability is an integral of the densities, by quadrature.
    """

    def tail(risk, t):
        return integrate.quad(risk.pdf, t, np.inf)[0]

    return tail(risks[0], t1) * (tail(risks[1], t2) - tail(risks[1], t1))
