"""The usual severities and counts by the parameters of textbooks, and what SciPy calls those.

Where the books differ, the names follow Klugman, Panjer and Willmot, Loss Models. A name that
other books use for something else is listed in `DISPUTED`, and is not guessed at.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from scipy import optimize, special

Parameters = dict[str, float]
# A shape is sought between these, which covers a Weibull's cv from 1e-4 to 1e14.
_LEAST_SHAPE, _MOST_SHAPE = 0.02, 1e4


class Form(NamedTuple):
    """Some parameters, each with its names parted by slashes; and SciPy's, from their values."""

    names: str
    scipy: Callable[..., Parameters]


class Moments(NamedTuple):
    """SciPy's parameters from the mean and the coefficient of variation."""

    scipy: Callable[[float, float], Parameters]


def _lognormal(mu: float, sigma: float) -> Parameters:
    return {"s": sigma, "scale": math.exp(mu)}


def _lognormal_moments(mean: float, cv: float) -> Parameters:
    return {"s": math.sqrt(math.log1p(cv**2)), "scale": mean / math.hypot(1, cv)}


def _shape(log_ratio: Callable[[float], float], cv: float, least: float) -> float:
    """Return the shape at which log(E X^2 / (E X)^2) is that of `cv`."""
    wanted = math.log1p(cv**2)
    if not log_ratio(_MOST_SHAPE) < wanted < log_ratio(least):
        raise ValueError(f"no shape is found for a cv of {cv:g}")
    return optimize.brentq(lambda c: log_ratio(c) - wanted, least, _MOST_SHAPE, xtol=1e-15)


def _weibull_moments(mean: float, cv: float) -> Parameters:
    c = _shape(lambda c: math.lgamma(1 + 2 / c) - 2 * math.lgamma(1 + 1 / c), cv, _LEAST_SHAPE)
    return {"c": c, "scale": mean / float(special.gamma(1 + 1 / c))}


def _loglogistic_moments(mean: float, cv: float) -> Parameters:
    c = _shape(lambda c: math.log(math.tan(math.pi / c) * c / math.pi), cv, 2.0)
    return {"c": c, "scale": mean * math.sin(math.pi / c) * c / math.pi}


def _lomax_moments(mean: float, cv: float) -> Parameters:
    if cv <= 1:
        raise ValueError(f"its cv is always above 1, got {cv:g}")
    alpha = 2 * cv**2 / (cv**2 - 1)
    return {"c": alpha, "scale": mean * (alpha - 1)}


def _pareto_moments(mean: float, cv: float) -> Parameters:
    alpha = 1 + math.hypot(1, 1 / cv)
    return {"b": alpha, "scale": mean * (alpha - 1) / alpha}


def _gpd_moments(mean: float, cv: float) -> Parameters:
    xi = (1 - cv**-2) / 2
    return {"c": xi, "scale": mean * (1 - xi)}


def _beta_moments(mean: float, cv: float) -> Parameters:
    if (size := (1 - mean) / (mean * cv**2) - 1) <= 0:
        raise ValueError("it lies between 0 and 1, so its variance is below mean * (1 - mean)")
    return {"a": mean * size, "b": (1 - mean) * size}


def _count_moments(mean: float, cv: float) -> Parameters:
    if (beta := mean * cv**2 - 1) <= 1e-12:
        raise ValueError("its variance is always above its mean; for an equal one write poisson")
    return {"n": mean / beta, "p": 1 / (1 + beta)}


_ALPHA, _THETA, _MINIMUM = "shape/alpha", "scale/theta", "minimum/min/xm/x_m/xmin/x_min/threshold"
_XI, _SD = "xi/shape scale/sigma/beta", "sd/sigma"
_BURR = Form(
    "alpha/shape1 gamma/shape2 theta/scale", lambda a, g, scale: {"c": g, "d": a, "scale": scale}
)

