"""The plates and pins of a machine, before any has a height."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from string import ascii_lowercase

import numpy as np
import shapely

from centrode.geometry.jet import Array
from centrode.machine.cycle import Cycle
from centrode.machine.fits import hole_in, pin_of
from centrode.machine.locating import round_hole_at
from centrode.machine.plate import Hole, Pin, Plate
from centrode.machine.sizes import Sizes
from centrode.model import FRAME, Scheme

# Free places are tried at one of so many poses of the cycle.
_POSES_A_LOOK = 3


@dataclass
class Plan:
    scheme: Scheme
    cycle: Cycle
    sizes: Sizes
    plates: dict[str, Plate] = field(default_factory=dict)
    """The base of the frame comes first."""
    pins: dict[str, Pin] = field(default_factory=dict)
    level: list[tuple[str, ...]] = field(default_factory=list)
    """Groups of plates that lie in one plane."""
    _holes: dict[str, list[tuple[Plate, Hole]]] = field(default_factory=dict, init=False)
    """By pin. It is filled when it is first needed, and emptied when a plate changes."""

    def copy(self) -> Plan:
        return replace(self, plates=dict(self.plates), pins=dict(self.pins))

    @property
    def base(self) -> Plate:
        return next(iter(self.plates.values()))

    def put(self, *plates: Plate) -> None:
        self.plates.update((plate.name, plate) for plate in plates)
        self._holes = {}

    def free_name(self, wanted: str) -> str:
        points = (name for body in self.scheme.bodies for name in body.points)
        taken = {name.casefold() for name in (*self.plates, *self.pins, *points)}
        return next(name for n in count(1) if (name := f"{wanted}-{n}" if n > 1 else wanted).casefold() not in taken)

    def plates_of(self, body: str) -> list[Plate]:
        return [plate for plate in self.plates.values() if plate.link == body and plate.use != "spring"]

    def link_of(self, body: str) -> Plate:
        """The plate that the builder shapes for a body. One is added if there is none yet."""
        link = next((plate for plate in self.plates_of(body) if not plate.given and not plate.block), None)
        if link is None:
            link = Plate(self.free_name(f"{body}-carrier") if body in self.plates else body, body, self.sizes)
            self.put(link)
        return link

    def on(self, pin: str) -> list[tuple[Plate, Hole]]:
        """The plates that a pin goes through, each with its hole."""
        if not self._holes:
            for plate in self.plates.values():
                for hole in plate.holes:
                    self._holes.setdefault(hole.pin, []).append((plate, hole))
        return self._holes.get(pin, [])

    def holder(self, pin: str) -> tuple[Plate, Hole]:
        """The plate that a pin travels with: one that is fast on it, or else one that moves."""
        return min(self.on(pin), key=lambda found: (not found[1].fixed, found[0].link == FRAME))

    def path(self, pin: str, *, seen_from: str | None = None, every: int = 1) -> Array:
        plate, hole = self.holder(pin)
        return self.cycle.path(plate.link, hole.at, seen_from=seen_from, every=every)

    def join(self, pin: Pin, places: Mapping[str, complex], *, fixed: Collection[str] = ()) -> None:
        """Puts a pin through some plates, in place of any holes that they have for it."""
        self.pins[pin.name] = pin
        for name, at in places.items():
            plate = self.plates[name]
            hole = hole_in(plate, pin, at, fixed=name in fixed)
            if plate.given and (there := round_hole_at(plate.given.region, at)):
                hole = hole._replace(diameter=there, cut=False)
            holes = [hole if old.pin == pin.name else old for old in plate.holes]
            self.put(replace(plate, holes=tuple(holes if hole in holes else [*holes, hole])))

    def fasten(self, one: str, other: str, places: Iterable[complex], dowel: Pin | None = None) -> None:
        """Fixes two plates of one body to each other, by the usual dowels or screws unless others are given."""
        for at in places:
            names = (f"{other}-{letter}" for letter in ascii_lowercase)
            name = self.free_name(next(name for name in names if name not in self.pins))
            pin = (dowel or pin_of(self.sizes, name, "dowel"))._replace(name=name)
            self.join(pin, {one: at, other: at}, fixed=(one, other))

    def clear_of(self, plates: Iterable[Plate], body: str, places: Array, *, radius: float | None = None) -> Array:
        """Which places on a body could hold a pin that none of the plates ever reaches."""
        reach = (self.sizes.width / 2 if radius is None else radius) + 2 * self.sizes.clearance
        clear = np.ones(places.shape, dtype=bool)
        for plate in plates:
            clear[clear] = ~self._reached(plate.shape.buffer(reach, quad_segs=4), plate.link, body, places[clear])
        return clear

    def _reached(self, covered: shapely.Polygon, link: str, body: str, places: Array) -> Array:
        """Which places on a body pass through an area of a link. Only those that come near it are looked up."""
        left, bottom, right, top = covered.bounds
        center, radius = complex(left + right, bottom + top) / 2, abs(complex(right - left, top - bottom)) / 2
        centers = self.cycle.path(link, center, seen_from=body, every=_POSES_A_LOOK)
        middle, reached = centers.mean(), np.zeros(len(places), dtype=bool)
        in_range = abs(places - middle) <= abs(centers - middle).max() + radius
        shapely.prepare(covered)
        # A few poses find most of them.
        for every in (16 * _POSES_A_LOOK, _POSES_A_LOOK):
            open_ = np.flatnonzero(in_range & ~reached)
            seen = self.cycle.path(body, places[open_], seen_from=link, every=every)
            x, y = seen.real, seen.imag
            inside = (left <= x) & (x <= right) & (bottom <= y) & (y <= top)
            inside[inside] = shapely.contains_xy(covered, x[inside], y[inside])
            reached[open_] = inside.any(axis=-1)
        return reached
