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
from centrode.geometry.jet import Array, Jet, cis

SHORTEST_SEGMENT = 0.0021
"""In mm. Controllers stall on shorter moves."""

# The rest of the tolerance is for dropping short segments, straightening flat arcs and rounding.
_FIT_SHARE = 0.85
_LONGEST_SWEEP = math.radians(150)
# One arc stands for a span when that bends the ends by less than this.
_UNSEEN_KINK = 4e-4
_LARGEST_RADIUS = 1e5
# Three arcs follow a spiral 1.71 times as far as two. A little less spares most pieces a second attempt.
_REACH_OF_THREE = 1.6
# In each of the stand-ins for a span.
_ARCS = np.array([1, 2, 3, 3])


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
        return np.asarray(self.vertices[arc] + _along_arcs(chords, sweeps / 2, arc, step / counts[arc]))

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
    """Lines and circles stay as they are; every other piece becomes tangent arcs, up to three to a span."""
    if (circle := contour.circle) and SHORTEST_SEGMENT < circle.radius < _LARGEST_RADIUS:
        return _whole_circle(circle)
    free = np.array([isinstance(piece, Trace) for piece in contour.pieces])
    owner, vertices, bulges = _exact_segments(contour, np.flatnonzero(~free))
    error = 0.0
    if free.any():
        chain = contour if free.all() else Chain(piece for piece in contour.pieces if isinstance(piece, Trace))
        spans, errors, choices = subdivide(chain, _FIT_SHARE * tolerance, _arcs_miss, reach=_REACH_OF_THREE)
        corners, bends = _stand_ins(spans)
        span, arc = ragged(_ARCS[choices])
        owner = np.append(owner, np.flatnonzero(free)[spans.piece[span]])
        vertices = np.append(vertices, corners[choices[span], arc, span])
        bulges = np.append(bulges, bends[choices[span], arc, span])
        error = float(errors.max())
    order = np.argsort(owner, kind="stable")
    path = ArcPath(vertices[order], bulges[order], error + float(contour.gaps.max()), contour.circle)
    return _straightened(_without_slivers(path, tolerance), tolerance)


def _whole_circle(circle: Arc) -> ArcPath:
    """What `fit_arcs` would make of it the long way. A kit has hundreds of round holes."""
    count = math.ceil(math.tau / _LONGEST_SWEEP)
    vertices = circle.center + circle.radius * np.exp(1j * (circle.angle + circle.sweep / count * np.arange(count)))
    gap = circle.radius * abs(abs(circle.sweep) - math.tau)
    return ArcPath(vertices, np.full(count, math.tan(circle.sweep / count / 4)), gap, circle)


def _exact_segments(contour: Contour, chosen: Array) -> tuple[Array, Array, Array]:
    sweeps = np.array([getattr(contour.pieces[i], "sweep", 0.0) for i in chosen])
    counts = np.maximum(1, np.ceil(abs(sweeps) / _LONGEST_SWEEP)).astype(int)
    row, step = ragged(counts)
    return chosen[row], contour.at(chosen[row], step / counts[row]).value, np.tan(sweeps / counts / 4)[row]


def _stand_ins(spans: Spans) -> tuple[Array, Array]:
    """Vertices and bulges of the tangent arcs that may stand for each span, indexed by choice, place and span.

    Three arcs are one that ends on the curve and a pair that goes on from there, built from either end.
    """
    start, end = spans.start, spans.end
    vertices, bulges = np.tile(end, (len(_ARCS), 4, 1)), np.zeros((len(_ARCS), 3, len(start)))
    vertices[:, 0] = start
    bulges[0, 0] = np.tan((_lean(end - start, spans.leaving) + _lean(spans.arriving, end - start)) / 4)
    first, last = _lean(spans.early - start, spans.leaving), _lean(spans.arriving, end - spans.late)
    joints, before, after = _biarc(
        np.array([start, spans.early, start]),
        np.array([spans.leaving, spans.leaving * np.exp(2j * first), spans.leaving]),
        np.array([spans.middle, spans.late, spans.early]),
        np.array([end, end, spans.late]),
        np.array([spans.arriving, spans.arriving, spans.arriving * np.exp(-2j * last)]),
    )
    vertices[1, 1], bulges[1, :2] = joints[0], (before[0], after[0])
    vertices[2, 1:3], bulges[2] = (spans.early, joints[1]), (np.tan(first / 2), before[1], after[1])
    vertices[3, 1:3], bulges[3] = (joints[2], spans.late), (before[2], after[2], np.tan(last / 2))
    return vertices, bulges


