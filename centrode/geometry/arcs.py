"""A contour as a closed polyline of lines and tangent arcs, which is what cutters take.

An arc is given by its two ends and its *bulge*, the tangent of a quarter of its sweep: zero for a
line, positive when it turns left.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np

from centrode.geometry.contour import Arc, Chain, Contour, Line, Piece, Trace, ragged
from centrode.geometry.fitting import Spans, subdivide
from centrode.geometry.jet import Array

SHORTEST_SEGMENT = 0.0021
"""In mm. Controllers stall on shorter moves."""

# The rest of the tolerance is for dropping short segments, straightening flat arcs and rounding.
_FIT_SHARE = 0.85
_LONGEST_SWEEP = math.radians(150)
# One arc stands for a pair when that bends the ends by less than this.
_UNSEEN_KINK = 4e-4
_LARGEST_RADIUS = 1e5


@dataclass(frozen=True, eq=False)
class ArcPath:
    """`bulges[i]` leads from `vertices[i]` to the next. `error` is the measured distance from the true contour."""

    vertices: Array
    bulges: Array
    error: float = 0.0
    circle: Arc | None = None

    def __len__(self) -> int:
        return len(self.vertices)

    @property
    def chords(self) -> Array:
        return np.asarray(np.roll(self.vertices, -1) - self.vertices)

    def points(self, sagitta: float) -> Array:
        """Corners of a polygon within `sagitta` of the path. The first is not repeated."""
        chords, sweeps = self.chords, 4 * np.arctan(self.bulges)
        height = abs(self.bulges * chords) / 2 * (1 + self.bulges**2 / 2)
        counts = np.maximum(1, np.ceil(np.sqrt(height / sagitta))).astype(int)
        arc, step = ragged(counts)
        share, half = step / counts[arc], sweeps[arc] / 2
        reach = share * np.sinc(half * share / np.pi) / np.sinc(half / np.pi)
        return np.asarray(self.vertices[arc] + chords[arc] * reach * np.exp(1j * half * (share - 1)))

    def contour(self) -> Contour:
        """The same lines and arcs as exact pieces."""
        if self.circle:
            return Contour([self.circle])
        return Contour(map(bulged, self.vertices.tolist(), np.roll(self.vertices, -1).tolist(), self.bulges.tolist()))


def bulged(start: complex, end: complex, bulge: float) -> Piece:
    if not bulge:
        return Line(start, end)
    center = (start + end) / 2 + 1j * (end - start) * (1 / bulge - bulge) / 4
    return Arc(center, abs(start - center), cmath.phase(start - center), 4 * math.atan(bulge))


def fit_arcs(contour: Contour, tolerance: float) -> ArcPath:
    """Lines and circles stay as they are; every other piece becomes pairs of tangent arcs."""
    free = np.array([isinstance(piece, Trace) for piece in contour.pieces])
    owner, vertices, bulges = _exact_segments(contour, np.flatnonzero(~free))
    error = 0.0
    if free.any():
        chain = Chain(piece for piece in contour.pieces if isinstance(piece, Trace))
        spans, errors = subdivide(chain, _FIT_SHARE * tolerance, _biarc_miss)
        joint, first, second = _biarcs(spans)
        wanted = np.column_stack([np.full(len(joint), True), joint != spans.end]).ravel()
        owner = np.append(owner, np.repeat(np.flatnonzero(free)[spans.piece], 2)[wanted])
        vertices = np.append(vertices, np.column_stack([spans.start, joint]).ravel()[wanted])
        bulges = np.append(bulges, np.column_stack([first, second]).ravel()[wanted])
        error = float(errors.max())
    order = np.argsort(owner, kind="stable")
    path = ArcPath(vertices[order], bulges[order], error + float(contour.gaps.max()), contour.circle)
    return _straightened(_without_slivers(path, tolerance), tolerance)


def _exact_segments(contour: Contour, chosen: Array) -> tuple[Array, Array, Array]:
    sweeps = np.array([getattr(contour.pieces[i], "sweep", 0.0) for i in chosen])
    counts = np.maximum(1, np.ceil(abs(sweeps) / _LONGEST_SWEEP)).astype(int)
    row, step = ragged(counts)
    return chosen[row], contour.at(chosen[row], step / counts[row]).value, np.tan(sweeps / counts / 4)[row]


def _biarcs(spans: Spans) -> tuple[Array, Array, Array]:
    """Joint and bulges of the two arcs with equal chords. Where one arc serves, the joint is the span's end."""
    chord = spans.end - spans.start
    before, after = np.angle(chord * spans.leaving.conjugate()), np.angle(spans.arriving * chord.conjugate())
    lean = (before + after) / 4
    single = (abs(before - after) < 2 * _UNSEEN_KINK) | (abs(chord) < 2 * SHORTEST_SEGMENT)
    joint = np.where(single, spans.end, spans.start + chord * (1 - 1j * np.tan(lean)) / 2)
    return joint, np.tan(np.where(single, lean, (before - lean) / 2)), np.tan((after - lean) / 2)


