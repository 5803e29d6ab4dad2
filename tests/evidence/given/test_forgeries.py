"""Evidence under knowledge that is forged in one way each, and that `verify` must refuse."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas
from riskbounds.evidence import given as kinds
from riskbounds.evidence.given import (
    AnyCoupling,
    AnyFit,
    Assembled,
    BoundByAtom,
    ByShortfall,
    Corner,
    CouplingByAtom,
    Determined,
    Explicit,
    FromMarginals,
    GivenEvidence,
    Multipliers,
    NearlyComonotonic,
    Programme,
    Reduction,
    Split,
    TableStar,
)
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
from riskbounds.knowledge.internal import CopulaBlock, Knowledge, Risks, TableBlock

SMOOTH, COINS, HEAVY = [stats.expon()] * 3, [[0, 1]] * 3, [stats.lomax(0.9)] * 3
LINK, MESH = copulas.Clayton(2), Mesh((20.0,), 64, 8)
PAIR, STATED = CopulaBlock((0, 1), LINK), [rb.BlockLaw((0, 1), LINK)]
APART, CAP = [rb.IndependentGroups([(0, 1), (2,)])], [rb.VarianceCap(0.25)]
ONE, TWO, THREE = SINGLES = tuple(map(Single, range(3)))
ZEROS = (np.zeros(2),) * 3
WORST = rb.worst_var(SMOOTH, 0.9)


class Trivial(kinds.Proof):
    def end(self, known, question):
        return question.trivial(question.sign)


def forged(risks=SMOOTH, given=STATED, proof=None, model=None, quantity="worst_var", ends=None):
    known = Knowledge(Risks(rb.distributions.as_marginals(risks), "abc"), given)
    evidence = GivenEvidence(known, proof or Trivial(), tuple(known.facts), model, 0, 0, False)
    arguments = (None, 2.0) if "probability" in quantity else (0.9, None)
    ends = ends or ((0, 1) if "probability" in quantity else (-np.inf, np.inf))
    bracket = rb.Bracket(*ends, False, "by hand", quantity, *arguments, evidence)
    return replace(bracket, given=tuple(given), used=tuple(given)), risks


def explicit(*parts, **options):
    return forged(
        model=Explicit(parts[0] if len(parts) == 1 else Independent(parts, MESH)), **options
    )


def programme(prices, cuts=(2.0,), **options):
    return forged(**{"risks": COINS, "given": CAP, "proof": Programme(cuts, (prices,))} | options)


def table(atoms, weights):
    return Joint(TableBlock((0, 1), np.array(atoms), np.array(weights)))


STAR = TableStar(0, tuple(TableBlock((0, k), np.eye(2, dtype=int), np.ones(2)) for k in (1, 2)))


def by_atom(kind, star, count=2):
    brackets = [rb.max_tail_probability([[hub], 1 - hub, 1 - hub], 2) for hub in range(count)]
    role = "proof" if kind is BoundByAtom else "model"
    return forged(COINS, CAP, **{role: kind(star, 2.0, tuple(brackets))})


FORGERIES = [
    ("not made of distinct risks", explicit(ONE, ONE, TWO, THREE)),
    ("not made of distinct risks", explicit(ONE, TWO, Single(-1))),
    ("do not add up", explicit(ONE, TWO)),
    ("do not add up", forged(proof=Reduction((Joint(PAIR, (0.5, 1.0)), THREE), WORST))),
    ("not shares of its risks", forged(proof=Reduction((Joint(PAIR, (0.1, 1.0)), THREE), WORST))),
    ("too many cells", explicit(Joint(PAIR, cells=10**6), THREE)),
    ("not that of a pair", explicit(Joint(CopulaBlock((0, 1, 2), LINK)))),
    (
        "lacks the marginals",
        explicit(table([[0, 0], [1, 1]], [1, 2]), THREE, risks=COINS, given=CAP),
    ),
    (
        "lacks the marginals",
        explicit(table([[0, 0], [-1, 1]], [1, 1]), THREE, risks=COINS, given=CAP),
    ),
    ("lacks the marginals", explicit(table([[0, 0], [1, 1]], [1, 1]), THREE)),
    ("not within the limits", explicit(Independent(SINGLES, Mesh((np.nan,))))),
    ("do not form a tree", explicit(Tree((0, 1, 2), (0, 2), (LINK, LINK), MESH))),
    ("conditional law", explicit(Tree((0, 1, 2), (0, 1), (LINK, copulas.Gaussian(1)), MESH))),
    ("no correlation matrix", explicit(GaussianCopula((0, 1, 2), np.full((3, 2), 0.8), MESH))),
    ("no frailty", explicit(Frailty((0, 1, 2), copulas.Clayton(-0.3), MESH))),
    ("no joint law", explicit(Envelope((Joint(PAIR), THREE)))),
    ("not shown to fit given.0. = BlockLaw", explicit(Comonotone(SINGLES))),
    ("not shown to fit", explicit(Joint(CopulaBlock((0, 1), copulas.Clayton(2.001))), THREE)),
    ("not shown to fit", explicit(Joint(PAIR), THREE, given=[rb.IndependentGroups([0, 1])])),
    ("not shown to fit", explicit(*SINGLES, given=[rb.VarianceCap(2.99)])),
    ("not shown to fit", explicit(*SINGLES, given=[rb.Covariances(np.full((3, 3), 0.01))])),
    ("not shown to fit", explicit(*SINGLES, given=[rb.CdfBounds([[1, 1, 1]], lower=0.26)])),
    ("not shown to fit", explicit(*SINGLES, given=[rb.KnownCopula.on_box(LINK, [0.9] * 3)])),
    ("not shown to fit", forged(given=[rb.OrthantDependence()], model=AnyCoupling(WORST))),
    (
        "not shown to fit",
        explicit(
            Joint(CopulaBlock((0, 1), copulas.Frank(-1))), THREE, given=[rb.OrthantDependence()]
        ),
    ),
    ("not shown to fit", forged(model=AnyFit(Explicit(Comonotone(SINGLES)), Trivial()))),
    ("does not attain", explicit(Joint(PAIR), THREE, ends=(7.0, np.inf))),
    ("does not prove", forged(proof=FromMarginals(WORST), ends=(-np.inf, 0.999 * WORST.lower))),
    ("does not prove", forged(proof=Corner(np.full(3, 0.04)), ends=(-np.inf, 100.0))),
    ("not in the unit cube", forged(proof=Corner(np.array([0.2, 0.2, -0.35])))),
    ("another question", forged(proof=FromMarginals(WORST), quantity="best_var")),
    ("does not give the law", forged(proof=Determined(Independent((Joint(PAIR), THREE), MESH)))),
    ("does not give the law", forged(proof=Determined(Comonotone((Joint(PAIR), THREE))))),
    ("does not give the law", forged(given=APART, proof=Reduction((Joint(PAIR), THREE), WORST))),
    ("does not give the law", forged(given=APART, proof=Determined(Independent(SINGLES, MESH)))),
    ("does not give the law", forged(proof=Determined(Flattest(SINGLES)), quantity="worst_es")),
    ("does not give the law", forged(proof=Determined(Envelope(SINGLES)), quantity="worst_es")),
    (
        "enclosed has no mean",
        forged(HEAVY, proof=Determined(Flattest(SINGLES)), quantity="best_es"),
    ),
    (
        "beyond floating point",
        forged([stats.expon(1e200)] * 3, proof=Determined(Envelope(SINGLES))),
    ),
    ("another level", forged(proof=ByShortfall(0.5, Determined(Comonotone(SINGLES))))),
    ("neither side", forged(model=Assembled((Joint(PAIR), THREE), AnyCoupling(WORST), 0))),
    (
        "wrong side",
        forged(given=[rb.VarianceCap(99)], model=Assembled(SINGLES, AnyCoupling(WORST), 1)),
    ),
    ("no comonotonic body", forged(model=NearlyComonotonic(AnyCoupling(rb.best_var(SMOOTH, 0.9))))),
    ("no star", by_atom(CouplingByAtom, TableStar(1, STAR.tables))),
    ("no bracket for each atom", by_atom(CouplingByAtom, STAR, 1)),
    ("does not give the tables", by_atom(BoundByAtom, STAR)),
    (
        "hedge the others less",
        forged(proof=Reduction((Flattest(SINGLES[:2]), THREE), WORST), quantity="best_es"),
    ),
    (
        "does not give the law",
        forged(proof=Determined(Flattest((Flattest(SINGLES[:2]), THREE))), quantity="best_es"),
    ),
    (
        "not one of the risks",
        forged(proof=Split((0, 1, 7), Trivial(), rb.worst_var(SMOOTH[:1], 0.99))),
    ),
    ("does not add up", forged(proof=Split((0, 1), Trivial(), rb.worst_var(SMOOTH[:1], 0.8)))),
    ("does not add up", forged(proof=Split((0, 1), Trivial(), rb.best_var(SMOOTH[:1], 0.01)))),
    ("infinitely many values", programme(Multipliers(ZEROS, {}), risks=SMOOTH)),
    ("too large", programme(Multipliers(ZEROS, {}), risks=[np.arange(100)] * 3)),
    ("not in order", programme(Multipliers(ZEROS, {}), cuts=(np.nan,))),
    ("no prices for each risk", programme(Multipliers(ZEROS[:2], {}))),
    ("a record that it lacks", programme(Multipliers(ZEROS, {1: np.ones(1)}))),
    ("do not suit", programme(Multipliers(ZEROS, {0: -np.ones(1)}))),
    ("no row of a programme", programme(Multipliers(ZEROS, {0: np.ones(1)}), given=APART)),
    ("does not prove", programme(Multipliers(ZEROS, {}), ends=(-np.inf, 2.0))),
]


@pytest.mark.parametrize(("reason", "forgery"), FORGERIES, ids=[one[0] for one in FORGERIES])
def test_a_forgery_is_refused(refuses, reason, forgery):
    refuses(*forgery, reason)


def test_the_evidence_that_they_imitate_passes():
    assert rb.verify(*explicit(Joint(PAIR), THREE, ends=(4.0, np.inf)))
    assert rb.verify(*forged(proof=Corner(np.full(3, 0.034)), ends=(-np.inf, 10.2)))
    # A variance of 1/4 keeps three coins from all showing 1.
    prices = Multipliers((np.full(2, -0.125), *ZEROS[1:]), {0: np.array([0.5])})
    assert rb.verify(*programme(prices, ends=(-np.inf, 2.0)))


@pytest.mark.parametrize("size", [1e10, 1e17, 1e60])
def test_large_multipliers_gain_nothing_from_rounding(refuses, size):
    """These decimals add up to 0.6 in either of two orders, though not as floats."""
    risks, given = [[0.1, 0.3], [0.2], [0.3, 0.1]], [rb.VarianceCap(0)]
    for potentials in (
        (np.zeros(2), np.zeros(1), np.zeros(2)),
        (np.full(2, size), -np.full(1, size), np.zeros(2)),
    ):
        prices = Multipliers(potentials, {0: np.array([size])})
        refuses(
            *programme(prices, (0.5,), risks=risks, given=given, ends=(-np.inf, 0.5)), "not prove"
        )


def test_a_group_with_a_tail_too_heavy_to_add_up():
    known = Knowledge(Risks(rb.distributions.as_marginals(HEAVY), "abc"))
    with pytest.raises(ValueError, match="a part of a group has no mean"):
        Flattest(SINGLES).total(known, -1)


def test_a_proof_sees_only_the_records_that_the_bracket_names(refuses):
    honest = rb.worst_var(SMOOTH, 0.9, given=STATED)
    refuses(replace(honest, used=()), SMOOTH, "names other records")
    blind = replace(honest, used=(), _evidence=replace(honest._evidence, used=()))
    refuses(blind, SMOOTH, "does not give the law")


def test_a_bracket_is_about_its_own_knowledge_and_risks(refuses):
    honest = rb.worst_var(SMOOTH, 0.9, given=STATED)
    assert rb.verify(honest, SMOOTH, given=rb.BlockLaw((1, 0), copulas.Clayton(2.0)))
    for other in ([], rb.BlockLaw((0, 2), LINK), [*STATED, *CAP]):
        with pytest.raises(ValueError, match=r"about other knowledge: given\[0\] = BlockLaw"):
            rb.verify(honest, SMOOTH, given=other)
    with pytest.raises(ValueError, match="about other knowledge: none"):
        rb.verify(WORST, SMOOTH, given=STATED)
    refuses(replace(WORST, given=tuple(STATED)), SMOOTH, "not shown to fit any knowledge")
    refuses(honest, SMOOTH[:2], "about 3 risks, not 2")
    refuses(honest, [stats.expon(0, 1.01)] * 3, "does not prove")
    sample = rb.worst_var(COINS, 0.9, given=rb.JointSample((0, 1), [[0, 1], [1, 0]]))
    refuses(sample, [[0, 1, 1]] * 3, "contradicts the marginal")


def test_a_law_that_is_all_but_the_stated_one_decides_no_tie(refuses):
    risks, given = COINS[:2], [rb.BlockLaw((0, 1), np.array([[4, 1], [1, 4]]) / 10)]
    cells, step = [[0, 0], [0, 1], [1, 0], [1, 1]], 1e-11 * np.array([1, -1, -1, 1])
    near = table(cells, np.array([0.4, 0.1, 0.1, 0.4]) + step)
    refuses(*forged(risks, given, Determined(near)), "does not give the law")
    rare = [rb.Discrete([0, 1], [1 - 1e-8, 1e-8])] * 2
    opposed = Determined(Joint(CopulaBlock((0, 1), copulas.Countermonotonic())))
    refuses(*forged(rare, STATED, opposed), "does not give the law")
