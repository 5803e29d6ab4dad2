"""From a list, a dict or a table of risks to their marginals and their names."""

from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from riskbounds._arguments import check_real
from riskbounds.distributions._adapter import as_marginal
from riskbounds.distributions._discrete import Discrete
from riskbounds.distributions._marginal import Marginal


def as_marginals(risks: Any, name: str = "risks") -> list[Marginal]:
    """Return several risks as marginals. Equal laws become one object.

    Parameters
    ----------
    risks
        A list or a dict of what `as_marginal` takes, or a DataFrame with a sample in each column.
        A number beside other risks is a constant.
    name : str
        What to call them in an error message.
    """
    return marginals_of(labelled(risks, name), name)


def marginals_of(given: list[tuple[str, Any]], name: str = "risks") -> list[Marginal]:
    """Return the marginals of risks that are labelled already."""
    if all(_is_number(risk) for _, risk in given):
        raise TypeError(
            f"{name} holds numbers alone, where each entry must be a distribution or a "
            f"one-dimensional sample; for one risk with these losses write [{name}]"
        )
    by_object: dict[int, Marginal] = {}
    by_key: dict[Hashable, Marginal] = {}
    for label, risk in given:
        if id(risk) not in by_object:
            if _is_number(risk):
                number = float(risk) if isinstance(risk, Decimal) else risk
                law: Marginal = Discrete([check_real(number, label)])
            else:
                law = as_marginal(risk, label)
            by_object[id(risk)] = by_key.setdefault(law.key, law)
    return [by_object[id(risk)] for _, risk in given]


def names_of(risks: Any) -> tuple[Hashable, ...] | None:
    """Return the keys of a dict or the columns of a DataFrame; other risks have no names."""
    if isinstance(risks, Mapping):
        return tuple(risks)
    return tuple(risks.columns) if _is_data_frame(risks) else None


def labelled(risks: Any, name: str = "risks") -> list[tuple[str, Any]]:
    """Return each risk after what messages call it: ``risks[0]``, or ``risks['fire']``."""
    if (names := names_of(risks)) is not None:
        if len(set(names)) < len(names):
            twice = next(one for one in names if names.count(one) > 1)
            raise ValueError(f"{name} has two columns named {twice!r}; give each its own name")
        given = [(f"{name}[{one!r}]", risks[one]) for one in names]
    elif getattr(risks, "ndim", 1) == 2 and hasattr(risks, "shape"):
        raise TypeError(
            f"{name} must be a list with one entry per risk, got a table of shape {risks.shape}; "
            "for one risk per column pass list(numpy.asarray(table).T)"
        )
    elif isinstance(risks, str | bytes | set) or not isinstance(risks, Iterable):
        raise TypeError(
            f"{name} must be a list of distributions or samples, a dict of them or a DataFrame, "
            f"got {type(risks).__name__}"
        )
    else:
        given = [(f"{name}[{index}]", risk) for index, risk in enumerate(risks)]
    if not given:
        raise ValueError(f"{name} is empty: give at least one risk")
    return given


def is_pandas(risks: Any) -> bool:
    return any(kind.__module__.startswith("pandas") for kind in type(risks).__mro__)


def _is_number(risk: Any) -> bool:
    return isinstance(risk, Real | Decimal) or (isinstance(risk, np.ndarray) and risk.ndim == 0)


def _is_data_frame(risks: Any) -> bool:
    """Tell a DataFrame by its looks, since pandas need not be installed."""
    return hasattr(risks, "columns") and len(getattr(risks, "shape", ())) == 2