def _lean(direction: Array, reference: Array) -> Array:
    return np.angle(direction * reference.conjugate())


def _biarc(start: Array, leaving: Array, near: Array, end: Array, arriving: Array) -> tuple[Array, Array, Array]:
    """Joint and bulges of two tangent arcs. All their possible joints lie on one circle; this one is beside `near`."""
    chord = end - start
    half = (_lean(chord, leaving) + _lean(arriving, chord)) / 2
    share = np.clip(abs(near - start) / np.maximum(abs(near - start) + abs(near - end), 1e-300), 0.1, 0.9)
    joint = start + _along_arcs(chord, half, slice(None), share)
    return joint, np.tan(_lean(joint - start, leaving) / 2), np.tan(_lean(arriving, end - joint) / 2)


def _along_arcs(chord: Array, half: Array, arc: Array | slice, share: Array) -> Array:
    """From the start of each `arc` to the point at a share of it. Its sweep is twice `half`."""
    half = np.where(abs(half) < 1e-100, 1e-100, half)
    whole, part = cis(Jet([half])).value, cis(Jet([half[arc] * share])).value
    return np.asarray((chord * whole.conjugate() * (1 / whole.imag))[arc] * part * part.imag)


def _arcs_miss(spans: Spans, span: Array, points: Array) -> Array:
    vertices, bulges = _stand_ins(spans)
    chord = spans.end - spans.start
    kink = abs(_lean(chord, spans.leaving) - _lean(spans.arriving, chord)) / 2
    unfit = abs(bulges).max(axis=1) > math.tan(_LONGEST_SWEEP / 4)
    unfit[0] |= (kink > _UNSEEN_KINK) & (abs(chord) > 2 * SHORTEST_SEGMENT)
    gone, joints = abs(points - spans.start[span]), abs(vertices - spans.start)
    # What is unfit is given a miss of the span's own size, which has it divided.
    misses = np.tile((abs(chord) + abs(spans.middle - spans.start))[span], (len(_ARCS), 1))
    misses[:2] = np.inf
    for choice, count in enumerate(_ARCS):
        tried = np.flatnonzero(~unfit[choice][span]) if unfit[choice].any() else slice(None)
        own = arc = span[tried]
        for joint in joints[choice, 1:count]:
            arc = arc + len(chord) * (gone[tried] > joint[own])
        ends = vertices[choice, :count].ravel(), vertices[choice, 1 : count + 1].ravel()
        misses[choice][tried] = _distances(points[tried], arc, *ends, bulges[choice, :count].ravel())
    return misses


def arc_distance(points: Array, start: Array, end: Array, bulge: Array) -> Array:
    """How far each point lies from its arc."""
    return _distances(points, slice(None), start, end, bulge)


def _distances(points: Array, arc: Array | slice, start: Array, end: Array, bulge: Array) -> Array:
    """From each point to the `arc` that it names. The form used holds for straight arcs too."""
    half, scale = np.maximum(abs(end - start) / 2, 1e-150), 1 / (1 + bulge**2)
    local = (points - ((start + end) * 0.5)[arc]) * ((end - start).conjugate() * (0.5 / half))[arc]
    x, y, sine, cosine = abs(local.real), local.imag, (2 * bulge * scale)[arc], ((1 - bulge**2) * scale)[arc]
    half = half[arc]
    bend = sine / half
    power = bend * (x * x + y * y - half * half) - 2 * cosine * y
    across = abs(power) / (1 + np.sqrt(abs(1 + bend * power)))
    beyond = (x - half) * cosine + y * sine > 0
    return np.where(beyond, np.sqrt((x - half) ** 2 + y * y), across)


def _without_slivers(path: ArcPath, tolerance: float) -> ArcPath:
    """Lets the neighbour take over each segment too short to cut, where that stays within the tolerance."""
    fitted, lost = path.error, 0.0
    vertices, bulges = path.vertices, path.bulges
    while len(vertices) > 3:
        after = np.roll(vertices, -1)
        short = abs(after - vertices) < SHORTEST_SEGMENT
        if not short.any():
            break
        before, beyond = np.roll(vertices, 1), np.roll(vertices, -2)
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
