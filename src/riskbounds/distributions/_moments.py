"""Variances and covariances, each with an estimate of its error on both sides."""

import math

import numpy as np
from scipy import special

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions._discrete import Steps, listed_atoms
from riskbounds.distributions._integrals import QuantileIntegrals
from riskbounds.distributions._marginal import Marginal, ask, unsigned
from riskbounds.distributions.copulas import Comonotonic, Copula, Countermonotonic
from riskbounds.distributions.pairs import quantile
from riskbounds.numerics.rounding import ALMOST_ONE, EPS, LONG_SUM, TINY, quotient

# The trapezoidal rule in normal scores converges faster than any power for smooth quantiles. These
# scores reach as far as 1 - t keeps digits; every second one gives the error.
_SCORES = np.linspace(-8, 8, 161)
# The factor on that error and on the outermost terms, and the share of error that counts as small.
_SAFETY, _GOOD = 10, 1e-6
# An error beyond this share comes from tails that the scores do not reach, and is no estimate.
_TRUSTED = 1e-3
# The cells of a law that is not smooth: under any copula, and under the two monotone ones.
_CELLS, _MONOTONE_CELLS = 400, 20_000
# They reach this far in log-odds.
_REACH = 30.0


def variance(law: Marginal) -> Bounds:
    """Return bounds on the variance; both are infinite if it is."""
    if "variance" not in law._tables:
        with np.errstate(over="ignore", invalid="ignore"):
            low, high = _variance(law)
        # Squares underflow in tiny units, and only a constant has no variance.
        high = max(high, TINY) if law.support[0] < law.support[1] else high
        law._tables["variance"] = Bounds(low, high)
    return law._tables["variance"]


def _variance(law: Marginal) -> Bounds:
    if not math.isfinite(mean := law.mean):
        return Bounds(math.inf, math.inf)
    if isinstance(table := unsigned(law), Steps):
        value = float(table._weights @ (table._values - table.mean) ** 2 / table._weights.sum())
        return Bounds(value * (1 - LONG_SUM), value * (1 + LONG_SUM))
    ends = np.zeros(2)
    for name, end in zip(("ppf", "isf"), law.support, strict=True):
        squares = QuantileIntegrals(
            lambda t, name=name: (ask(law, name, t) - mean) ** 2,  # type: ignore[misc]
            None,
            (end - mean) ** 2,
            law._reach[name == "isf"],
        )
        ends += [float(squares.integrate(np.array(0.0), np.array(0.5), way)) for way in (-1, 1)]
    if not math.isfinite(ends[0]):
        return Bounds(math.inf, math.inf)
    # An error in the quantiles moves the standard deviation by at most its own size.
    low, high = np.sqrt(np.maximum(ends, 0))
    error = 2 * (law.accuracy * (low + abs(mean)) + law._noise)
    return Bounds(max(low - error, 0.0) ** 2, float(high + error) ** 2)


def covariance(first: Marginal, second: Marginal, copula: Copula) -> Bounds:
    """Return bounds on the covariance under an exchangeable copula."""
    spreads = [variance(law).upper for law in (first, second)]
    if not min(spreads):
        return Bounds(0.0, 0.0)
    if not math.isfinite(size := math.sqrt(spreads[0]) * math.sqrt(spreads[1])):
        return Bounds(-math.inf, math.inf)
    options = [(0.0, size)]
    if not (first._jumps or second._jumps):
        found = _by_quadrature(first, second, copula._limit())
        options += [found] * bool(found[1] <= _TRUSTED * size)
    if not options[-1][1] <= _GOOD * size:
        options.append(_by_cells(first, second, copula._limit()))
    value, error = min(options, key=lambda option: option[1])
    error += size * (LONG_SUM + first.accuracy + second.accuracy)
    return Bounds(value - error, value + error)


def cell_means(law: Marginal, edges: FloatArray) -> FloatArray:
    """Return the mean between neighbouring tail probabilities, less that of the whole law."""
    means = quotient(law.integrate_isf(edges[:-1], edges[1:]), np.diff(edges))
    # A narrow cell's quotient is mostly rounding, but its ends hold it in.
    return np.clip(means, law.isf_right(edges[1:]), law.isf(edges[:-1])) - law.mean


