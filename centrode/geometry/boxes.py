"""Finds the edges of two outlines that come near each other, in any of many steps of a motion.

Each outline is a tree of boxes round ever shorter runs of its edges, each box turned to lie along its run. The motion
is a third tree, of ever smaller groups of steps. A *candidate* is a group and a box of each outline. It is dropped if
the boxes stay apart all through the group; otherwise the coarsest of its three members is split. So the work goes only
where the outlines are close, and grows with the steps but hardly with the edges.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from centrode.geometry.contour import ragged
from centrode.geometry.jet import Array

BOW_FACTOR = 1.5
"""A path with a corner in it bows up to this many times as much as at the thirds of the step; a smooth one, less."""

# Larger blocks fall out of the processor's cache; smaller ones spend their time in Python.
_CANDIDATES_A_BLOCK = 6000
_BRANCHES = 4
_CHILDREN = np.arange(_BRANCHES)[:, None]
# A box round a corner is mostly empty, so a run of this many edges never goes round a sharper turn than this.
_SMOOTH_RUN, _CORNER = _BRANCHES**2, math.radians(30)
# In a larger group of steps, few motions are anywhere near straight.
_LARGEST_GROUP = _BRANCHES**3
# A group counts as being so large, for each unit by which the boxes may stray from their chords, and of those chords.
_SIZE_OF_STRAY, _SIZE_OF_STROKE = 4.0, 4.0
# Boxes are kept in single precision, which is faster. This share of the sizes involved covers its rounding.
_ROUNDING = 2e-6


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


def off_chord(path: Array) -> Array:
    """For a path with a column a step: from each step's chord to its inner points."""
    shares = np.arange(1, len(path) - 1)[:, None] / max(len(path) - 1, 1)
    return np.asarray(path[1:-1] - (path[0] + shares * (path[-1] - path[0])))


def unit(vectors: Array) -> Array:
    """A vector of no length points along x."""
    size = abs(vectors)
    is_null = size < 1e-300
    return np.asarray(vectors * (1 / (size + is_null)) + is_null)


class BoxTree:
    """`levels` holds boxes round runs of 1, 4, 16, ... edges, a column each: centre, direction and half sizes.

    A box whose numbers are NaN only fills a place, and is near nothing.
    """

    def __init__(self, start: Array, end: Array, circle: tuple[complex, float]) -> None:
        self.center, self.radius = circle
        along = unit(end - start)
        is_corner = (start[1:] != end[:-1]) | ((along[1:] * along[:-1].conjugate()).real < math.cos(_CORNER))
        heads = np.append(0, np.flatnonzero(is_corner) + 1)
        counts = np.diff(heads, append=len(start))
        run, place = ragged(counts + -counts % _SMOOTH_RUN)
        self.edges = heads[run] + np.minimum(place, counts[run] - 1)
        """The edge in each box of the lowest level."""
        start, end = start[self.edges], end[self.edges]
        half = np.where(place < counts[run], abs(end - start) / 2, np.nan)
        boxes = [((start + end) * 0.5, along[self.edges], half + 0j)]
        while len(boxes[-1][0]) > _BRANCHES:
            firsts = np.arange(0, len(start), _BRANCHES ** len(boxes))
            chords = unit(end[np.append(firsts[1:], len(end)) - 1] - start[firsts])
            if len(boxes) == 1:
                points = np.vstack([start.reshape(-1, _BRANCHES).T, end[_BRANCHES - 1 :: _BRANCHES]])
                points[:, np.isnan(half[::_BRANCHES])] = np.nan
                boxes.append(_boxes_round(points, 0.0, 0.0, chords))
            else:
                boxes.append(_parents(np.array(boxes[-1]), chords))
        self.levels = [_filled(np.array(level, dtype=np.complex64)) for level in boxes]
        self.sizes = [_mean(level[2].real) for level in boxes]
        """Half the length of a typical box on each level."""


def _parents(children: Array, along: Array) -> tuple[Array, Array, Array]:
    center, direction, half = _filled(children).reshape(3, -1, _BRANCHES).swapaxes(1, 2).copy()
    lean = direction * along.conjugate()
    cosine, sine = abs(lean.real), abs(lean.imag)
    return _boxes_round(center, half.real * cosine + half.imag * sine, half.real * sine + half.imag * cosine, along)


