"""Validation against JSON Schema, with short forms and messages that name the key."""

import difflib
import math
import re
from collections.abc import Iterable
from typing import Any

from riskbounds.reporting.files import InputError

SHORT_FORMS: dict[str, dict[str, Any]] = {
    "real": {"type": "number"},
    "positive": {"type": "number", "exclusiveMinimum": 0},
    "level": {"type": "number", "exclusiveMinimum": 0, "exclusiveMaximum": 1},
    "probability": {"type": "number", "minimum": 0, "maximum": 1},
    "correlation": {"type": "number", "minimum": -1, "maximum": 1},
    "count": {"type": "integer", "minimum": 1},
    "seed": {"type": "integer", "minimum": 0},
}
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def expand(schema: Any) -> dict[str, Any]:
    """Return the JSON Schema that a short form such as ``level`` or ``[level]`` stands for."""
    if isinstance(schema, str):
        if schema not in SHORT_FORMS:
            raise InputError(unknown("schema", schema, SHORT_FORMS))
        return dict(SHORT_FORMS[schema])
    if isinstance(schema, list):
        if len(schema) != 1:
            raise InputError(f"a list schema names the one kind of its items, got {schema}")
        return {"type": "array", "minItems": 1, "items": expand(schema[0])}
    full = dict(schema)
    for keyword in ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"):
        if isinstance(full.get(keyword), str):
            full[keyword] = float(full[keyword])
    if not isinstance(full.get("items", True), bool):
        full["items"] = expand(full["items"])
    if "prefixItems" in full:
        full["prefixItems"] = [expand(item) for item in full["prefixItems"]]
    if "properties" in full:
        full["properties"] = {key: expand(item) for key, item in full["properties"].items()}
        full.setdefault("additionalProperties", False)
    return full


def coerce(value: Any, schema: Any, where: str) -> Any:
    """Turn into numbers the strings, such as ``1e5``, that YAML and ``--config`` leave."""
    schema = schema if isinstance(schema, dict) else {}
    kinds = schema.get("type", [])
    kinds = [kinds] if isinstance(kinds, str) else kinds
    if isinstance(value, dict):
        known, other = schema.get("properties", {}), schema.get("additionalProperties")
        return {k: coerce(v, known.get(k, other), f"{where}.{k}") for k, v in value.items()}
    if isinstance(value, list | tuple):
        first = schema.get("prefixItems", [])
        return [
            coerce(item, first[i] if i < len(first) else schema.get("items"), f"{where}[{i}]")
            for i, item in enumerate(value)
        ]
    if isinstance(value, str) and "string" not in kinds:
        if NUMBER.fullmatch(value):
            value = int(value) if value.lstrip("+-").isdigit() else float(value)
        elif "boolean" in kinds:
            value = {"true": True, "false": False}.get(value.lower(), value)
    if isinstance(value, float):
        if not math.isfinite(value):
            raise InputError(f"{where.lstrip('.')}: must be a finite number, got {value}")
        if "integer" in kinds and value.is_integer():
            return int(value)
    return value


def unknown(kind: str, name: object, accepted: Iterable[str]) -> str:
    """Word the refusal of an unknown name, with the nearest accepted one."""
    names = sorted(accepted)
    near = difflib.get_close_matches(str(name), names, n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    return f"unknown {kind} {name!r}.{hint} Accepted: {', '.join(names) or 'none'}"


def validate(data: Any, schema: dict[str, Any], source: str) -> None:
    """Raise an `InputError` that lists every place at which `data` breaks `schema`."""
    from jsonschema import Draft202012Validator

    problems = []
    for error in Draft202012Validator(schema).iter_errors(data):
        where = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in error.absolute_path)
        prefix = f"{where.lstrip('.')}: " if where else ""
        if error.validator == "additionalProperties":
            known = error.schema.get("properties", {})
            extra = [key for key in error.instance if key not in known]
            problems += [prefix + unknown("key", key, known) for key in extra]
        else:
            problems.append(prefix + error.schema.get("message", error.message))
    if problems:
        raise InputError(f"{source} is not valid:\n  " + "\n  ".join(dict.fromkeys(problems)))
