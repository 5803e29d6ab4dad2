"""The formulas of Embrechts and Puccetti (2006), evaluated without the library.

Risks have two components, which lie along the last axis of an array. As in the paper, n is the
number of risks and s the threshold. `psi` holds one function per component, each of which takes
one array per risk.
"""

import itertools
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import integrate, optimize, sparse, special

SUMS = (lambda *x: sum(x),) * 2
# The step of a forward difference: the square root of the precision of floats.
_STEP = 2.0**-26


class Square:
    """The uniform law on the unit square."""

    def cdf(self, x):
        """Return P(X <= x), an area."""
        return np.clip(x, 0, 1).prod(axis=-1)

    def sf(self, x):
        """Return P(X >= x), an area."""
        return self.cdf(1 - x)


@dataclass(frozen=True)
class Pareto:
    """The law with P(X >= (x, y)) = (1 + x + y)^-theta."""

    theta: float

    def cdf(self, x):
        """Return P(X <= x), by inclusion and exclusion."""
        return 1 - ((1 + np.maximum(x, 0)) ** -self.theta).sum(axis=-1) + self.sf(x)

    def sf(self, x):
        """Return P(X >= x), by its definition."""
        return (1 + np.maximum(x, 0).sum(axis=-1)) ** -self.theta

    def draw(self, rng, *size):
        """Return draws: two exponential variables, divided by one gamma variable."""
        return rng.exponential(size=(*size, 2)) / rng.gamma(self.theta, size=(*size, 1))


@dataclass(frozen=True)
class LogNormal:
    """Two independent components whose logarithms are normal."""

    mu: float
    sigma: float

    def score(self, x):
        """Return the standardised logarithm of each entry."""
        return (np.log(np.maximum(x, 1e-300)) - self.mu) / self.sigma

    def cdf(self, x):
        """Return P(X <= x), a product of normal probabilities."""
        return special.ndtr(self.score(x)).prod(axis=-1)

    def sf(self, x):
        """Return P(X >= x), a product of normal probabilities."""
        return special.ndtr(-self.score(x)).prod(axis=-1)

    def draw(self, rng, *size):
        """Return draws from NumPy's log-normal generator."""
        return rng.lognormal(self.mu, self.sigma, (*size, 2))


def dual_programme(tables, s, *, shared=False):
    """Return the right sides of (3) and (4) for the sum of two tables of equally likely rows.

    Each is a linear programme whose unknowns are the values of f_1 and f_2 at the rows. If
    `shared`, the tables must be equal and one function serves both, as in (7) and (8).
    """
    size = len(tables[0])
    rows, ones = sparse.eye(size), np.ones((size, 1))
    parts = [sparse.kron(rows, ones), sparse.kron(ones, rows)]
    matrix = sum(parts) if shared else sparse.hstack(parts)
    mean = np.full(matrix.shape[1], 2 / matrix.shape[1])
    total = (tables[0][:, None] + tables[1]).reshape(-1, 2)
    below, above = 1.0 * np.all(total < s, axis=1), 1.0 * np.all(total >= s, axis=1)
    return (
        -optimize.linprog(-mean, matrix, below, bounds=(None, None)).fun,
        optimize.linprog(mean, -matrix, -above, bounds=(None, None)).fun,
    )


def bound_9_for_tables(tables, s, psi):
    """Return (9) for tables of equally likely rows, by trying every split that can be the best.

    All u_i but the last run over the coordinates that occur in their tables. For a continuous
    psi, the last risk is below its largest u_n exactly if psi stays below s with it.
    """
    *others, last = tables
    corners = [np.array(list(itertools.product(*table.T))) for table in others]
    choices = np.indices([len(c) for c in corners]).reshape(len(others), -1)
    u = [c[choice][:, None] for c, choice in zip(corners, choices, strict=True)]
    shares = [np.all(t <= v, axis=-1).mean(axis=1) for t, v in zip(others, u, strict=True)]
    columns = np.array(np.broadcast_arrays(*u, last))
    below = np.all([f(*columns[..., j]) < s[j] for j, f in enumerate(psi)], axis=0)
    return max(np.max(sum(shares) + below.mean(axis=1)) - len(others), 0)


def bound_10_for_tables(tables, s, added):
    """Return (10) for the sum of two tables of integers, with `added` times the atoms at u added.

    Remark 5 has `added` = 1/2. The threshold is integer too, so the splits into multiples of 1/2
    meet every case, and all of them are tried.
    """
    reach = np.abs(tables).max() + np.abs(s).max() + 1
    u = np.array(list(itertools.product(np.arange(-reach, reach + 0.5, 0.5), repeat=2)))[:, None]
    cost = 1.0
    for table, v in zip(tables, (u, s - u), strict=True):
        above, below, at = (np.all(c, axis=-1) for c in (table >= v, table <= v, table == v))
        cost = cost + (above / 2 - below / 2 + added * at).mean(axis=1)
    return min(cost.min(), 1)


