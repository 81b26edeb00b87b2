"""One plate of a machine before it has a height, and the pins that join plates. A body is one plate or several."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

import numpy as np
import shapely

from centrode.geometry.clipping import union
from centrode.geometry.contour import Contour, Region, coordinates
from centrode.geometry.jet import Array
from centrode.geometry.shapes import circle, rounded_hull
from centrode.machine.catalogue import Motor, Screw, Shaft
from centrode.machine.holes import Features, features, shaft_room
from centrode.machine.outlines import Skeleton, branched, truss, truss_windows
from centrode.machine.sizes import Sizes
from centrode.model import FRAME, Part
from centrode.settings import PartOptions

DRIVES = ("keyway", "flat", "square")
"""The options by which a shaft drives a plate."""
ROUGH = 0.05
"""In mm: the sagitta of a polygon that serves only to find room."""


class Pin(NamedTuple):
    """An axis through plates. They turn on a pin, and one body turns with a shaft. Dowels and posts fix the plates of
    one body to each other. A guide stands in a slot, and a latch is pushed home by hand.
    """

    name: str
    kind: Literal["pin", "shaft", "dowel", "post", "guide", "latch", "knob"]
    diameter: float
    radius: float
    """Of all that stands on it, seen from above."""
    screw: Screw | None = None
    shaft: Shaft | None = None
    drive: PartOptions | None = None
    """The flat, keyway or square by which a kit's shaft drives its plates."""
    standout: float = 0.0
    """How far it goes on above its plates, or below them if negative, for a hand or a coupling to hold."""
    motor: Motor | None = None
    head_up: bool = False
    """Turns a screw over, since its head is lower than its nut."""

    @property
    def square(self) -> bool:
        return self.drive is not None and self.drive.square is not None


class Hole(NamedTuple):
    pin: str
    at: complex
    diameter: float
    fixed: bool = False
    """Whether the plate is fast on the pin."""
    cut: bool = True
    """False if the plate came with the hole, or if the pin passes through a slot."""
    taken: float = 0.0
    """The radius that the hardware covers on the plate's faces."""
    drive: PartOptions | None = None
    """The flat, keyway or square that it has."""


class Bar(NamedTuple):
    """A rectangle along a line: a sliding block, or a slot."""

    through: complex
    direction: complex
    start: float
    end: float
    half_width: float

    def place(self, along: float, across: float = 0.0) -> complex:
        return self.through + self.direction * complex(along, across)

    def corners(self, inset: float = 0.0) -> list[complex]:
        start, end, side = self.start + inset, self.end - inset, self.half_width - inset
        return [self.place(start, -side), self.place(end, -side), self.place(end, side), self.place(start, side)]

    def contour(self) -> Contour:
        radius = self.half_width / 3
        return rounded_hull(self.corners(radius), radius)

    def shape(self) -> shapely.Polygon:
        return shapely.Polygon(coordinates(np.array(self.corners())))


@dataclass(frozen=True, eq=False)
class Opening:
    """A curved slot, in which a pin runs or through which one passes."""

    outline: Contour

    def corners(self) -> list[complex]:
        return (shapely.get_coordinates(self.shape().convex_hull.simplify(0.5)) @ np.array([1, 1j])).tolist()

    def contour(self) -> Contour:
        return self._hole

    @cached_property
    def _hole(self) -> Contour:
        """Clockwise, so that each region takes it as it is."""
        return self.outline.reversed() if self.outline.counter_clockwise else self.outline

    def shape(self) -> shapely.Polygon:
        return self._shape

    @cached_property
    def _shape(self) -> shapely.Polygon:
        return polygon_of(Region(self.outline).contours, ROUGH)


