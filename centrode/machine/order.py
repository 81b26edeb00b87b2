"""What a design asks of the builder."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from centrode.settings import KitOptions, PartOptions, Plates, Process, Stock


@dataclass(frozen=True, kw_only=True)
class Order:
    stock: Stock
    parts: Mapping[str, PartOptions]
    plates: Plates
    has_plates: bool
    """Whether `[plates]` is a table of the design."""
    kit: KitOptions | None
    process: Process | None
    printed: bool
    unit: float
    """Millimetres in one of the design's units."""
    tolerance: float
    kerf: float

    @property
    def inch(self) -> bool:
        return self.unit != 1

    def options(self, part: str) -> PartOptions:
        return self.parts.get(part) or PartOptions()
