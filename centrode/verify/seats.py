"""Where one solid would come to bear on another: the places at which they are locally nearest."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from centrode.geometry.interference import Disc, outline_of
from centrode.geometry.jet import Array
from centrode.geometry.proximity import Boundary, Placing, near_edges, nearest_on_edge
from centrode.verify.solids import Solid

_TIE = 1e-9


class Seats(NamedTuple):
    """One entry a place, in the first solid's axes. The unit `normal` points from the first to the second."""

    pose: Array
    place: Array
    point: Array
    """A point of the line along which they push: the place, or the centre of a round plate."""
    normal: Array
    gap: Array
    """Between the cores, so with the slack of both outlines in it."""

    def where(self, chosen: Array) -> Seats:
        return Seats(*(column[chosen] for column in self))


def seats(first: Solid, second: Solid, seen: Placing, reach: float) -> Seats:
    """Those within reach, at each of the poses of the second that are `seen` from the first."""
    one, other = outline_of(first.core), outline_of(second.core)
    radii = sum(solid.core.radius for solid in (first, second) if isinstance(solid.core, Disc))
    found = [(np.empty(0, dtype=int), np.empty(0, dtype=complex), np.empty(0, dtype=complex))]
    found += _nearest_places(one, other, seen, reach + radii)
    pose, place, away = (np.concatenate(column) for column in zip(*found, strict=True))
    point, normal = place, away / np.maximum(abs(away), _TIE)
    # The facets of a round rim must not give it a grip that it does not have.
    for solid, centers in ((first, None), (second, seen)):
        if solid.rim:
            center = solid.rim.center if centers is None else centers.path(solid.rim.center)[0, pose]
            on_rim = abs(place + (0 if centers is None else away) - center) > solid.rim.radius - 2 * solid.slack
            point = np.where(on_rim, center, point)
    return Seats(pose, place, point, normal, abs(away) - radii).where((abs(away) <= reach + radii) & (abs(away) > _TIE))


def _nearest_places(
    one: Boundary, other: Boundary, seen: Placing, reach: float
) -> Iterator[tuple[Array, Array, Array]]:
    """Pose, place on the first and the way from there to the second, wherever a corner of either faces the other."""
    inverse = seen.inverse()
    for pose, i, j in near_edges(one, other, seen, reach):
        kept, foot, away = _corners_on_edges(other, j, one, i, seen.shift[0, pose], seen.turn[0, pose])
        yield pose[kept], foot, away
        if len(other.start) > 1:
            kept, _, away = _corners_on_edges(one, i, other, j, inverse.shift[0, pose], inverse.turn[0, pose])
            yield pose[kept], one.start[i[kept]], -away * seen.turn[0, pose[kept]]


def _corners_on_edges(
    corners: Boundary, j: Array, edges: Boundary, i: Array, shift: Array, turn: Array
) -> tuple[Array, Array, Array]:
    """Which corners are nearer to their edge than to its neighbours, and than their own neighbours are."""
    corner, start, end = corners.start[j] * turn + shift, edges.start[i], edges.end[i]
    foot = nearest_on_edge(corner, start, end)
    away = corner - foot
    kept = ((end - start).conjugate() * away).imag <= 0
    for neighbour in (corners.before[j], corners.end[j]):
        kept &= ((neighbour - corners.start[j]) * turn * away.conjugate()).real >= -_TIE
    # An edge's end is the start of the next, which answers for it.
    kept &= (abs(foot - end) > _TIE) | (start == end)
    kept &= (abs(foot - start) > _TIE) | (((edges.before[i] - start) * away.conjugate()).real <= _TIE)
    return kept, foot[kept], away[kept]
