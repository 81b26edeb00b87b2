"""Quick answers to whether two moving shapes meet, for the many pairs that do so plainly or plainly do not.

Each answer is certain, between the poses too, by the same bounds that `interference` uses. A pair that none of them
settles needs that module's exact sweep. Poses are those of a `Sweeper`: a column a step, and a row for each third.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.interference import RESOLUTION, Disc, Shape
from centrode.geometry.jet import Array
from centrode.geometry.proximity import Boundary, Placing, bow

# Of each outline. With more, the pairs that they settle save less time than they cost.
_CORNERS_TRIED = 12
# In mm: the half size of the box round a motion that is undefined somewhere, which must be near everything.
_EVERYWHERE = 1e12


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    def grown(self, margin: float) -> Box:
        return Box(self.left - margin, self.bottom - margin, self.right + margin, self.top + margin)

    def is_within(self, reach: float, other: Box) -> bool:
        return (
            self.left - other.right <= reach
            and other.left - self.right <= reach
            and self.bottom - other.top <= reach
            and other.bottom - self.top <= reach
        )


def swept_box(point: complex, placing: Placing) -> Box:
    """Holds the whole path of a point of a body."""
    path = placing.path(point)
    stray = float(bow(path).max())
    if not math.isfinite(stray + abs(path).max()):
        return Box(0, 0, 0, 0).grown(_EVERYWHERE)
    return Box(*map(float, (path.real.min(), path.imag.min(), path.real.max(), path.imag.max()))).grown(stray)


def overlapping(boxes: Sequence[Box]) -> Array:
    """The numbers of each two boxes that overlap, in two rows. The lower number is first, and the pairs are sorted."""
    shapes = shapely.box(*np.array(boxes).reshape(-1, 4).T)
    pairs = shapely.STRtree(shapes).query(shapes)
    pairs = pairs[:, pairs[0] < pairs[1]]
    return np.asarray(pairs[:, np.lexsort(pairs[::-1])])


def surely_apart(first: Shape, second: Disc, seen: Placing, clearance: float) -> bool:
    """Whether a disc is found to keep more than the clearance from a shape, from which it is `seen`."""
    if second.length:
        return False
    corners, stray = _chords(seen.path(second.center))
    reach = second.radius + clearance + stray
    if not math.isfinite(reach):
        return False
    if isinstance(first, Boundary):
        return not _comes_within(first, corners, reach)
    half_chord = abs(np.diff(corners)).max(initial=0) / 2
    return not first.length and bool(abs(corners - first.center).min() - half_chord > first.radius + reach)


def surely_meet(first: Boundary, second: Shape, seen: Placing, clearance: float) -> bool:
    """Whether the second shape is found to come within the clearance of the first, from which it is `seen`."""
    if isinstance(second, Boundary):
        return _takes_in(first, second.start, seen) or _takes_in(second, first.start, seen.inverse())
    corners, stray = _chords(seen.path(second.center))
    reach = second.radius + clearance - stray - 3 * RESOLUTION
    return _comes_within(first, corners, reach) if reach > 0 else _takes_in(first, np.array([second.center]), seen)


def _chords(path: Array) -> tuple[Array, float]:
    """The corners of a polyline, and how far the path may stray from it. A path that stands still is one point."""
    if (spread := float(abs(path - path[0, 0]).max())) < RESOLUTION / 10:
        return path[0, :1], 3 * spread
    return np.append(path[0], path[-1, -1]), float(bow(path).max())


def _comes_within(outline: Boundary, corners: Array, reach: float) -> bool:
    center, radius = outline.enclosing_circle
    if abs(corners - center).min() - abs(np.diff(corners)).max(initial=0) > radius + reach:
        return False
    shapely.prepare(outline.polygon)
    line = (shapely.linestrings if len(corners) > 1 else shapely.multipoints)(coordinates(corners))
    return bool(shapely.dwithin(outline.polygon, line, reach))


def _takes_in(outline: Boundary, points: Array, seen: Placing) -> bool:
    """Whether one of a few of the points lies in the material at the start of some step."""
    paths = seen.shift[0] + seen.turn[0] * points[:: len(points) // _CORNERS_TRIED + 1, None]
    center, radius = outline.enclosing_circle
    paths = paths[abs(paths - center) < radius]
    shapely.prepare(outline.polygon)
    return bool(shapely.contains_xy(outline.polygon, paths.real, paths.imag).any())
