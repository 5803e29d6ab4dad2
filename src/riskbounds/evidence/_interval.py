"""What all results that enclose a value have in common."""

import sys
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from html import escape

# Enough to show a gap that is down to the allowances for rounding. Money also shows its cents.
_DIGITS = 9


class Interval:
    """Two numbers between which a value lies; the base of every result that encloses one.

    ``x in result`` tells whether they enclose x. They are printed rounded outwards.

    Attributes
    ----------
    lower, upper : float
        The ends, which may be infinite.
    """

    lower: float
    upper: float

    @property
    def width(self) -> float:
        """The distance between the ends; 0 if both are infinite alike."""
        return 0.0 if self.lower == self.upper else self.upper - self.lower

    def __contains__(self, value: float) -> bool:
        return bool(self.lower <= value <= self.upper)

    def __repr__(self) -> str:
        remark = self._remark()
        return f"<{self._title()}: [{', '.join(self._ends())}]{remark and ', '}{remark}>"

    def _repr_html_(self) -> str:
        title, remark, (lower, upper) = escape(self._title()), escape(self._remark()), self._ends()
        return (
            f"<table><tr><th></th><th>lower</th><th>upper</th></tr><tr><th>{title}</th>"
            f"<td>{lower}</td><td>{upper}</td></tr></table>{remark and f'<p>{remark}</p>'}"
        )

    def _title(self) -> str:
        """Return what is enclosed."""
        return type(self).__name__

    def _remark(self) -> str:
        """Return what else a reader must know, such as why the ends are far apart."""
        return ""

    def _ends(self) -> list[str]:
        texts = []
        for end, way in ((float(self.lower), ROUND_FLOOR), (float(self.upper), ROUND_CEILING)):
            cents = len(f"{abs(end):.0f}") + 2
            digits = max(cents, _DIGITS) if cents <= sys.float_info.dig else _DIGITS
            texts.append(f"{float(Context(digits, way).create_decimal(repr(end))):.{digits}g}")
        return texts
