"""Every kind of SciPy law keeps to the contract of `Marginal`, judged by SciPy's own object.

`make test` takes a seeded handful of the families, and `make sweep` all, in several positions.
"""

import pickle
import warnings
import zlib
from functools import partial

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.stats._distr_params import distcont, distdiscrete

import riskbounds as rb

FAMILIES = {name: shapes for name, shapes in distcont + distdiscrete if isinstance(name, str)}
# Each value takes milliseconds, and the last digits are not tabulated.
COSTLY = {"ksone", "kstwo", "levy_stable", "studentized_range"}
# One of each way in which SciPy falls short, and a seeded draw of the rest.
QUICK = {"alpha", "fisk", "gausshyper", "pearson3", "semicircular", "skewnorm", "trapezoid"}
QUICK |= {"binom", "hypergeom", "poisson", "randint", "zipf"}
QUICK |= set(np.random.default_rng(0).choice(sorted(set(FAMILIES) - COSTLY), 6))
LEVELS = np.array([1e-4, 0.0123, 0.2345, 0.4999])


def cases(styles, quick):
    for name in FAMILIES:
        for seed in range(styles):
            marks = () if name in quick and seed == 0 else pytest.mark.sweep
            yield pytest.param(name, seed, marks=marks, id=f"{name}-{seed}")


def position(name, seed):
    rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
    loc = rng.choice([0.1, -2.9, 1000.3, np.pi]) * rng.choice([1, -1])
    return float(loc), float(rng.choice([0.3, 7.7, 1e5 / 3, 0.01 / 3]))


def quiet(function, x):
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        return function(x)


def at_one_point(function, x):
    return function(np.array([x, x]))[0]


def check_continuous(law, cdf, sf, tolerance=1e-7, integrals=True):
    spread = float(np.ptp(law.ppf([0.25, 0.75])))
    for upper, tail in ((False, cdf), (True, sf)):
        names = ("isf", "isf_right") if upper else ("ppf", "ppf_right")
        for name in names:
            x = getattr(law, name)(LEVELS)
            step = (1e-9 * abs(x) + 1e-11 * spread) * (1 if upper else -1)
            assert np.all(quiet(tail, x + step) <= LEVELS * (1 + tolerance) + 1e-11)
            assert np.all(quiet(tail, x - step) >= LEVELS * (1 - tolerance) - 1e-11)
        ours = (law.sf if upper else law.cdf)(x)
        blur = abs(quiet(tail, x + 1e-4 * step) - quiet(tail, x - 1e-4 * step))
        assert np.all(abs(ours - quiet(tail, x)) <= tolerance * ours + 1e-11 + blur)
        if integrals:
            # The area between two quantiles, summed across instead of along.
            a, b = LEVELS[1:3]
            far, near = x[1:3]
            area, error = quiet(partial(integrate.quad, a=near, b=far), partial(at_one_point, tail))
            expected = b * near - a * far + area
            found = (law.integrate_isf if upper else law.integrate_ppf)(a, b)
            assert abs(found - expected) <= tolerance * (abs(far) + spread) + 10 * error
    assert law.cdf([-np.inf, np.inf]).tolist() == law.sf([np.inf, -np.inf]).tolist() == [0, 1]
    assert (law.ppf(0), law.isf(0)) == pytest.approx(law.support)


