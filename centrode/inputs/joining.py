"""Joins the loose curves of a drawing, in any order and direction, into strokes: loops and open lines.

Run i has the *ends* 2i and 2i + 1. Ends that meet share a *node*, and a node with more than two is a *fork*.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from centrode.errors import InputError
from centrode.geometry.arcs import bulged
from centrode.geometry.contour import Arc, Chain, Line, Piece, Trace, backward, coordinates
from centrode.geometry.jet import Array
from centrode.geometry.polylines import extent
from centrode.inputs.drawing import Run

# Ends this close, as shares of the drawing's size, meet. The closest is tried first, to keep very short pieces.
_REACHES = (1e-9, 1e-6, 2e-4)
_ROUGH_SHARE = 2e-4
_MOST_LAYERS = 20


@dataclass(frozen=True, eq=False)
class Stroke:
    runs: list[Run]
    """In order, each turned to run the stroke's way."""
    points: Array
    """A rough polyline, from end to end."""
    is_closed: bool
    reach: float
    """The widest gap that it may have."""
    number: int
    """The place of its first run in the drawing."""
    fork: tuple[complex, int] | None = None
    """Where it ends among other lines, and how many meet there."""

    @cached_property
    def size(self) -> float:
        return extent(self.points)

    @cached_property
    def inside(self) -> shapely.Geometry:
        if not self.is_closed or len(self.points) < 4:
            return shapely.Polygon()
        return shapely.make_valid(shapely.Polygon(coordinates(self.points)), method="structure", keep_collapsed=False)

    def mended(self) -> tuple[list[Piece], float]:
        """The pieces with their gaps closed, and the widest of those."""
        return _mended([piece for run in self.runs for piece in run.pieces], self.is_closed, reach=self.reach)


def spot(point: complex) -> str:
    return f"({round(point.real, 4) + 0:g}, {round(point.imag, 4) + 0:g})"


def join(runs: list[Run]) -> list[Stroke]:
    """The strokes in the order drawn, each in the direction of its first run.

    Specks and runs drawn twice are left out. Where lines fork, the outermost way round is a loop.
    """
    traced = _Traced(runs)
    left, strokes = list(range(len(runs))), []
    for share in _REACHES:
        net = _Net(traced, left, share * traced.size)
        loops, left = net.without_loops()
        strokes += loops
        lines = list(_Net(traced, left, net.reach).strokes()) if left else []
        if not lines or (len(lines) == 1 and abs(np.diff(lines[0].points[[0, -1]])) > _REACHES[-1] * traced.size):
            break
    if any(line.fork for line in lines):
        loops, left = _loops_among_forks(traced, left, net.reach)
        strokes += loops
        lines = list(_Net(traced, left, net.reach).strokes()) if left else []
    return sorted([*strokes, *lines], key=lambda stroke: stroke.number)


def _loops_among_forks(traced: _Traced, left: list[int], reach: float) -> tuple[list[Stroke], list[int]]:
    """Each layer is tried alone first, so that the lines of a dimension do not become part of an outline."""
    layers = list(dict.fromkeys(traced.runs[i].layer for i in left))
    loops: list[Stroke] = []
    for layer in [*layers, None] if 1 < len(layers) <= _MOST_LAYERS else [None]:
        own = [i for i in left if layer in (None, traced.runs[i].layer)]
        if own and (outer := _Net(traced, own, reach).outermost()):
            found, unused = _Net(traced, outer, reach).without_loops()
            loops += found
            left = sorted(set(left) - set(outer) | set(unused))
    return loops, left


class _Traced:
    """The runs, each with a rough polyline and with marks that are the same whichever way it runs."""

    def __init__(self, runs: list[Run]) -> None:
        chain = Chain(piece for run in runs for piece in run.pieces)
        marks = chain.grid(np.linspace(0, 1, 5)).value
        if not np.isfinite(marks).all() or not extent(marks) > 1e-9 * max(abs(marks).max(), 1e-3):
            raise InputError("the drawing has no size, or has numbers that are not finite.")
        self.runs, self.size = runs, extent(marks)
        edges = np.cumsum([0, *(len(run.pieces) for run in runs)])
        piece, _, points = chain.sample(_ROUGH_SHARE * self.size)
        bounds = pairwise(np.searchsorted(piece, edges))
        self.points = [np.append(points[a:b], marks[i - 1, -1]) for (a, b), i in zip(bounds, edges[1:], strict=True)]
        self.ends = np.column_stack([marks[edges[:-1], 0], marks[edges[1:] - 1, -1]])
        self.middles = np.add.reduceat(marks.mean(axis=1), edges[:-1]) / np.diff(edges)
        self.lengths = np.add.reduceat(abs(np.diff(marks)).sum(axis=1), edges[:-1])


