"""The plates of a rolling guide: the material behind each edge, and what holds the tracing holes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from centrode.geometry.centrodes import backing
from centrode.geometry.clipping import as_polygon, union
from centrode.geometry.contour import Chain, Contour, Line, Piece, Region, Trace, backward, coordinates
from centrode.geometry.jet import Array, Curve, values
from centrode.geometry.shapes import circle, rounded_hull
from centrode.machine.locating import material_round, spread

# The material round a hole reaches this many of its diameters from its centre.
_BOSS = 1.1


@dataclass(frozen=True)
class GuidePlate:
    region: Region
    """With no small holes yet."""
    spine: Array
    """Points along the plate that have room for a hole."""
    edge: shapely.Geometry
    """The strip in which the working edge lies."""
    width: float
    """The least material behind that edge; infinite for a disc."""


def backed(
    edge: Sequence[Piece], pitch: Curve, extent: tuple[float, float], *, closed: bool, depth: float, width: float
) -> GuidePlate:
    """The plate behind an edge that cuts `depth` into its pitch curve: a disc, a ring or a band."""
    back, widths = backing(pitch, *extent, depth + width, closed=closed)
    along = np.linspace(*extent, 201)
    front, behind, room = values(pitch, along), values(back, along), values(widths, along)
    spine = (front + (behind - front) * (1 + depth / room) / 2)[room >= room.max() - 0.3 * abs(room.max() - depth)]
    least = float(room.min()) - depth
    strip = shapely.linestrings(coordinates(front)).buffer(depth + width / 20)
    if closed and Contour(edge).counter_clockwise:
        return GuidePlate(Region(Contour(edge)), spine, strip, math.inf)
    if closed:
        return GuidePlate(Region(Contour([Trace(back, *extent)]), [Contour(edge)]), spine, strip, least)
    ends = Chain([edge[0], edge[-1]]).ends.value
    pieces = [*edge, Line(ends[1, 1], behind[-1]), *backward([Trace(back, *extent)]), Line(behind[0], ends[0, 0])]
    return GuidePlate(Region(Contour(pieces)), spine, strip, least)


def roomy(region: Region, places: Array, diameter: float) -> Array:
    """Which places have room for a hole."""
    return material_round(as_polygon(region, diameter / 100), places) >= 0.8 * diameter


def fixing_places(plate: GuidePlate, diameter: float, count: int, taken: Sequence[complex] = ()) -> list[complex]:
    """Up to `count` places for screws or dowels, far from each other and from the holes that are `taken`."""
    return spread(plate.spine[roomy(plate.region, plate.spine, diameter)], count, 2 * diameter, taken)


def with_arms(plate: GuidePlate, points: Sequence[complex], diameter: float, tolerance: float) -> Region:
    """The plate, with a gusset out to each point that it has no room for."""
    outside = np.array(points)[~roomy(plate.region, np.array(points), diameter)]
    arms = [_gusset(plate, point, _BOSS * diameter) for point in outside]
    if not arms:
        return plate.region
    joined = union([plate.region, *arms], tolerance=tolerance)[0]
    return joined if plate.region.holes else Region(joined.outer)


def _gusset(plate: GuidePlate, point: complex, radius: float) -> Region:
    """A fan over the whole plate where that keeps clear of the working edge, and else a bar to the nearest place."""
    fan = Region(rounded_hull([point, *plate.spine[np.linspace(0, len(plate.spine) - 1, 9).astype(int)]], radius))
    if not as_polygon(fan, radius / 100).intersects(plate.edge):
        return fan
    return Region(rounded_hull([point, plate.spine[abs(plate.spine - point).argmin()]], radius))


def carrier(points: Sequence[complex], diameter: float) -> Region:
    return drilled(Region(rounded_hull(points, _BOSS * diameter)), points, diameter)


def drilled(region: Region, places: Sequence[complex], diameter: float) -> Region:
    return region.with_holes(*(circle(diameter / 2, place) for place in places))
