"""Laws of vector-valued risks: components joined by a copula, and the multivariate Pareto."""

import functools
import math
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from riskbounds._arguments import FloatArray, check_count, check_real
from riskbounds.distributions import as_marginal, as_marginals
from riskbounds.distributions.copulas import Comonotonic, Copula, Countermonotonic, Independence
from riskbounds.vectors._vector_risk import VectorRisk, alternating_sum

# The joint tail under a general copula adds up 2^k values of its distribution function.
_MAX_CORNER_DIMENSION = 12


class Joined(VectorRisk):
    """Components with given laws, joined by a copula: F(x) = C(F_1(x_1), ..., F_k(x_k)).

    Parameters
    ----------
    components : sequence
        One SciPy distribution, sample or `Marginal` per component.
    copula : Copula, optional
        The dependence between the components; independence by default. With more than two
        components it must be a copula in that dimension.
    """

    def __init__(self, components: Any, copula: Copula | None = None) -> None:
        self.components = tuple(as_marginals(components, "components"))
        if copula is not None and not isinstance(copula, Copula):
            raise TypeError(
                f"copula must be a Copula, such as Clayton(2), got {type(copula).__name__}"
            )
        self.copula = Independence() if copula is None or self.dimension == 1 else copula
        self._independent = isinstance(self.copula, Independence)
        if self.dimension > 2 and not isinstance(self.copula, Independence | Comonotonic):
            _check_dimension(self.copula, self.dimension)

    def cdf(self, *x: ArrayLike) -> FloatArray:
        levels = [law.cdf(v) for law, v in zip(self.components, self._coordinates(x), strict=True)]
        if self._independent:
            return functools.reduce(np.multiply, levels)
        return self.copula.cdf(*levels)

    def sf(self, *x: ArrayLike) -> FloatArray:
        tails = self._tails(*self._coordinates(x))
        if self._independent:
            return functools.reduce(np.multiply, tails)
        if self.dimension == 2:
            return self.copula.joint_tail(*tails)
        smallest = functools.reduce(np.minimum, tails)
        if isinstance(self.copula, Comonotonic):
            return smallest
        levels = [1 - tail for tail in tails]
        return np.minimum(alternating_sum(self.copula.cdf, [1.0] * len(x), levels), smallest)

    @property
    def key(self) -> Hashable:
        copula = self.copula if isinstance(self.copula, Hashable) else id(self.copula)
        return (*(component.key for component in self.components), copula)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.dimension} components, {self.copula!r})"


class UniformCube(Joined):
    """The uniform law on the unit cube: `dimension` independent components, uniform on [0, 1]."""

    def __init__(self, dimension: int = 2) -> None:
        super().__init__([stats.uniform()] * check_count(dimension, "dimension"))


class ProductLogNormal(Joined):
    """Independent components whose logarithms are normal.

    Parameters
    ----------
    mu, sigma : float
        The mean and the standard deviation of each logarithm.
    dimension : int
        The number of components.
    """

    def __init__(self, mu: float = 0.0, sigma: float = 1.0, dimension: int = 2) -> None:
        if abs(check_real(mu, "mu")) > 600:
            raise ValueError(f"mu is the mean of a logarithm and must lie in [-600, 600], got {mu}")
        law = stats.lognorm(_check_positive(sigma, "sigma"), scale=math.exp(mu))
        super().__init__([law] * check_count(dimension, "dimension"))


class MultivariatePareto(VectorRisk):
    """The law with P(X > x) = (1 + x_1 + ... + x_k)^-theta for x >= 0.

    Each component is Lomax(theta), and they tend to be large together.

    Parameters
    ----------
    theta : float
        The tail index. There is no mean for theta <= 1.
    dimension : int
        The number of components, at most 12.
    """

    def __init__(self, theta: float, dimension: int = 2) -> None:
        self.theta = _check_positive(theta, "theta")
        if check_count(dimension, "dimension") > _MAX_CORNER_DIMENSION:
            raise ValueError(f"dimension must be at most {_MAX_CORNER_DIMENSION}, got {dimension}")
        self.components = (as_marginal(stats.lomax(self.theta)),) * dimension

    def cdf(self, *x: ArrayLike) -> FloatArray:
        high = [np.maximum(value, 0) for value in self._coordinates(x)]
        return np.minimum(alternating_sum(self._survival, [0.0] * len(high), high), 1.0)

    def sf(self, *x: ArrayLike) -> FloatArray:
        return self._survival(*(np.maximum(value, 0) for value in self._coordinates(x)))

    @property
    def key(self) -> Hashable:
        return ("multivariate Pareto", self.theta, self.dimension)

    def __repr__(self) -> str:
        return f"MultivariatePareto(theta={self.theta:g}, dimension={self.dimension})"

    @property
    def _total(self) -> Callable[[FloatArray], FloatArray]:
        return self._total_tail

    def _total_tail(self, total: FloatArray) -> FloatArray:
        """Return the tail of the beta prime law: a sum of k negative binomial probabilities."""
        total = np.maximum(total, 0)
        share, series = total / (1 + total), np.ones(())
        for j in range(self.dimension - 1, 0, -1):
            series = 1 + series * share * ((self.theta + j - 1) / j)
        return series * self._survival(total)

    def _survival(self, *x: FloatArray) -> FloatArray:
        with np.errstate(over="ignore"):
            return np.exp(-self.theta * np.log1p(sum(x[1:], x[0])))


def _check_positive(value: object, name: str) -> float:
    number = check_real(value, name)
    if number <= 0:
        raise ValueError(f"{name} must be positive, got {number:g}")
    return number


def _check_dimension(copula: Copula, dimension: int) -> None:
    """Refuse a copula that does not define a law of `dimension` components."""
    if dimension > _MAX_CORNER_DIMENSION:
        raise ValueError(
            f"components must number at most {_MAX_CORNER_DIMENSION} with {copula!r}, "
            f"got {dimension}; Independence and Comonotonic join any number"
        )
    if dimension > copula._limit()._max_dimension() or isinstance(copula, Countermonotonic):
        raise ValueError(
            f"copula {copula!r} joins only two components, got {dimension}; "
            "use Independence, Comonotonic or an Archimedean copula with positive dependence"
        )
