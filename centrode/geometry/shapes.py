"""Contours made of lines and circles."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import shapely

from centrode.geometry.contour import Arc, Contour, Line, Piece

_SHORTEST = 0.01


def circle(radius: float, center: complex = 0j) -> Contour:
    return Contour([Arc(complex(center), radius, 0.0, math.tau)])


def polygon(corners: Iterable[complex]) -> Contour:
    points = [complex(corner) for corner in corners]
    return Contour(Line(a, b) for a, b in pairwise([*points, points[0]]) if a != b)


def rectangle(low: complex, high: complex) -> Contour:
    """From two opposite corners."""
    return polygon([low, complex(high.real, low.imag), high, complex(low.real, high.imag)])


def rounded_hull(points: Iterable[complex], radius: float) -> Contour:
    """The convex outline at `radius` round the points: a circle for one, a slot or a link for two."""
    cloud = shapely.multipoints([(point.real, point.imag) for point in points])
    hull = shapely.get_coordinates(shapely.orient_polygons(cloud.convex_hull))
    corners = _turning(list(dict.fromkeys(complex(x, y) for x, y in hull)), 1e-7 * radius)
    if len(corners) == 1:
        return circle(radius, corners[0])
    pieces: list[Piece] = []
    for i, corner in enumerate(corners):
        following = corners[(i + 1) % len(corners)]
        before, after = (-1j * edge / abs(edge) for edge in (corner - corners[i - 1], following - corner))
        pieces.append(Arc(corner, radius, cmath.phase(before), abs(cmath.phase(after / before))))
        pieces.append(Line(corner + radius * after, following + radius * after))
    return Contour(pieces)


def _turning(corners: list[complex], within: float) -> list[complex]:
    """Without the corners that lie on the way between their neighbours, which would leave arcs of no length."""
    for i, corner in enumerate(corners if len(corners) > 1 else ()):
        before, after = corners[i - 1], corners[(i + 1) % len(corners)]
        way = shapely.LineString([(before.real, before.imag), (after.real, after.imag)])
        if way.distance(shapely.Point(corner.real, corner.imag)) <= within:
            return _turning([*corners[:i], *corners[i + 1 :]], within)
    return corners


def filleted(corners: Sequence[complex], *, outside: float, inside: float) -> Contour:
    """A counter-clockwise polygon with its corners rounded, by smaller radii where its sides are too short."""
    sides = [after - corner for corner, after in pairwise([*corners, corners[0]])]
    turns = [cmath.phase(side / sides[i - 1]) for i, side in enumerate(sides)]
    wanted = [(outside if turn > 0 else inside) * math.tan(abs(turn) / 2) for turn in turns]
    shares = [min(abs(side) / max(wanted[i] + wanted[(i + 1) % len(sides)], 1e-12), 1) for i, side in enumerate(sides)]
    setbacks = [each * min(shares[i], shares[i - 1]) for i, each in enumerate(wanted)]
    # A fillet too short to cut is left out.
    setbacks = [each if each > _SHORTEST else 0.0 for each in setbacks]
    pieces: list[Piece] = []
    for i, (corner, side, turn, setback) in enumerate(zip(corners, sides, turns, setbacks, strict=True)):
        along = side / abs(side)
        if setback:
            radius = setback / math.tan(turn / 2)
            center = corner + along * complex(setback, radius)
            pieces.append(Arc(center, abs(radius), cmath.phase(-1j * radius * along / cmath.rect(1, turn)), turn))
        straight = abs(side) - setback - setbacks[(i + 1) % len(sides)]
        if straight > 1e-9:
            pieces.append(Line(corner + along * setback, corner + along * (setback + straight)))
    return Contour(pieces)
