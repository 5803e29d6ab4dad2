"""The marginals and all that is given besides, checked once."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from copy import copy
from typing import Any, TypeAlias, TypeVar

from riskbounds.distributions import Marginal
from riskbounds.knowledge._block import Block, CopulaBlock, TableBlock
from riskbounds.knowledge._facts import Fact, Groups, Risks, fact_of
from riskbounds.knowledge._records import Record

Given: TypeAlias = Record | Sequence[Record] | None
T = TypeVar("T")

# A refusal names so many records, and shortens each to this many characters.
_MOST_NAMED, _LONGEST = 6, 90


def records_of(given: Given) -> tuple[Record, ...]:
    """Return one record, a list of them or None as a tuple."""
    if given is None:
        return ()
    several = isinstance(given, Iterable) and not isinstance(given, str | dict)
    records: tuple[Any, ...] = tuple(given) if several else (given,)  # type: ignore[arg-type]
    for record in records:
        if not isinstance(record, Record):
            raise TypeError(
                "given must be a record such as VarianceCap(900) or BlockLaw((0, 1), copula), or "
                f"a list of them; got {record!r}"
            )
    return records


class Knowledge:
    """The laws of the risks, and what each record says of them.

    Attributes
    ----------
    laws : list of Marginal
    labels : list of str
        What messages call each risk.
    records : tuple
        As they were given.
    facts : dict
        What each says of these risks, by its position in `records`.
    titles : tuple of str
        What messages call each record, if not by its position; several may share a title.
    """

    def __init__(
        self, risks: Risks, records: Sequence[Record] = (), titles: Sequence[str] = ()
    ) -> None:
        self.laws: list[Marginal] = list(risks.laws)
        self.labels, self.names, self.records = list(risks.labels), risks.names, tuple(records)
        self.size, self.titles = len(self.laws), tuple(titles)
        self.facts: dict[int, Fact] = {}
        self._cache: dict[Hashable, Any] = {}
        for position, record in enumerate(records):
            try:
                self.facts[position] = fact_of(record, risks)
            except (TypeError, ValueError) as error:
                raise type(error)(f"{self.named([position])}: {error}") from None

    def each(self, kind: type[T]) -> dict[int, T]:
        """Return the facts of one kind, by position."""
        return {at: fact for at, fact in self.facts.items() if isinstance(fact, kind)}

    @property
    def blocks(self) -> dict[int, Block]:
        """The joint laws of two or more risks, by position."""
        return {
            at: fact
            for at, fact in self.facts.items()
            if isinstance(fact, CopulaBlock | TableBlock) and len(fact.risks) > 1
        }

    @property
    def keys(self) -> set[Hashable]:
        """What the facts say, however they were put and in whatever order."""
        return {getattr(fact, "key", fact) for fact in self.facts.values()}

    @property
    def independence(self) -> list[tuple[Groups, list[int]]]:
        """The finest independent groups that follow from each such fact, and the facts used."""
        stated, found = self.each(Groups), dict[Hashable, tuple[Groups, list[int]]]()
        for at, groups in stated.items():
            used = [at]
            # A group that has fallen apart may then lie within another fact's groups.
            for other in [*stated] * len(stated):
                if len((finer := groups.split_by(stated[other])).members) > len(groups.members):
                    groups, used = finer, [*used, other]
            found.setdefault(groups.key, (groups, used))
        return list(found.values())

    def only(self, positions: Iterable[int]) -> "Knowledge":
        """Return the knowledge with all other facts forgotten."""
        less, kept = copy(self), set(positions)
        less.facts = {at: fact for at, fact in self.facts.items() if at in kept}
        less._cache = self._cache
        return less

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return what depends on the laws and on `key` alone, computed once."""
        if key not in self._cache:
            self._cache[key] = compute()
        return self._cache[key]

    def named(self, positions: Iterable[int]) -> str:
        """Return some records as a message names them."""
        texts = list(dict.fromkeys(map(self._title, sorted(set(positions)))))
        if len(texts) > _MOST_NAMED:
            texts[_MOST_NAMED:] = [f"{len(texts) - _MOST_NAMED} more"]
        return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))

    def listed(self, risks: Sequence[int]) -> str:
        """Return some risks as a message names them."""
        *first, last = (self.labels[risk] for risk in risks)
        return f"{', '.join(first)} and {last}" if first else last

    def contradiction(self, positions: Iterable[int], detail: str) -> "ContradictionError":
        error = ContradictionError(
            f"no joint law with these marginals fits {self.named(positions)}: {detail}"
        )
        error.detail = detail
        return error

    def _title(self, at: int) -> str:
        if self.titles:
            return self.titles[at]
        text = repr(self.records[at])
        return f"given[{at}] = {text if len(text) <= _LONGEST else text[:_LONGEST] + '...'}"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_cache": {}}


class ContradictionError(ValueError):
    """Some records contradict each other or the marginals; `detail` says how."""

    detail = ""
