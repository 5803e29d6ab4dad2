"""Which columns of a sheet the options and the risks refer to."""

from collections.abc import Collection, Iterable
from itertools import islice

from riskbounds.portfolio._portfolio import folded_name
from riskbounds.portfolio.tables import _headings as words
from riskbounds.portfolio.tables._header import LOOK_AHEAD, find_header
from riskbounds.portfolio.tables._options import Options
from riskbounds.portfolio.tables.workbook._sheet import Sheet

_PERIODS = words.YEARS, words.PARTS_OF_YEARS, words.PERIODS, words.TRIALS, words.EVENTS


class Columns:
    """The headings of a sheet, from a pass over its first rows.

    Attributes
    ----------
    names : list of str
    tested : set of int
        The columns that the option `where` names.
    labels : set of int
        The columns whose numbers name rows, as years do, so that a merged one holds for each.
    """

    def __init__(self, sheet: Sheet, options: Options) -> None:
        first = list(islice(sheet.filled(), LOOK_AHEAD))
        try:
            self.names = find_header(
                [row for row in first if any(map(str.strip, row[1]))], options.columns
            )[0]
        except ValueError:
            # Reading the table will say why.
            self.names = []
        self._options = options
        self.tested = self._named(column for column, _ in options.where)
        roles = [options.by, options.period, options.weights if options.period else None]
        # Unless they repeat, nothing shows that several rows may belong to one period.
        periods = self._named(name for name in self.names if _names_periods(name))
        self._roles = self.tested | self._named(filter(None, roles))
        self.labels = self._roles | (periods - self._named(options.columns or ()))

    def used(self, risks: Collection[str] = ()) -> set[int]:
        """Return the columns that these risks come from; or all that they may come from."""
        options = self._options
        roles = self._roles | self._named(filter(None, [options.weights]))
        if options.columns is not None:
            return self._named(options.columns) | roles
        # In long format, and under equal headings, a risk is not named as its column is.
        if risks and not options.by and set(risks) <= set(self.names):
            return self._named(risks) | roles
        return set(range(len(self.names)))

    def _named(self, names: Iterable[str]) -> set[int]:
        wanted = set(map(folded_name, names))
        return {index for index, name in enumerate(self.names) if name.casefold() in wanted}


def _names_periods(heading: str) -> bool:
    """Return whether a heading is such as "year" or "accident year", but not "cost per year"."""
    short = len(words.words_of(heading)) <= 2 and not words.names_losses(heading)
    return short and words.ends_in(heading, *_PERIODS) and not words.says(heading, words.AMOUNTS)