def least_over_splits(cost, n, s, psi=SUMS):
    """Return the least sum of cost(u_i) subject to psi(u) <= s, by SLSQP from several starts.

    In each component the starts are equal shares, unequal ones, and a split far out that gives
    one risk a negative share.
    """
    s = np.asarray(s, float)
    shares = [np.ones(n) / n, np.arange(1, n + 1) / (n * (n + 1) / 2)]
    if psi is SUMS:
        shares.append(np.append(np.full(n - 1, 1e3), 1 - (n - 1) * 1e3))

    def split(z):
        return s * z.reshape(*z.shape[:-1], n, 2)

    def total(z):
        return cost(split(z)).reshape(*z.shape[:-1], -1).sum(axis=-1)

    def room(z):
        u = split(z).T
        return (s - np.array([f(*u[j]) for j, f in enumerate(psi)]).T) / s

    def slopes(function, z):
        """Return forward differences in all variables from one call."""
        values = function(z + _STEP * np.eye(z.size + 1, z.size, -1))
        return np.ascontiguousarray((values[1:] - values[0]).T) / _STEP

    runs = [
        optimize.minimize(
            total,
            np.column_stack(start).ravel(),
            jac=partial(slopes, total),
            method="SLSQP",
            constraints={"type": "ineq", "fun": room, "jac": partial(slopes, room)},
            options={"ftol": 1e-12, "maxiter": 60},
        )
        for start in itertools.product(shares, repeat=2)
    ]
    return min((run.fun for run in runs if room(run.x).min() > -1e-9), default=np.inf)


def bound_11(law, n, s):
    """Return (11) for n risks with one continuous law, by `least_over_splits`."""
    return max(1 - least_over_splits(lambda u: 1 - law.cdf(u), n, s), 0)


def bound_10(law, n, s, psi=SUMS):
    """Return (10), or (12) for the sum, for one continuous law, by `least_over_splits`."""
    return min(least_over_splits(lambda u: (1 + law.sf(u) - law.cdf(u)) / 2, n, s, psi), 1)


def mean_18(law, n, s, gamma):
    """Return n E f(X) for the function of Theorem 12, by quadrature over its level sets."""
    width = s - n * gamma
    outside, _ = integrate.quad(
        lambda t: 1 - law.cdf(gamma + t * width), 0, 1, epsabs=1e-13, limit=200
    )
    return 1 - n * outside


def bound_18(law, n, s):
    """Return (18) at the threshold (s, s), by Brent's method over gamma on the diagonal."""
    found = optimize.minimize_scalar(
        lambda share: -mean_18(law, n, np.full(2, s), np.full(2, share * s / n)),
        bounds=(0, 1),
        options={"xatol": 1e-6},
    )
    return max(-found.fun, 0)


def mean_20(law, n, s, gamma):
    """Return n E f(X) for the function of Theorem 14 and a `LogNormal` law.

    Inside the box, the integral over the second component is a partial moment in closed form, and
    that over the first is left to adaptive quadrature.
    """
    top = (s - gamma) / (n - 1)

    def given_first(score):
        start = gamma.sum() - np.exp(law.mu + law.sigma * score)
        ends = law.score(np.array([min(start, top[1]), top[1]]))
        mass, moment = np.diff(special.ndtr([ends, ends - law.sigma]))[:, 0]
        excess = np.exp(law.mu + law.sigma**2 / 2) * moment - start * mass
        return excess * np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)

    ramp = integrate.quad(given_first, -9, law.score(top[0]))[0] / (s - n * gamma).sum()
    within = np.diff(special.ndtr(law.score(np.array([gamma, top]))), axis=0).prod()
    return n * (ramp + (1 - law.cdf(top)) / 2 + (law.sf(gamma) - within) / 2)


def bound_20(law, n, s):
    """Return (20) for a `LogNormal` law: a grid over gamma, and Nelder-Mead from its best point."""

    def mean(share):
        return mean_20(law, n, s, np.asarray(share) * s / n)

    start = min(itertools.product(np.linspace(0.05, 0.95, 6), repeat=2), key=mean)
    options = {"xatol": 1e-4, "fatol": 1e-8}
    return optimize.minimize(
        mean, start, method="Nelder-Mead", bounds=[(0, 1 - 1e-9)] * 2, options=options
    ).fun


def distance_to_step(n, s, gamma):
    """Return the sup-norm distance from the function of Theorem 12 to its step at s / n.

    Up to s / n the step is 1/n and the function falls, so the gap is largest at s / n. Beyond, the
    step is 1/n - 1, and the gap is largest where a single component has only just passed s / n.
    """
    fallen = (s / n - gamma) / (s - n * gamma)
    return max(fallen.max(), 1 - fallen.min())


def theorem_8_map(x, s, *, by_component=True):
    """Return F(x) of the proof of Theorem 8, switched in each component or for the whole vector."""
    cut = np.clip(s - 1, 0, 1)
    kept = x < cut if by_component else np.all(x < cut, axis=-1, keepdims=True)
    return np.where(kept, x, 1 + cut - x)


def remark_11_coupling(x, s):
    """Return x, F(x) and F(F(x)) for the map of Remark 11 (i), with one row per draw."""
    images = [x]
    for _ in range(2):
        first, second = images[-1].T
        turned = np.column_stack([-first - s[0] / s[1] * second + s[0], s[1] / s[0] * first])
        images.append(np.where((first / s[0] + second / s[1] <= 1)[:, None], turned, images[-1]))
    return np.stack(images, axis=1)


def pyramid(x, n, s):
    """Return the dual function at the end of Appendix A, mirrored to bound P(S >= s)."""
    return np.maximum(1 - (n - 1) / len(s) * ((1 - x) / (n - s)).sum(axis=-1), 0)


def product_coupling(n, s):
    """Return P(S < s) and P(S >= s) if n uniform risks are coupled component by component.

    In one dimension the largest P(S >= s) is 2 (n - s) / n, cut to [0, 1]: the top parts of the
    risks can be mixed to a constant sum. Independent components multiply these chances.
    """
    reached = np.clip(2 * (n - np.asarray(s)) / n, 0, 1)
    return (1 - reached).prod(axis=-1), reached.prod(axis=-1)
