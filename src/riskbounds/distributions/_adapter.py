"""From what a user hands in for one risk to its marginal."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import stats

from riskbounds.distributions import _families as families
from riskbounds.distributions import from_scipy
from riskbounds.distributions._discrete import Discrete, finite_vector
from riskbounds.distributions._marginal import Marginal
from riskbounds.distributions._quantile_function import quantile_law
from riskbounds.distributions._user import Identity
from riskbounds.distributions.from_scipy import functions_of, is_family, is_frozen, is_law
from riskbounds.distributions.tables import AtomError, Continuous, Tables, tabulate, tabulate_once

_PARETO = families.GeneralisedPareto()

# SciPy's name -> (its shapes -> family, shape, and the offset and stretch of the standard form)
_CLOSED_FORMS: dict[str, Callable[..., tuple[families.Family, float, float, float]]] = {
    "cauchy": lambda: (families.Student(), 1, 0, 1),
    "chi2": lambda df: (families.Gamma(), df / 2, 0, 2),
    "erlang": lambda a: (families.Gamma(), a, 0, 1),
    "expon": lambda: (_PARETO, 0, 0, 1),
    "gamma": lambda a: (families.Gamma(), a, 0, 1),
    "genpareto": lambda c: (_PARETO, c, 0, 1),
    "lognorm": lambda s: (families.LogNormal(), s, 0, 1),
    "lomax": lambda c: (_PARETO, 1 / c, 0, 1 / c),
    "norm": lambda: (families.Normal(), 0, 0, 1),
    "pareto": lambda b: (_PARETO, 1 / b, 1, 1 / b),
    "rayleigh": lambda: (families.Weibull(), 2, 0, np.sqrt(2)),
    "t": lambda df: (families.Student(), df, 0, 1),
    "uniform": lambda: (_PARETO, -1, 0, 1),
    "weibull_min": lambda c: (families.Weibull(), c, 0, 1),
}


def _beta_mode(a: float, b: float) -> float | None:
    if min(a, b) > 1:
        return (a - 1) / (a + b - 2)
    return None if max(a, b) < 1 else float(a > b)


# SciPy's name -> (its shapes -> the mode of the standard form, if it is unimodal)
_MODES: dict[str, Callable[..., float | None]] = {
    "beta": _beta_mode,
    "burr12": lambda c, d: (max(c - 1, 0) / (c * d + 1)) ** (1 / c),
    "fisk": lambda c: (max(c - 1, 0) / (c + 1)) ** (1 / c),
    "genextreme": lambda c: (1 - max(1 - c, 0) ** c) / c if c else 0.0,
    "gumbel_l": lambda: 0.0,
    "gumbel_r": lambda: 0.0,
    "halfcauchy": lambda: 0.0,
    "halfnorm": lambda: 0.0,
    "invgamma": lambda a: 1 / (a + 1),
    "invgauss": lambda mu: mu / (np.hypot(1, 1.5 * mu) + 1.5 * mu),
    "invweibull": lambda c: (c / (c + 1)) ** (1 / c),
    "laplace": lambda: 0.0,
    "logistic": lambda: 0.0,
    "triang": lambda c: c,
    "truncexpon": lambda b: 0.0,
    "truncnorm": lambda a, b: min(max(a, 0.0), b),
}

# A pair of tables takes about 0.5 MB.
_CACHED_TABLES = 64


def as_marginal(risk: Any, name: str = "risk") -> Marginal:
    """Return the law of one risk as a `Marginal`.

    Parameters
    ----------
    risk
        A SciPy distribution (frozen or new-style, continuous or discrete), a one-dimensional
        sample, which stands for its empirical law, a quantile function of the level, or a
        `Marginal`.
    name : str
        What to call it in an error message.

    Raises
    ------
    ValueError
        If it is no law, or if its functions contradict each other.
    """
    if isinstance(risk, Marginal):
        return risk
    risk = given = _owner(risk, name)
    if is_family(risk):
        if risk.numargs:
            raise TypeError(f"{name} lacks its parameters: write {risk.name}({risk.shapes})")
        risk = risk()
    if isinstance(risk, str | bytes | Mapping | set | type) or not (
        is_law(risk) or callable(risk) or hasattr(risk, "__len__")
    ):
        raise TypeError(
            f"{name} must be a SciPy distribution, a quantile function or a one-dimensional "
            f"sample, got {type(risk).__name__}"
        )
    if not (is_law(risk) or callable(risk)):
        return Discrete(finite_vector(risk, name))
    label = _check_parameters(risk, name) if is_law(risk) else ""
    try:
        law = _from_scipy(risk, given) if is_law(risk) else quantile_law(risk, Identity(risk))
    except ValueError as error:
        raise ValueError(f"{name}{label} cannot be used: {error}") from error.__cause__
    law._origin = risk
    return law


def _owner(risk: Any, name: str) -> Any:
    """Return the distribution whose quantile function this is, which knows its tails better."""
    owner = getattr(risk, "__self__", None)
    if not (is_family(owner) or is_law(owner)):
        return risk
    if risk.__name__ not in ("ppf", "icdf"):
        raise ValueError(
            f"{name} is the {risk.__name__} of a distribution, not its monotone increasing "
            "quantile function; give the distribution itself"
        )
    return owner


def _check_parameters(risk: Any, name: str) -> str:
    """Refuse arrays and invalid values; return the law's name, set off by commas."""
    label = str(risk)
    if is_frozen(risk):
        given = [*map(str, risk.args), *(f"{key}={value}" for key, value in risk.kwds.items())]
        label = f"{risk.dist.name}({', '.join(given)})"
    label = label if len(label) <= 80 and "\n" not in label else label.partition("(")[0]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        low, high = risk.support()
    if np.ndim(low) or np.ndim(high):
        raise ValueError(f"{name} has arrays as parameters; give one distribution per risk")
    if not (low <= high and low < np.inf and high > -np.inf):
        raise ValueError(f"{name} has invalid parameters: {label} is not a distribution")
    if not np.isfinite(from_scipy.parameters(risk)[1:]).all():
        raise ValueError(f"{name} has invalid parameters: loc and scale must be finite")
    return f", {label},"