def graded_edges(law: Marginal, count: int) -> FloatArray:
    """Return tail probabilities that cut a law into about `count` cells, or into its atoms."""
    if 0 < (atoms := listed_atoms(law)).size <= count:
        return np.unique([0.0, *law.sf(atoms), 1.0])
    log_odds = 2 * np.sinh(np.linspace(-1, 1, count) * math.asinh(_REACH / 2))
    edges = special.expit(log_odds)
    if not law.continuous:
        # An edge within an atom moves to its upper end, and its lower end is an edge too.
        values = law.isf(edges)
        edges = np.append(law.sf(values), law.sf_left(values[1:][np.diff(values) == 0]))
    return np.unique([0.0, *edges, 1.0])


def _by_quadrature(first: Marginal, second: Marginal, copula: Copula) -> tuple[float, float]:
    """Integrate over the first risk and the conditional rank of the second."""
    tails = special.ndtr(-abs(_SCORES))
    x = quantile(first, special.log_ndtr(_SCORES) - special.log_ndtr(-_SCORES)) - first.mean
    upper, given = _SCORES > 0, tails[:, None]
    if type(copula) in (Comonotonic, Countermonotonic):
        flipped = upper != (type(copula) is Comonotonic)
        y = np.where(flipped, second.ppf(tails), second.isf(tails))[:, None]
    else:
        ranks = special.ndtr(_SCORES)
        y = np.empty((_SCORES.size, _SCORES.size))
        from_top = copula.conditional_tail_inverse(ranks, given[upper])
        from_foot = copula.conditional_ppf(ranks, given[~upper])
        y[upper] = second.isf(np.clip(from_top, TINY, ALMOST_ONE))
        y[~upper] = second.ppf(np.clip(from_foot, TINY, ALMOST_ONE))
    weights = np.exp(-(_SCORES**2) / 2)
    weights /= weights.sum()
    terms = np.outer(weights * x, weights) * (y - second.mean)
    value, coarse = float(terms.sum()), 4 * float(terms[::2, ::2].sum())
    rim = float(abs(terms[[0, -1]]).sum() + abs(terms[:, [0, -1]]).sum())
    error = _SAFETY * (abs(value - coarse) + _SAFETY * rim)
    return (value, error) if math.isfinite(error) else (0.0, math.inf)


def _by_cells(first: Marginal, second: Marginal, copula: Copula) -> tuple[float, float]:
    """Replace each risk by its mean on cells, and bound the rest by Cauchy–Schwarz."""
    monotone = type(copula) in (Comonotonic, Countermonotonic)
    second = second.negated() if type(copula) is Countermonotonic else second
    a, b = (graded_edges(law, _MONOTONE_CELLS if monotone else _CELLS) for law in (first, second))
    a, b = (np.union1d(a, b),) * 2 if monotone else (a, b)
    x, y = cell_means(first, a), cell_means(second, b)
    rests = [_rest(first, a, x), _rest(second, b, y)]
    if monotone:
        # On common cells each rest is uncorrelated with the other risk's means.
        sign = 1 if type(copula) is Comonotonic else -1
        return sign * float(np.diff(a) @ (x * y)), rests[0] * rests[1]
    # Hoeffding's formula.
    excess = copula.joint_tail(a[1:-1, None], b[1:-1]) - np.outer(a[1:-1], b[1:-1])
    deviations = [math.sqrt(variance(law).upper) for law in (first, second)]
    error = rests[0] * deviations[1] + deviations[0] * rests[1]
    return float(np.diff(x) @ excess @ np.diff(y)), error


def _rest(law: Marginal, edges: FloatArray, means: FloatArray) -> float:
    """Return at least the standard deviation of a risk about its mean on each cell."""
    if np.array_equal(law.isf(edges[:-1]), law.isf_right(edges[1:])):
        return 0.0
    whole = variance(law).upper
    return math.sqrt(max(whole - float(np.diff(edges) @ means**2), EPS * whole))
