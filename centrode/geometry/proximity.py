"""How two outlines meet through many poses: which edges come near, how far apart they are, how far one can slide.

Each outline is a tree of boxes round ever shorter runs of its edges, each box turned to lie along
its run. Both trees are walked down together for a block of poses at once, so the work goes only
where the outlines are close, and grows with the poses but hardly with the edges.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from centrode.geometry.contour import coordinates, ragged
from centrode.geometry.jet import Array

# Larger blocks fall out of the processor's cache; smaller ones spend their time in Python.
_PAIRS_A_BLOCK = 4000
_BRANCHES = 4
_CHILDREN = np.arange(_BRANCHES)[:, None]
# In mean edges. A longer one would swell every box that it is in, so it is divided.
_LONGEST_EDGE = 8
# Boxes are tried once for a group of steps together, and for a group of such groups, and so on. A group is split when
# the boxes are no longer this many times as large as the distance by which its motion may stray from a straight one.
_STEPS_A_GROUP, _TIERS, _BOXES_A_BLUR = 4, 4, 1.5
# A group with a jump in it would find every box near every other, so it is split before boxes get this much smaller.
_JUMPY = 8
# A path with a corner in it bows up to 1.5 times as much as it does at the thirds of the step; a smooth one, less.
_BOW_FACTOR = 1.5
# Boxes are kept in single precision, which is faster. This share of the sizes involved covers its rounding.
_ROUNDING = 2e-6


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
    def levels(self) -> list[Array]:
        """Boxes round runs of 1, 4, 16, ... edges, a column each. The rows are centre, direction and half sizes."""
        chords = self.end - self.start
        boxes = [((self.start + self.end) / 2, _unit(chords), abs(chords) / 2 + 0j)]
        while len(boxes[-1][0]) > 1:
            boxes.append(self._parents(*boxes[-1], _BRANCHES ** len(boxes)))
        # Boxes that are near nothing make up the last parent's children.
        nothing = np.full((6, _BRANCHES - 1), np.nan, dtype=np.float32)
        return [np.hstack([_single(*level), nothing]) for level in boxes]

    @cached_property
    def box_sizes(self) -> list[float]:
        """A typical box's size on each level."""
        return [float(boxes[4, : 1 - _BRANCHES].mean()) for boxes in self.levels]

    def _parents(self, center: Array, direction: Array, half: Array, run: int) -> tuple[Array, Array, Array]:
        """Boxes along the chords of runs of edges, each round the boxes of its shorter runs."""
        heads = np.arange(0, len(self.start), run)
        along = _unit(self.end[np.minimum(heads + run, len(self.end)) - 1] - self.start[heads])
        children = np.minimum(_BRANCHES * np.arange(len(heads)) + _CHILDREN, len(center) - 1)
        middle, lean, half = (
            center[children] * along.conjugate(),
            direction[children] * along.conjugate(),
            half[children],
        )
        cosine, sine = abs(lean.real), abs(lean.imag)
        x, y = half.real * cosine + half.imag * sine, half.real * sine + half.imag * cosine
        low = (middle.real - x).min(axis=0) + 1j * (middle.imag - y).min(axis=0)
        high = (middle.real + x).max(axis=0) + 1j * (middle.imag + y).max(axis=0)
        return (low + high) / 2 * along, along, (high - low) / 2


class Placing(NamedTuple):
    """Poses as arrays: a point p of the body is at `shift + turn * p`.

    A column is a step of the input, and its rows are poses evenly through that step, or just one pose.
    """

    shift: Array
    turn: Array

    def seen_from(self, observer: Placing) -> Placing:
        back = observer.turn.conjugate()
        return Placing((self.shift - observer.shift) * back, self.turn * back)

    def inverse(self) -> Placing:
        return Placing(-self.shift * self.turn.conjugate(), self.turn.conjugate())

    def path(self, point: Array | complex, steps: Array | slice = slice(None)) -> Array:
        return np.asarray(self.shift[:, steps] + self.turn[:, steps] * point)