def _from_scipy(risk: Any, given: Any) -> Marginal:
    risk, sign = from_scipy.placed(risk)
    frozen = is_frozen(risk)
    try:
        law = _from_frozen(risk, given) if frozen else _from_new_style(risk)
    except AtomError as error:
        if frozen and not from_scipy.has_formula(risk.dist, "ppf"):
            raise ValueError(f"{error}; give its quantile function instead") from None
        law = quantile_law(risk.ppf if frozen else risk.icdf, Identity(given))
    return law if sign > 0 else law.negated()


def _from_frozen(risk: Any, given: Any) -> Marginal:
    (shapes, loc, scale), family = from_scipy.parameters(risk), from_scipy.family_of(risk.dist)
    # A stable law also depends on settings that are not among its parameters.
    named = family not in (None, "levy_stable") and not any(map(np.ndim, shapes))
    shapes = [float(shape) for shape in shapes] if named else shapes
    key = (family, *shapes, loc, scale) if named else Identity(given)
    if from_scipy.is_discrete(risk):
        return from_scipy.discrete_law(risk, key)
    if family in _CLOSED_FORMS and np.isfinite(shapes).all():
        return _closed_form(family, shapes, loc, scale)
    tables = (
        _standard_tables(family, *shapes)
        if named
        else tabulate_once(given, functions_of(risk.dist, *shapes))
    )
    law = Continuous([tables], loc, scale, key)
    if (mode := _mode(family, shapes)) is not None:
        law.increasing_until = law.decreasing_from = loc + scale * mode
    return law


def _mode(family: str | None, shapes: Any) -> float | None:
    return _MODES[family](*shapes) if family in _MODES else None


@lru_cache(_CACHED_TABLES)
def _standard_tables(family: str, *shapes: float) -> Tables:
    functions, mode = functions_of(getattr(stats, family), *shapes), _mode(family, shapes)
    return tabulate(functions if mode is None else replace(functions, breaks=np.array([mode])))


def _closed_form(family: str, shapes: list[float], loc: float, scale: float) -> Marginal:
    standard, shape, offset, stretch = _CLOSED_FORMS[family](*shapes)
    return families.Parametric(standard, float(shape), loc + scale * offset, scale * stretch)


def _from_new_style(risk: Any) -> Marginal:
    if from_scipy.is_discrete(risk):
        return from_scipy.discrete_law(risk, Identity(risk))
    if isinstance(risk, stats.Normal):
        return _closed_form("norm", [], float(risk.mu), float(risk.sigma))
    if isinstance(risk, stats.Uniform):
        low, high = map(float, risk.support())
        return _closed_form("uniform", [], low, high - low)
    return Continuous([tabulate_once(risk, functions_of(risk))], 0.0, 1.0, Identity(risk))
