"""How two outlines meet through many poses: whether they cross, how far apart they are, how far one can slide.

Each outline is a tree of boxes round ever shorter runs of its edges, each box turned to lie along
its run. Both trees are walked down together for a block of poses at once, so the work goes only
where the outlines are close, and grows with the poses but hardly with the edges.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array

# Larger blocks fall out of the processor's cache; smaller ones spend their time in Python.
_POSES_A_BLOCK = 128
_CHILDREN = np.array([[0], [1]])


class _Boxes(NamedTuple):
    center: Array
    direction: Array
    half_length: Array
    half_width: Array

    def take(self, which: Array) -> _Boxes:
        return _Boxes(*(column.take(which) for column in self))


class Boundary:
    """Closed polygons, the outer one first, with the material on their left.

    The `core` is the boundary moved `margin` into the material: what is there however the outline errs.
    """

    def __init__(self, loops: Sequence[Array], margin: float) -> None:
        self.loops, self.margin = loops, margin
        self.start, self.end = np.concatenate(loops), np.concatenate([np.roll(loop, -1) for loop in loops])
        cores = [_inset(loop, margin) for loop in loops]
        self.core_start, self.core_end = np.concatenate(cores), np.concatenate([np.roll(core, -1) for core in cores])

    @cached_property
    def polygon(self) -> shapely.Polygon:
        outer, *holes = map(coordinates, self.loops)
        return shapely.Polygon(outer, holes)

    @cached_property
    def levels(self) -> list[_Boxes]:
        """Boxes round runs of 1, 2, 4, ... edges."""
        return [self._boxes(2**level) for level in range(max(len(self.start) - 1, 1).bit_length() + 1)]

    def _boxes(self, run: int) -> _Boxes:
        heads = np.arange(0, len(self.start), run)
        direction = _unit(self.end[np.minimum(heads + run, len(self.end)) - 1] - self.start[heads])
        back = np.repeat(direction.conjugate(), run)[: len(self.start)]
        a, b = self.start * back, self.end * back
        low, high = (
            pick.reduceat(pick(a.real, b.real), heads) + 1j * pick.reduceat(pick(a.imag, b.imag), heads)
            for pick in (np.minimum, np.maximum)
        )
        columns = (low + high) / 2 * direction, direction, (high - low).real / 2, (high - low).imag / 2
        # A last box that is near nothing gives every parent two children.
        return _Boxes(*(np.append(column, np.nan) for column in columns))


class Meeting(NamedTuple):
    """One entry a pose. Places are in the first outline's axes, and NaN where there is none."""

    crossing: Array
    """A place where the cores overlap."""
    gap: Array
    """The least distance between the outlines; infinite beyond the reach."""
    travel: Array
    """How far the second can slide forward (row 0) and backward (row 1); infinite beyond the reach."""
    stop: Array
    """The places that end those two slides."""


def meet(
    first: Boundary, second: Boundary, shift: Array, angle: Array, *, reach: float = 0.0, slide: Array | None = None
) -> Meeting:
    """Measures `second`, placed at each pose in the axes of `first`, along the unit vectors `slide` if given."""
    count, turn = len(shift), np.exp(1j * angle)
    nowhere = np.full((3, count), np.nan, dtype=complex)
    found = Meeting(nowhere[0], np.full(count, np.inf), np.full((2, count), np.inf), nowhere[1:])
    for pose, i, j in _near_edges(first, second, shift, turn, reach):
        here, spin = shift[pose], turn[pose]
        a, b = first.core_start[i], first.core_end[i]
        crossed, place = _crossings(a, b, second.core_start[j] * spin + here, second.core_end[j] * spin + here)
        found.crossing[pose[crossed]] = place
        if not reach:
            continue
        edges = first.start[i], first.end[i], second.start[j] * spin + here, second.end[j] * spin + here
        if slide is None:
            np.minimum.at(found.gap, pose, _edge_distance(*edges))
        else:
            _record_travel(found, pose, slide[pose], edges, -4 * (first.margin + second.margin))
    _record_enclosure(found, first, second, shift, turn)
    found.gap[found.gap > reach] = np.inf
    found.travel[found.travel > reach] = np.inf
    return found


def _near_edges(
    first: Boundary, second: Boundary, shift: Array, turn: Array, reach: float
) -> Iterator[tuple[Array, Array, Array]]:
    """Block by block: pose, edge of the first and edge of the second, for all that may be within reach."""
    sizes = [[float(np.median(boxes.half_length[:-1])) for boxes in side.levels] for side in (first, second)]
    for block in range(0, len(shift), _POSES_A_BLOCK):
        pose = np.arange(block, min(block + _POSES_A_BLOCK, len(shift)))
        i, j = np.zeros_like(pose), np.zeros_like(pose)
        a, b = len(first.levels) - 1, len(second.levels) - 1
        while (a or b) and pose.size:
            down = int(a > 0 and (not b or sizes[0][a] >= sizes[1][b]))
            a, b = a - down, b - (1 - down)
            one = first.levels[a].take(2 * i + _CHILDREN if down else i)
            other = second.levels[b].take(j if down else 2 * j + _CHILDREN)
            child, near = np.nonzero(_are_near(one, other, shift[pose], turn[pose], reach))
            pose, i, j = pose[near], i[near], j[near]
            i, j = (2 * i + child, j) if down else (i, 2 * j + child)
        yield pose, i, j


