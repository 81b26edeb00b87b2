"""Numbers as the page sets them, and a design as its file would read."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any


def number(value: float, *, digits: int = 6) -> str:
    """Without an exponent for the sizes of a workshop, and with a true minus sign."""
    if not math.isfinite(value):
        return "none" if math.isnan(value) else "∞" if value > 0 else "−∞"
    rounded = float(f"{value:.{digits}g}") + 0.0
    text = f"{rounded:.12f}".rstrip("0").rstrip(".") if 1e-7 <= abs(rounded) < 1e3 else f"{rounded:.12g}"
    return text.replace("-", "−")


def measured(value: float) -> str:
    """To a thousandth, or to four digits if that is finer."""
    return number(round(value, 3), digits=12) if abs(value) >= 1 else number(round(value, 9), digits=4)


def with_unit(text: str, unit: str) -> str:
    return text + unit if unit in ("", "°") else f"{text}\N{NO-BREAK SPACE}{unit}"


def as_toml(design: Mapping[str, Any]) -> list[str]:
    """One block of lines for the top level, and one for each table."""
    return [block for block in _blocks(design, "", "") if block]


def _blocks(table: Mapping[str, Any], path: str, heading: str) -> Iterator[str]:
    nested = {key: value for key, value in table.items() if isinstance(value, Mapping) or _is_table_list(value)}
    lines = [_line(key, value) for key, value in table.items() if key not in nested and value is not None]
    if lines or not nested or heading.startswith("[["):  # An empty table, such as [kit], says something too.
        yield "\n".join([heading, *lines]).lstrip()
    for key, value in nested.items():
        inner = f"{path}.{_key(key)}".lstrip(".")
        for item in [value] if isinstance(value, Mapping) else value:
            yield from _blocks(item, inner, f"[{inner}]" if item is value else f"[[{inner}]]")


def _is_table_list(value: Any) -> bool:
    return isinstance(value, list | tuple) and bool(value) and all(isinstance(item, Mapping) for item in value)


def _line(key: str, value: Any) -> str:
    return f"{_key(key)} = {toml_value(value)}"


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def toml_value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_line(key, item) for key, item in value.items() if item is not None) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if isinstance(value, float):
        return f"{value:.15g}"
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
