"""How two outlines meet through many poses: which edges come near, how far apart they are, how far one can slide."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from centrode.geometry.boxes import BOW_FACTOR, BoxTree, near_boxes, off_chord, unit
from centrode.geometry.boxes import Placing as Placing
from centrode.geometry.contour import coordinates, ragged
from centrode.geometry.jet import Array

# In mean edges. A longer one would swell every box that it is in, so it is divided.
_LONGEST_EDGE = 8


class Boundary:
    """Closed polygons, the outer one first, with the material on their left.

    The `core` is the boundary moved `margin` into the material: what is there however the outline errs.
    """

    def __init__(self, loops: Sequence[Array], margin: float) -> None:
        self.loops, self.margin = loops, margin
        self._corners = [_evened(loop) for loop in loops]
        self.start = np.concatenate(self._corners)
        self.end = np.concatenate([np.roll(loop, -1) for loop in self._corners])

    @cached_property
    def before(self) -> Array:
        """The corner before each edge's start."""
        return np.concatenate([np.roll(loop, 1) for loop in self._corners])

    @cached_property
    def core(self) -> Boundary:
        return self.inset(self.margin)

    def inset(self, margin: float) -> Boundary:
        """Moved into the material by a margin that is small beside its edges."""
        return Boundary([inset_loop(loop, margin) for loop in self.loops], 0.0)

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
    def boxes(self) -> BoxTree:
        return BoxTree(self.start, self.end, self.enclosing_circle)


def bow(path: Array) -> Array:
    """For a path with a column a step: how far it may stray from each step's chord."""
    return np.asarray(BOW_FACTOR * abs(off_chord(path)).max(axis=0, initial=0))


class Meeting(NamedTuple):
    """One entry a pose. Places are in the first outline's axes, and NaN where there is none."""

    gap: Array
    """The least distance between the outlines; infinite beyond the reach."""
    travel: Array
    """How far the second can slide forward (row 0) and backward (row 1); infinite beyond the reach."""
    stop: Array
    """The places that end those two slides."""


def meet(
    first: Boundary, second: Boundary, shift: Array, angle: Array, *, reach: float, slide: Array | None = None
) -> Meeting:
    """Measures `second`, placed at each pose in the axes of `first`, along the unit vectors `slide` if given."""
    count, turn = len(shift), np.exp(1j * angle)
    found = Meeting(np.full(count, np.inf), np.full((2, count), np.inf), np.full((2, count), np.nan, dtype=complex))
    for pose, i, j in near_boxes(first.boxes, second.boxes, Placing(shift[None], turn[None]), reach, slide=slide):
        here, spin = shift[pose], turn[pose]
        edges = first.start[i], first.end[i], second.start[j] * spin + here, second.end[j] * spin + here
        if slide is None:
            np.minimum.at(found.gap, pose, edge_distance(*edges))
        else:
            _record_travel(found, pose, slide[pose], edges, -4 * (first.margin + second.margin))
    found.gap[found.gap > reach] = np.inf
    found.travel[found.travel > reach] = np.inf
    return found


def near_edges(first: Boundary, second: Boundary, seen: Placing, reach: float) -> Iterator[tuple[Array, Array, Array]]:
    """Block by block: step, edge of the first and edge of the second, for all that may come within reach."""
    return near_boxes(first.boxes, second.boxes, seen, reach)


def _evened(loop: Array) -> Array:
    edges = np.roll(loop, -1) - loop
    lengths = abs(edges)
    counts = 1 + (lengths / (_LONGEST_EDGE * lengths.mean() or 1)).astype(int)
    if counts.max() == 1:
        return loop
    edge, step = ragged(counts)
    return np.asarray(loop[edge] + edges[edge] * (step / counts[edge]))


def inset_loop(loop: Array, margin: float) -> Array:
    """The corners of a closed polygon whose edges are moved a small margin to their left."""
    after = unit(np.roll(loop, -1) - loop)
    mean = (after + np.roll(after, 1)) * 0.5
    return np.asarray(loop + 1j * unit(mean) * (margin / np.maximum(abs(mean), 0.25)))


def _cross(a: Array, b: Array) -> Array:
    return np.asarray(a.real * b.imag - a.imag * b.real)


def _do_cross(a: Array, b: Array, c: Array, d: Array) -> Array:
    """Which edges ab and cd cross."""
    splits_ab = (_cross(d - c, a - c) < 0) != (_cross(d - c, b - c) < 0)
    return np.asarray(splits_ab & ((_cross(b - a, c - a) < 0) != (_cross(b - a, d - a) < 0)))


def nearest_on_edge(point: Array, start: Array, end: Array) -> Array:
    edge = end - start
    share = ((point - start) * edge.conjugate()).real / np.maximum(abs(edge) ** 2, 1e-300)
    return np.asarray(start + np.clip(share, 0, 1) * edge)


def edge_distance(a: Array, b: Array, c: Array, d: Array) -> Array:
    """The least distance between the edges ab and cd."""
    ends = (a, c, d), (b, c, d), (c, a, b), (d, a, b)
    distance = np.minimum.reduce([abs(point - nearest_on_edge(point, start, end)) for point, start, end in ends])
    distance[_do_cross(a, b, c, d)] = 0
    return np.asarray(distance)


def _record_travel(found: Meeting, pose: Array, slide: Array, edges: tuple[Array, ...], deepest: float) -> None:
    """Two edges stop a slide if they face each other and overlap across it. Past `deepest` they are back to back."""
    back = slide.conjugate()
    a, b, c, d = (point * back for point in edges)
    own, other = b - a, d - c
    low = np.maximum(np.minimum(a.imag, b.imag), np.minimum(c.imag, d.imag))
    high = np.minimum(np.maximum(a.imag, b.imag), np.maximum(c.imag, d.imag))
    facing = np.flatnonzero((own.imag * other.imag < 0) & (low <= high))
    a, own, c, other, pose = a[facing], own[facing], c[facing], other[facing], pose[facing]
    across = np.array([low[facing], high[facing]])
    stops = a.real + (across - a.imag) * (own.real / own.imag)
    row = (own.imag > 0).astype(int)
    travels = (stops - (c.real + (across - c.imag) * (other.real / other.imag))) * (1 - 2 * row)
    travel = np.minimum(*travels)
    travel[travel < deepest] = np.inf
    np.minimum.at(found.travel.reshape(-1), row * len(found.gap) + pose, travel)
    best = np.flatnonzero(travel == found.travel[row, pose])
    end = travels[:, best].argmin(axis=0)
    found.stop[row[best], pose[best]] = (stops[end, best] + 1j * across[end, best]) * slide[facing[best]]
