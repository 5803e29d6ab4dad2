"""Parameters that make a law, but were probably meant as others."""

import math
import warnings
from typing import Any

from riskbounds.portfolio._textbook import Parameters

# A log-normal with this sigma has a cv of 270,000, so the number is rather a standard deviation.
_WILD_SIGMA = 5
# With this mu its median is 1e13, so the number is rather a mean.
_WILD_LOG = 30
# An inverse Gaussian's cv is the root of SciPy's mu, so from here on that is rather a mean.
_WILD_MU = 10
# The heaviest fitted tails have a xi below this, and a Pareto's alpha is mostly above it.
_WILD_XI = 1.5
# For laws that start at 0: what to write, if `loc` was taken for the size of a loss.
_SIZED = {
    "expon": "mean: {loc:g}",
    "gamma": "shape: {a:g}, mean: {loc:g}, or scale in place of mean",
    "weibull_min": "shape: {c:g}, scale: {loc:g}",
    "lomax": "alpha: {c:g}, theta: {loc:g}",
    "pareto": "alpha: {b:g}, minimum: {loc:g}",
    "genpareto": "xi: {c:g}, scale: {loc:g}",
    "fisk": "shape: {c:g}, scale: {loc:g}",
    "invgamma": "shape: {a:g}, scale: {loc:g}",
    "burr12": "alpha: {d:g}, gamma: {c:g}, theta: {loc:g}",
    "rayleigh": "scale: {loc:g}",
}


def misread(name: str, given: Parameters, risk: Any, textbook: bool = False) -> str:
    """Return a sentence on what was probably meant, or ""."""
    if not (found := (_textbook_suspicion if textbook else _suspicion)(name, given)):
        return ""
    with warnings.catch_warnings(action="ignore"):
        mean = float(risk.mean())
    beyond = "too large for a float" if name == "lognorm" else "infinite"
    result = f"the mean is {f'{mean:,.6g}' if math.isfinite(mean) else beyond}"
    return f"{found[0]}, so {result}. You may have meant {found[1].format(**given)}"


def _textbook_suspicion(name: str, given: Parameters) -> tuple[str, str] | None:
    mu, sigma = given.get("mu", given.get("meanlog", 0)), given.get("sigma", given.get("sdlog", 0))
    if name == "lognorm" and (sigma >= _WILD_SIGMA or mu >= _WILD_LOG):
        mean = f"{mu:g}" if mu else "..."
        return "mu and sigma are those of the logarithm", f"mean: {mean}, sd: {sigma:g}"
    if name == "genpareto" and given.get("shape", 0) > _WILD_XI:
        meant = f"xi: {1 / given['shape']:g}; write xi: {{shape:g}} to keep it"
        return "shape is xi, not alpha", meant
    return None


def _suspicion(name: str, given: Parameters) -> tuple[str, str] | None:
    """Return what SciPy makes of the parameters, and a template of what to write instead."""
    shift = given.get("loc", 0.0) * ("scale" not in given)
    shifted = f"loc only shifts SciPy's {name}, whose scale stays 1"
    if name == "lognorm" and given["s"] >= _WILD_SIGMA:
        mean = "{scale:g}" if "scale" in given else "{loc:g}" if shift else "..."
        return "s is the standard deviation of the logarithm", f"mean: {mean}, sd: {{s:g}}"
    if name == "lognorm" and shift:
        return shifted, "mu: {loc:g}, sigma: {s:g}"
    if name == "genpareto" and given["c"] > _WILD_XI:
        return "c is xi, not alpha", f"xi: {1 / given['c']:g}; write xi: {{c:g}} to keep it"
    if name in _SIZED and shift > 0:
        return shifted, _SIZED[name]
    if name == "invgauss" and given["mu"] >= _WILD_MU:
        shape = "{scale:g}" if "scale" in given else "..."
        return "SciPy's mu is the square of the cv", f"mean: {{mu:g}}, shape: {shape}"
    if name == "burr":
        scale = "{scale:g}" if "scale" in given else "1"
        meant = f"type XII, which is alpha: {{d:g}}, gamma: {{c:g}}, theta: {scale}"
        return "SciPy's burr is of type III", meant
    if name == "genextreme" and given["c"] > 0:
        return (
            "SciPy's c is minus xi, and this law is bounded above",
            "xi: {c:g}, with mu and sigma",
        )
    return None
