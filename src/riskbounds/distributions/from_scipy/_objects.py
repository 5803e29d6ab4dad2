"""SciPy's distributions of both styles under one set of names, and what they can be trusted with.

SciPy promises little about accuracy. By its documentation and source:

- `ppf` may return any point of a gap in the support, and `isf(t)` may be `ppf(1 - t)`.
- `sf` may be 1 - `cdf`, and so lose all digits below 1e-16.
- Without a formula, `cdf` is one call of `quad` per point, to an absolute 1.5e-8, and `ppf` is a
  root of that.
- `support` may be wider than the support.
- A discrete law subtracts `loc` and then asks for a whole number, which rounding can spoil.

SciPy does not say in public what a new-style law is made of. Where its private names are missing,
nothing is assumed, and the law is tabulated from its `cdf` and `ccdf` like any other.
"""

from collections.abc import Sequence
from typing import Any

from scipy import stats

from riskbounds.distributions._user import Quiet

_NEW_NAMES = {"sf": "ccdf", "ppf": "icdf"}
# The families whose tails are a quadrature, at least far out, of a density that has a formula.
_BY_QUADRATURE = {"genhyperbolic", "geninvgauss", "norminvgauss", "skewnorm"}
# The families whose density is as slow as their tails, at 1 to 10 ms a point: the absolute error
# of those, and how many panels of 17 points a tail is worth.
_COSTLY = {
    "ksone": (0.0, 100),
    "kstwo": (0.0, 100),
    "levy_stable": (1e-13, 20),
    "studentized_range": (1e-11, 12),
}


def is_family(risk: Any) -> bool:
    """Return whether this is an old-style law before its parameters are given."""
    return isinstance(risk, stats.rv_continuous | stats.rv_discrete)


def is_frozen(risk: Any) -> bool:
    return is_family(getattr(risk, "dist", None))


def is_law(risk: Any) -> bool:
    """Return whether this is a frozen or a new-style distribution."""
    return is_frozen(risk) or hasattr(risk, "iccdf")


def is_discrete(risk: Any) -> bool:
    if is_frozen(risk):
        return isinstance(risk.dist, stats.rv_discrete)
    return any(kind.__name__ == "DiscreteDistribution" for kind in type(risk).__mro__)


def family_of(law: Any) -> str | None:
    """Return the name of one of SciPy's own families, which a subclass may reuse."""
    own = is_family(law) and type(law) is type(getattr(stats, str(law.name), None))
    return law.name if own else None


def parameters(risk: Any) -> tuple[list[Any], float, float]:
    """Return the shapes, loc and scale of a frozen distribution; a new-style one needs none."""
    if not is_frozen(risk):
        return [], 0.0, 1.0
    order = [*_shape_names(risk.dist), "loc", "scale"]
    named = {"loc": 0.0, "scale": 1.0} | dict(zip(order, risk.args, strict=False)) | risk.kwds
    *shapes, loc, scale = (named[key] for key in order)
    return shapes, float(loc), float(scale)


def _shape_names(dist: Any) -> list[str]:
    return (dist.shapes or "").replace(",", " ").split()


def methods(law: Any, *names: str, shapes: Sequence[Any] = ()) -> list[Quiet]:
    """Return the functions that have these names in the old style."""
    renamed = {} if is_family(law) or is_frozen(law) else _NEW_NAMES
    return [Quiet(getattr(law, renamed.get(name, name)), *shapes) for name in names]


def has_formula(law: Any, *names: str) -> bool:
    """Return whether a family or a new-style law has its own version of one of these functions."""
    if is_family(law):
        base = stats.rv_discrete if isinstance(law, stats.rv_discrete) else stats.rv_continuous
        own = [prefix + name for name in names for prefix in ("", "_")]
        return any(getattr(type(law), name) is not getattr(base, name) for name in own)
    overrides = getattr(law, "_overrides", lambda _: True)
    own = [prefix + _NEW_NAMES.get(name, name) for name in names for prefix in ("_", "_log")]
    return any(overrides(f"{name}_formula") for name in own)


def as_frozen(risk: Any) -> Any:
    """Return the frozen twin of a law from `stats.make_distribution`, or else the law itself."""
    for formula in ("_pdf_formula", "_pmf_formula", "_cdf_formula"):
        dist: Any = getattr(getattr(type(risk), formula, None), "__self__", None)
        if is_family(dist) and all(hasattr(risk, name) for name in _shape_names(dist)):
            return dist(*(float(getattr(risk, name)) for name in _shape_names(dist)))
    return risk


def placed(risk: Any) -> tuple[Any, int]:
    """Return a frozen twin of sign * X and that sign, for a shifted and scaled law that has one."""
    if type(risk).__name__ == "ShiftedScaledDistribution" and is_frozen(
        twin := as_frozen(getattr(risk, "_dist", None))
    ):
        sign = 1 if risk.scale > 0 else -1
        return twin.dist(*twin.args, loc=sign * float(risk.loc), scale=abs(float(risk.scale))), sign
    return as_frozen(risk), 1


def layers(risk: Any) -> list[Any]:
    """Return a law, the law that it is a transformation of, and so on, down to a family if any."""
    if is_family(risk):
        return [risk]
    if (inner := getattr(risk, "_dist", None)) is not None:
        return [risk, *layers(inner)]
    return [twin.dist if is_frozen(twin := as_frozen(risk)) else risk]


def is_truncated(risk: Any) -> bool:
    return any(type(layer).__name__ == "TruncatedDistribution" for layer in layers(risk))


def by_quadrature(risk: Any) -> bool:
    """Return whether a law's tails are a quadrature of its density."""
    if isinstance(risk, stats.Mixture):
        return any(map(by_quadrature, risk.components))
    core = layers(risk)[-1]
    own = has_formula(core, "cdf") if is_family(core) else has_formula(core, "cdf", "sf")
    rough = family_of(core) in _BY_QUADRATURE or not own or is_truncated(risk)
    return rough and family_of(core) not in _COSTLY


def cost_of(risk: Any) -> tuple[float, int | None]:
    """Return `Functions.noise` and `Functions.panels`."""
    if isinstance(risk, stats.Mixture):
        return max(map(cost_of, risk.components), key=lambda cost: (cost[0], cost[1] or 0))
    return _COSTLY.get(str(family_of(layers(risk)[-1])), (0.0, None))
