"""Joins the loose curves of a drawing, in any order and direction, into one line or loop."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from centrode.errors import InputError
from centrode.geometry.arcs import bulged
from centrode.geometry.contour import Arc, Chain, Line, Piece, Trace, backward, coordinates
from centrode.geometry.jet import Array
from centrode.geometry.polylines import extent
from centrode.wording import listing

# Ends this close, as shares of the drawing's size, meet. The closest is tried first, to keep very short pieces.
_REACHES = (1e-9, 1e-6, 2e-4)


class Joined(NamedTuple):
    pieces: list[Piece]
    is_closed: bool
    mended: float
    """The widest gap that was closed."""


def spot(point: complex) -> str:
    return f"({round(point.real, 4) + 0:g}, {round(point.imag, 4) + 0:g})"


def join(runs: list[list[Piece]], *, closed: bool) -> Joined:
    """Refuses anything but one loop, or with `closed` off, one loop or line. The first run keeps its direction."""
    marks = Chain(piece for run in runs for piece in run).grid(np.linspace(0, 1, 5)).value
    if not np.isfinite(marks).all() or not (size := extent(marks)):
        raise InputError("the drawing has no size, or has numbers that are not finite.")
    edges = np.cumsum([0, *map(len, runs)])
    marks_of = [marks[first:last] for first, last in pairwise(edges)]
    faults = []
    for reach in _REACHES:
        try:
            paths = _paths(runs, marks_of, reach * size)
            return _mended(*_only(paths, closed=closed), reach=reach * size)
        except InputError as fault:
            faults.append(fault)
    raise faults[-1]


def _clusters(points: Array, reach: float) -> list[int]:
    """For each point, a label that it shares with those within reach."""
    cells, index = np.unique(np.round(points / (reach / 4)), return_inverse=True)
    spots = shapely.points(coordinates(cells))
    near, other = shapely.STRtree(spots).query(spots, predicate="dwithin", distance=4)
    labels = np.arange(len(cells))
    np.minimum.at(labels, near, other)
    return list(labels[labels][index].tolist())


def _paths(runs: list[list[Piece]], marks: list[Array], reach: float) -> list[tuple[list[Piece], bool]]:
    """The runs end to end, and whether each path closes. Specks and runs drawn twice are left out."""
    ends = np.array([(run[0, 0], run[-1, -1]) for run in marks])
    nodes = _clusters(ends.ravel(), reach)
    middles = _clusters(np.array([run.mean() for run in marks]), reach)
    meeting: dict[int, list[int]] = defaultdict(list)
    kept: dict[tuple[object, ...], int] = {}
    for i, run in enumerate(marks):
        is_speck = nodes[2 * i] == nodes[2 * i + 1] and extent(run) < 4 * reach
        likeness = (*sorted(nodes[2 * i : 2 * i + 2]), middles[i], round(abs(np.diff(run)).sum() / (100 * reach)))
        if not is_speck and kept.setdefault(likeness, i) == i:
            meeting[nodes[2 * i]].append(2 * i)
            meeting[nodes[2 * i + 1]].append(2 * i + 1)
    partner: dict[int, int] = {}
    for there in meeting.values():
        if len(there) > 2:
            raise InputError(f"{len(there)} lines meet at {spot(ends.flat[there[0]])}. Remove those that branch off.")
        if len(there) == 2:
            partner |= {there[0]: there[1], there[1]: there[0]}
    paths, seen = [], set[int]()
    for i in kept.values():
        if i not in seen:
            entries, closes = _follow(2 * i, partner)
            seen.update(end // 2 for end in entries)
            pieces = [piece for end in entries for piece in (backward if end % 2 else list)(runs[end // 2])]
            paths.append((pieces, closes))
    return paths


def _follow(first: int, partner: dict[int, int]) -> tuple[list[int], bool]:
    """The ends by which a path enters its runs. Run i has the ends 2i and 2i + 1."""
    onward, back = [first], [first]
    while (end := partner.get(onward[-1] ^ 1)) not in (None, first):
        onward.append(end)
    while end is None and back[-1] in partner:
        back.append(partner[back[-1]] ^ 1)
    return back[:0:-1] + onward, end is not None


def _only(paths: list[tuple[list[Piece], bool]], *, closed: bool) -> tuple[list[Piece], bool]:
    if len(paths) == 1 and (paths[0][1] or not closed):
        return paths[0]
    loose = [Chain(pieces).ends.value[[0, -1], [0, 1]] for pieces, closes in paths[:200] if not closes]
    if len(loose) == len(paths[:200]) and loose:
        ends = np.concatenate(loose)
        apart = abs(ends[:, None] - ends) + np.diag(np.full(len(ends), np.inf))
        a, b = ends[list(np.unravel_index(apart.argmin(), apart.shape))]
        others = f" There are {len(paths)} separate lines in all." * (len(paths) > 1)
        raise InputError(
            f"the outline is open: a gap of {abs(a - b):.3g} lies between {spot(a)} and {spot(b)}.{others}"
        )
    found = [
        f"a {'loop' if closes else 'line'} {extent(points):.4g} across through {spot(points[0, 0])}"
        for pieces, closes in paths[:5]
        for points in [Chain(pieces).grid(np.linspace(0, 1, 33)).value]
    ]
    raise InputError(
        f"the drawing has {len(paths)} separate loops or lines, but must have one: {listing(found or ['none'])}. "
        "Remove the others, or turn their layers off."
    )


def _mended(pieces: list[Piece], is_closed: bool, *, reach: float) -> Joined:
    """Closes each gap by moving the end of the piece before it, or the start of a line after it."""
    ends = Chain(pieces).ends.value
    kept = np.flatnonzero(Chain(pieces).lengths > reach / 1000)
    pieces, ends = [pieces[i] for i in kept], ends[kept]
    following = np.append(ends[1:, 0], ends[0, 0] if is_closed else ends[-1, 1])
    next_is_line = np.roll([isinstance(piece, Line) for piece in pieces], -1)
    joints = np.where(next_is_line, ends[:, 1], following)
    starts = np.append(joints[-1] if is_closed else ends[0, 0], joints[:-1])
    shifts = np.maximum(abs(starts - ends[:, 0]), abs(joints - ends[:, 1]))
    for i in np.flatnonzero(shifts > 1e-11 * extent(ends)):
        pieces[i] = _stretched(pieces[i], complex(starts[i]), complex(joints[i]), complex(joints[i] - ends[i, 1]))
    return Joined(pieces, is_closed, float(shifts.max()))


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
