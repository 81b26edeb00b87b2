"""Unions, differences and offsets whose results are still exact curves.

Shapely does the work on fine polygons. Each edge of its answer is then traced back to the piece it
came from, runs of such edges become stretches of that piece, and the points where two stretches
meet are moved to where the true curves cross.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property

import numpy as np
import shapely

from centrode.geometry.contour import Arc, Chain, Contour, Line, Piece, Region, Trace, coordinates
from centrode.geometry.curves import parallel
from centrode.geometry.jet import Array, Curve

# Where two curves only graze, a joint can stay open by about twice this share of the tolerance.
_SAGITTA_SHARE = 0.02
# A kink is slight if the distance times the square of its angle is under so many sagittas.
_THINNEST_LOOP = 40


def as_polygon(region: Region, sagitta: float) -> shapely.Polygon:
    """A working polygon within `sagitta` of the true region."""
    outer, *holes = (coordinates(contour.sample(sagitta)[2]) for contour in region.contours)
    return shapely.Polygon(outer, holes)


def simplified(points: Array, slack: float) -> Array:
    """A line through fewer of the points, which passes within `slack` of them all."""
    line = shapely.simplify(shapely.linestrings(coordinates(points)), slack, preserve_topology=False)
    return np.asarray(shapely.get_coordinates(line) @ np.array([1, 1j]))


def union(regions: Iterable[Region], *, tolerance: float) -> list[Region]:
    """Like every function here, this returns the separate pieces of its result, largest first."""
    return _combine(list(regions), shapely.union_all, tolerance)


def difference(region: Region, cuts: Iterable[Region], *, tolerance: float) -> list[Region]:
    return _combine([region, *cuts], lambda shapes: shapes[0].difference(shapely.union_all(shapes[1:])), tolerance)


def intersection(regions: Iterable[Region], *, tolerance: float) -> list[Region]:
    return _combine(list(regions), shapely.intersection_all, tolerance)


def offset(region: Region, distance: float, *, tolerance: float) -> list[Region]:
    """The region grown by `distance`, or shrunk by a negative one, with round corners and no loops."""
    if not distance:
        return [region]
    source = _Operands([raw_offset(contour, distance, tolerance) for contour in region.contours], tolerance)
    # The true offset is part of the raw one, so each face that the raw one bounds is all in or all out.
    lines = shapely.union_all([shapely.LinearRing(ring) for ring in source.rings])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(lines)))
    shape = shapely.make_valid(as_polygon(region, source.sagitta))
    reach = _beyond(shape, shapely.point_on_surface(faces))
    # A face's innermost point is slow to find, and is needed only where just any point of it leaves a doubt.
    unsure = abs(reach - distance) < 4 * source.sagitta
    reach[unsure] = _beyond(shape, shapely.get_point(shapely.maximum_inscribed_circle(faces[unsure]), 0))
    # A loop's faces lie just nearer than `distance`; those too thin to tell count as nearer.
    limit = distance + math.copysign(2 * source.sagitta, distance)
    return source.recover(shapely.coverage_union_all(faces[reach < limit]))


def _beyond(shape: shapely.Geometry, points: Array) -> Array:
    """How far outside the shape each point lies; negative inside it."""
    edge = shape.boundary
    shapely.prepare([shape, edge])
    return np.asarray(
        shapely.length(shapely.shortest_line(edge, points)) * np.where(shapely.contains(shape, points), -1, 1)
    )


def raw_offset(contour: Contour, distance: float, tolerance: float) -> Contour:
    """Every piece moved `distance` to its right, with an arc round each corner. Loops are left in."""
    shifted: Callable[[Curve, float], Curve] = cache(parallel)
    normals = -1j * np.exp(1j * np.angle(contour.ends.d(1)))
    moved: list[Piece] = []
    for i, piece in enumerate(contour.pieces):
        if isinstance(piece, Line):
            moved.append(Line(piece.start + distance * normals[i, 0], piece.end + distance * normals[i, 0]))
        elif isinstance(piece, Trace):
            side = distance if piece.end > piece.start else -distance
            moved.append(Trace(shifted(piece.curve, side), piece.start, piece.end))
        else:
            radius = piece.radius + (distance if piece.sweep > 0 else -distance)
            moved.append(Arc(piece.center, abs(radius), piece.angle + math.pi * (radius < 0), piece.sweep))
    heads, tails = _overlaps_at_kinks(contour, Chain(moved), distance, tolerance)
    pieces: list[Piece] = []
    for i, piece in enumerate(moved):
        turn = float(contour.corners[i])
        if abs(turn * distance) > _SAGITTA_SHARE * tolerance and not heads[i]:
            corner = complex(contour.ends.value[i, 0])
            pieces.append(Arc(corner, abs(distance), cmath.phase(distance * normals[i - 1, 1]), turn))
        pieces.append(piece.part(float(heads[i]), 1 - float(tails[i])) if heads[i] or tails[i] else piece)
    return Contour(pieces)


def _overlaps_at_kinks(contour: Contour, moved: Chain, distance: float, tolerance: float) -> tuple[Array, Array]:
    """The shares to take off the start and the end of each moved piece, where a slight kink makes two overlap.

    The loop that they would form there is too thin for a polygon to show.
    """
    turns = contour.corners
    is_slight = (turns * distance < 0) & (abs(distance) * turns**2 < _THINNEST_LOOP * _SAGITTA_SHARE * tolerance)
    if not is_slight.any():
        return np.zeros(len(turns)), np.zeros(len(turns))
    speeds = (moved.ends.d(1) * np.exp(-1j * np.angle(contour.ends.d(1)))).real
    overlap, leaving, arriving = abs(distance * turns) / 2, speeds[:, 0], np.roll(speeds[:, 1], 1)
    is_slight &= 3 * overlap < np.minimum(leaving, arriving)
    heads, tails = (overlap * is_slight / np.where(is_slight, speed, 1) for speed in (leaving, arriving))
    return heads, np.roll(tails, -1)


def _combine(
    regions: list[Region], operation: Callable[[list[shapely.Geometry]], shapely.Geometry], tolerance: float
) -> list[Region]:
    source = _Operands([contour for region in regions for contour in region.contours], tolerance)
    rings = iter(source.rings)
    shapes = [shapely.Polygon(next(rings), [next(rings) for _ in region.holes]) for region in regions]
    return source.recover(operation(list(shapely.make_valid(shapes, method="structure"))))


class _Operands:
    """The contours that go into an operation, as polygons whose edges remember their pieces."""

    def __init__(self, contours: Sequence[Contour], tolerance: float) -> None:
        self.sagitta = _SAGITTA_SHARE * tolerance
        self.chain = Chain(piece for contour in contours for piece in contour.pieces)
        self.piece, self.first, self.start = self.chain.sample(self.sagitta)
        self.last = np.where(np.diff(self.piece, append=-1) == 0, np.roll(self.first, -1), 1.0)
        edges = np.searchsorted(self.piece, np.cumsum([len(contour) for contour in contours])[:-1])
        loops = np.split(self.start, edges)
        self.end = np.concatenate([np.roll(loop, -1) for loop in loops])
        self.rings = [coordinates(loop) for loop in loops]
        self.middles, self.by_middle = np.unique((self.start + self.end) / 2, return_index=True)

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(coordinates(np.column_stack([self.start, self.end]))))

    def _edges_at(self, points: Array) -> Array:
        """The edge nearest to each point. Most edges come through whole, and are known by their middles."""
        place = np.minimum(np.searchsorted(self.middles, points), len(self.middles) - 1)
        edge, is_cut = self.by_middle[place], self.middles[place] != points
        if is_cut.any():
            edge[is_cut] = self.tree.query_nearest(shapely.points(coordinates(points[is_cut])), all_matches=False)[1]
        return np.asarray(edge)

    def recover(self, shape: shapely.Geometry) -> list[Region]:
        solids = [part for part in shapely.get_parts(shapely.get_parts(shape)) if isinstance(part, shapely.Polygon)]
        return [
            Region(self._contour(solid.exterior), (self._contour(hole) for hole in solid.interiors if self._real(hole)))
            for solid in sorted(solids, key=lambda solid: -solid.area)
            if not solid.is_empty and self._real(solid.exterior)
        ]

    def _real(self, ring: shapely.LinearRing) -> bool:
        """Whether a ring is wider than the slivers that polygons leave between curves that coincide."""
        return bool(shapely.Polygon(ring).area > 2 * self.sagitta * ring.length)

    def _contour(self, ring: shapely.LinearRing) -> Contour:
        corners = shapely.get_coordinates(ring) @ np.array([1, 1j])
        start, end = corners[:-1], corners[1:]
        edge = self._edges_at((start + end) / 2)
        piece, first, last = self.piece[edge], self._share(edge, start), self._share(edge, end)
        opens = (piece != np.roll(piece, 1)) | (abs(first - np.roll(last, 1)) > 1e-7)
        opens[0] |= not opens.any()
        heads = np.flatnonzero(opens)
        length = np.add.reduceat(np.roll(abs(end - start), -heads[0]), heads - heads[0])
        kept = length > 2 * self.sagitta
        heads, tails = heads[kept], np.roll(heads, -1)[kept] - 1
        piece, first, last = piece[heads], first[heads], last[tails]
        last, following = self._meet(piece, last, np.roll(piece, -1), np.roll(first, -1), end[tails])
        stretches = zip(piece.tolist(), np.roll(following, 1).tolist(), last.tolist(), strict=True)
        return Contour(_merged([self.chain.pieces[i].part(a, b) for i, a, b in stretches if a != b], self.sagitta))

    def _share(self, edge: Array, point: Array) -> Array:
        chord = (self.end - self.start)[edge]
        along = ((point - self.start[edge]) * chord.conjugate()).real / np.maximum(abs(chord) ** 2, 1e-300)
        return np.asarray(self.first[edge] + np.clip(along, 0, 1) * (self.last - self.first)[edge])

    def _meet(self, one: Array, at: Array, other: Array, other_at: Array, near: Array) -> tuple[Array, Array]:
        """The shares at which pairs of pieces cross, or where they graze, those closest to `near`."""
        for _ in range(6):
            p, q = self.chain.at(one, at, 1), self.chain.at(other, other_at, 1)
            gap, u, v = q.value - p.value, p.d(1), q.d(1)
            with np.errstate(all="ignore"):
                step = (gap * v.conjugate()).imag / (u * v.conjugate()).imag
                crossing = (abs(p.value + step * u - near) < 200 * self.sagitta) & (
                    abs((u / v).imag) > 0.01 * abs(u / v)
                )
                target = np.where(crossing, p.value + step * u, near)
                moves = [np.nan_to_num(((target - jet.value) / jet.d(1)).real) * (abs(gap) > 1e-11) for jet in (p, q)]
            at = np.clip(at + moves[0], 0, 1)
            other_at = np.clip(other_at + moves[1], 0, 1)
        return at, other_at


def _merged(pieces: list[Piece], slack: float) -> list[Piece]:
    """Joins neighbours that lie on one line or one circle."""
    result: list[Piece] = []
    for piece in pieces:
        if result and (joined := _joined(result[-1], piece, slack)):
            result[-1] = joined
        else:
            result.append(piece)
    if len(result) > 1 and (joined := _joined(result[-1], result[0], slack)):
        result = [joined, *result[1:-1]]
    if len(result) == 1 and isinstance(only := result[0], Arc):
        return [Arc(only.center, only.radius, only.angle, math.copysign(math.tau, only.sweep))]
    return result


def _joined(a: Piece, b: Piece, slack: float) -> Piece | None:
    if isinstance(a, Line) and isinstance(b, Line):
        turn = (b.end - b.start) * (a.end - a.start).conjugate()
        return Line(a.start, b.end) if turn.real > 0 and abs(turn.imag) < 1e-9 * turn.real else None
    if isinstance(a, Arc) and isinstance(b, Arc) and abs(a.center - b.center) + abs(a.radius - b.radius) < 1e-3 * slack:
        skipped = math.remainder(b.angle - a.angle - a.sweep, math.tau)
        return Arc(a.center, a.radius, a.angle, a.sweep + skipped + b.sweep)
    return None