def bow(path: Array) -> Array:
    """For a path with a column a step: how far it may stray from each step's chord."""
    chord = path[0] + np.linspace(0, 1, len(path))[1:-1, None] * (path[-1] - path[0])
    return np.asarray(_BOW_FACTOR * abs(path[1:-1] - chord).max(axis=0, initial=0))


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
    for pose, i, j in near_edges(first, second, Placing(shift[None], turn[None]), reach):
        here, spin = shift[pose], turn[pose]
        edges = first.start[i], first.end[i], second.start[j] * spin + here, second.end[j] * spin + here
        if slide is None:
            np.minimum.at(found.gap, pose, edge_distance(*edges))
        else:
            _record_travel(found, pose, slide[pose], edges, -4 * (first.margin + second.margin))
    found.gap[found.gap > reach] = np.inf
    found.travel[found.travel > reach] = np.inf
    return found


def near_edges(first: Boundary, second: Boundary, seen: Placing, reach: float) -> Iterator[Array]:
    """Block by block: step, edge of the first and edge of the second, for all that may come within reach."""
    sizes = (abs(center) + radius for center, radius in (first.enclosing_circle, second.enclosing_circle))
    rounding = _ROUNDING * (sum(sizes) + np.nan_to_num(abs(seen.shift)).max(axis=0))
    tiers = [_Strokes(second, seen, reach + rounding)]
    while len(tiers) < _TIERS:
        count = seen.shift.shape[1]
        members = np.minimum(np.arange(0, count, _STEPS_A_GROUP) + np.arange(_STEPS_A_GROUP)[:, None], count - 1)
        seen = Placing(*(_joined(rows, members) for rows in seen))
        tiers.append(_Strokes(second, seen, tiers[-1].reach[members].max(axis=0)))

    def walk(tier: int, start: tuple[int, int], pairs: Array) -> Iterator[Array]:
        if not tier:
            yield from _descend(first, second, tiers[0], start, (0, 0), pairs)
            return
        strays = tiers[tier].reach - reach
        blur = _BOXES_A_BLUR * max(float(np.median(strays)), float(np.nanmax(strays[pairs[0]], initial=0)) / _JUMPY)
        a, b = (min(bisect(each.box_sizes, blur), top) for each, top in zip((first, second), start, strict=True))
        for group, i, j in _descend(first, second, tiers[tier], start, (a, b), pairs):
            step = group[:, None] * _STEPS_A_GROUP + np.arange(_STEPS_A_GROUP)
            inside = step < len(tiers[tier - 1].reach)
            yield from walk(tier - 1, (a, b), np.array(np.broadcast_arrays(step, i[:, None], j[:, None]))[:, inside])

    roots = np.arange(seen.shift.shape[1]) * np.array([[1], [0], [0]])
    yield from walk(_TIERS - 1, (len(first.levels) - 1, len(second.levels) - 1), roots)


def _joined(rows: Array, members: Array) -> Array:
    """The poses of each group of steps, in one column."""
    if len(rows) == 1:
        return np.asarray(rows[0, members])
    return np.vstack([rows[:-1, members].swapaxes(0, 1).reshape(-1, members.shape[1]), rows[-1, members[-1]]])


