"""What bounds on the copula say of the chance that any risk passes its corner."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from riskbounds._arguments import FloatArray
from riskbounds.distributions.copulas import Copula, Independence
from riskbounds.functions._monotone import Majorant

Union = Callable[..., FloatArray]


@dataclass(frozen=True)
class Knowledge:
    """Bounds on the copula of `size` risks, and on their survival copula."""

    size: int
    copula_at_least: Any = None
    copula_at_most: Any = None
    survival_at_least: Any = None

    def __post_init__(self) -> None:
        for name, bound in self._given().items():
            if not isinstance(bound, Copula):
                raise TypeError(f"{name} must be a copula such as Independence(), got {bound!r}")

    def union(self, signs: Sequence[int]) -> Union | None:
        """Return a bound on the chance that any signs[i] * X_i is in its top t_i, as a function.

        None stands for the sum of the t_i, which needs no knowledge.
        """
        lower, survival, upper = self.copula_at_least, self.survival_at_least, self.copula_at_most
        if len(set(signs)) == 1:
            own, other = (lower, survival) if signs[0] > 0 else (survival, lower)
            if own or self.size > 2:
                return own.any_tail if own else None
            # For two risks, a bound on either orthant is one on both.
            return (lambda a, b: a + b - other.cdf(a, b)) if other else None
        if not upper or self.size > 2:
            return None
        if signs[0] > 0:
            return lambda a, b: a + upper.cdf(1 - a, b)
        return lambda a, b: b + upper.cdf(a, 1 - b)

    def check_use(self, sides: list[list[Majorant]]) -> list[list[Majorant]]:
        """Return `sides`, unless the knowledge bears on none of their directions."""
        if self._given() and not any(self.union(one.signs) for side in sides for one in side):
            if len(set(sides[0][0].signs)) > 1:
                cause = "rises in one risk and falls in another needs copula_at_most, and two risks"
            else:
                cause = "moves one way in all risks needs copula_at_least or survival_at_least"
            given = " and ".join(self._given())
            raise ValueError(f"these bounds cannot use {given}: a function that {cause}")
        return sides

    def check_iteration(self) -> None:
        """Refuse bounds that do not factor, and so cannot be applied two risks at a time."""
        for name, bound in self._given().items():
            if self.size > 2 and not isinstance(bound, Independence):
                raise ValueError(
                    f"for more than two risks, grid_bounds takes only Independence() as {name}; "
                    "var_bounds and cdf_bounds take any copula"
                )

    def _given(self) -> dict[str, Any]:
        return {k: v for k, v in vars(self).items() if k != "size" and v is not None}
