"""What a marginal keeps of the user's own objects, in a form that can go into a pickle."""

import pickle
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray

Function = Callable[[FloatArray], FloatArray]


class Identity:
    """A key for an object that has no value to go by. Unlike an `id`, it is never used again."""

    def __init__(self, owner: object) -> None:
        self._owner = owner

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Identity) and other._owner is self._owner

    def __hash__(self) -> int:
        return id(self._owner)

    def __reduce__(self) -> tuple[Any, ...]:
        return object, ()


class Quiet:
    """A function of an array, without warnings, and with NaN for the points at which it fails.

    A pickle holds the function only if it can. If not, the copy refuses to be called.
    """

    def __init__(self, function: Callable[..., Any], *shapes: Any) -> None:
        self._function: Any = function
        self._shapes = shapes

    def __call__(self, x: FloatArray) -> FloatArray:
        if self._function is None:
            raise ValueError(
                "this law came out of a pickle without its function, which was a lambda or cannot "
                "be imported here; define the function at the top level of a module"
            )
        x = np.asarray(x, float)
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            return self._attempt(x.ravel()).reshape(x.shape) if x.size else x

    def _attempt(self, x: FloatArray) -> FloatArray:
        try:
            return np.asarray(self._function(x, *self._shapes), float)
        except (ArithmeticError, IndexError, RuntimeError, TypeError, ValueError):
            if x.size < 2:
                return np.full(x.shape, np.nan)
            return np.concatenate([self._attempt(half) for half in np.array_split(x, 2)])

    def __getstate__(self) -> bytes:
        with suppress(pickle.PickleError, AttributeError, TypeError):
            return pickle.dumps((self._function, self._shapes))
        return pickle.dumps((None, ()))

    def __setstate__(self, state: bytes) -> None:
        self._function, self._shapes = None, ()
        with suppress(AttributeError, ImportError):
            self._function, self._shapes = pickle.loads(state)

    def __deepcopy__(self, _: object) -> "Quiet":
        return self
