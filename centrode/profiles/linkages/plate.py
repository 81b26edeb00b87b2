"""One plate of a linkage, and the pins that join plates. A link is one plate or several, all in its axes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import shapely

from centrode.geometry.clipping import union
from centrode.geometry.contour import Contour, Region
from centrode.geometry.linkage import Guide
from centrode.geometry.motion import Motion
from centrode.geometry.shapes import circle, rounded_hull
from centrode.model import Part
from centrode.profiles.linkages.sizes import Sizes
from centrode.settings import PartOptions


class Hole(NamedTuple):
    pin: str
    at: complex
    diameter: float


class Bar(NamedTuple):
    """A rectangle along a guide: a sliding block, or the slot that one runs in."""

    line: Guide
    start: float
    end: float
    half_width: float

    def place(self, along: float, across: float = 0.0) -> complex:
        return self.line.through + self.line.direction * complex(along, across)

    def corners(self, inset: float = 0.0) -> list[complex]:
        start, end, side = self.start + inset, self.end - inset, self.half_width - inset
        return [self.place(start, -side), self.place(end, -side), self.place(end, side), self.place(start, side)]

    def contour(self) -> Contour:
        radius = self.half_width / 3
        return rounded_hull(self.corners(radius), radius)

    def shape(self) -> shapely.Polygon:
        return shapely.Polygon([(corner.real, corner.imag) for corner in self.corners()])


class Pin(NamedTuple):
    """Plates turn on a pin, and with a shaft. Dowels and posts fix the plates of one link. A latch slides in or out."""

    name: str
    kind: Literal["pin", "shaft", "dowel", "post", "latch"]
    diameter: float


@dataclass(frozen=True)
class Plate:
    name: str
    link: str
    sizes: Sizes
    holes: tuple[Hole, ...] = ()
    slots: tuple[Bar, ...] = ()
    marks: tuple[complex, ...] = ()
    """Points that the plate must reach, but that have no hole."""
    block: Bar | None = None
    """The outline of a plate that slides."""
    runs_in: str | None = None
    """The plate whose slot holds this one, at the same height."""

    def drilled(self, *holes: Hole) -> Plate:
        return replace(self, holes=(*self.holes, *holes))

    @property
    def bore(self) -> Hole | None:
        """The hole at the origin, which the build cuts with its keyway or flat."""
        return next((hole for hole in self.holes if not hole.at), None)

    @property
    def thickness(self) -> float:
        return self.sizes.options(self.name).thickness or self.sizes.thickness

    @property
    def hub(self) -> tuple[float, float]:
        """How far a hub stands out below the plate, and above it."""
        hub = self.sizes.options(self.name).hub
        length = (hub.length or self.bore.diameter) if hub and self.bore else 0.0
        return (length, 0.0) if hub and hub.side == "bottom" else (0.0, length)

    @cached_property
    def outline(self) -> Contour:
        if self.block:
            return self.block.contour()
        radius = self.sizes.width / 2
        corners = (corner for slot in self.slots for corner in slot.corners())
        hull = rounded_hull([*(hole.at for hole in self.holes), *self.marks, *corners], radius)
        bosses = [circle(boss, hole.at) for hole in self.holes if (boss := self.boss(hole)) > 1.02 * radius]
        return union(map(Region, [hull, *bosses]), tolerance=self.sizes.tolerance)[0].outer if bosses else hull

    def region(self) -> Region:
        """Without the bore."""
        holes = (circle(hole.diameter / 2, hole.at) for hole in self.holes if hole.at)
        return Region(self.outline, [*holes, *(slot.contour() for slot in self.slots)])

    def part(self, motion: Motion | None, z: float = 0.0) -> Part:
        bore = self.bore.diameter if self.bore else None
        return Part(self.name, self.region(), motion, self.thickness, z, bore, tolerance=self.sizes.tolerance)

    def reach(self, hole: Hole) -> float:
        """How far from a hole's centre material is cut away."""
        options = PartOptions() if hole.at else self.sizes.options(self.name)
        keyway = (options.keyway.depth or 0.22 * hole.diameter) if options.keyway else 0.0
        bolts = (options.bolt_circle.diameter + options.bolt_circle.hole) / 2 if options.bolt_circle else 0.0
        return max(hole.diameter / 2 + keyway, bolts)

    def boss(self, hole: Hole) -> float:
        """The radius of material that a hole needs round it."""
        hub = None if hole.at else self.sizes.options(self.name).hub
        under_hub = 0.525 * (hub.diameter or 2 * hole.diameter) if hub else 0.0
        return max(self.reach(hole) + self.sizes.wall - self.sizes.fit / 2, under_hub)

    def room(self, shape: shapely.Geometry) -> float:
        """The distance from a shape to the nearest hole or slot."""
        to_holes = (shape.distance(spot(hole.at)) - self.reach(hole) for hole in self.holes)
        return min([*to_holes, *(shape.distance(slot.shape()) for slot in self.slots)], default=float("inf"))


def spot(at: complex) -> shapely.Point:
    return shapely.Point(at.real, at.imag)