# SciPy's name, or that of a law whose name in SciPy is disputed -> its forms
FORMS: dict[str, list[Form | Moments]] = {
    "lognorm": [
        Form("mu/meanlog sigma/sdlog", _lognormal),
        Form("median sigma/sdlog", lambda median, s: {"s": s, "scale": median}),
        Moments(_lognormal_moments),
    ],
    "norm": [
        Form(f"mean/mu {_SD}", lambda mean, sd: {"loc": mean, "scale": sd}),
        Form("mean/mu variance", lambda mean, square: {"loc": mean, "scale": math.sqrt(square)}),
        Form("mean/mu cv", lambda mean, cv: {"loc": mean, "scale": abs(mean) * cv}),
    ],
    "gamma": [
        Form(f"{_ALPHA}/k {_THETA}", lambda a, scale: {"a": a, "scale": scale}),
        Form(f"{_ALPHA}/k rate/lambda", lambda a, rate: {"a": a, "scale": 1 / rate}),
        Form(f"{_ALPHA}/k mean", lambda a, mean: {"a": a, "scale": mean / a}),
        Moments(lambda mean, cv: {"a": cv**-2, "scale": mean * cv**2}),
    ],
    "invgamma": [
        Form(f"{_ALPHA} {_THETA}", lambda a, scale: {"a": a, "scale": scale}),
        Moments(lambda mean, cv: {"a": 2 + cv**-2, "scale": mean * (1 + cv**-2)}),
    ],
    "weibull_min": [
        Form(f"shape/k/tau {_THETA}", lambda c, scale: {"c": c, "scale": scale}),
        Moments(_weibull_moments),
    ],
    "expon": [
        Form("mean/theta", lambda mean: {"scale": mean}),
        Form("rate/lambda", lambda rate: {"scale": 1 / rate}),
    ],
    "lomax": [
        Form(f"{_ALPHA} {_THETA}/lambda", lambda c, scale: {"c": c, "scale": scale}),
        Moments(_lomax_moments),
    ],
    "pareto": [Form(f"{_ALPHA} {_MINIMUM}", lambda b, least: {"b": b, "scale": least})],
    "pareto1": [
        Form(f"{_ALPHA} {_MINIMUM}/{_THETA}", lambda b, least: {"b": b, "scale": least}),
        Moments(_pareto_moments),
    ],
    "genpareto": [
        Form(_XI, lambda xi, scale: {"c": xi, "scale": scale}),
        Form(
            f"{_XI} threshold/mu/u/location/loc",
            lambda xi, scale, loc: {"c": xi, "loc": loc, "scale": scale},
        ),
        Moments(_gpd_moments),
    ],
    "genextreme": [
        Form(
            "xi mu/location/loc sigma/scale",
            lambda xi, mu, s: {"c": 0.0 - xi, "loc": mu, "scale": s},
        ),
    ],
    "invgauss": [
        Form("mean/mu shape/lambda/theta", lambda mean, c: {"mu": mean / c, "scale": c}),
        Moments(lambda mean, cv: {"mu": cv**2, "scale": mean / cv**2}),
    ],
    "fisk": [
        Form(f"shape/gamma {_THETA}", lambda c, scale: {"c": c, "scale": scale}),
        Moments(_loglogistic_moments),
    ],
    "burr12": [_BURR],
    "burr": [_BURR],
    "beta": [
        Form("alpha/shape1 beta/shape2", lambda a, b: {"a": a, "b": b}),
        Form(
            f"alpha/shape1 beta/shape2 {_THETA}/maximum/max",
            lambda a, b, scale: {"a": a, "b": b, "scale": scale},
        ),
        Moments(_beta_moments),
    ],
    "uniform": [
        Form("minimum/min/lower maximum/max/upper", lambda a, b: {"loc": a, "scale": b - a}),
    ],
    "poisson": [Form("mean/lambda/rate", lambda mean: {"mu": mean})],
    "nbinom": [
        Form("r/size beta", lambda r, beta: {"n": r, "p": 1 / (1 + beta)}),
        Form("r/size mean/mu", lambda r, mean: {"n": r, "p": r / (r + mean)}),
        Moments(_count_moments),
    ],
}
# The law of SciPy that these forms give, where it has another name.
IN_SCIPY = {"pareto1": "pareto", "burr": "burr12"}

# The names that the books disagree on, and what to write instead.
DISPUTED: dict[str, tuple[str, str]] = {
    "pareto": (
        "theta scale lambda sigma beta mean cv sd variance",
        "the books have two Paretos. For type I, which starts at its scale, write distribution: "
        "pareto1; for type II, which starts at 0, write distribution: lomax",
    ),
    "gamma": ("beta", "beta is the rate in some books and the scale in others; write either word"),
    "expon": ("beta", "beta is the rate in some books and the mean in others; write either word"),
    "weibull_min": (
        "alpha beta lambda gamma",
        "the books disagree on these letters; write shape and scale, for P(X > x) = "
        "exp(-(x / scale)^shape)",
    ),
    "fisk": ("alpha beta", "the books disagree on alpha and beta; write shape and scale"),
    "genpareto": ("k kappa", "the books disagree on the sign of k; write xi, which is 1 / alpha"),
    "genextreme": ("k shape", "the books disagree on its sign; write xi, above 0 for a heavy tail"),
    "nbinom": (
        "p prob q",
        "the books disagree on whether that is p or 1 - p; write r and mean, or SciPy's n and p",
    ),
}