@dataclass(frozen=True)
class Plate:
    name: str
    link: str
    """Its body, in whose axes it is drawn."""
    sizes: Sizes
    holes: tuple[Hole, ...] = ()
    slots: tuple[Bar | Opening, ...] = ()
    marks: tuple[complex, ...] = ()
    """Points that the plate must reach, but that have no hole."""
    given: Part | None = None
    """The kind's own part, whose outline is kept."""
    block: Bar | None = None
    """The outline of a plate that slides."""
    runs_in: str | None = None
    """The plate whose slot holds this one, at the same height."""
    use: Literal["link", "arm", "rails", "wall", "lever", "bearing", "spring"] = "link"
    """An arm is split off a link. A wall of the frame has a level to itself. A lever reaches out to a spring. A bearing
    plate only steadies shafts. A spring is no part: it stands for the room that one sweeps."""
    width: float | None = None

    def drilled(self, *holes: Hole) -> Plate:
        return replace(self, holes=(*self.holes, *holes))

    def hole(self, pin: str) -> Hole:
        return next(hole for hole in self.holes if hole.pin == pin)

    @cached_property
    def options(self) -> PartOptions:
        """With what is asked for the shaft of the fused body that it is a plate of."""
        own, body = self.sizes.order.options(self.name), self.given and self.given.bore and self.given.body
        if not body:
            return own
        return self.sizes.order.options(body).model_copy(update={key: value for key, value in own if value is not None})

    @property
    def bore(self) -> Hole | None:
        """The hole at the origin, which the build cuts with its keyway or flat."""
        return next((hole for hole in self.holes if not hole.at and hole.cut), None)

    @property
    def thickness(self) -> float:
        return self.options.thickness or (self.given or self.sizes.order.stock).thickness

    @property
    def hub(self) -> tuple[float, float]:
        """How far a hub stands out below the plate, and above it."""
        hub = self.options.hub
        length = (hub.length or self.bore.diameter) if hub and self.bore else 0.0
        return (length, 0.0) if hub and hub.side == "bottom" else (0.0, length)

    @cached_property
    def outline(self) -> Region:
        """Without holes and slots."""
        if self.given:
            return self.given.region
        if self.block:
            return Region(self.block.contour())
        if self.sizes.screw is None:
            return Region(self._hull())
        return Region(branched(self._skeleton) if self._has_arms else truss(self._skeleton))

    @cached_property
    def shape(self) -> shapely.Polygon:
        """What it covers, to within a quarter of the clearance. A pin may pass through its curved slots."""
        curved = (slot.contour() for slot in self.slots if isinstance(slot, Opening) and not self.given)
        shape = polygon_of([*self.outline.contours, *curved], self.sizes.clearance / 4)
        if self.given and not shape.is_valid:
            # The verifier refuses an outline that crosses itself. Until then, its largest piece stands for it.
            shape = max(shapely.get_parts(shapely.make_valid(shape, method="structure")), key=shapely.area)
        return shapely.orient_polygons(shape)

    def _hull(self) -> Contour:
        radius = (self.width or self.sizes.width) / 2
        corners = (corner for slot in self.slots for corner in slot.corners())
        hull = rounded_hull([*(hole.at for hole in self.holes), *self.marks, *corners], radius)
        needs = () if self.width else ((self.boss(hole), hole.at) for hole in self.holes)
        bosses = [circle(boss, at) for boss, at in needs if boss > 1.02 * radius]
        return union(map(Region, [hull, *bosses]), tolerance=self.sizes.order.tolerance)[0].outer if bosses else hull

    @property
    def _skeleton(self) -> Skeleton:
        bosses = dict.fromkeys(self.marks, 0.0) | {hole.at: self.boss(hole) for hole in self.holes}
        return Skeleton(bosses, [slot.shape() for slot in self.slots], self.sizes.width / 2, self.sizes.wall)

    @property
    def _has_arms(self) -> bool:
        return self.use == "lever" or (bool(self.slots) and self.link != FRAME)

    def region(self) -> Region:
        """Without the bore."""
        cut = (hole for hole in self.holes if hole.at and hole.cut)
        holes = (self.features(hole).shaft_hole().moved(hole.at) for hole in cut)
        framed = self.sizes.screw and not (self.given or self.block or self._has_arms)
        windows = truss_windows(self._skeleton, self.sizes.order.least_gap(self.thickness)) if framed else []
        return self.outline.with_holes(*holes, *(slot.contour() for slot in self.slots), *windows)

    def reach(self, hole: Hole) -> float:
        """How far from a hole's centre material is cut away."""
        return max(shaft_room(self.options_at(hole), hole.diameter, hub=False), hole.diameter / 2)

    def options_at(self, hole: Hole) -> PartOptions:
        """What is cut at a hole. The design's own options are for the origin. A kit sets the bore and its drive."""
        options = PartOptions() if hole.at else self.options
        if self.sizes.screw is None:
            return options
        drive = {key: getattr(hole.drive, key, None) for key in DRIVES}
        return options.model_copy(update={"bore": hole.diameter, **drive})

    def features(self, hole: Hole) -> Features:
        return features(self.options_at(hole), hole.diameter, f"parts.{self.name}")

    def boss(self, hole: Hole) -> float:
        """The radius of material that a hole needs round it."""
        hub = None if hole.at else self.options.hub
        under_hub = 0.525 * (hub.diameter or 2 * hole.diameter) if hub else 0.0
        # The seat of a bearing or a motor needs a wall in proportion.
        seat = 0.85 * hole.diameter if self.sizes.screw else 0.0
        return max(self.reach(hole) + self.sizes.wall - self.sizes.fit / 2, under_hub, seat)

    def room(self, shape: shapely.Geometry) -> float:
        """The distance from a shape to the nearest hole, hardware or slot."""
        return float(self.rooms(np.array([shape]))[0])

    def rooms(self, shapes: Array) -> Array:
        features, radii = self._features
        return np.asarray((shapely.distance(shapes[:, None], features) - radii).min(axis=1, initial=np.inf))

    @cached_property
    def _features(self) -> tuple[Array, Array]:
        """Each hole's centre and each slot, and how far from it the plate is taken up."""
        shapes = [*(spot(hole.at) for hole in self.holes), *(slot.shape() for slot in self.slots)]
        radii = [*(max(self.reach(hole), hole.taken) for hole in self.holes), *(self.overhang for _ in self.slots)]
        return np.array(shapes, dtype=object), np.array(radii)

    @property
    def overhang(self) -> float:
        """How far the keepers of a block reach over the edges of its slot."""
        screw = self.sizes.screw
        return (screw.keeper.outer - screw.retainer.outer) / 2 if screw else 0.0


def polygon_of(contours: Iterable[Contour], sagitta: float) -> shapely.Polygon:
    """The outer contour comes first."""
    outer, *holes = (_ring(contour, sagitta) for contour in contours)
    return shapely.Polygon(outer, holes)


@lru_cache(maxsize=128)
def _ring(contour: Contour, sagitta: float) -> Array:
    """A plate is drilled many times over, and keeps the outline that its kind gave it, and its curved slots."""
    return coordinates(contour.sample(sagitta)[2])


def spot(at: complex) -> shapely.Point:
    return shapely.Point(at.real, at.imag)
