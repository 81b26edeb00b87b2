"""The holes and the hub that `[parts.NAME]` asks for, with every size filled in, as contours."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from centrode.errors import InputError
from centrode.geometry.contour import Arc, Contour, Line, Piece
from centrode.geometry.shapes import circle
from centrode.settings import Keyway, PartOptions

# DIN 6885-1: bores up to the first number take this width and this depth in the hub.
_KEYWAYS = (
    (8, 2, 1.0),
    (10, 3, 1.4),
    (12, 4, 1.8),
    (17, 5, 2.3),
    (22, 6, 2.8),
    (30, 8, 3.3),
    (38, 10, 3.3),
    (44, 12, 3.3),
    (50, 14, 3.8),
    (58, 16, 4.3),
    (65, 18, 4.4),
    (75, 20, 4.9),
    (85, 22, 5.4),
    (95, 25, 5.4),
    (110, 28, 6.4),
)
_LEAST_KEYED_BORE = 6


class Wall(NamedTuple):
    """What lies between a `feature` and its `neighbour`. A negative `width` is how far it breaks through."""

    feature: str
    neighbour: str
    width: float
    thin: float
    place: complex


@dataclass(frozen=True)
class Notch:
    """A keyway, or a flat with a negative `depth`: a floor that lies `depth` beyond the bore's circle."""

    width: float
    depth: float
    angle: float

    def half_angle(self, bore: float) -> float:
        """Half of what it takes of the bore's circle."""
        if self.depth < 0:
            return math.acos(max(1 + 2 * self.depth / bore, -1))
        return math.asin(min(self.width / bore, 1))


@dataclass(frozen=True)
class Features:
    """One part's features, in millimetres and radians."""

    bore: float = 0.0
    keyway: Notch | None = None
    flat: Notch | None = None
    bolts: tuple[complex, ...] = ()
    bolt_hole: float = 0.0
    hub: float = 0.0
    """Its diameter."""

    def contours(self) -> list[Contour]:
        shaft = [self.shaft_hole()] if self.bore else []
        return [*shaft, *(circle(self.bolt_hole / 2, center) for center in self.bolts)]

    def shaft_hole(self) -> Contour:
        """The bore with its keyway and flat, as one contour."""
        notches, radius = [notch for notch in (self.keyway, self.flat) if notch], self.bore / 2
        pieces: list[Piece] = []
        for notch, following in zip(notches, [*notches[1:], *notches[:1]], strict=True):
            half = notch.half_angle(self.bore)
            corners = [cmath.rect(radius, notch.angle - half), cmath.rect(radius, notch.angle + half)]
            if notch.depth > 0:
                floor = (complex(radius + notch.depth, side * notch.width / 2) for side in (-1, 1))
                corners[1:1] = [corner * cmath.rect(1, notch.angle) for corner in floor]
            pieces += map(Line, corners[:-1], corners[1:])
            sweep = (following.angle - following.half_angle(self.bore) - notch.angle - half) % math.tau
            pieces.append(Arc(0j, radius, notch.angle + half, sweep))
        return Contour(pieces) if pieces else circle(radius)


def features(options: PartOptions, usual_bore: float | None, key: str) -> Features:
    """`key` is the table's name, for messages."""
    bore = (usual_bore or 0.0) if options.bore is None else options.bore
    for name in ("keyway", "flat", "hub"):
        if getattr(options, name) and not bore:
            raise InputError(f"{key}.{name}: this part has no bore. Set {key}.bore to the shaft's diameter.")
    keyway = _keyway(options.keyway, bore, key) if options.keyway else None
    flat, bolts = None, options.bolt_circle
    if options.flat:
        opposite = keyway.angle + math.pi if keyway else 0.0
        flat = Notch(
            0, -options.flat.depth, opposite if options.flat.angle is None else math.radians(options.flat.angle)
        )
    centers = [
        cmath.rect(bolts.diameter / 2, math.radians(bolts.angle + 360 * i / bolts.count))
        for i in range(bolts.count if bolts else 0)
        if bolts
    ]
    hub = (options.hub.diameter or 2 * bore) if options.hub else 0.0
    return Features(bore, keyway, flat, tuple(centers), bolts.hole if bolts else 0.0, hub)


def walls_in_bore(cut: Features) -> Iterator[Wall]:
    radius = cut.bore / 2
    if cut.keyway:
        yield Wall(
            "keyway", "the sides of the bore", cut.bore - cut.keyway.width, 0, cmath.rect(radius, cut.keyway.angle)
        )
    if cut.flat:
        yield Wall("flat", "the shaft's axis", radius + cut.flat.depth, 0, cmath.rect(radius, cut.flat.angle))
    if cut.keyway and cut.flat:
        apart = abs(math.remainder(cut.flat.angle - cut.keyway.angle, math.tau))
        arc = radius * (apart - cut.flat.half_angle(cut.bore) - cut.keyway.half_angle(cut.bore))
        # Under a hundredth of a millimetre, the arc between them would be too short to cut.
        yield Wall("flat", "the keyway", arc if arc > 0.01 else min(arc, 0), 0, cmath.rect(radius, cut.flat.angle))


def _keyway(asked: Keyway, bore: float, key: str) -> Notch:
    # Rounded so that a bore converted from inches falls in the row that it was meant for.
    rows = [row for row in _KEYWAYS if _LEAST_KEYED_BORE <= round(bore, 6) <= row[0]]
    if asked.width is None and not rows:
        raise InputError(
            f"{key}.keyway: there is no standard keyway for a bore of {bore:g} mm, only from 6 to 110 mm. "
            f"Change {key}.bore, or give keyway = {{ width = ..., depth = ... }}."
        )
    width = asked.width or rows[0][1]
    depth = asked.depth or next((row[2] for row in _KEYWAYS if abs(row[1] - width) < 1e-6), None)
    if depth is None:
        raise InputError(f"{key}.keyway.depth: missing, and a width of {width:g} mm is not a standard one.")
    return Notch(width, depth, math.radians(asked.angle))
