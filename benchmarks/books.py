"""Twenty invented portfolios of insurers and banks, whose parameters a seed draws."""

import numpy as np
from scipy import stats


def books(seed):
    """Return the portfolios by name."""
    rng = np.random.default_rng(seed)
    return _smooth(rng.uniform) | _with_atoms(rng)


def _smooth(between):
    def lognormal(count, shapes, scales):
        return [stats.lognorm(shape, scale=between(*scales)) for shape in between(*shapes, count)]

    def severities():
        yield stats.burr12(between(1.5, 3), between(1, 2), scale=10)
        yield stats.fisk(between(2, 4), scale=8)
        yield stats.invgauss(between(0.3, 2), scale=10)
        yield stats.invgamma(between(2, 5), scale=20)
        yield stats.weibull_min(between(0.6, 2), scale=9)
        yield stats.genextreme(-between(0.1, 0.4), 10, 4)

    return {
        "3 lognormal": lognormal(3, (0.5, 1.6), (5, 20)),
        "5 lognormal": lognormal(5, (0.3, 1.5), (5, 20)),
        "30 lognormal": lognormal(30, (0.2, 1.5), (1, 50)),
        "4 gamma": [stats.gamma(shape, scale=between(1, 9)) for shape in between(0.5, 6, 4)],
        "bank": [
            stats.t(between(3, 6), scale=30),
            stats.beta(between(1, 2), 60, scale=4000),
            stats.lognorm(between(1.2, 1.8), scale=8),
            stats.norm(scale=12),
            stats.genpareto(between(0.2, 0.5), scale=5),
            stats.norm(scale=5),
        ],
        "8 op-risk GPD": [
            stats.genpareto(shape, scale=between(100, 700)) for shape in between(0.4, 0.95, 8)
        ],
        "12 severity mix": [*severities(), *severities()],
        "6 P&L t": [stats.t(freedom, scale=between(1, 5)) for freedom in between(3, 8, 6)],
        "4 skewed P&L": [
            stats.skewnorm(between(-4, 4), scale=3),
            stats.laplace(scale=2),
            stats.t(4),
            stats.logistic(scale=between(1, 2)),
        ],
    }


def _with_atoms(rng):
    between = rng.uniform

    def losses(count, rows, shapes):
        return [rng.lognormal(2, shape, rows) for shape in between(*shapes, count)]

    def loans(count):
        exposures, defaults = between(1, 100, count).round(1), rng.integers(2, 50, count)
        lost = np.arange(1000) >= 1000 - defaults[:, None]
        return list(lost * exposures[:, None])

    def catastrophes(rate, years=10_000):
        year_of_event = np.repeat(np.arange(years), rng.poisson(rate, years))
        return np.bincount(year_of_event, rng.lognormal(2, 1.5, year_of_event.size), years)

    return {
        "4 counts": [
            stats.poisson(between(2, 9)),
            stats.nbinom(3, between(0.2, 0.5)),
            stats.binom(40, between(0.05, 0.2)),
            stats.poisson(between(0.2, 1)),
        ],
        "50 loans": loans(50),
        "3 samples 250": losses(3, 250, (0.5, 1.5)),
        "5 samples 2k": losses(5, 2000, (0.5, 1.5)),
        "10 samples 10k": [rng.pareto(a, 10_000) * between(5, 20) for a in between(1.5, 4, 10)],
        "6 cat years 10k": [catastrophes(rate) for rate in between(0.05, 1.5, 6)],
        "4 capped lines": [rng.lognormal(2, 1.3, 5000).clip(max=c) for c in between(40, 200, 4)],
        "8 returns 1k": [scale * rng.standard_t(4, 1000) for scale in between(0.5, 3, 8)],
        "uneven samples": [rng.lognormal(2, 1, rows) for rows in (317, 1203, 4999, 853)],
        "samples + laws": [
            rng.lognormal(2, 1, 1000),
            rng.gamma(2, 8, 3000),
            stats.lomax(2.5, scale=20),
            stats.lognorm(0.8, scale=10),
            stats.poisson(4),
        ],
        "20 samples 100k": losses(20, 100_000, (0.4, 1.6)),
    }