class _Net:
    """Some of the runs, and how their ends meet within a reach."""

    def __init__(self, traced: _Traced, chosen: Sequence[int], reach: float) -> None:
        self.traced, self.reach = traced, reach
        ends = [end for i in chosen for end in (2 * i, 2 * i + 1)]
        self.nodes = dict(zip(ends, _clusters(traced.ends.flat[ends], reach), strict=True))
        self.meeting: dict[int, list[int]] = defaultdict(list)
        alike: dict[tuple[object, ...], int] = {}
        for i, middle in zip(chosen, _clusters(traced.middles[chosen], reach), strict=True):
            first, last = self.nodes[2 * i], self.nodes[2 * i + 1]
            likeness = (*sorted((first, last)), middle, round(traced.lengths[i] / (100 * reach)))
            if not (first == last and traced.lengths[i] < 4 * reach) and alike.setdefault(likeness, i) == i:
                # A run that closes on itself is a loop, whatever else touches it there.
                self.meeting[first if first != last else -1 - i].append(2 * i)
                self.meeting[last if first != last else -1 - i].append(2 * i + 1)
        self.kept = list(alike.values())

    def _paths(self) -> Iterator[tuple[int, list[int], bool]]:
        """The first run of each path, the ends by which it enters its runs, and whether it closes."""
        pairs = [there for there in self.meeting.values() if len(there) == 2]
        partner, seen = {one: other for pair in pairs for one, other in (pair, pair[::-1])}, set[int]()
        for i in self.kept:
            if i not in seen:
                entries, closes = _follow(2 * i, partner)
                seen.update(end // 2 for end in entries)
                yield i, entries, closes

    def strokes(self) -> Iterator[Stroke]:
        return (self._stroke(*path) for path in self._paths())

    def without_loops(self) -> tuple[list[Stroke], list[int]]:
        """The loops that have no fork, and the runs that are left."""
        paths = list(self._paths())
        left = sorted(end // 2 for _, entries, closes in paths if not closes for end in entries)
        return [self._stroke(*path) for path in paths if path[2]], left

    def _stroke(self, number: int, entries: list[int], closes: bool) -> Stroke:
        runs = [self.traced.runs[end // 2] for end in entries]
        runs = [r._replace(pieces=backward(r.pieces)) if end % 2 else r for r, end in zip(runs, entries, strict=True)]
        points = np.concatenate([self.traced.points[end // 2][:: -1 if end % 2 else 1] for end in entries])
        counts = {end: len(self.meeting.get(self.nodes[end], ())) for end in (entries[0], entries[-1] ^ 1)}
        forks = [(complex(self.traced.ends.flat[end]), count) for end, count in counts.items() if count > 2]
        return Stroke(runs, points, closes, self.reach, number, forks[0] if forks and not closes else None)

    def outermost(self) -> list[int]:
        """The runs that bound what the lines enclose."""
        places = {node: self.traced.ends.flat[end] for end, node in self.nodes.items()}
        rows = [
            np.concatenate([[places[self.nodes[2 * i]]], self.traced.points[i][1:-1], [places[self.nodes[2 * i + 1]]]])
            for i in self.kept
        ]
        lines = np.array([shapely.LineString(coordinates(row)) for row in rows], dtype=object)
        areas = shapely.get_parts(shapely.union_all(shapely.get_parts(shapely.polygonize(lines))))
        rims = shapely.STRtree(shapely.get_exterior_ring(areas))
        middles = shapely.line_interpolate_point(lines, 0.37, normalized=True)
        on_rim = rims.query(middles, predicate="dwithin", distance=1e-3 * self.reach)[0]
        return [self.kept[k] for k in np.unique(on_rim)]


def _clusters(points: Array, reach: float) -> list[int]:
    """For each point, a label that it shares with those within reach."""
    cells, index = np.unique(np.round(points / (reach / 4)), return_inverse=True)
    spots = shapely.points(coordinates(cells))
    near, other = shapely.STRtree(spots).query(spots, predicate="dwithin", distance=4)
    labels = np.arange(len(cells))
    np.minimum.at(labels, near, other)
    return list(labels[labels][index].tolist())


def _follow(first: int, partner: dict[int, int]) -> tuple[list[int], bool]:
    """The ends by which a path enters its runs."""
    onward, back = [first], [first]
    while (end := partner.get(onward[-1] ^ 1)) not in (None, first):
        onward.append(end)
    while end is None and back[-1] in partner:
        back.append(partner[back[-1]] ^ 1)
    return back[:0:-1] + onward, end is not None


def _mended(pieces: list[Piece], is_closed: bool, *, reach: float) -> tuple[list[Piece], float]:
    """Closes each gap by moving the end of the piece before it, or the start of a line after it."""
    ends = Chain(pieces).ends.value
    kept = np.flatnonzero(Chain(pieces).lengths > reach / 1000)
    if not kept.size:
        raise InputError(f"the line at {spot(ends[0, 0])} has no length.")
    pieces, ends = [pieces[i] for i in kept], ends[kept]
    following = np.append(ends[1:, 0], ends[0, 0] if is_closed else ends[-1, 1])
    next_is_line = np.roll([isinstance(piece, Line) for piece in pieces], -1)
    joints = np.where(next_is_line, ends[:, 1], following)
    starts = np.append(joints[-1] if is_closed else ends[0, 0], joints[:-1])
    shifts = np.maximum(abs(starts - ends[:, 0]), abs(joints - ends[:, 1]))
    for i in np.flatnonzero(shifts > 1e-11 * extent(ends)):
        pieces[i] = _stretched(pieces[i], complex(starts[i]), complex(joints[i]), complex(joints[i] - ends[i, 1]))
    return pieces, float(shifts.max())


def _stretched(piece: Piece, start: complex, end: complex, shift: complex) -> Piece:
    if isinstance(piece, Line):
        return Line(start, end)
    if isinstance(piece, Arc):
        whole = abs(end - start) < 1e-3 * piece.radius and abs(piece.sweep) > math.pi
        if whole and abs(end - start) < 1e-9 * piece.radius:
            return Arc(piece.center, piece.radius, piece.angle, math.copysign(math.tau, piece.sweep))
        return bulged(start, end, math.tan(piece.sweep / 4))
    rate = shift / (piece.end - piece.start)
    return Trace(lambda t: piece.curve(t) + (t - piece.start) * rate, piece.start, piece.end)
