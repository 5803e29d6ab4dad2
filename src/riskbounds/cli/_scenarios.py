"""The flag ``--scenarios``: the scenarios that attain the worst VaR, as a file."""

import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from riskbounds.cli._output import write_whole
from riskbounds.evidence.internal import attaining_table
from riskbounds.portfolio import Portfolio, Summary
from riskbounds.portfolio.internal import Status, csv_blocks, headings, number_text

_TEXT_WIDTH = 100


def write_scenarios(
    portfolio: Portfolio, summary: Summary, path: Path, status: Status
) -> dict[str, Any]:
    """Write the file, and return what the answer says of it."""
    status.say("Listing the scenarios")
    table = attaining_table(summary.worst_var)

    def pieces() -> Iterator[bytes]:
        done = 0
        for rows, piece in csv_blocks(table, portfolio.names):
            done += rows
            status.say(f"Writing the scenarios: {done:,} of {table.weights.size:,}")
            yield piece

    write_whole(path, pieces())
    return {
        "level": summary.level,
        "kind": "exact" if table.exact else "sample",
        "rows": table.weights.size,
        "weight_column": headings(portfolio.names)[0],
        "var": table.var,
    }


def scenarios_text(told: dict[str, Any], with_ladder: bool) -> str:
    kind = (
        "They are exact: each column has the law of its risk."
        if told["kind"] == "exact"
        else "They are a seeded sample, so each column has the law of its risk only roughly."
    )
    words = (
        f"They attain the worst VaR at level {told['level']}"
        f"{' from the marginals alone, and need not fit the dependence' * with_ladder}. {kind} "
        f"With the probabilities in the column {told['weight_column']!r}, the VaR of their total "
        f"is {number_text(told['var'])}."
    )
    count = f"{told['rows']:,} scenario{'s' * (told['rows'] > 1)}"
    return f"Wrote {count} to {told['file']}.\n{textwrap.fill(words, _TEXT_WIDTH)}"
