"""Joint laws that cost little to try, whatever the knowledge is."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np
from scipy import optimize

from riskbounds.bounds._search import Search
from riskbounds.bounds.blocks._offers import fits, quiet
from riskbounds.bounds.blocks._separate import plans_of, whole_part
from riskbounds.bounds.blocks._structure import (
    Plan,
    cutting_for,
    gaussian_plans,
    maximal,
    plan_of,
    with_singles,
)
from riskbounds.distributions.copulas import Copula, Gaussian, Independence
from riskbounds.evidence.given import (
    AnyCoupling,
    AnyFit,
    Explicit,
    FromMarginals,
    NearlyComonotonic,
)
from riskbounds.evidence.given.parts import Comonotone, GaussianCopula, Independent, Mesh
from riskbounds.knowledge import OrthantDependence
from riskbounds.knowledge.internal import (
    Box,
    CopulaBlock,
    CovarianceTable,
    Groups,
    Knowledge,
    Subset,
    copula_covariance,
    gaussian_correlation,
    pair_copulas,
)
from riskbounds.sums.internal import marginal_bracket

# The most covariances for which a correlation is sought by quadrature, and its tolerance.
_MOST_ROOTS, _XTOL = 50, 1e-9
# A mixed coupling's top is made this much larger than it must be, and a probability's this much
# smaller, so that the tolerance of a search cannot undo the hit.
_ROOM = 1e-6


def plain_laws(search: Search) -> None:
    """Try the comonotonic and the independent law, and the copula that a record names."""
    if search.near or (search.known.each(Groups) and search.inner.model):
        return
    for plan in _plans(search):
        if not search.done and fits(search, plan.build(Mesh())):
            search.attain(Explicit(whole_part(search, plan)), plan.name)


def _plans(search: Search) -> Iterator[Plan]:
    known, every = search.known, tuple(range(search.known.size))
    blocks = maximal(known.blocks)
    dependent = {
        at: b
        for at, b in blocks.items()
        if not isinstance(getattr(b, "copula", None), Independence)
    }
    found = plans_of(search, dependent)
    if (
        all(found)
        and len(units := with_singles(known, (own[0].nested(search) for own in found))) > 1
    ):
        what = "the blocks" if found else "the risks"
        yield Plan(every, lambda _: Comonotone(units), f"comonotonicity of {what}", False)
        # Independent risks have no large VaR or ES, but at a low level.
        if search.inner.model is None or search.question.sign < 0 or search.question.argument < 0.5:
            yield Plan(every, partial(Independent, units), f"independence of {what}", False)
    for region in known.facts.values():
        if isinstance(region, Box | Subset) and isinstance(region.copula, Copula):
            plan = plan_of(
                known, CopulaBlock(every, region.copula._limit()), cutting_for(search, 1, True)
            )
            yield plan._replace(name=f"the copula {region.copula!r}")
    if all(isinstance(law.key, tuple) and law.key[0] == "Normal" for law in known.laws):
        yield from _gaussian(known)


def last_resort(search: Search) -> None:
    """Any law that fits is at least as bad as the best case; and the two cases must not cross."""
    known, question = search.known, search.question
    if search.inner.model is None:
        for plan in _gaussian(known):
            if fits(search, plan.build(Mesh())):
                search.attain(Explicit(whole_part(search, plan)), plan.name)
    model = search.inner.model or next(iter(search.fitting), None)
    weak = (
        isinstance(model, Explicit)
        and isinstance(model.part, GaussianCopula)
        and model.part.loadings.shape[1] > 1
    )
    if search.inner.model and math.isfinite(search.inner.value) and not weak:
        return
    other = marginal_bracket(*question.opposite(), known.laws, quiet(search.goal, False))
    limit = other.lower if question.sign > 0 else other.upper
    if question.sign * limit > question.sign * search.outer.value and search.outer.used:
        raise known.contradiction(
            search.outer.used,
            f"by {search.outer.method} the answer is at {'most' if question.sign > 0 else 'least'} "
            f"{search.outer.value:.7g}, and no coupling of the marginals gets past {limit:.7g}",
        )
    if model:
        search.attain(
            AnyFit(model, FromMarginals(other)), search.inner.name or search.fitting[model]
        )


def nearly_comonotonic(search: Search) -> None:
    """Positive dependence leaves the worst VaR almost as it is without."""
    known, question = search.known, search.question
    only_positive = len(known.each(OrthantDependence)) == len(known.facts)
    if not only_positive or question.quantity not in ("worst_var", "max_tail_probability"):
        return
    goal = quiet(search.goal, True)
    if question.measure == "var":
        # The top m keeps m (1 - m) of its probability.
        top = (1 - math.sqrt(max(1 - 4 * question.tail * (1 + _ROOM), 0))) / 2
    else:
        top = min(marginal_bracket(*question, known.laws, goal).lower * (1 - _ROOM), 0.5)
    with suppress(ValueError):
        for shrunk in (1.0, 1 - 4 * max(goal.rtol, _ROOM))[: 1 + (question.measure != "var")]:
            if 0 < (level := 1 - top * shrunk) < 1:
                worst = marginal_bracket("worst_var", level, known.laws, goal)
                search.attain(
                    NearlyComonotonic(AnyCoupling(worst)),
                    "a mixture of the worst coupling and the comonotonic one",
                )


def _gaussian(known: Knowledge) -> list[Plan]:
    """Return the Gaussian copula that has all pairs and covariances, if they are of that kind."""
    stated = np.full((known.size, known.size), np.nan)
    for table in known.each(CovarianceTable).values():
        for count, (i, j) in enumerate(table.pairs):
            stated[i, j] = stated[j, i] = _correlation(known, i, j, table.matrix[i, j], count)
            if math.isnan(stated[i, j]):
                return []
    for (i, j), (copula, _) in pair_copulas(known).items():
        stated[i, j] = stated[j, i] = gaussian_correlation(copula)
    return [] if np.isnan(stated).all() else gaussian_plans(tuple(range(known.size)), stated)


def _correlation(known: Knowledge, i: int, j: int, covariance: float, count: int) -> float:
    """Return the correlation of the Gaussian copula under which two risks have a covariance."""
    keys = [known.laws[risk].key for risk in (i, j)]
    if all(isinstance(key, tuple) and key[0] == "Normal" for key in keys):
        return float(np.clip(covariance / keys[0][3] / keys[1][3], -1, 1))  # type: ignore[index]
    if count >= _MOST_ROOTS or known.laws[i]._jumps or known.laws[j]._jumps:
        return math.nan

    def excess(correlation: float) -> float:
        return sum(copula_covariance(known, i, j, Gaussian(correlation)._limit())) / 2 - covariance

    return optimize.brentq(excess, -1, 1, xtol=_XTOL) if excess(-1) < 0 < excess(1) else math.nan
