"""Outlines as exact curves: pieces, closed chains of them, and regions with holes.

Each piece is smooth, so a corner can only be where two pieces meet. Material lies to the left: an
outer contour runs counter-clockwise and a hole clockwise.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from centrode.geometry.curves import LEAST_CORNER, find_corners
from centrode.geometry.jet import Array, Curve, Jet


@dataclass(frozen=True, slots=True)
class Line:
    start: complex
    end: complex

    def part(self, first: float, last: float) -> Line:
        """The stretch between two shares of the piece. `part(1, 0)` runs backward."""
        chord = self.end - self.start
        return Line(self.start + first * chord, self.start + last * chord)


@dataclass(frozen=True, slots=True)
class Arc:
    """Starts in the direction `angle` from its centre and runs counter-clockwise through `sweep`."""

    center: complex
    radius: float
    angle: float
    sweep: float

    def part(self, first: float, last: float) -> Arc:
        return Arc(self.center, self.radius, self.angle + first * self.sweep, (last - first) * self.sweep)


@dataclass(frozen=True, slots=True)
class Trace:
    """A smooth stretch of a curve between two parameters. Traces that share one curve are evaluated together."""

    curve: Curve
    start: float
    end: float

    def part(self, first: float, last: float) -> Trace:
        width = self.end - self.start
        return Trace(self.curve, self.start + first * width, self.start + last * width)


Piece: TypeAlias = Line | Arc | Trace


def traces(curve: Curve, start: float, end: float, *, breaks: Iterable[float] = ()) -> list[Trace]:
    """A curve as smooth pieces, split at its corners and at the `breaks`."""
    low, high = sorted((start, end))
    margin = 1e-10 * (high - low)  # Keeps each end's tangent on its own side of a corner.
    inner = sorted(t for t in (*find_corners(curve, low, high).tolist(), *breaks) if low < t < high)
    pieces = [Trace(curve, a + margin, b - margin) for a, b in pairwise([low, *inner, high]) if b - a > 100 * margin]
    return pieces if start < end else backward(pieces)


def backward(pieces: Sequence[Piece]) -> list:  # type: ignore[type-arg]
    return [piece.part(1, 0) for piece in reversed(pieces)]


class Chain:
    """Pieces in a row, evaluated in a few array operations however many there are."""

    def __init__(self, pieces: Iterable[Piece]) -> None:
        self.pieces = tuple(pieces)

    def __len__(self) -> int:
        return len(self.pieces)

    @cached_property
    def _table(self) -> tuple[list[Curve], Array, Array]:
        """The distinct curves; each piece's group (-1 a line, -2 an arc, or its curve); and its numbers."""
        curves: dict[Curve, int] = {}
        rows: list[tuple[complex, ...]] = []
        for piece in self.pieces:
            if isinstance(piece, Trace):
                rows.append((curves.setdefault(piece.curve, len(curves)), piece.start, piece.end - piece.start, 0))
            elif isinstance(piece, Line):
                rows.append((-1, piece.start, piece.end - piece.start, 0))
            else:
                rows.append((-2, piece.center, cmath.rect(piece.radius, piece.angle), piece.sweep))
        table = np.array(rows, dtype=complex).reshape(-1, 4).T
        return list(curves), table[0].real.astype(int), table[1:].copy()

    def at(self, index: Array, share: Array, order: int = 0) -> Jet:
        """Points a `share` of the way through the pieces `index`, with derivatives by that share."""
        curves, groups, numbers = self._table
        terms = np.zeros((order + 1, len(index)), dtype=complex)
        group_of = groups[index]
        for group in range(-2, len(curves)):
            (chosen,) = np.nonzero(group_of == group)
            if not chosen.size:
                continue
            (a, b, c), t = numbers.take(index[chosen], axis=1), share[chosen]
            if group == -1:
                found = [a + b * t, b, *[0] * order]
            elif group == -2:
                arm = b * np.exp(1j * c * t)
                found = [a + arm, *(arm * (1j * c) ** k / math.factorial(k) for k in range(1, order + 1))]
            else:
                jet = curves[group](Jet.variable(a.real + b.real * t, order))
                found = [term * b.real**k if k else term for k, term in enumerate(jet.terms)]
            for k in range(order + 1):
                terms[k][chosen] = found[k]
        return Jet(terms)

    def grid(self, shares: Array, order: int = 0) -> Jet:
        """Every piece at the same shares, a row a piece."""
        flat = self.at(np.repeat(np.arange(len(self)), len(shares)), np.tile(shares, len(self)), order)
        return Jet(term.reshape(len(self), len(shares)) for term in flat.terms)

    @cached_property
    def ends(self) -> Jet:
        """Each piece's start and end in two columns, with the direction there."""
        if not self._table[0]:  # Lines and arcs alone need no survey.
            return self.grid(np.array([0.0, 1.0]), 1)
        return Jet(term[:, [0, -1]] for term in self._survey.terms)

    @cached_property
    def _survey(self) -> Jet:
        """A few points of each piece, which serve every rough question at the cost of one evaluation."""
        return self.grid(np.linspace(0, 1, max(5, 512 // (len(self) or 1))), 1)

    @cached_property
    def lengths(self) -> Array:
        """Rough lengths, for choosing how closely to look at each piece."""
        return np.asarray(abs(np.diff(self._survey.value)).sum(axis=1))

    def sample(self, sagitta: float) -> tuple[Array, Array, Array]:
        """Piece, share and place of points whose chords stay within `sagitta`. Each piece's end is left out."""
        straight = self._table[1] == -1
        counts = np.where(straight, 1, np.clip(np.sqrt(self.lengths / sagitta) / 4, 4, 2048)).astype(int)
        index, step = ragged(counts)
        share, width = step / counts[index], 1 / counts[index]
        first = self.at(index, share).value
        last = np.where(step == counts[index] - 1, self.ends.value[index, 1], np.roll(first, -1))
        kept = []
        for depth in range(14):
            middle, chord = self.at(index, share + width / 2).value, last - first
            coarse = (abs(((middle - first) * chord.conjugate()).imag) > 0.8 * sagitta * abs(chord)) & (depth < 13)
            kept.append((index[~coarse], share[~coarse], first[~coarse]))
            if not coarse.any():
                break
            index, width = np.tile(index[coarse], 2), np.tile(width[coarse] / 2, 2)
            share = np.tile(share[coarse], 2) + width * np.repeat([0, 1], coarse.sum())
            first, last = np.append(first[coarse], middle[coarse]), np.append(middle[coarse], last[coarse])
        index, share, points = (np.concatenate(column) for column in zip(*kept, strict=True))
        order = np.lexsort((share, index))
        return index[order], share[order], points[order]

    def points(self, sagitta: float) -> Array:
        """A polyline within `sagitta` of the chain, from its very start to its very end."""
        return np.append(self.sample(sagitta)[2], self.ends.value[-1, 1])


class Contour(Chain):
    """A closed chain: each piece ends where the next one starts."""

    @cached_property
    def corners(self) -> Array:
        """The angle by which the direction turns left where each piece starts; zero at a smooth joint."""
        along = self.ends.d(1)
        turn = np.angle(along[:, 0] * np.roll(along[:, 1], 1).conjugate())
        return np.where(abs(turn) > LEAST_CORNER, turn, 0.0)

    @cached_property
    def gaps(self) -> Array:
        """How far each piece ends from the start of the next."""
        return np.asarray(abs(self.ends.value[:, 1] - np.roll(self.ends.value[:, 0], -1)))

    @cached_property
    def counter_clockwise(self) -> bool:
        if self.circle:
            return self.circle.sweep > 0
        points = self._survey.value.ravel()
        return bool((points.conjugate() * np.roll(points, -1)).imag.sum() > 0)

    @property
    def circle(self) -> Arc | None:
        """The one arc of a contour that is a whole circle."""
        only = self.pieces[0]
        return only if len(self) == 1 and isinstance(only, Arc) and math.isclose(abs(only.sweep), math.tau) else None

    def reversed(self) -> Contour:
        return Contour(backward(self.pieces))

    def moved(self, shift: complex = 0j, turn: complex = 1) -> Contour:
        """Each point p goes to p * turn + shift, so `turn` also scales unless it is a unit vector."""
        move: Callable[[Curve], Curve] = cache(lambda curve: lambda t: curve(t) * turn + shift)

        def moved_piece(piece: Piece) -> Piece:
            if isinstance(piece, Line):
                return Line(piece.start * turn + shift, piece.end * turn + shift)
            if isinstance(piece, Trace):
                return replace(piece, curve=move(piece.curve))
            angle = piece.angle + cmath.phase(turn)
            return Arc(piece.center * turn + shift, piece.radius * abs(turn), angle, piece.sweep)

        return Contour(map(moved_piece, self.pieces))


class Region:
    """One piece of material. The contours may be given in either direction."""

    def __init__(self, outer: Contour, holes: Iterable[Contour] = ()) -> None:
        self.outer = outer if outer.counter_clockwise else outer.reversed()
        self.holes = tuple(hole.reversed() if hole.counter_clockwise else hole for hole in holes)

    @property
    def contours(self) -> tuple[Contour, ...]:
        return (self.outer, *self.holes)

    def with_holes(self, *holes: Contour) -> Region:
        return Region(self.outer, (*self.holes, *holes))

    def moved(self, shift: complex = 0j, turn: complex = 1) -> Region:
        return Region(self.outer.moved(shift, turn), (hole.moved(shift, turn) for hole in self.holes))


def ragged(counts: Array) -> tuple[Array, Array]:
    """For rows of the given lengths laid end to end: each item's row, and its place in that row."""
    row = np.repeat(np.arange(len(counts)), counts)
    return row, np.arange(len(row)) - (np.cumsum(counts) - counts)[row]


def coordinates(points: Array) -> Array:
    """Complex points as rows of x and y."""
    return np.stack([points.real, points.imag], axis=-1)
