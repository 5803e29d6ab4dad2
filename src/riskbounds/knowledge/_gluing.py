"""Tables that overlap, joined into one along the risks that they share."""

from collections.abc import Sequence

import numpy as np

from riskbounds.distributions import Marginal
from riskbounds.knowledge._block import TableBlock, distinct_rows


def glued(
    tables: Sequence[TableBlock], opposed: Sequence[Marginal] = ()
) -> tuple[TableBlock, bool] | None:
    """Return a table of all their risks, and whether no other law has all of them as margins.

    Each next table must meet the earlier ones within one of them. So there is none for a cycle,
    unless some of its tables leave only one law. Given the laws as `opposed`, a large total so far
    meets a small one of the next table.
    """
    if any(table.error for table in tables):
        return None
    left = sorted(tables, key=lambda table: -len(table.risks))
    taken = [left.pop(0)]
    whole, unique = taken[0], True
    while left:
        overlaps = [set(table.risks) & set(whole.risks) for table in left]
        at = max(range(len(left)), key=lambda k: len(overlaps[k]))
        table, shared = left.pop(at), overlaps[at]
        within = any(shared <= set(one.risks) for one in taken)
        if len(shared) == len(table.risks) and (within or unique):
            continue
        if not (shared and within):
            return None
        if opposed:
            whole, table = _by_total(whole, opposed, 1), _by_total(table, opposed, -1)
        whole, forced = _joined(whole, table, sorted(shared))
        taken, unique = [*taken, table], unique and forced
    return whole, unique


def _by_total(table: TableBlock, laws: Sequence[Marginal], way: int) -> TableBlock:
    order = np.argsort(way * table.values(laws).sum(axis=1), kind="stable")
    return TableBlock(table.risks, table.atoms[order], table.weights[order])


def _joined(first: TableBlock, second: TableBlock, shared: list[int]) -> tuple[TableBlock, bool]:
    """Within each value of the shared risks, match the scenarios of the two tables in order."""
    keys = [t.atoms[:, [t.risks.index(risk) for risk in shared]] for t in (first, second)]
    a, b = np.split(distinct_rows(np.vstack(keys))[1], [len(first.atoms)])
    count = max(a.max(), b.max()) + 1
    forced = np.minimum(np.bincount(a, minlength=count), np.bincount(b, minlength=count)) == 1
    counted = first.weights.dtype.kind == second.weights.dtype.kind == "i"
    counted = counted and first.weights.sum() == second.weights.sum()
    # Each scenario ends at its key plus the share of that key which it and those before it take.
    orders, ends = [], []
    for key, table in ((a, first), (b, second)):
        order = np.argsort(key, kind="stable")
        running = np.cumsum(table.weights[order])
        orders.append(order)
        ends.append(running if counted else _within_keys(key[order], table.weights[order]))
    cuts = np.union1d(*ends)
    rows = [
        o[np.searchsorted(e, cuts).clip(max=e.size - 1)] for o, e in zip(orders, ends, strict=True)
    ]
    weights = np.diff(cuts, prepend=0)
    if not counted:
        weights = weights * np.bincount(a, first.probabilities)[a[rows[0]]]
    new = [k for k, risk in enumerate(second.risks) if risk not in shared]
    atoms = np.hstack([first.atoms[rows[0]], second.atoms[rows[1]][:, new]])
    risks = first.risks + tuple(second.risks[k] for k in new)
    return TableBlock(risks, atoms, weights), bool(forced.all())


def _within_keys(keys: np.ndarray, weights: np.ndarray) -> np.ndarray:
    shares = weights / np.bincount(keys, weights)[keys]
    running = np.cumsum(shares)
    last = np.append(np.diff(keys) > 0, True)
    return np.where(last, keys + 1.0, np.clip(running, keys, keys + 1.0))