def check_discrete(law, pmf, values, loc):
    """`values` are the atoms before the shift, and hold all but 1e-13 of the mass."""
    masses = pmf(values)
    values, masses = values[masses > 0], masses[masses > 0] / masses.sum()
    below, above = np.cumsum(masses), np.cumsum(masses[::-1])[::-1]
    seen = masses > 1e-7
    atoms = law.ppf((below - masses / 2)[seen])
    np.testing.assert_allclose(atoms, values[seen] + loc, rtol=0, atol=1e-12)
    for ours, expected in [
        (law.cdf, below),
        (law.cdf_left, below - masses),
        (law.sf_left, above),
        (law.sf, above - masses),
    ]:
        np.testing.assert_allclose(ours(atoms), expected[seen], rtol=1e-9, atol=1e-12)
    np.testing.assert_array_equal(law.ppf(law.cdf(atoms))[:-1], atoms[:-1])
    np.testing.assert_array_equal(law.isf(law.sf(atoms))[:-1], atoms[:-1])
    np.testing.assert_array_equal(law.ppf_right(law.cdf_left(atoms))[1:], atoms[1:])
    np.testing.assert_array_equal(law.isf_right(law.sf_left(atoms))[1:], atoms[1:])
    assert law.mean == pytest.approx(masses @ values + loc, rel=1e-9, abs=1e-9)


def check_bracket(risk):
    law = rb.as_marginal(risk)
    assert np.array_equal(pickle.loads(pickle.dumps(law)).isf(LEVELS), law.isf(LEVELS))
    risks = [risk, stats.uniform(0, 3)]
    assert rb.verify(rb.worst_var(risks, 0.99), risks)
    assert rb.verify(rb.best_var(risks, 0.9), risks)
    assert rb.verify(rb.worst_es(risks, 0.99), risks)


def whole_numbers(risk):
    low, high = risk.support()
    return np.arange(max(low, -2000), min(high, 2000) + 1.0)


@pytest.mark.parametrize(("name", "seed"), list(cases(3, QUICK)))
def test_frozen(name, seed):
    family, shapes, (loc, scale) = getattr(stats, name), FAMILIES[name], position(name, seed)
    if isinstance(family, stats.rv_discrete):
        risk, plain = family(*shapes, loc=loc), family(*shapes)
        check_discrete(rb.as_marginal(risk), plain.pmf, whole_numbers(plain), loc)
    else:
        risk = family(*shapes, loc=loc, scale=scale)
        slow = name in COSTLY
        tolerance = 1e-3 if slow else 1e-7
        check_continuous(rb.as_marginal(risk), risk.cdf, risk.sf, tolerance, integrals=not slow)
    check_bracket(risk)


@pytest.mark.parametrize(("name", "seed"), list(cases(2, QUICK - {"gausshyper", "zipf"})))
def test_new_style(name, seed):
    family, (loc, scale) = getattr(stats, name), position(name, seed)
    try:
        kind = stats.make_distribution(family)
    except NotImplementedError:
        pytest.skip("SciPy has no new-style form of this family")
    names = (family.shapes or "").replace(",", " ").split()
    risk = kind(**dict(zip(names, FAMILIES[name], strict=True)))
    if isinstance(family, stats.rv_discrete):
        plain = family(*FAMILIES[name])
        check_discrete(rb.as_marginal(risk), plain.pmf, whole_numbers(plain), 0.0)
    else:
        risk, slow = (-scale if seed else scale) * risk + loc, name in COSTLY
        tolerance = 1e-3 if slow else 1e-7
        check_continuous(rb.as_marginal(risk), risk.cdf, risk.ccdf, tolerance, integrals=not slow)
    check_bracket(risk)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", sorted({name for name, shapes in distcont if shapes} - COSTLY))
def test_other_shapes(name, seed):
    rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
    shapes = FAMILIES[name] * np.exp(rng.uniform(-1.5, 1.5, len(FAMILIES[name])))
    shapes = np.ceil(shapes) if name in ("erlang", "irwinhall") else shapes
    risk = getattr(stats, name)(*shapes)
    if np.isnan(risk.support()).any():
        pytest.skip("these shapes are not valid")
    check_continuous(rb.as_marginal(risk), risk.cdf, risk.sf, 1e-6)
    check_bracket(risk)


def made(family, **shapes):
    return stats.make_distribution(family)(**shapes)


