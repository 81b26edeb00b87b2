"""Cutting with a beam or a jet: one pass a contour, pierced in the scrap and led in along an arc."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from centrode.exporters.gcode.machine import Machine
from centrode.exporters.gcode.paths import ARC_RADII, Cut, Loop
from centrode.geometry.arcs import ArcPath
from centrode.geometry.contour import coordinates

_STARTS_TRIED = 200


def beam_cuts(paths: Sequence[ArcPath], machine: Machine) -> Iterator[Cut]:
    """Holes come first, while the stock still holds the part."""
    outer, *holes = (coordinates(path.points(machine.tolerance / 10)) for path in paths)
    keep_out = shapely.Polygon(outer, holes)
    shapely.prepare(keep_out)
    for i in (*range(1, len(paths)), 0):
        yield _contour(f"hole {i}" if i else "outline", paths[i], keep_out, machine)


def _contour(label: str, path: ArcPath, keep_out: shapely.Polygon, machine: Machine) -> Cut:
    """With the material on the right, a plasma torch leaves its square edge on the part."""
    loop = Loop(path, reverse=machine.settings.climb)
    to_scrap = 1j if machine.settings.climb else -1j
    radius = min(machine.lead_in, path.circle.radius / 2) if path.circle and path.circle.sweep < 0 else machine.lead_in
    start, radius = _entry(loop, keep_out, to_scrap, radius, machine.tolerance)
    stations, points, bulges = loop.divided(np.array([start]), machine.tolerance)
    first = int(abs(stations - start).argmin())
    points, bulges = np.append(np.roll(points, -first), points[first]), np.roll(bulges, -first)
    if not radius:
        return Cut(label, points, bulges)
    heading = loop.at(stations[first : first + 1])[1][0]
    pierce = points[0] + radius * heading * (to_scrap - 1)
    return Cut(label, np.append(pierce, points), np.append(to_scrap.imag * math.tan(math.pi / 8), bulges))


def _entry(
    loop: Loop, keep_out: shapely.Polygon, to_scrap: complex, radius: float, tolerance: float
) -> tuple[float, float]:
    """Where to start, and the radius of a circle that touches the path there and lies wholly in the scrap."""
    longest = np.argsort(-np.diff(loop.stations).round(6), kind="stable")[:_STARTS_TRIED]
    starts = (loop.stations[longest] + loop.stations[longest + 1]) / 2
    places, headings = loop.at(starts)
    while radius > max(4 * ARC_RADII[0], 4 * tolerance):
        centers = shapely.points(coordinates(places + radius * to_scrap * headings))
        clear = ~shapely.dwithin(keep_out, centers, radius - tolerance / 5)
        if clear.any():
            return float(starts[clear.argmax()]), radius
        radius /= 2
    return 0.0, 0.0
