"""Writes a design's tables as TOML."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any


def design_text(data: Mapping[str, Any]) -> str:
    """A table within a table is written on one line, as the manual has a linkage's joints."""
    import tomlkit

    def plain(value: Any, depth: int) -> Any:
        if isinstance(value, Mapping):
            table = tomlkit.inline_table() if depth > 1 else tomlkit.table(is_super_table=False)
            table.update({key: plain(entry, depth + 1) for key, entry in value.items()})
            return table
        if isinstance(value, list | tuple):
            return [plain(item, depth + 1) for item in value]
        if isinstance(value, float):
            value = float(f"{value:.12g}")  # Drops the noise of a round trip from inches to millimetres.
            return int(value) if value.is_integer() else value
        return value

    return tomlkit.dumps({key: plain(value, 1) for key, value in data.items()})