def _boxes_round(points: Array, x: Array | float, y: Array | float, along: Array) -> tuple[Array, Array, Array]:
    """For each column of points, the box that holds them with `x` to spare along it and `y` across it."""
    points = np.multiply(points, along.conjugate(), order="C")
    low = np.fmin.reduce(points.real - x) + 1j * np.fmin.reduce(points.imag - y)
    high = np.fmax.reduce(points.real + x) + 1j * np.fmax.reduce(points.imag + y)
    return (low + high) * 0.5 * along, along, (high - low) * 0.5


def _filled(columns: Array) -> Array:
    """With enough columns of NaN to make up the last parent's children."""
    missing = -columns.shape[1] % _BRANCHES
    return np.hstack([columns, np.full((len(columns), missing), np.nan, columns.dtype)]) if missing else columns


def _mean(numbers: Array) -> float:
    known = numbers[~np.isnan(numbers)]
    return float(known.sum()) / max(known.size, 1)


class _Strokes(NamedTuple):
    """How a body moves in each step or group: each of its points keeps near the chord from its first place to its last.

    The rows are the mean shift and turn, and half the change of each; then a focus, the reach to allow there, and what
    each unit of distance from the focus adds to that. A body that only slides, or stands still, has the first few.
    """

    rows: Array
    reach: float

    def are_near(self, one: Array, other: Array, step: Array) -> tuple[Array, float]:
        """Whether no side of either box keeps them out of reach all through the step, and the size of that step."""
        (center, direction, half), (place, other_direction, other_half) = one, other
        shift, turn, *motion = self.rows.take(step, axis=1, mode="wrap")
        length, width, other_length, other_width = half.real, half.imag, other_half.real, other_half.imag
        back, reach, size = direction.conjugate(), self.reach, 0.0
        apart, lean = (place * turn + shift - center) * back, other_direction * turn * back
        cosine, sine, lean = abs(lean.real), abs(lean.imag), lean.conjugate()
        along = abs(apart.real) - (other_length * cosine + other_width * sine + length)
        across = abs(apart.imag) - (other_length * sine + other_width * cosine + width)
        beside = abs((apart * lean).imag) - (length * sine + width * cosine + other_width)
        if motion:
            stroke, *turning = motion
            if turning:
                swing, focus, bows = turning
                stroke, extent = stroke + swing * place, other_length + other_width
                stray = bows.real + bows.imag * (abs(place - focus) + extent)
                reach = stray + abs(swing) * extent + reach
                size = _SIZE_OF_STRAY * _mean(stray.ravel()[::7]) + _SIZE_OF_STROKE * _mean(abs(stroke.ravel()[::7]))
            stroke = stroke * back
            along, across = along - abs(stroke.real), across - abs(stroke.imag)
            beside = beside - abs((stroke * lean).imag)
        # Twice the part of each that is above zero, which is quicker to find than that part itself.
        along, across = along + abs(along), across + abs(across)
        return (along * along + across * across <= 4 * reach * reach) & (beside <= reach), size


def _curved(ends: Placing, off: Placing, more: Array | float, tree: BoxTree) -> Array:
    """The rows of `_Strokes`, for poses that lie `off` the chord between the `ends`, and may stray so much `more`.

    Any focus is sound. The point that strays least gives the closest bounds, unless it lies far outside the body.
    """
    weight = (off.turn.real**2 + off.turn.imag**2).sum(axis=0)
    away = -(off.path(tree.center) * off.turn.conjugate()).sum(axis=0) / (weight + 1e-200)
    focus = tree.center + away * np.minimum(1, 2 * tree.radius / (abs(away) + 1e-200))
    bows = abs(off.path(focus)).max(axis=0, initial=0) + more + 1j * abs(off.turn).max(axis=0, initial=0)
    means, halves = ([(rows[-1] + way * rows[0]) * 0.5 for rows in ends] for way in (1, -1))
    return np.array([*means, *halves, focus, bows])


