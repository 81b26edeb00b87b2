"""The holes and the hub that `[parts.NAME]` asks for, with every size filled in, as contours."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from centrode.errors import InputError
from centrode.fields import MM_PER_INCH
from centrode.geometry.contour import Arc, Contour, Line, Piece
from centrode.geometry.shapes import circle
from centrode.settings import Keyway, PartOptions

# DIN 6885-1: bores up to the first number take this width and this depth in the hub.
_DIN_KEYWAYS = (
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
_LEAST_DIN_BORE = 6
# ANSI B17.1: shafts up to the first number take a square key of this width, in inches.
# The standard begins over 5/16; the first row is what is sold for smaller shafts.
_ANSI_KEYS = tuple(
    (round(shaft * MM_PER_INCH, 6), width * MM_PER_INCH)
    for shaft, width in (
        (5 / 16, 1 / 16),
        (7 / 16, 3 / 32),
        (9 / 16, 1 / 8),
        (7 / 8, 3 / 16),
        (1.25, 1 / 4),
        (1.375, 5 / 16),
        (1.75, 3 / 8),
        (2.25, 1 / 2),
        (2.75, 5 / 8),
        (3.25, 3 / 4),
        (3.75, 7 / 8),
        (4.5, 1),
    )
)
_LEAST_ANSI_BORE = 6.35
_ANSI_CLEARANCE = 0.005 * MM_PER_INCH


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
    square: float | None = None
    """The angle of a square bore."""

    @property
    def shaft_reach(self) -> float:
        """From the axis to the farthest corner of the shaft's hole."""
        if self.keyway:
            return math.hypot(self.bore / 2 + self.keyway.depth, self.keyway.width / 2)
        return self.bore / (2 if self.square is None else math.sqrt(2))

    @property
    def square_corners(self) -> list[complex]:
        turns = [] if self.square is None else [self.square + (i + 0.5) * math.pi / 2 for i in range(4)]
        return [cmath.rect(self.shaft_reach, turn) for turn in turns]

    def contours(self) -> list[Contour]:
        shaft = [self.shaft_hole()] if self.bore else []
        return [*shaft, *(circle(self.bolt_hole / 2, center) for center in self.bolts)]

    def shaft_hole(self) -> Contour:
        """The bore with its keyway and flat, as one contour."""
        if corners := self.square_corners:
            return Contour(list(map(Line, corners, [*corners[1:], corners[0]])))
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
    for name in ("keyway", "flat", "square", "hub"):
        if getattr(options, name) and not bore:
            raise InputError(f"{key}.{name}: this part has no bore. Set {key}.bore to the shaft's diameter.")
    if options.square and (options.keyway or options.flat):
        other = "keyway" if options.keyway else "flat"
        raise InputError(f"{key}.square: a square bore drives by itself. Leave out {key}.{other}.")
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
    square = math.radians(options.square.angle) if options.square else None
    return Features(bore, keyway, flat, tuple(centers), bolts.hole if bolts else 0.0, hub, square)


def shaft_room(options: PartOptions, usual_bore: float | None, *, hub: bool = True) -> float:
    """The radius that a part's bore, keyway, square, bolt holes and hub take up, with no wall round them.

    `usual_bore` counts unless the options give a bore. Without `hub`, only what is cut away counts.
    """
    try:
        cut = features(options, usual_bore, "")
    except InputError:
        # The build reports this under the part's name. Until then, a kind may be trying out bores.
        cut = features(PartOptions(bore=options.bore, bolt_circle=options.bolt_circle), usual_bore, "")
    bolts = abs(cut.bolts[0]) + cut.bolt_hole / 2 if cut.bolts else 0.0
    return max(cut.shaft_reach, bolts, cut.hub / 2 if hub else 0.0)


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
    width = asked.width or _standard_width(asked.standard, bore, key)
    depth = asked.depth or _standard_depth(width, bore)
    if depth is None:
        raise InputError(f"{key}.keyway.depth: missing, and a width of {width:g} mm is not a standard one.")
    return Notch(width, depth, math.radians(asked.angle))


def _standard_width(standard: str, bore: float, key: str) -> float:
    least, rows = (_LEAST_ANSI_BORE, _ANSI_KEYS) if standard == "ansi" else (_LEAST_DIN_BORE, _DIN_KEYWAYS)
    for row in rows:
        # Rounded so that a bore converted from inches falls in the row that it was meant for.
        if least <= round(bore, 6) <= row[0]:
            return row[1]
    raise InputError(
        f"{key}.keyway: there is no standard keyway for a bore of {bore:g} mm, only from {least:g} to "
        f"{rows[-1][0]:g} mm. Change {key}.bore, or give keyway = {{ width = ..., depth = ... }}."
    )


def _standard_depth(width: float, bore: float) -> float | None:
    for _, standard, depth in _DIN_KEYWAYS:
        if abs(standard - width) < 1e-6:
            return depth
    # A width such as 3/32 is often typed to three decimals.
    if any(abs(standard - width) < 0.0006 * MM_PER_INCH for _, standard in _ANSI_KEYS):
        # Half of the key stands in the hub, measured at the keyway's sides.
        chord_height = (bore - math.sqrt(max(bore**2 - width**2, 0))) / 2
        return max(width / 2 - chord_height, 0) + _ANSI_CLEARANCE
    return None
