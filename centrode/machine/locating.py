"""Finds room in a plate for the holes that locate it or fix it to another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from centrode.geometry.clipping import as_polygon
from centrode.geometry.contour import Region, coordinates
from centrode.geometry.jet import Array
from centrode.machine.features import usual_bore

_GRID = 120
# A hole's centre keeps this many diameters from every edge.
_MARGIN = 1.25
_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)


def round_holes(region: Region) -> dict[complex, float]:
    """The diameter of each, by its centre."""
    return {hole.circle.center: 2 * hole.circle.radius for hole in region.holes if hole.circle}


def round_hole_at(region: Region, at: complex) -> float | None:
    return next((diameter for center, diameter in round_holes(region).items() if abs(center - at) < 1e-6), None)


def material_round(shape: shapely.Geometry, places: Array | Sequence[complex]) -> Array:
    """How far each place is from the nearest edge; negative outside the material."""
    points = shapely.points(coordinates(np.asarray(places, dtype=complex)))
    return np.asarray(shapely.distance(shape.boundary, points) * np.where(shapely.contains(shape, points), 1, -1))


def spread(free: Array, count: int, apart: float, taken: Sequence[complex] = ()) -> list[complex]:
    """Up to `count` of the free places, far from each other, and more than `apart` from any other hole."""
    free = free[abs(free[:, None] - np.array(taken)).min(axis=1, initial=np.inf) > apart]
    places: list[complex] = []
    while free.size and len(places) < count:
        places.append(complex(free[abs(free[:, None] - np.array(places)).min(axis=1).argmax()] if places else free[0]))
        free = free[abs(free - places[-1]) > apart]
    return places


def places_in(free: shapely.Geometry, diameter: float, *, unlike_halves: bool = False) -> list[complex]:
    """Two centres in a free area, far apart and if possible level; none if it is too small.

    With `unlike_halves` they do not lie straight across the origin, which would let a plate go on half a turn wrong.
    """
    for fineness in (1, 4):
        spots = _grid_in(free, fineness, diameter)
        if not len(spots):
            continue
        pair = _far_pair(spots)
        if unlike_halves and abs(sum(pair)) < diameter:
            pair[1] = complex(spots[abs(spots - pair[1] * np.exp(0.5j)).argmin()])
        if abs(pair[1] - pair[0]) >= 2 * diameter:
            return pair
    return []


def datum_holes(region: Region, *, taken: float = 0.0, diameter: float | None = None) -> tuple[list[complex], float]:
    """Two centres at round coordinates, far apart and if possible level, and the diameter; none if there is no room.

    A disc of radius `taken` about the origin is kept free.
    """
    extent = float(abs(np.diff(region.outer.grid(np.linspace(0, 1, 9)).value.ravel())).sum())
    shape = shapely.make_valid(as_polygon(region, extent * 1e-5))
    shape = shape.difference(shapely.Point(0, 0).buffer(taken)) if taken else shape
    if not shape.area:
        return [], 0.0
    room = shapely.maximum_inscribed_circle(shape).length
    diameter = diameter or usual_bore(min(0.9 * room, max(10, extent / 60)))
    return places_in(shape.buffer(-_MARGIN * diameter), diameter, unlike_halves=bool(taken or region.holes)), diameter


def datum_walls(region: Region, centers: list[complex], diameter: float, tolerance: float) -> list[float]:
    """The material between each hole and the plate's edge, or a hole before it; negative where it breaks through."""
    to_edge = (material_round(as_polygon(region, tolerance / 10), centers) - diameter / 2).tolist()
    return [min([to_edge[i], *(abs(at - other) - diameter for other in centers[:i])]) for i, at in enumerate(centers)]


def _grid_in(free: shapely.Geometry, fineness: int, diameter: float) -> Array:
    if free.is_empty:
        return np.empty(0)
    left, bottom, right, top = free.bounds

    def marks(low: float, high: float) -> Array:
        least = max((high - low) / _GRID, diameter / 8) / fineness
        step = next((step for step in _STEPS if step >= least), least)
        return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)

    spots = (marks(left, right) + 1j * marks(bottom, top)[:, None]).ravel()
    shapely.prepare(free)
    return spots[shapely.contains_xy(free, spots.real, spots.imag)]


def _far_pair(spots: Array) -> list[complex]:
    """The ends of the row nearest the x axis among the long ones, unless a slanting pair is much farther apart."""
    starts = np.flatnonzero(np.diff(spots.imag, prepend=np.nan) != 0)
    first, last = spots[starts], spots[np.append(starts[1:], len(spots)) - 1]
    one = spots[abs(spots - spots.mean()).argmax()]
    other = spots[abs(spots - one).argmax()]
    long = np.flatnonzero(abs(last - first) >= max(0.8 * abs(last - first).max(), 0.5 * abs(other - one)))
    if not long.size:
        return [complex(one), complex(other)]
    row = long[abs(first[long].imag).argmin()]
    return [complex(first[row]), complex(last[row])]
