"""The six bounds under each kind of knowledge: their gaps, and the CPU time of each call."""

import sys
import time
from itertools import combinations

import numpy as np
from scipy import stats
from timing import row, seconds, start_table, timed

import riskbounds as rb
from riskbounds import copulas

LEVEL = 0.99
BOUNDS = [rb.worst_var, rb.best_var, rb.worst_es, rb.best_es]
GAUSSIAN = copulas.Gaussian(0.5)


def log_normals(count, widest=1.2):
    return [stats.lognorm(shape, scale=10) for shape in np.linspace(0.5, widest, count)]


def linked(pairs, *links):
    return [rb.BlockLaw(pair, links[k % len(links)]) for k, pair in enumerate(pairs)]


def capped(risks, correlation):
    deviations = np.array([risk.std() for risk in risks])
    own, most = deviations @ deviations, deviations.sum() ** 2
    return risks, rb.VarianceCap(own + correlation * (most - own))


def cases():
    rng, ten = np.random.default_rng(0), log_normals(10)
    mixed = [stats.lomax(3, scale=20), stats.gamma(2, scale=8), stats.norm(10, 5), *log_normals(2)]
    mixed += [stats.t(4, 10, 4), stats.weibull_min(0.8, scale=10), stats.expon(scale=10)]
    links = [copulas.Clayton(2), copulas.Gumbel(1.5), copulas.StudentT(0.4, 4), copulas.Frank(-3)]
    sample = 10 * np.exp(0.6 * rng.normal(size=(5000, 1)) + 0.7 * rng.normal(size=(5000, 10)))
    samples, separate = list(sample.T), [(k, k + 1) for k in range(0, 10, 2)]
    small = [
        rb.Discrete(np.sort(rng.choice(40, 5, False)), [0.5, 0.25, 0.15, 0.08, 0.02])
        for _ in range(5)
    ]
    star, chain = [(0, k) for k in range(1, 10)], [(k, k + 1) for k in range(9)]

    yield "5 separate pairs", ten, linked(separate, GAUSSIAN, *links)
    yield "5 separate pairs of samples of 5,000", samples, linked(separate, GAUSSIAN)
    blocks = [(0, 1, 2), (3, 4, 5), (6, 7, 8, 9)]
    yield "3 joint samples of 5,000", samples, [rb.JointSample(at, sample[:, at]) for at in blocks]
    yield "star of 10, Gaussian", ten, linked(star, GAUSSIAN)
    yield "star of 8, mixed laws and copulas", mixed, linked(star[:7], *links)
    facts = [*linked(chain[:3], GAUSSIAN, links[0]), rb.VarianceCap(900)]
    yield "5 risks of 5 values, 3 pairs and a cap", small, facts
    yield "cap, 20 normal", *capped([stats.norm(10, 1 + k / 10) for k in range(20)], 0.02)
    yield "cap, 20 log-normal", *capped(log_normals(20, 0.8), 0.02)
    yield "10 independent", ten, rb.IndependentGroups(range(10))
    yield "3 independent groups", ten, rb.IndependentGroups(blocks)
    yield "chain of 10", ten, linked(chain, GAUSSIAN)
    yield "chain of 8, mixed laws and copulas", mixed, linked(chain[:7], *links)
    yield "all pairs of 8", log_normals(8), linked(combinations(range(8), 2), GAUSSIAN)
    graded = [copulas.StudentT(0.3 + 0.02 * i, 5) for i, _ in combinations(range(8), 2)]
    yield "all pairs of 8, t copulas", mixed, linked(combinations(range(8), 2), *graded)
    yield "all pairs of 10", ten, linked(combinations(range(10), 2), GAUSSIAN)


def measure(bound, risks, argument, given):
    """Return the bracket, and its cell of the table."""
    taken, found = timed(lambda: bound(risks, argument, given=given), clock=time.process_time)
    assert rb.verify(found, risks, given=given)
    nearer = min(abs(found.lower), abs(found.upper))
    gap = f"{100 * found.gap / nearer:.2f}%" if found.gap < nearer else "over 100%"
    gap = gap if found.attained_by else "no law"
    return found, f"{gap if found.gap else '0'}, {seconds(taken)}"


def main(words):
    names = ["worst VaR", "best VaR", "worst ES", "best ES", "max tail", "min tail"]
    start_table("The gap over the end nearer to 0, and the CPU time", "knowledge", *names)
    for name, risks, given in cases():
        if not words or any(word in name for word in words):
            found = [measure(bound, risks, LEVEL, given) for bound in BOUNDS]
            # These thresholds leave the probabilities at about 1%.
            worst, best = found[0][0], found[1][0]
            high = worst.lower if worst.attained_by else worst.upper
            low = 0.99 * (best.upper if best.attained_by else best.lower)
            found.append(measure(rb.max_tail_probability, risks, high, given))
            found.append(measure(rb.min_tail_probability, risks, low, given))
            row(name, *(cell for _, cell in found))


if __name__ == "__main__":
    main(sys.argv[1:])