def _biarc_miss(spans: Spans, span: Array, points: Array) -> Array:
    joint, first, second = _biarcs(spans)
    late = (joint != spans.end)[span] & (abs(points - spans.end[span]) < abs(points - spans.start[span]))
    start, end = np.where(late, joint[span], spans.start[span]), np.where(late, spans.end[span], joint[span])
    too_round = np.maximum(abs(first), abs(second)) > math.tan(_LONGEST_SWEEP / 4)
    miss = arc_distance(points, start, end, np.where(late, second[span], first[span]))
    return np.where(too_round[span], np.maximum(miss, abs(end - start)), miss)


def arc_distance(points: Array, start: Array, end: Array, bulge: Array) -> Array:
    """How far each point lies from its arc. The form used holds for straight arcs too."""
    half = np.maximum(abs(end - start) / 2, 1e-150)
    local = (points - (start + end) / 2) * (end - start).conjugate() / (2 * half)
    sine, cosine = 2 * bulge / (1 + bulge**2), (1 - bulge**2) / (1 + bulge**2)
    bend = sine / half
    power = bend * (abs(local) ** 2 - half**2) - 2 * cosine * local.imag
    across = abs(power) / (1 + np.sqrt(abs(1 + bend * power)))
    beyond = (abs(local.real) - half) * cosine + local.imag * sine > 0
    return np.where(beyond, np.minimum(abs(points - start), abs(points - end)), across)


def _without_slivers(path: ArcPath, tolerance: float) -> ArcPath:
    """Lets the neighbour take over each segment too short to cut, where that stays within the tolerance."""
    fitted, lost = path.error, 0.0
    vertices, bulges = path.vertices, path.bulges
    while len(vertices) > 3:
        before, after, beyond = np.roll(vertices, 1), np.roll(vertices, -1), np.roll(vertices, -2)
        short = abs(after - vertices) < SHORTEST_SEGMENT
        if not short.any():
            break
        # The arc before runs on to the sliver's end, or the arc after starts at the sliver's start.
        onward = arc_distance(vertices, before, after, np.roll(bulges, 1))
        back = arc_distance(after, vertices, beyond, np.roll(bulges, -1))
        cost = np.minimum(onward, back)
        chosen = short & (fitted + cost <= tolerance)
        chosen &= ~np.roll(chosen, 1) | (chosen.all() & (np.arange(len(chosen)) == 0))
        if not chosen.any():
            break
        lost = max(lost, float(cost[chosen].max()))
        vertices = np.where(np.roll(chosen & (back < onward), 1), before, vertices)[~chosen]
        bulges = bulges[~chosen]
    return ArcPath(vertices, bulges, fitted + lost, path.circle)


def _straightened(path: ArcPath, tolerance: float) -> ArcPath:
    chord, bulge = abs(path.chords), abs(path.bulges)
    height = chord * bulge / 2
    flat = (chord > 4 * bulge * _LARGEST_RADIUS) & (height < min(0.05 * tolerance, tolerance - path.error))
    lost = float(height[flat].max(initial=0))
    return ArcPath(path.vertices, np.where(flat, 0.0, path.bulges), path.error + lost, path.circle)
