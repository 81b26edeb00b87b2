"""The smooth cam that a drawing's arcs and chords stand for.

A program writes a cam as a row of arcs, each close to the true curve, but with a step in curvature at every joint.
Where the follower runs over all of it, its lift is smoothed as a table's is, and the cam is made anew from that. On a
cam with corners or hollows, each *run* of pieces from corner to corner is smoothed by itself.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from centrode.errors import InputError
from centrode.geometry.contour import Contour, Line, Piece, Trace, ragged
from centrode.geometry.curves import polar
from centrode.geometry.jet import Array, values
from centrode.geometry.polylines import first_crossing
from centrode.geometry.routes import distances_to_polyline
from centrode.geometry.row_law import Rows, law_through
from centrode.geometry.tracing import foot_points, smooth_chain
from centrode.inputs.outline import Outline
from centrode.profiles.cams.cam_pair import CamPair, Track
from centrode.profiles.cams.followers import Guide, Tip
from centrode.profiles.cams.lift import from_law
from centrode.profiles.cams.plates import surface
from centrode.profiles.cams.seating import seated_lift

_CORNER = math.radians(10)
_SAMPLES = 720
# Shares of the outline's length: the longest line that may be a chord, the most that a stand-in strays from its curve,
# and the closest that a fit is asked to come.
_LONGEST_CHORD, _COARSEST, _FINEST = 0.03, 1.5e-4, 1e-6
# An arc strays from the curve by up to this share of its length squared times the step in curvature beside it.
_STRAY = 1 / 40
# A run is fitted as a radius, which keeps its dwells round, if no ray meets it at more than this slant.
_STEEPEST = math.radians(75)
_RESERVE, _PINNED = 0.95, 1e-6


@lru_cache(maxsize=4)
def faired(
    outline: Outline, pivot: complex, within: float | None, *, guide: Guide, tip: Tip, sense: int
) -> tuple[Contour, float]:
    """With the shaft at the origin, and its distance from the drawing. Without `within`, the drawing tells that."""
    drawn, gap = outline.about(pivot)
    length, (kinks, steps) = float(drawn.lengths.sum()), _strays(drawn)
    is_corner = (abs(drawn.corners) >= _CORNER) | (kinks > max(_COARSEST * length, within or 0))
    if within is None:
        strays = (kinks + steps)[~is_corner]
        slight = strays[strays < _COARSEST * length]
        if 2 * len(slight) <= len(strays):  # The pieces are few and large, so they are the shape itself.
            return drawn, gap
        within = float(slight.max())
    within = max(within, _FINEST * length)
    found = None if is_corner.any() else _from_lift(drawn, within, guide, tip, sense)
    contour, error = found or _by_runs(drawn, np.flatnonzero(is_corner), within)
    if not error <= 1.001 * within or first_crossing(contour.points(_FINEST * length)) is not None:
        raise InputError(f"{outline.label}: no smooth curve keeps within {within:.2g} mm of it. Change smooth.")
    return contour, max(error, gap)


def _strays(contour: Contour) -> tuple[Array, Array]:
    """How far a smooth curve would pass from each joint, for its kink and for its step in curvature."""
    ends, shorter = contour.grid(np.array([0.0, 1.0]), 2), np.minimum(contour.lengths, np.roll(contour.lengths, 1))
    bends = (ends.d(2) * ends.d(1).conjugate()).imag / abs(ends.d(1)) ** 3
    return abs(contour.corners) * shorter / 8, _STRAY * abs(bends[:, 0] - np.roll(bends[:, 1], 1)) * shorter**2


def _from_lift(drawn: Contour, within: float, guide: Guide, tip: Tip, sense: int) -> tuple[Contour, float] | None:
    """None if the follower does not feel all of the drawing."""
    seated, at = seated_lift(drawn, guide, tip, sense), np.linspace(0, math.tau, _SAMPLES, endpoint=False)
    lifts = values(seated, at)
    if seated.descents or np.ptp(lifts) < 2 * within:
        return None
    law, _ = law_through(Rows(at, lifts, np.full(_SAMPLES, _RESERVE * within), math.tau))
    lift, track = from_law(law, scale=1, closed=True), Track("cam", tip, sense)
    lowest = float(np.mean(values(law, at) - values(lift, at)))
    pair = CamPair(lift, guide.raised(lowest), [track], lift.stations, sense)
    if pair.undercut:
        return None
    contour = Contour(surface(pair, track))
    error = float(distances_to_polyline(drawn.points(within / 100), contour.points(within / 100))[0].max())
    return (contour, error) if error <= within else None


def _by_runs(drawn: Contour, corners: Array, within: float) -> tuple[Contour, float]:
    is_kinked, length = drawn.corners != 0, float(drawn.lengths.sum())
    is_chord = np.array([isinstance(piece, Line) for piece in drawn.pieces]) & (is_kinked | np.roll(is_kinked, -1))
    is_chord &= drawn.lengths < _LONGEST_CHORD * length
    counts = np.where(is_chord, 1, np.maximum(np.ceil(_SAMPLES * drawn.lengths / length), 3)).astype(int)
    order = np.roll(np.arange(len(drawn)), -corners[0] if corners.size else 0)
    pieces: list[Piece] = []
    error = 0.0
    for run in np.split(order, corners[1:] - corners[:1]):
        if len(run) == 1:
            pieces.append(drawn.pieces[run[0]])
            continue
        piece, step = ragged(counts[run])
        samples = drawn.at(np.append(run[piece], run[-1]), np.append(step / counts[run][piece], 1), 1)
        fitted, miss = _run(samples.value, samples.d(1), within, closed=not corners.size)
        pieces, error = pieces + fitted, max(error, miss)
    return Contour(pieces), error


def _run(points: Array, along: Array, within: float, *, closed: bool) -> tuple[list[Piece], float]:
    # The cosine of the slant, which is negative where the run goes clockwise.
    onward, angles = np.sin(np.angle(along / points)), np.unwrap(np.angle(points))
    kept, way = slice(-1 if closed else None), 1 if angles[-1] > angles[0] else -1
    if (way * onward).min() > math.cos(_STEEPEST):
        bounds = _RESERVE * within / abs(onward)
        bounds[[0, -1]] *= 1 if closed else _PINNED
        rows = Rows.merged(angles[kept], abs(points[kept]), bounds[kept], math.tau if closed else None, 0.0)
        curve = polar(law_through(rows)[0])
        error = float(foot_points(curve, points, angles, low=-np.inf, high=np.inf)[1].max())
        if error <= within:
            return [Trace(curve, angles[0], angles[-1])], error
    return smooth_chain(points[kept], within, closed=closed)
