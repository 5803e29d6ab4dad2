"""The answer as JSON."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import riskbounds
from riskbounds.portfolio import Portfolio, Rung, Summary
from riskbounds.portfolio.internal import rungs_used

_CASES = ("best", "comonotonic", "worst")
_BRACKET_KEYS = ("lower", "upper", "converged", "reason")


def json_text(
    portfolio: Portfolio, summaries: Sequence[Summary], scenarios: dict[str, Any] | None
) -> str:
    """Return one object, whose top describes the first level, and whose `levels` describe each."""
    levels = list(map(_level, summaries))
    document = {
        "format": 1,
        "version": riskbounds.__version__,
        "level": summaries[0].level,
        "risks": [
            {"name": name, "sample_size": None if size is None else int(size)}
            for name, size in zip(portfolio.names, portfolio.sample_sizes, strict=True)
        ],
        **levels[0],
        "notes": portfolio.notes,
        "levels": levels,
    }
    if scenarios:
        document["scenarios"] = {key: _plain(value) for key, value in scenarios.items()}
    return json.dumps(document, indent=2, allow_nan=False)


def _level(summary: Summary) -> dict[str, Any]:
    observed = {"var": _plain(summary.observed_var), "es": _plain(summary.observed_es)}
    found = {
        "level": summary.level,
        "var": {case: _plain(getattr(summary, f"{case}_var")) for case in _CASES},
        "es": {case: _plain(getattr(summary, f"{case}_es")) for case in _CASES},
        "observed": None if summary.observed_var is None else observed,
        "contributions": [
            {key: _plain(value) for key, value in asdict(risk).items()}
            for risk in summary.contributions
        ],
        "warnings": summary.warnings,
    }
    if summary.ladder:
        found["ladder"] = [_rung(rung, summary.ladder) for rung in summary.ladder]
    return found


def _rung(rung: Rung, ladder: list[Rung]) -> dict[str, Any]:
    def told(bracket: riskbounds.Bracket) -> dict[str, Any]:
        return _plain(bracket) | {
            "method": bracket.method,
            "used": rungs_used(ladder, bracket),
            "attained_by": bracket.attained_by or None,
        }

    return {
        "name": rung.entry.name,
        "line": rung.entry.line,
        "var": {"best": told(rung.best_var), "worst": told(rung.worst_var)},
        "es": {"best": told(rung.best_es), "worst": told(rung.worst_es)},
    }


def _plain(value: Any) -> Any:
    if isinstance(value, riskbounds.Bracket):
        return {key: _plain(getattr(value, key)) for key in _BRACKET_KEYS}
    if isinstance(value, float) and math.isnan(value):
        return None
    # JSON has no infinity. Python's float() and JavaScript's Number() read this word.
    return json.dumps(value) if isinstance(value, float) and not math.isfinite(value) else value
