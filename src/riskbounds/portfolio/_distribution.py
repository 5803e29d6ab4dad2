"""A fitted law in a YAML file: its name, and its parameters as SciPy or a textbook has them."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import yaml
from scipy import stats

from riskbounds.portfolio._misread import misread
from riskbounds.portfolio._nodes import (
    fields,
    fraction,
    line,
    listed,
    number,
    refusal,
    suggestion,
    text,
)
from riskbounds.portfolio._portfolio import quoted
from riskbounds.portfolio._terms import near_term
from riskbounds.portfolio._textbook import DISPUTED, FORMS, IN_SCIPY, Form, Moments, Parameters

_FAMILIES = {
    name: family
    for name, family in vars(stats).items()
    if isinstance(family, stats.rv_continuous | stats.rv_discrete) and name != "poisson_binom"
}
# Other names of laws, without their spaces, hyphens and underscores.
_SYNONYMS = {
    synonym: name
    for name, synonyms in {
        "norm": "normal gaussian",
        "lognorm": "lognormal",
        "expon": "exponential",
        "binom": "binomial",
        "nbinom": "negativebinomial negbin",
        "weibull_min": "weibull",
        "pareto1": "pareto1 paretoi paretotype1 paretotypei singleparameterpareto",
        "lomax": "pareto2 paretoii paretotype2 paretotypeii",
        "genpareto": "gpd generalisedpareto generalizedpareto",
        "genextreme": "gev",
        "invgauss": "inversegaussian",
        "invgamma": "inversegamma",
        "fisk": "loglogistic",
        "burr12": "burr12 burrxii",
    }.items()
    for synonym in synonyms.split()
}
# SciPy's parameters mean something else than the books' of the same name, so it takes its own name.
_TEXTBOOK_ONLY = ("inversegaussian",)
_SPELLINGS = {
    **dict.fromkeys(["std", "stdev", "stddev", "std_dev", "standard_deviation"], "sd"),
    **{"var": "variance", "coefficient_of_variation": "cv"},
    **dict(
        zip(
            "αβγθλμ\N{MICRO SIGN}ξστ",
            ["alpha", "beta", "gamma", "theta", "lambda", "mu", "mu", "xi", "sigma", "tau"],
            strict=True,
        )
    ),
}
# The measures of spread that may stand beside a mean, and the cv from both.
_SPREADS: dict[str, Callable[[float, float], float]] = {
    "cv": lambda _, cv: cv,
    "sd": lambda mean, sd: sd / mean,
    "variance": lambda mean, variance: math.sqrt(variance) / mean,
}
# The parameters that need not be positive, by their first names; a normal's mean is one too.
_SIGNED = {"lognorm": "mu", "norm": "mean", "genpareto": "xi threshold", "genextreme": "xi mu"}
_SIGNED["uniform"] = "minimum maximum"

Given = list[tuple[str, yaml.Node]]


def fitted_law(node: yaml.Node, keys: dict[str, yaml.Node], warnings: list[str]) -> Any:
    """Return the frozen law that `node` names. All other `keys` must be its parameters."""
    bare = re.sub(r"[-_ ]", "", text(node).lower())
    name = _SYNONYMS.get(bare, text(node).lower())
    if (own := name if name in _FAMILIES else IN_SCIPY.get(name)) is None:
        hint = suggestion(name, [*_FAMILIES, *_SYNONYMS])
        raise refusal(node, f"scipy.stats has no distribution {quoted(text(node))}{hint}")
    given = [(key, value) for key, value in keys.items() if key != "parameters"]
    if "parameters" in keys:
        given = [
            *fields(keys["parameters"], "such as {mu: 6.5, sigma: 0.7}", False).items(),
            *given,
        ]
    shapes, accepted = ([], []) if bare in _TEXTBOOK_ONLY else _scipy_names(own)
    # The hypergeometric laws have both an n and an N, so the exact spelling comes first.
    spelling = {key.lower(): key for key in accepted} | {key: key for key in accepted}
    given = [(spelling.get(key, spelling.get(key.lower(), _plain(key))), v) for key, v in given]
    nodes = _once(given)

    def told(risk: Any, values: Parameters, textbook: bool) -> Any:
        if doubt := misread(own, values, risk, textbook):
            warnings.append(f"Line {line(node)}: {doubt}.")
        return risk

    if accepted and set(shapes) <= nodes.keys() <= set(accepted):
        values = {key: number(value) for key, value in given}
        return told(_frozen(node, own, values), values, textbook=False)
    for form in _forms(name):
        roles = [role.split("/") for role in form.names.split()]
        found = [key for role in roles for key in role if key in nodes]
        if len(found) == len(nodes) == len(roles) and all(nodes.keys() & role for role in roles):
            values = {key: (fraction if key == "cv" else number)(nodes[key]) for key in found}
            return told(_by_form(node, name, form, values, nodes), values, textbook=True)
    raise _no_form(node, name, nodes, shapes, accepted)


def _scipy_names(name: str) -> tuple[list[str], list[str]]:
    """Return the parameters that SciPy needs, and all that it takes."""
    family = _FAMILIES[name]
    shapes = family.shapes.replace(",", " ").split() if family.shapes else []
    return shapes, [*shapes, "loc", *["scale"] * isinstance(family, stats.rv_continuous)]


def _plain(key: str) -> str:
    key = re.sub("[- ]", "_", key.lower())
    return _SPELLINGS.get(key, key)


def _once(given: Given) -> dict[str, yaml.Node]:
    nodes = {}
    for key, value in given:
        if key in nodes:
            raise refusal(value, f"{quoted(key)} is given twice")
        nodes[key] = value
    return nodes


def _forms(name: str) -> Iterable[Form]:
    for form in FORMS.get(name, []):
        if isinstance(form, Moments):
            yield from (_with_spread(form, spread) for spread in _SPREADS)
        else:
            yield form


def _with_spread(moments: Moments, spread: str) -> Form:
    return Form(f"mean {spread}", lambda mean, x: moments.scipy(mean, _SPREADS[spread](mean, x)))


def _by_form(
    node: yaml.Node, name: str, form: Form, values: Parameters, nodes: dict[str, yaml.Node]
) -> Any:
    for role, (key, value) in zip(form.names.split(), values.items(), strict=True):
        if value <= 0 and role.split("/")[0] not in _SIGNED.get(name, "").split():
            raise refusal(nodes[key], f"{key} must be above 0, got {value:g}")
    written = listed(f"{key} {value:g}" for key, value in values.items())
    problem = f"{text(node)} does not allow {written}"
    try:
        parameters = form.scipy(*values.values())
    except ArithmeticError:
        logs = "; mu and sigma are those of the logarithm" * (name == "lognorm")
        raise refusal(node, f"{problem}: floating point cannot hold that law{logs}") from None
    except ValueError as error:
        raise refusal(node, f"{problem}: {error}") from None
    return _frozen(node, IN_SCIPY.get(name, name), parameters, problem)


def _frozen(node: yaml.Node, name: str, values: Parameters, problem: str = "") -> Any:
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        support = (risk := _FAMILIES[name](**values)).support()
    if np.isnan(support).any() or not np.isfinite([*values.values()]).all():
        raise refusal(node, problem or f"{name} does not allow the parameters {values}")
    return risk


def _no_form(
    node: yaml.Node, name: str, nodes: dict[str, yaml.Node], shapes: list[str], accepted: list[str]
) -> ValueError:
    """Return the refusal of parameters that make none of the sets."""
    forms = [[role.split("/") for role in form.names.split()] for form in _forms(name)]
    sets = ", or ".join(listed(role[0] for role in roles) for roles in forms)
    ways = [f"write {sets}"] * bool(sets)
    scipy = f"{text(node)} takes {', '.join(accepted)}"
    takes = "; ".join(ways + ["in SciPy's terms, " * bool(sets) + scipy] * bool(accepted))
    disputed, advice = DISPUTED.get(name, ("", ""))
    known = {*accepted, *disputed.split(), *(key for one in forms for role in one for key in role)}
    if strange := [key for key in nodes if key not in known]:
        hint = near_term(strange[0]) or takes
        return refusal(nodes[strange[0]], f"{quoted(strange[0])} is not a parameter; {hint}")
    if nodes.keys() <= set(accepted) and shapes:
        missing = listed(key for key in shapes if key not in nodes)
        return refusal(node, f"{name} needs the parameter {missing}" + f"; or {takes}" * bool(sets))
    if unclear := [key for key in nodes if key in disputed.split()]:
        return refusal(nodes[unclear[0]], f"{text(node)} with {listed(nodes)}: {advice}")
    return refusal(node, f"{text(node)} is not set by {listed(nodes or ['its name'])}; {takes}")