class _Strokes:
    """How the boxes of an outline move in each step: each slides along its centre's chord, and swings a little."""

    def __init__(self, outline: Boundary, seen: Placing, reach: Array | float) -> None:
        center, radius = outline.enclosing_circle
        middle, swing = (seen.turn[-1] + seen.turn[0]) / 2, (seen.turn[-1] - seen.turn[0]) / 2
        turn, stroke = _unit(middle), (seen.shift[-1] - seen.shift[0]) / 2
        # The mean of two turns is shorter than the unit turn that stands in for it.
        shift = seen.shift[0] + stroke + (middle - turn) * center
        self.reach = reach + bow(seen.path(center)) + radius * (bow(seen.turn) + abs(middle - turn))
        sizes = self.reach + 1j * abs(swing)
        self.rows = _single(shift, turn, sizes, stroke, swing) if len(seen.shift) > 1 else _single(shift, turn, sizes)

    def are_near(self, one: Array, other: Array, step: Array) -> Array:
        """Whether no side of either box keeps them out of reach all through the step."""
        (x, y, dx, dy, length, width), (u, v, du, dv, other_length, other_width) = one, other
        shift_x, shift_y, cos, sin, reach, swing, *stroke = self.rows.take(step, axis=1)
        apart = _turned(u * cos - v * sin + (shift_x - x), u * sin + v * cos + (shift_y - y), dx, -dy)
        lean = _turned(*_turned(du, dv, cos, sin), dx, -dy)
        cosine, sine = abs(lean[0]), abs(lean[1])
        along = abs(apart[0]) - (length + other_length * cosine + other_width * sine)
        across = abs(apart[1]) - (width + other_length * sine + other_width * cosine)
        beside = abs(lean[0] * apart[1] - lean[1] * apart[0]) - (other_width + length * sine + width * cosine)
        if stroke:
            reach = reach + swing * (other_length + other_width)
            swung = _turned(u, v, *stroke[2:])
            ahead, aside = _turned(stroke[0] + swung[0], stroke[1] + swung[1], dx, -dy)
            along -= abs(ahead)
            across -= abs(aside)
            beside -= abs(lean[0] * aside - lean[1] * ahead)
        return np.asarray((np.maximum(across, 0) ** 2 + np.maximum(along, 0) ** 2 <= reach**2) & (beside <= reach))


def _single(*columns: Array) -> Array:
    """Complex numbers as rows of their real and imaginary parts."""
    return np.array([part for column in columns for part in (column.real, column.imag)], dtype=np.float32)


def _turned(x: Array, y: Array, cos: Array, sin: Array) -> tuple[Array, Array]:
    return x * cos - y * sin, x * sin + y * cos


def _descend(
    first: Boundary, second: Boundary, strokes: _Strokes, start: tuple[int, int], end: tuple[int, int], pairs: Array
) -> Iterator[Array]:
    """From pairs of boxes on the levels `start` to those on `end` that are near. Its rows are step, box and box."""
    if start == end:
        step, i, j = pairs
        one, other = first.levels[end[0]].take(i, axis=1), second.levels[end[1]].take(j, axis=1)
        pairs = pairs[:, strokes.are_near(one, other, step)]
    waiting = [(*start, pairs)]
    while waiting:
        a, b, pairs = waiting.pop()
        while (a, b) != end and 0 < pairs.shape[1] <= _PAIRS_A_BLOCK:
            down = int(a > end[0] and (b == end[1] or first.box_sizes[a] >= second.box_sizes[b]))
            a, b, (step, i, j) = a - down, b - (1 - down), pairs
            one = first.levels[a].take(_BRANCHES * i + _CHILDREN if down else i, axis=1)
            other = second.levels[b].take(j if down else _BRANCHES * j + _CHILDREN, axis=1)
            child, kept = np.divmod(np.flatnonzero(strokes.are_near(one, other, step)), len(step))
            pairs = pairs.take(kept, axis=1)
            pairs[2 - down] = _BRANCHES * pairs[2 - down] + child
        if pairs.size and (a, b) != end:
            waiting += [(a, b, half) for half in np.array_split(pairs, 2, axis=1)]
        elif pairs.size:
            yield pairs


def _evened(loop: Array) -> Array:
    edges = np.roll(loop, -1) - loop
    counts = 1 + (abs(edges) / (_LONGEST_EDGE * abs(edges).mean() or 1)).astype(int)
    edge, step = ragged(counts)
    return np.asarray(loop[edge] + edges[edge] * (step / counts[edge]))


def _unit(vectors: Array) -> Array:
    size = abs(vectors)
    return np.where(size > 0, vectors / np.maximum(size, 1e-300), 1)


def _inset(loop: Array, margin: float) -> Array:
    after = _unit(np.roll(loop, -1) - loop)
    mean = (after + np.roll(after, 1)) / 2
    return np.asarray(loop + 1j * margin * _unit(mean) / np.maximum(abs(mean), 0.25))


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