COMPOSITES = {
    "normal mixture": lambda: stats.Mixture(
        [stats.Normal(), stats.Normal(mu=7.3, sigma=0.1)], weights=[0.97, 0.03]
    ),
    "far narrow component": lambda: stats.Mixture(
        [stats.Normal(), stats.Normal(mu=1e4, sigma=1)], weights=[0.999, 0.001]
    ),
    "overlapping uniforms": lambda: stats.Mixture(
        [stats.Uniform(a=0, b=1.1), stats.Uniform(a=0.3, b=2), stats.Uniform(a=5, b=5.7)]
    ),
    "singular component": lambda: stats.Mixture([stats.Normal(), made(stats.gamma, a=0.3) + 0.7]),
    "truncated normal": lambda: stats.truncate(stats.Normal(), lb=0, ub=3),
    "truncated far out": lambda: stats.truncate(stats.Normal(), lb=6.1),
    "truncated power tail": lambda: stats.truncate(made(stats.lomax, c=0.8), ub=1e9),
    "truncated at a kink": lambda: stats.truncate(made(stats.laplace), lb=-0.7, ub=9),
    "spliced": lambda: stats.Mixture(
        [stats.truncate(made(stats.lognorm, s=1), ub=8), 3 * made(stats.genpareto, c=0.4) + 8],
        weights=[0.95, 0.05],
    ),
    "folded": lambda: abs(stats.Normal(mu=0.3, sigma=1)),
    "largest of five": lambda: stats.order_statistic(stats.Normal(), r=5, n=5),
    "log": lambda: stats.log(made(stats.gamma, a=0.5)),
}
SLOW = {"truncated far out", "truncated power tail"}


@pytest.mark.parametrize(
    "name", [pytest.param(k, marks=pytest.mark.sweep if k in SLOW else ()) for k in COMPOSITES]
)
def test_mixtures_and_transformations(name):
    with np.errstate(all="ignore"):
        risk = COMPOSITES[name]()
    # SciPy integrates across the kink, and its own tails are then off by 1e-5.
    check_continuous(rb.as_marginal(risk), risk.cdf, risk.ccdf, 1e-4 if "kink" in name else 1e-7)
    check_bracket(risk)


def seeds(quick, total):
    return [pytest.param(k, marks=pytest.mark.sweep if k >= quick else ()) for k in range(total)]


@pytest.mark.parametrize("seed", seeds(3, 60))
def test_histograms_with_empty_bins(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(3, 40)
    counts = rng.integers(1, 50, size) * (rng.random(size) < 0.6)
    counts[rng.integers(size)] += 1
    edges, (loc, scale) = np.cumsum(rng.uniform(0.1, 9, size + 1)), position("histogram", seed)
    risk = stats.rv_histogram((counts, edges), density=False)(loc=loc, scale=scale)
    law, filled = rb.as_marginal(risk), np.flatnonzero(counts)
    check_continuous(law, risk.cdf, risk.sf)
    below = np.cumsum(counts)[filled[:-1]]
    u, t = below / counts.sum(), (counts.sum() - below) / counts.sum()
    for left, right in ((law.ppf(u), law.ppf_right(u)), (law.isf(t), law.isf_right(t))):
        np.testing.assert_allclose((left - loc) / scale, edges[filled[:-1] + 1], rtol=1e-8)
        np.testing.assert_allclose((right - loc) / scale, edges[filled[1:]], rtol=1e-8)
    middles = loc + scale * (edges[1:] + edges[:-1]) / 2
    assert law.mean == pytest.approx(counts @ middles / counts.sum(), rel=1e-9)
    check_bracket(risk)


@pytest.mark.parametrize("seed", seeds(4, 60))
def test_listed_values(seed):
    rng = np.random.default_rng(seed)
    values = np.unique(np.round(rng.normal(0, 30, 9), seed % 3))
    masses = rng.dirichlet(np.ones(values.size)).astype([np.float32, float][seed % 2])
    loc = position("listed", seed)[0]
    risk = stats.rv_discrete(values=(values, masses))(loc=loc)
    check_discrete(rb.as_marginal(risk), lambda _: masses.astype(float), values, loc)
    check_bracket(risk)
