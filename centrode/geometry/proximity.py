"""How two outlines meet through many poses: whether they cross, how far apart they are, how far one can slide.

Each outline is a tree of boxes round ever shorter runs of its edges, each box turned to lie along
its run. Both trees are walked down together for a block of poses at once, so the work goes only
where the outlines are close, and grows with the poses but hardly with the edges.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array

# Larger blocks fall out of the processor's cache; smaller ones spend their time in Python.
_POSES_A_BLOCK = 128
_CHILDREN = np.array([[0], [1]])


class Boxes(NamedTuple):
    center: Array
    direction: Array
    half_length: Array
    half_width: Array

    def take(self, which: Array) -> Boxes:
        return Boxes(*(column.take(which) for column in self))


class Boundary:
    """Closed polygons, the outer one first, with the material on their left.

    The `core` is the boundary moved `margin` into the material: what is there however the outline errs.
    """

    def __init__(self, loops: Sequence[Array], margin: float) -> None:
        self.loops, self.margin = loops, margin
        self.start, self.end = np.concatenate(loops), np.concatenate([np.roll(loop, -1) for loop in loops])

    @cached_property
    def core(self) -> Boundary:
        return self.inset(self.margin)

    def inset(self, margin: float) -> Boundary:
        """Moved into the material by a margin that is small beside its edges."""
        return Boundary([_inset(loop, margin) for loop in self.loops], 0.0)

    @cached_property
    def enclosing_circle(self) -> tuple[complex, float]:
        x, y = self.start.real, self.start.imag
        center = complex(x.min() + x.max(), y.min() + y.max()) / 2
        return center, float(abs(self.start - center).max())

    @cached_property
    def polygon(self) -> shapely.Polygon:
        outer, *holes = map(coordinates, self.loops)
        return shapely.Polygon(outer, holes)

    @cached_property
    def levels(self) -> list[Boxes]:
        """Boxes round runs of 1, 2, 4, ... edges."""
        return [self._boxes(2**level) for level in range(max(len(self.start) - 1, 1).bit_length() + 1)]

    @cached_property
    def box_sizes(self) -> list[float]:
        """A typical box's size on each level."""
        return [float(np.sort(boxes.half_length)[len(boxes.half_length) // 2 - 1]) for boxes in self.levels]

    def _boxes(self, run: int) -> Boxes:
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
        return Boxes(*(np.append(column, np.nan) for column in columns))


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

    def near(one: Boxes, other: Boxes, pose: Array) -> Array:
        return are_near(one, other, shift[pose], turn[pose], reach)

    for pose, i, j in near_edges(first, second, np.arange(count), near):
        here, spin = shift[pose], turn[pose]
        a, b = first.core.start[i], first.core.end[i]
        crossed, place = _crossings(a, b, second.core.start[j] * spin + here, second.core.end[j] * spin + here)
        found.crossing[pose[crossed]] = place
        if not reach:
            continue
        edges = first.start[i], first.end[i], second.start[j] * spin + here, second.end[j] * spin + here
        if slide is None:
            np.minimum.at(found.gap, pose, edge_distance(*edges))
        else:
            _record_travel(found, pose, slide[pose], edges, -4 * (first.margin + second.margin))
    _record_enclosure(found, first, second, shift, turn)
    found.gap[found.gap > reach] = np.inf
    found.travel[found.travel > reach] = np.inf
    return found


def near_edges(
    first: Boundary, second: Boundary, poses: Array, near: Callable[[Boxes, Boxes, Array], Array]
) -> Iterator[tuple[Array, Array, Array]]:
    """Block by block: pose, edge of the first and edge of the second, for all whose boxes are `near` at that pose."""
    for block in range(0, len(poses), _POSES_A_BLOCK):
        pose = poses[block : block + _POSES_A_BLOCK]
        i, j = np.zeros_like(pose), np.zeros_like(pose)
        a, b = len(first.levels) - 1, len(second.levels) - 1
        while (a or b) and pose.size:
            down = int(a > 0 and (not b or first.box_sizes[a] >= second.box_sizes[b]))
            a, b = a - down, b - (1 - down)
            one = first.levels[a].take(2 * i + _CHILDREN if down else i)
            other = second.levels[b].take(j if down else 2 * j + _CHILDREN)
            child, kept = np.nonzero(near(one, other, pose))
            pose, i, j = pose[kept], i[kept], j[kept]
            i, j = (2 * i + child, j) if down else (i, 2 * j + child)
        if pose.size:
            yield pose, i, j


def are_near(
    one: Boxes, other: Boxes, shift: Array, turn: Array, reach: Array | float, stroke: Array | None = None
) -> Array:
    """Whether no side of either box keeps them more than `reach` apart, while the other slides by ± `stroke`."""
    back = one.direction.conjugate()
    apart = (other.center * turn + (shift - one.center)) * back
    lean = other.direction * turn * back
    cosine, sine = abs(lean.real), abs(lean.imag)
    across, along, beside = abs(apart.imag), abs(apart.real), abs(_cross(lean, apart))
    if stroke is not None:
        stroke = stroke * back
        across, along, beside = across - abs(stroke.imag), along - abs(stroke.real), beside - abs(_cross(lean, stroke))
    return (
        (across <= one.half_width + reach + other.half_length * sine + other.half_width * cosine)
        & (along <= one.half_length + reach + other.half_length * cosine + other.half_width * sine)
        & (beside <= other.half_width + reach + one.half_length * sine + one.half_width * cosine)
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


def nearest_on_edge(point: Array, start: Array, end: Array) -> Array:
    edge = end - start
    share = ((point - start) * edge.conjugate()).real / np.maximum(abs(edge) ** 2, 1e-300)
    return np.asarray(start + np.clip(share, 0, 1) * edge)


def edge_distance(a: Array, b: Array, c: Array, d: Array) -> Array:
    """The least distance between the edges ab and cd."""
    ends = (a, c, d), (b, c, d), (c, a, b), (d, a, b)
    distance = np.minimum.reduce([abs(point - nearest_on_edge(point, start, end)) for point, start, end in ends])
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
    own, other = first.core.start[0], second.core.start[0]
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
