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
    cutter: float
    """The width of the cut, where the design states it."""

    @property
    def inch(self) -> bool:
        return self.unit != 1

    @property
    def fit(self) -> float:
        """A kit's running fit, on the diameter."""
        return (self.kit and self.kit.fit) or self.plates.fit or (self.process or Process()).fit

    def least_gap(self, thickness: float) -> float:
        """The narrowest opening that can be cut."""
        process = self.process or Process()
        return max(
            process.least_hole, process.least_hole_per_thickness * thickness, 2 * process.inside_radius, self.cutter
        )

    def least_web(self, thickness: float) -> float:
        process = self.process or Process()
        return max(process.least_web, process.least_web_per_thickness * thickness)

    def options(self, part: str) -> PartOptions:
        return self.parts.get(part) or PartOptions()
