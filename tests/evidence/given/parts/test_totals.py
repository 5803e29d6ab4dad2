"""The law of each part's total, against closed forms, quadrature and simulation."""

import numpy as np
import pytest
from scipy import special, stats

import riskbounds as rb
from riskbounds import copulas
from riskbounds.distributions import as_marginals
from riskbounds.evidence.given import Question
from riskbounds.evidence.given.parts import (
    Comonotone,
    Envelope,
    Flattest,
    Frailty,
    GaussianCopula,
    Independent,
    Joint,
    Mesh,
    Single,
    Tree,
)
from riskbounds.knowledge.internal import CopulaBlock, Knowledge, Risks

LEVELS = np.array([0.02, 0.3, 0.9, 0.995])
MESH = Mesh((8.0, 24.0), 2**10, 160, 1.0)
SINGLES = tuple(map(Single, range(3)))


def knowing(risks):
    return Knowledge(Risks(as_marginals(risks), list("abcdef")))


def disguised(centre, scale):
    """Return a normal law that is not recognised as one."""
    return lambda u: centre + scale * special.ndtri(u)


def encloses(part, known, truth, width):
    part.check(known)
    low, high = (part.total(known, way).ppf(LEVELS) for way in (-1, 1))
    assert np.all((low <= truth.ppf(LEVELS)) & (truth.ppf(LEVELS) <= high))
    assert np.all(high - low <= width)
    far = truth.isf([1e-7, 1e-12])
    assert np.all(part.total(known, -1).sf(far) <= truth.sf(far) * (1 + 1e-6))
    assert np.all(part.total(known, 1).sf(far) >= truth.sf(far) * (1 - 1e-6))
    shortfall = truth.expect(lb=truth.isf(0.05), conditional=True)
    ends = [part.end(known, Question("worst_es", 0.95), way) for way in (-1, 1)]
    assert ends[0] <= shortfall <= ends[1] <= ends[0] + 2 * width


@pytest.fixture(scope="module")
def normals():
    return knowing([disguised(1, 1), disguised(-2, 2), disguised(0, 0.5)])


def test_independent_gammas_add_their_shapes():
    known = knowing([stats.gamma(0.5), stats.gamma(2), stats.gamma(2)])
    encloses(Independent(SINGLES, Mesh((8.0, 64.0), 2**14)), known, stats.gamma(4.5), 0.04)


def test_independent_counts_stay_on_their_lattice():
    known = knowing([stats.poisson(mean) for mean in (0.5, 2, 3)])
    part, truth = Independent(SINGLES, Mesh((64.0,), 2**10)), stats.poisson(5.5)
    for name, value in (
        ("max_tail_probability", truth.sf(8)),
        ("min_tail_probability", truth.sf(9)),
    ):
        low, high = (part.end(known, Question(name, 9.0), way) for way in (-1, 1))
        assert low <= value <= high <= low + 1e-9


def test_a_level_on_a_jump_of_independent_loans():
    known = knowing([rb.Discrete([0, 0.1], [0.9, 0.1]), rb.Discrete([0, 0.2], [0.9, 0.1])])
    total = Independent(SINGLES[:2], Mesh()).exact(known)
    assert (total.isf(0.01), total.isf(0.0099)) == (0.2, 0.3)


def test_comonotonic_exponentials_add_their_scales():
    known = knowing([stats.expon(scale=scale) for scale in (1, 2, 0.5)])
    encloses(Comonotone(SINGLES), known, stats.expon(scale=3.5), 0.01)


@pytest.mark.parametrize("loadings", [[0.8, 0.5, 0.9], [0.7, -0.6, 1.0]])
def test_one_factor(normals, loadings):
    scaled = np.multiply(loadings, [1, 2, 0.5])
    deviation = np.sqrt(scaled.sum() ** 2 - scaled @ scaled + 5.25)
    part = GaussianCopula((0, 1, 2), np.array(loadings)[:, None], MESH)
    encloses(part, normals, stats.norm(-1, deviation), 0.6)


@pytest.mark.parametrize(("a", "b"), [(0.6, 0.3), (-0.7, 0.5), (0.5, -0.9)])
def test_a_chain(normals, a, b):
    variance = 5.25 + 2 * (2 * a + b + 0.5 * a * b)
    part = Tree((0, 1, 2), (0, 1), (copulas.Gaussian(a), copulas.Gaussian(b)), MESH)
    encloses(part, normals, stats.norm(-1, np.sqrt(variance)), 0.8)


def test_a_student_pair_is_a_student_law():
    """The conditional law turns within the cells, which few of them would show."""
    known, truth = knowing([stats.t(3)] * 2), stats.t(3, scale=np.sqrt(2.4))
    link = copulas.StudentT(0.2, 3)
    encloses(Tree((0, 1), (0,), (link,), MESH), known, truth, 1.5)
    encloses(Tree((0, 1), (0,), (link,), MESH._replace(cells=5)), known, truth, 1e3)


@pytest.mark.parametrize("family", [copulas.Clayton(2), copulas.Frank(5), copulas.Gumbel(1.6)])
def test_a_frailty_gives_the_pair_that_quadrature_does(family):
    risks = [stats.expon(), stats.uniform(0, 3)]
    known, truth, part = knowing(risks), rb.pair_sum(risks, family), Frailty((0, 1), family, MESH)
    low, high = (part.total(known, way).ppf(LEVELS) for way in (-1, 1))
    assert np.all((low <= truth.ppf(LEVELS)) & (truth.ppf(LEVELS) <= high) & (high < low + 0.3))
    drawn = part.draw(known, 40_000, np.random.default_rng(0))
    for point in ([0.3, 0.6], [2.0, 2.5]):
        stated = family.cdf(*(risk.cdf(x) for risk, x in zip(risks, point, strict=True)))
        assert np.mean(np.all(drawn <= point, axis=1)) == pytest.approx(stated, abs=0.008)


def test_a_sample_beside_a_continuous_risk_is_enclosed_on_cells():
    sample = np.random.default_rng(0).lognormal(size=300)
    known, block = knowing([sample, stats.norm()]), CopulaBlock((0, 1), copulas.Independence())
    x = np.array([0.0, 3.0, 9.0])
    for weights in (None, (0.5, 1.0)):
        part, truth = (
            Joint(block, weights, 200),
            stats.norm.sf(x[:, None] - sample * (weights or [1])[0]).mean(1),
        )
        low, high = (part.total(known, way).sf(x) for way in (-1, 1))
        assert np.all((low <= truth) & (truth <= high) & (high < 1.25 * low))


def test_risks_that_cancel_leave_the_tie_with_their_constant_open():
    known = knowing([stats.beta(0.5, 0.5)] * 2)
    part = Joint(CopulaBlock((0, 1), copulas.Countermonotonic()))
    low, high = (part.total(known, way).ppf(0.5) for way in (-1, 1))
    assert 1 - 1e-7 < low < 1 < high < 1 + 1e-7


def test_stand_ins_lie_beyond_the_sharp_bounds():
    risks = [stats.lognorm(1), stats.expon(), stats.norm()]
    known = knowing(risks)
    for level in (0.3, 0.95):
        low, high = (Envelope(SINGLES).total(known, way).ppf(level) for way in (-1, 1))
        assert low <= rb.best_var(risks, level, rtol=0.02).upper
        assert (
            rb.worst_var(risks, level, rtol=0.02).lower
            <= high
            < 1.1 * rb.worst_es(risks, level).upper
        )
        least = Flattest(SINGLES).end(known, Question("best_es", level), -1)
        assert 0.85 < least / rb.best_es(risks, level, rtol=0.02).upper <= 1
