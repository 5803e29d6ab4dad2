"""An independent check of a bracket.

It is sound for three reasons. The certificate's bound holds for every coupling, by a theorem whose
conditions it checks. The coupling checks that it has the right marginals before it says what it
attains. And both are asked about laws that are built anew from the user's risks, whose answers are
then held to the user's own objects. No number is taken from the search.
"""

from typing import Any

import numpy as np

from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import labelled, marginals_of, names_of
from riskbounds.evidence._bracket import Bracket
from riskbounds.evidence._ends import check_claim, check_marginal_ends
from riskbounds.evidence._guards import UnprovenError, require
from riskbounds.evidence.given import GivenEvidence, witness_of
from riskbounds.knowledge.internal import Given, Knowledge, Risks, records_of

# Evidence under knowledge asks about the laws all over, so they are audited at these tails.
_ALL_OVER = np.geomspace(1e-9, 0.5, 40)


def verify(bracket: Bracket, risks: Any, *, given: Given = None) -> bool:
    """Re-derive both ends of a bracket from its evidence, for these risks.

    Parameters
    ----------
    bracket : Bracket
        From `worst_var` or one of its five siblings.
    risks : list, dict or DataFrame
        The risks, in the order or under the names with which they were given.
    given : record or list of them, optional
        The knowledge that the bracket must be about, in any order. By default it is checked against
        the knowledge that it carries; pass an empty list to insist that it has none.

    Returns
    -------
    bool
        True. The check is in floating point, to a relative 1e-11 (1e-9 for an ES).

    Raises
    ------
    ValueError
        If the evidence does not prove an end, the coupling does not fit the knowledge, the gap
        belies `converged`, or a risk's own `cdf`, `sf` or `pmf` contradicts a point on which the
        evidence rests; it says which.
    """
    if not isinstance(bracket, Bracket):
        raise TypeError(f"bracket must be a Bracket, got {type(bracket).__name__}")
    objects, names = labelled(risks), names_of(risks)
    if names and bracket.names:
        require(set(names) == set(bracket.names), f"it is about {bracket.names}, not {names}")
        by_name = dict(zip(names, objects, strict=True))
        objects = [by_name[name] for name in bracket.names]
    marginals, evidence = marginals_of(objects), bracket._evidence
    if isinstance(evidence, GivenEvidence):
        count = evidence.known.size
        require(len(marginals) == count, f"it is about {count} risks, not {len(marginals)}")
    about = Risks(marginals, [label for label, _ in objects], bracket.names or names)
    known = _knowledge(about, bracket.given)
    if given is not None:
        same = _knowledge(about, given).keys == known.keys
        require(same, f"it is about other knowledge: {known.named(known.facts) or 'none'}")

    witnesses = {law: witness_of(known, law) for law in marginals}
    if isinstance(evidence, GivenEvidence):
        check_claim(bracket)
        evidence.check(bracket, known)
        for witness in witnesses.values():
            _ask_all_over(witness)
    else:
        require(not bracket.given, "its coupling is not shown to fit any knowledge")
        check_marginal_ends(bracket, marginals, witnesses)
    distinct = {id(one[1]): (*one, law) for one, law in zip(objects, marginals, strict=True)}
    for label, risk, law in distinct.values():
        fault = witnesses[law].audit(risk)
        require(not fault, f"{label} contradicts a point on which it rests: {fault}")
    return True


def _knowledge(risks: Risks, given: Given) -> Knowledge:
    try:
        return Knowledge(risks, records_of(given))
    except ValueError as error:
        raise UnprovenError(str(error)) from None


def _ask_all_over(witness: Marginal) -> None:
    for quantile in (witness.isf, witness.isf_right, witness.ppf, witness.ppf_right):
        quantile(_ALL_OVER)
