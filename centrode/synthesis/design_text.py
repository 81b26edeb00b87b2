"""Writes a design's tables as TOML."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any


def design_text(data: Mapping[str, Any]) -> str:
    lines = [_entry(key, value) for key, value in data.items() if not isinstance(value, Mapping)]
    for key, table in data.items():
        if isinstance(table, Mapping):
            lines += ["", f"[{key}]", *(_entry(*entry) for entry in table.items())]
    return "\n".join(lines) + "\n"


def _entry(key: str, value: object) -> str:
    return f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _value(key)} = {_value(value)}"


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_entry(*entry) for entry in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, float):
        return f"{value:.12g}"  # Drops the noise of a round trip from inches to millimetres.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
