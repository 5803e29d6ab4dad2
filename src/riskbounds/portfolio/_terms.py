"""The terms of a risk in a YAML file: a deductible, a limit, a share and a chance of no loss."""

import difflib
import re

import yaml

from riskbounds.distributions.internal import Terms
from riskbounds.portfolio._nodes import fraction, number, refusal, stated, text

_NO_LOSS = "probability_of_no_loss"
TERM_KEYS = ("deductible", "limit", "share", _NO_LOSS)
_SYNONYMS = dict.fromkeys(["no_loss", "no_loss_probability", "p_zero"], _NO_LOSS)
_UNLIMITED = ("inf", ".inf", "infinity", "unlimited", "none")
# Words of the trade that are near a term, but that may mean something else.
_NEAR = {
    "deductible": "excess retention attachment attachment_point priority xs",
    "limit": "cover cap layer sum_insured max_loss",
    "share": "quota quota_share participation coinsurance line_size",
    _NO_LOSS: "p0 prob probability zero zero_probability prob_zero probability_of_loss p_no_loss",
}
_MEANINGS = {word: term for term, words in _NEAR.items() for word in (term, *words.split())}


def take_terms(keys: dict[str, yaml.Node]) -> Terms:
    """Remove the terms from the keys of a risk, and return them. A null is no term."""
    nodes: dict[str, yaml.Node] = {}
    for key in list(keys):
        if (term := _SYNONYMS.get(_plain(key), _plain(key))) in TERM_KEYS:
            if term in nodes:
                raise refusal(keys[key], f"{term} is given twice")
            nodes[term] = keys.pop(key)
    nodes = stated(nodes)
    deductible = limit = None
    if (node := nodes.get("deductible")) and (deductible := number(node)) < 0:
        raise refusal(node, f"a deductible is at least 0, got {deductible:g}")
    limited = (node := nodes.get("limit")) and text(node).lower() not in _UNLIMITED
    if node and limited and (limit := number(node)) <= 0:
        raise refusal(node, f"a limit is above 0, got {limit:g}; for no limit, leave it out")
    share = _fraction(nodes["share"], "a share") if "share" in nodes else 1.0
    no_loss = _fraction(nodes[_NO_LOSS], "a probability") if _NO_LOSS in nodes else 0.0
    return Terms(deductible, limit, share, no_loss)


def near_term(key: str) -> str:
    """Return a hint for a key that looks like a term, or "" for any other."""
    key = _plain(key)
    if key in TERM_KEYS or key in _SYNONYMS or key == "terms":
        return "write each term as a key of the risk, beside its name"
    if key.isdigit():
        return "write numbers such as 1000.5, without a comma"
    # A short word is as near to a term as to a parameter.
    near = difflib.get_close_matches(key[:50], [*_MEANINGS, *_SYNONYMS], 1, 0.75 if key[4:] else 1)
    return f"did you mean {(_MEANINGS | _SYNONYMS)[near[0]]}?" if near else ""


def _plain(key: str) -> str:
    return re.sub("[- ]", "_", key)


def _fraction(node: yaml.Node, what: str) -> float:
    if not 0 <= (value := fraction(node)) <= 1:
        raise refusal(node, f"{what} lies between 0 and 1, such as 0.3 or 30%; got {text(node)}")
    return value