def _tiers(tree: BoxTree, seen: Placing, reach: float, slide: Array | None, rounding: float) -> list[_Strokes]:
    """For single steps, and for groups of 4, 16, ... of them."""
    moves, count = len(seen.shift) > 1, seen.shift.shape[1]
    if moves:
        single = _curved(seen, Placing(*(BOW_FACTOR * off_chord(rows) for rows in seen)), 0.0, tree)
        strays = single[-1].real + single[-1].imag * (abs(single[-2] - tree.center) + tree.radius)
    else:
        single, strays = np.vstack([*seen] if slide is None else [*seen, reach * slide]), np.zeros(count)
    tiers, size = [(single, reach if slide is None else 0.0)], _BRANCHES
    # Within a step, no point strays from the chord between that step's ends by more than `strays`.
    sides = np.arange(1 + moves)[:, None, None]
    while size <= min(_LARGEST_GROUP, count / _BRANCHES):
        members = np.minimum(np.arange(0, count, size) + np.arange(size)[:, None], count - 1)
        shares = (members - members[0] + sides) / np.maximum(members[-1] - members[0] + moves, 1)
        poses = [rows[-sides, members].reshape(-1, members.shape[1]) for rows in seen]
        off = [rows - (rows[0] + shares.reshape(rows.shape) * (rows[-1] - rows[0])) for rows in poses]
        tiers.append((_curved(Placing(*poses), Placing(*off), strays[members].max(axis=0), tree), reach))
        size *= _BRANCHES
    return [_Strokes(_filled(rows.astype(np.complex64)), each + rounding) for rows, each in tiers]


def near_boxes(
    first: BoxTree, second: BoxTree, seen: Placing, reach: float, *, slide: Array | None = None
) -> Iterator[tuple[Array, Array, Array]]:
    """Block by block: step, edge of the first and edge of the second, for all that may come within reach.

    With a unit vector to `slide` along at each single pose, the reach counts in that direction alone.
    """
    known = np.isfinite(seen.shift + seen.turn + (0 if slide is None else slide)).all(axis=0)
    (steps,) = np.nonzero(known)
    if not steps.size:
        return
    if not known.all():
        seen, slide = Placing(seen.shift[:, steps], seen.turn[:, steps]), None if slide is None else slide[steps]
    sizes = sum(abs(tree.center) + tree.radius for tree in (first, second)) + abs(seen.shift).max() + reach
    tiers = _tiers(second, seen, float(reach), slide, _ROUNDING * float(sizes))
    for step, i, j in _descend(tiers, first, second):
        yield steps[step], first.edges[i], second.edges[j]


def _descend(tiers: Sequence[_Strokes], first: BoxTree, second: BoxTree) -> Iterator[list[Array]]:
    def sifted(levels: Sequence[int], members: list[Array]) -> tuple[Array, float]:
        one = first.levels[levels[1]].take(members[1], axis=1, mode="wrap")
        other = second.levels[levels[2]].take(members[2], axis=1, mode="wrap")
        near, size = tiers[levels[0]].are_near(one, other, members[0])
        return np.flatnonzero(near), size

    levels = [len(tiers) - 1, len(first.levels) - 1, len(second.levels) - 1]
    counts = tiers[-1].rows.shape[1], first.levels[-1].shape[1], second.levels[-1].shape[1]
    members = list(np.indices(counts).reshape(3, -1))
    kept, size = sifted(levels, members)
    waiting = [(levels, [each[kept] for each in members], size)]
    while waiting:
        levels, members, size = waiting.pop()
        while any(levels) and 0 < len(members[0]) <= _CANDIDATES_A_BLOCK:
            sizes = size, first.sizes[levels[1]], second.sizes[levels[2]]
            split = max((k for k in range(3) if levels[k]), key=sizes.__getitem__)
            levels = [level - (k == split) for k, level in enumerate(levels)]
            count, members[split] = len(members[0]), _BRANCHES * members[split] + _CHILDREN
            kept, size = sifted(levels, members)
            parents = kept - kept // count * count
            members = [each.take(kept if k == split else parents) for k, each in enumerate(members)]
        if (count := len(members[0])) and any(levels):
            halves = slice(count // 2), slice(count // 2, None)
            waiting += [(levels, [each[half] for each in members], size) for half in halves]
        elif count:
            yield members
