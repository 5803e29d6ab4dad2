"""From what users hand in (SciPy distributions of both styles, samples) to marginals."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import special, stats

from riskbounds.distributions import _families as families
from riskbounds.distributions._discrete import Discrete, Steps, finite_vector
from riskbounds.distributions._marginal import Marginal
from riskbounds.distributions._scipy import Continuous, Functions, WideLattice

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

_MAX_TABLE = 2**21


def as_marginal(risk: Any, name: str = "risk") -> Marginal:
    """Return the law of one risk as a `Marginal`.

    Parameters
    ----------
    risk
        A SciPy distribution (frozen or new-style, continuous or discrete), a one-dimensional
        sample, which stands for its empirical law, or a `Marginal`.
    name : str
        What to call it in an error message.
    """
    if isinstance(risk, Marginal):
        return risk
    if isinstance(risk, stats.rv_continuous | stats.rv_discrete):
        if risk.numargs:
            raise TypeError(f"{name} lacks its parameters: write {risk.name}({risk.shapes})")
        risk = risk()
    if isinstance(getattr(risk, "dist", None), stats.rv_continuous | stats.rv_discrete):
        return _from_frozen(risk, name)
    if hasattr(risk, "iccdf") and not isinstance(risk, type):
        return _from_new_style(risk, name)
    if isinstance(risk, str | bytes | Mapping | set | type) or not hasattr(risk, "__len__"):
        raise TypeError(
            f"{name} must be a SciPy distribution or a one-dimensional sample, "
            f"got {type(risk).__name__}"
        )
    return Discrete(finite_vector(risk, name))


def _support(risk: Any, name: str, label: str) -> tuple[float, float]:
    with np.errstate(all="ignore"):
        low, high = risk.support()
    if np.ndim(low) or np.ndim(high):
        raise ValueError(f"{name} has arrays as parameters; give one distribution per risk")
    if not (low <= high and low < np.inf and high > -np.inf):
        raise ValueError(f"{name} has invalid parameters: {label} is not a distribution")
    return float(low), float(high)


def _from_frozen(risk: Any, name: str) -> Marginal:
    dist: Any = risk.dist
    given = [*map(str, risk.args), *(f"{key}={value}" for key, value in risk.kwds.items())]
    support = _support(risk, name, f"{dist.name}({', '.join(given)})")
    order = [*(dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    named = {"loc": 0.0, "scale": 1.0} | dict(zip(order, risk.args, strict=False)) | risk.kwds
    if hasattr(dist, "xk"):
        return Discrete(dist.xk + named["loc"], dist.pk)
    # A subclass may reuse the name of one of SciPy's families.
    family = dist.name if type(dist) is type(getattr(stats, str(dist.name), dist.name)) else None
    if any(np.ndim(value) for value in named.values()):
        family = None
    *shapes, loc, scale = (named[key] if family is None else float(named[key]) for key in order)
    if not np.isfinite([loc, scale]).all():
        raise ValueError(f"{name} has invalid parameters: loc and scale must be finite")
    key = (family, *shapes, loc, scale) if family else id(risk)
    functions = Functions(risk.cdf, risk.sf, risk.ppf, risk.isf, support, key)
    if isinstance(dist, stats.rv_discrete):
        if family == "zipf":
            return WideLattice(_zipf(functions, shapes[0], loc))
        has_tail = type(dist)._sf is not stats.rv_discrete._sf
        return _from_lattice(functions, risk.pmf, has_tail, name)
    if family in _CLOSED_FORMS and np.isfinite(shapes).all():
        return _closed_form(family, shapes, loc, scale)
    mode = _MODES[family](*shapes) if family in _MODES else None
    return Continuous(functions, None if mode is None else loc + scale * mode)


def _closed_form(family: str, shapes: list[float], loc: float, scale: float) -> Marginal:
    standard, shape, offset, stretch = _CLOSED_FORMS[family](*shapes)
    return families.Parametric(standard, float(shape), loc + scale * offset, scale * stretch)


def _from_new_style(risk: Any, name: str) -> Marginal:
    support = _support(risk, name, str(risk))
    functions = Functions(risk.cdf, risk.ccdf, risk.icdf, risk.iccdf, support, id(risk))
    if any(kind.__name__ == "DiscreteDistribution" for kind in type(risk).__mro__):
        return _from_lattice(functions, risk.pmf, True, name)
    if isinstance(risk, stats.Normal):
        return _closed_form("norm", [], float(risk.mu), float(risk.sigma))
    if isinstance(risk, stats.Uniform):
        return _closed_form("uniform", [], support[0], support[1] - support[0])
    return _recognise(risk) or Continuous(functions)


def _recognise(risk: Any) -> Marginal | None:
    """Return the closed form of a law from `stats.make_distribution`, if it has one.

    Only its printed name tells the family, so the quantiles have to confirm the guess.
    """
    printed = str(risk).partition("(")[0].lower()
    family = {"exponential": "expon", "lognormal": "lognorm", "studentt": "t"}.get(printed, printed)
    family = {"weibull": "weibull_min", "generalizedpareto": "genpareto"}.get(family, family)
    if family not in _CLOSED_FORMS:
        return None
    names = (getattr(stats, family).shapes or "").replace(",", " ").split()
    if not all(hasattr(risk, key) for key in names):
        return None
    law = _closed_form(family, [float(getattr(risk, key)) for key in names], 0.0, 1.0)
    t = np.array([1e-6, 1e-3, 0.05, 0.2, 0.4, 0.7, 0.9, 0.999])
    return law if np.allclose(law.isf(t), risk.iccdf(t), rtol=1e-9, atol=0) else None


def _from_lattice(functions: Functions, pmf: Callable, has_tail: bool, name: str) -> Marginal:
    """List the atoms out to where their probabilities underflow, if that is near enough."""
    low, high = functions.support
    centre = float(functions.ppf(np.array(0.5)))
    reach = 64
    while reach <= _MAX_TABLE // 2:
        first, last = max(low, centre - reach), min(high, centre + reach)
        values = first + np.arange(round(last - first) + 1.0)
        with np.errstate(all="ignore"):
            weights = np.asarray(pmf(values), float)
        ended = (first == low or weights[0] < 1e-300) and (last == high or weights[-1] < 1e-300)
        if ended and abs(weights.sum() - 1) < 1e-7:
            if np.isfinite([low, high]).all():
                return Discrete(values, weights / weights.sum())
            return Steps(values[weights > 0], weights[weights > 0], (low, high))
        reach *= 4
    if has_tail and np.isfinite(low):
        return WideLattice(functions)
    raise ValueError(
        f"{name} spreads over more than {_MAX_TABLE:,} values and SciPy has no formula for its "
        "tail; give a sample, or a Discrete with its far values merged"
    )


def _zipf(functions: Functions, power: float, loc: float) -> Functions:
    """Give Zipf's law its tail in closed form, which SciPy would add up term by term."""

    def sf(x: Any) -> Any:
        return special.zeta(power, np.maximum(np.round(x - loc), 0) + 1) / special.zeta(power, 1)

    return Functions(
        lambda x: 1 - sf(x), sf, functions.ppf, functions.isf, functions.support, functions.key
    )