def _are_near(one: _Boxes, other: _Boxes, shift: Array, turn: Array, reach: float) -> Array:
    """Whether no side of either box keeps them more than `reach` apart."""
    back = one.direction.conjugate()
    apart = (other.center * turn + (shift - one.center)) * back
    lean = other.direction * turn * back
    cosine, sine = abs(lean.real), abs(lean.imag)
    length, width = one.half_length + reach, one.half_width + reach
    return (
        (abs(apart.imag) <= width + other.half_length * sine + other.half_width * cosine)
        & (abs(apart.real) <= length + other.half_length * cosine + other.half_width * sine)
        & (abs(_cross(lean, apart)) <= other.half_width + length * sine + width * cosine)
    )


def _unit(vectors: Array) -> Array:
    size = abs(vectors)
    return np.where(size > 0, vectors / np.maximum(size, 1e-300), 1)


def _inset(loop: Array, margin: float) -> Array:
    after = _unit(np.roll(loop, -1) - loop)
    mean = (after + np.roll(after, 1)) / 2
    return np.asarray(loop + 1j * margin * _unit(mean) / np.maximum(abs(mean), 0.25))


def _cross(a: Array, b: Array) -> Array:
    return np.asarray(a.real * b.imag - a.imag * b.real)


def _crossings(a: Array, b: Array, c: Array, d: Array) -> tuple[Array, Array]:
    """Which edges ab and cd cross, and where."""
    from_a, from_b = _cross(d - c, a - c), _cross(d - c, b - c)
    crossed = np.flatnonzero(
        ((from_a < 0) != (from_b < 0)) & ((_cross(b - a, c - a) < 0) != (_cross(b - a, d - a) < 0))
    )
    return crossed, a[crossed] + (b - a)[crossed] * from_a[crossed] / (from_a - from_b)[crossed]


def _edge_distance(a: Array, b: Array, c: Array, d: Array) -> Array:
    def to_edge(point: Array, start: Array, end: Array) -> Array:
        edge = end - start
        share = ((point - start) * edge.conjugate()).real / np.maximum(abs(edge) ** 2, 1e-300)
        return np.asarray(abs(point - start - np.clip(share, 0, 1) * edge))

    distance = np.minimum.reduce([to_edge(a, c, d), to_edge(b, c, d), to_edge(c, a, b), to_edge(d, a, b)])
    distance[_crossings(a, b, c, d)[0]] = 0
    return np.asarray(distance)


def _record_travel(found: Meeting, pose: Array, slide: Array, edges: tuple[Array, ...], deepest: float) -> None:
    """Two edges stop a slide if they face each other and overlap across it. Past `deepest` they are back to back."""
    a, b, c, d = (point * slide.conjugate() for point in edges)
    low = np.maximum(np.minimum(a.imag, b.imag), np.minimum(c.imag, d.imag))
    high = np.minimum(np.maximum(a.imag, b.imag), np.maximum(c.imag, d.imag))
    facing = np.flatnonzero(((b - a).imag * (d - c).imag < 0) & (low <= high))
    a, b, c, d, pose = a[facing], b[facing], c[facing], d[facing], pose[facing]
    across = np.array([low[facing], high[facing]])
    own = a.real + (across - a.imag) * ((b - a).real / (b - a).imag)
    other = c.real + (across - c.imag) * ((d - c).real / (d - c).imag)
    row = (b.imag > a.imag).astype(int)
    travels = (own - other) * (1 - 2 * row)
    travel = np.where(travels.min(axis=0) < deepest, np.inf, travels.min(axis=0))
    np.minimum.at(found.travel.reshape(-1), row * len(found.gap) + pose, travel)
    best = np.flatnonzero(travel == found.travel[row, pose])
    end = travels[:, best].argmin(axis=0)
    found.stop[row[best], pose[best]] = (own[end, best] + 1j * across[end, best]) * slide[facing[best]]


def _record_enclosure(found: Meeting, first: Boundary, second: Boundary, shift: Array, turn: Array) -> None:
    """Outlines that do not cross still overlap if one lies inside the other."""
    own, other = first.core_start[0], second.core_start[0]
    for holder, point, place in (
        (first, other * turn + shift, other * turn + shift),
        (second, (own - shift) / turn, np.full(len(shift), own)),
    ):
        shapely.prepare(holder.polygon)
        (inside,) = np.nonzero(shapely.contains_xy(holder.polygon, point.real, point.imag) & np.isnan(found.crossing))
        if inside.size:
            edge = holder.polygon.boundary
            shapely.prepare(edge)
            deep = inside[~shapely.dwithin(edge, shapely.points(coordinates(point[inside])), holder.margin)]
            found.crossing[deep] = place[deep]
