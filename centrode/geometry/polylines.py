"""What can be told from a list of points before a curve is fitted: distances along it, corners and straights.

Noise must not pass for length or for a bend, so both are measured over chords several times as long as the noise.
A closed list repeats its first point at the end.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.geometry.routes import distances_to_polyline

_CHORD_IN_NOISES = 8
# A point is a corner if the list turns there by the first angle and far more than beside it, or else by the second.
_LEAST_TURN, _SURE_TURN = math.radians(10), math.radians(59)
# On a smooth curve, however it is sampled, no turn exceeds the sum of the two beside it by much.
_STANDS_OUT = 1.75
_LONG_STEP = 4


class Breaks(NamedTuple):
    """One flag a point."""

    corners: Array
    straights: Array
    """Where a straight line starts that is given by its two ends alone."""


def extent(points: Array) -> float:
    return float(max(np.ptp(points.real), np.ptp(points.imag)))


def first_crossing(loop: Array) -> complex | None:
    """A place where a closed list crosses or touches itself."""
    line = shapely.LineString(coordinates(np.append(loop[:-1], loop[0])))
    if line.is_simple:
        return None
    return complex(*shapely.get_parts(shapely.node(line))[0].coords[-1])


def swinging_edges(points: Array, curve: Array, noise: float) -> Array:
    """For each edge of a list, whether a fitted curve strays from it by more than the turns at its ends explain."""
    edges = np.diff(points)
    turns = abs(np.angle(edges / np.roll(edges, 1)))
    turns[0] *= points[0] == points[-1]
    # An arc stands off its chord by at most a quarter of the chord times the turn at either end.
    allowed = 0.4 * abs(edges) * np.maximum(turns, np.roll(turns, -1)) + 3 * noise + 1e-3 * extent(points)
    (long,) = np.nonzero(abs(edges) > 0.02 * extent(points))
    swings = np.zeros(len(edges), dtype=bool)
    if long.size and np.isfinite(curve).all():
        probes = points[long, None] + edges[long, None] * np.array([0.25, 0.5, 0.75])
        swings[long] = distances_to_polyline(probes.ravel(), curve)[0].reshape(-1, 3).max(axis=1) > allowed[long]
    return swings


def _chord(points: Array, noise: float) -> float:
    return min(_CHORD_IN_NOISES * noise, extent(points) / 8)


def stations(points: Array, noise: float) -> tuple[Array, Array]:
    """Each point's distance along the list, and the rough direction of the list there."""
    chord, places, anchors = _chord(points, noise), points.tolist(), [0]
    for i, place in enumerate(places[:-1]):
        if abs(place - places[anchors[-1]]) >= chord and (abs(place - places[-1]) >= chord or i < len(places) / 2):
            anchors.append(i)
    steps = np.diff(points[[*anchors, -1]])
    along, starts = np.exp(1j * np.angle(steps)), np.append(0, np.cumsum(abs(steps)))
    step = np.searchsorted(anchors, np.arange(len(points)), side="right") - 1
    distance = starts[step] + ((points - points[anchors][step]) * along[step].conjugate()).real
    return np.clip(distance, 0, starts[-1]), along[step]


def find_breaks(points: Array, noise: float, *, closed: bool) -> Breaks:
    before, after = _neighbours(points, noise, closed)
    arriving, leaving = points[: len(before)] - points[before], points[after] - points[: len(before)]
    turn = np.angle(leaving * arriving.conjugate()) * (arriving != 0) * (leaving != 0)
    bends = _Bends(before, after, turn, np.maximum(abs(arriving), noise), np.maximum(abs(leaving), noise), noise)
    corners = bends.corners(closed)
    straights = bends.straights(corners)
    return Breaks(*(np.append(flags, flags[0]) if closed else flags for flags in (corners, straights)))


def _neighbours(points: Array, noise: float, closed: bool) -> tuple[Array, Array]:
    """For each point, the nearest before and after it that lie a chord away."""
    distance, chord = np.maximum.accumulate(stations(points, noise)[0]), _chord(points, noise)
    own = distance[:-1] if closed else distance
    others = np.concatenate([own - distance[-1], own, own + distance[-1]]) if closed else own
    found = np.array([np.searchsorted(others, own - chord, side="right") - 1, np.searchsorted(others, own + chord)])
    before, after = found % len(own) if closed else np.clip(found, 0, len(own) - 1)
    return before, after


class _Bends(NamedTuple):
    """At each point: its neighbours, the turn, and the chords that lead there and away."""

    before: Array
    after: Array
    turn: Array
    arriving: Array
    leaving: Array
    noise: float

    @property
    def doubt(self) -> Array:
        """The most that noise can add to a turn."""
        return np.asarray(2 * self.noise * (1 / self.arriving + 1 / self.leaving))

    @property
    def curvature(self) -> Array:
        return np.asarray(2 * abs(self.turn) / (self.arriving + self.leaving))

    def corners(self, closed: bool) -> Array:
        size, before, after = abs(self.turn), self.before, self.after
        sure = size - self.doubt
        peaks = self._peaks(sure > _LEAST_TURN)
        # The tip of a slim oval turns sharply too, but its neighbours lead up to it.
        beside = np.array([self.turn[before], self.turn[after]]) / np.where(size, self.turn, 1)
        is_tip = ((beside > 0.25) & (beside < 0.8)).all(axis=0) & (size < 1.5)
        is_tip &= (size[before[before]] < size[before]) & (size[after[after]] < size[after])
        corners = peaks & (sure > _SURE_TURN) & ~is_tip
        corners[[0, -1]] |= not closed
        for _ in range(3):  # A corner says nothing of the curve beside it, so finding one may uncover another.
            rest, bend = np.where(corners, 0, size), np.where(corners, 0, self.curvature)
            corners |= peaks & (sure > _STANDS_OUT * (rest[before] + rest[after]))
            outer = np.maximum(bend[before], bend[after[after]])
            chamfer = peaks & peaks[after] & (np.minimum(self.curvature, self.curvature[after]) > 4 * outer)
            chamfer &= np.minimum(sure, sure[after]) > _STANDS_OUT * (rest[before] + rest[after[after]])
            corners |= chamfer
            corners[after[chamfer]] = True
        return np.asarray(corners)

    def _peaks(self, candidates: Array) -> Array:
        """Those of the candidates that turn most within a chord of themselves."""
        count, peaks = len(candidates), np.zeros_like(candidates)
        free = candidates.copy()
        for i in np.flatnonzero(candidates)[np.argsort(-abs(self.turn[candidates]), kind="stable")].tolist():
            if free[i]:
                peaks[i] = True
                free[np.arange(i + 1 - (i - self.before[i]) % count, i + (self.after[i] - i) % count) % count] = False
        return peaks

    def straights(self, corners: Array) -> Array:
        """A long step is straight if at each end there is a corner, or a curve that runs into it at a tangent."""

        def leads_in(near: Array, far: Array, outward: Array) -> Array:
            tangent = abs(self.turn) <= 0.6 * self.curvature[outward] * near + self.doubt
            return np.asarray(corners | ((far > _LONG_STEP * near) & tangent & ~corners[outward]))

        starts = leads_in(self.arriving, self.leaving, self.before)
        ends = leads_in(self.leaving, self.arriving, self.after)
        return np.asarray(starts & np.roll(ends, -1) & (self.after == (np.arange(len(starts)) + 1) % len(starts)))
