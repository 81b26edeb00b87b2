"""A contour with one cubic B-spline for each free piece, which is what CAD programs take."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from centrode.geometry.contour import Arc, Chain, Contour, Line, Piece, Trace
from centrode.geometry.fitting import Spans, subdivide
from centrode.geometry.jet import Array

# Splines cost little more for being close, and then they agree with the arcs of the same contour.
_FIT_SHARE = 0.2
_LONGEST_TURN = 2.0
# In mm. CAD kernels take the two ends of a shorter piece for one point.
_SHORTEST = 1e-6


@dataclass(frozen=True, eq=False)
class BSpline:
    """An open cubic. The first and last of the `knots` count four times, the others twice."""

    poles: Array
    knots: Array
    error: float

    @property
    def multiplicities(self) -> list[int]:
        return [4, *[2] * (len(self.knots) - 2), 4]


def fit_splines(contour: Contour, tolerance: float) -> list[Line | Arc | BSpline]:
    """The contour's pieces in order, none of them closed. Each spline ends exactly where the next piece starts."""
    pieces: list[Piece] = [p for p, length in zip(contour.pieces, contour.lengths, strict=True) if length > _SHORTEST]
    if len(pieces) == 1 and isinstance(pieces[0], Trace):
        pieces = [pieces[0].part(0, 0.5), pieces[0].part(0.5, 1)]
    free = [i for i, piece in enumerate(pieces) if isinstance(piece, Trace)]
    fitted: dict[int, BSpline] = {}
    if free:
        ends = Chain(pieces).ends.value
        spans, errors, _ = subdivide(Chain(pieces[i] for i in free), _FIT_SHARE * tolerance, _cubic_miss)
        controls, edges = _cubics(spans), np.searchsorted(spans.piece, np.arange(len(free) + 1))
        for i, low, high in zip(free, edges[:-1], edges[1:], strict=True):
            start = ends[i, 0] if isinstance(pieces[i - 1], Trace) else ends[i - 1, 1]
            end = ends[(i + 1) % len(pieces), 0]
            poles = np.concatenate([[start], controls[1:3, low:high].T.ravel(), [end]])
            # Knots spaced like the handles make the first derivative continuous.
            knots = np.append(0, np.cumsum(3 * abs(controls[1] - controls[0])[low:high]))
            moved = max(abs(start - ends[i, 0]), abs(end - ends[i, 1]))
            fitted[i] = BSpline(poles, knots, float(errors[low:high].max() + moved))
    return [fitted[i] if isinstance(piece, Trace) else piece for i, piece in enumerate(pieces)]


def _cubics(spans: Spans) -> Array:
    """Bezier points, with the handle length that would fit a circle."""
    turn = np.angle(spans.arriving * spans.leaving.conjugate())
    handle = abs(spans.end - spans.start) / (3 * np.cos(turn / 4) ** 2)
    return np.array([spans.start, spans.start + handle * spans.leaving, spans.end - handle * spans.arriving, spans.end])


def _cubic_miss(spans: Spans, span: Array, points: Array) -> Array:
    p0, p1, p2, p3 = _cubics(spans)[:, span]
    a, b, c = 3 * (p1 - p0), 3 * (p2 - 2 * p1 + p0), p3 - 3 * p2 + 3 * p1 - p0
    t = abs(points - p0) / np.maximum(abs(points - p0) + abs(points - p3), 1e-300)
    for _ in range(4):
        off, along = p0 + t * (a + t * (b + t * c)) - points, a + t * (2 * b + 3 * t * c)
        t = np.clip(t - (off * along.conjugate()).real / np.maximum(abs(along) ** 2, 1e-300), 0, 1)
    too_round = abs(np.angle(spans.arriving * spans.leaving.conjugate()))[span] > _LONGEST_TURN
    return np.asarray(abs(p0 + t * (a + t * (b + t * c)) - points) + too_round * abs(p3 - p0))
