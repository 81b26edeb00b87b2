"""What carries a working edge: a hub or a rim, the rim's bolt holes, and the timing marks."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import shapely
from pydantic import Field

from centrode.errors import MechanismError
from centrode.fields import Length, Table
from centrode.geometry.contour import Arc, Chain, Contour, Line, Piece, Region, coordinates
from centrode.geometry.jet import Array
from centrode.geometry.shapes import circle
from centrode.machine.features import usual_bore
from centrode.machine.holes import shaft_room
from centrode.profiles.gears.marks import Mark
from centrode.profiles.teeth.form import CrampedError
from centrode.settings import PartOptions
from centrode.wording import rounded_up


class WindingError(MechanismError):
    """An open edge goes so far round its pivot that it meets itself."""

    def __init__(self, part: str, degrees: float) -> None:
        super().__init__(f"span: the edge of the {part} part would go {degrees:.0f}° round its pivot, and meet itself.")
        self.degrees = degrees


class Rim(Table):
    """The body behind the edge of a ring or a rack."""

    width: Length | None = None
    """From the deepest point of the edge to the back. Without it, in proportion to the part."""
    holes: Annotated[int, Field(ge=0, le=360)] | None = None
    """The number of bolt holes along it. Without it, 6 in a whole ring and 3 otherwise."""
    hole_diameter: Length | None = None
    """Without it, about a third of the width."""


@dataclass(frozen=True)
class Edge:
    """A part's working edge, with the material on its left."""

    name: str
    pieces: Sequence[Piece]
    closed: bool
    pitch: Array
    """Points of the pitch curve along it, in the same direction."""
    depth: float
    """How far the edge cuts in behind the pitch curve."""
    start: complex
    """Where it touches its mate at the first input."""

    @property
    def ends(self) -> tuple[complex, complex]:
        ends = Chain([self.pieces[0], self.pieces[-1]]).ends.value
        return complex(ends[0, 0]), complex(ends[1, 1])

    def clearance(self, points: Array) -> Array:
        line = shapely.linestrings(coordinates(self.pitch))
        shapely.prepare(line)
        return np.asarray(shapely.distance(line, shapely.points(coordinates(points))) - self.depth)

    def sweep(self) -> float:
        """The angle from the first end to the last, as the pivot sees it."""
        first, last = self.ends
        angles = np.unwrap(np.angle(np.concatenate([[first], self.pitch, [last]])))
        sweep = float(angles[-1] - angles[0])
        if abs(sweep) > math.radians(357):
            raise WindingError(self.name, math.degrees(abs(sweep)))
        return sweep


@dataclass(frozen=True)
class WheelPlate:
    region: Region
    bore: float | None
    mark: Contour | None
    bolt_holes: Sequence[Contour] = ()

    @property
    def marked(self) -> Region:
        return self.region.with_holes(*self.bolt_holes, *([self.mark] if self.mark else []))


def wheel(edge: Edge, options: PartOptions, *, mark: Mark, kit_shaft: float) -> WheelPlate:
    """A disc, or a sector with a hub round its pivot. `kit_shaft` is the least radius that a kit's shaft takes up."""
    room = float(edge.clearance(np.zeros(1, dtype=complex))[0])
    if room <= 0:
        raise CrampedError(
            f"The {edge.name} part's pitch curve comes within {room + edge.depth:.3g} mm of its pivot, "
            f"so that the roots, {edge.depth:.3g} mm deep, reach it."
        )
    shaft = usual_bore(room) if options.bore is None else options.bore
    pieces = list(edge.pieces)
    if not edge.closed:
        pieces += _hub(edge, min(max(0.6 * room, shaft), 0.95 * room))
    places = edge.start * np.linspace(1, 0, 200)
    # The mark also leaves room for a keyway that is cut later.
    taken = max(shaft_room(options, shaft, hub=False), 0.7 * shaft, kit_shaft if options.bore is None else 0)
    clearance = np.minimum(edge.clearance(places), abs(places) - taken)
    region = Region(Contour(pieces))
    return WheelPlate(region, usual_bore(room), mark.hole(places, clearance, None if edge.closed else region))


def _hub(edge: Edge, radius: float) -> list[Piece]:
    """From the edge's last end to its first: along tangents, where there is room for them."""
    (first, last), free = edge.ends, math.tau - edge.sweep()
    leaving, arriving = (min(math.acos(radius / abs(end)), 0.4 * free) for end in (last, first))
    arc = Arc(0j, radius, cmath.phase(last) + leaving, free - leaving - arriving)
    return [Line(last, cmath.rect(radius, arc.angle)), arc, Line(cmath.rect(radius, arc.angle + arc.sweep), first)]


def ring(edge: Edge, rim: Rim, *, mark: Mark, narrowest: float) -> WheelPlate:
    """A round rim about the pivot, or an arc of one."""
    inner = float(abs(edge.pitch).max()) + edge.depth
    width = rim.width or rounded_up(max(4 * edge.depth, inner / 6, narrowest), 2)
    outer, middle = inner + width, inner + width / 2
    places = edge.start / abs(edge.start) * np.linspace(abs(edge.start), outer, 200)
    count = (6 if edge.closed else 3) if rim.holes is None else rim.holes
    shares = (np.arange(count) + 0.5) / max(count, 1)
    if edge.closed:
        region, angles = Region(circle(outer), [Contour(edge.pieces)]), cmath.phase(edge.start) + math.tau * shares
    else:
        (first, last), sweep = edge.ends, edge.sweep()
        back = Arc(0j, outer, cmath.phase(last), -sweep)
        sides = Line(last, last / abs(last) * outer), Line(first / abs(first) * outer, first)
        region, angles = Region(Contour([*edge.pieces, sides[0], back, sides[1]])), cmath.phase(first) + sweep * shares
    return _rimmed(
        edge, region, middle * np.exp(1j * angles), rim.hole_diameter or usual_bore(0.6 * width), places, mark
    )


def rack(edge: Edge, rim: Rim, *, mark: Mark, narrowest: float) -> WheelPlate:
    """A bar with a straight back."""
    (first, last), inner = edge.ends, float(edge.pitch.real.max()) + edge.depth
    width = rim.width or rounded_up(max(4 * edge.depth, abs(last - first) / 25, narrowest), 2)
    corners = [last, complex(inner + width, last.imag), complex(inner + width, first.imag), first]
    region = Region(Contour([*edge.pieces, *map(Line, corners[:-1], corners[1:])]))
    count = 3 if rim.holes is None else rim.holes
    bolts = inner + width / 2 + 1j * (first + (last - first) * (np.arange(count) + 0.5) / max(count, 1)).imag
    places = np.linspace(edge.start, complex(inner + width, edge.start.imag), 200)
    return _rimmed(edge, region, bolts, rim.hole_diameter or usual_bore(0.6 * width), places, mark)


def _rimmed(edge: Edge, region: Region, bolts: Array, diameter: float, places: Array, mark: Mark) -> WheelPlate:
    clearance = np.minimum(edge.clearance(places), abs(places - places[-1]))
    clearance = np.minimum(clearance, abs(places[:, None] - bolts).min(axis=1, initial=np.inf) - diameter / 2)
    holes = [circle(diameter / 2, bolt) for bolt in bolts]
    return WheelPlate(region, None, mark.hole(places, clearance, None if edge.closed else region), holes)
