"""Smooth plane curves through measured points: as a chain with its corners kept, or as a polar law.

A point's error is its distance across the curve. Where it lies along the curve is not known beforehand, so the fit is
repeated, each time with the foot points, normals and arc lengths of the one before.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from centrode.geometry.contour import Chain, Line, Piece, Trace
from centrode.geometry.curves import polar
from centrode.geometry.jet import Array, Curve, Jet, values
from centrode.geometry.polylines import extent, find_breaks, stations, swinging_edges
from centrode.geometry.smoothing import Basis, knot_spacings, smooth_law, smoothest
from centrode.geometry.spline import Spline

_LEAST_PASSES, _MOST_PASSES = 3, 8
# Bounds are set along the last fit's normals, so they keep a little back for the turn to the next one's.
_RESERVE = 0.98
_PINNED = 1e-4
# In sizes of the list of points.
_RUNAWAY = 100


def foot_points(curve: Curve, points: Array, guess: Array, *, low: float, high: float) -> tuple[Array, Array]:
    """The parameter of the curve's nearest point to each point, looked for near a guess, and the distance."""
    at = best = guess
    distance = np.full(len(points), np.inf)
    for _ in range(6):
        jet = curve(Jet.variable(at, 1))
        off = points - jet.value
        best, distance = np.where(abs(off) < distance, at, best), np.fmin(abs(off), distance)
        at = np.clip(at + (off * jet.d(1).conjugate()).real / np.maximum(abs(jet.d(1)) ** 2, 1e-300), low, high)
    return best, distance


def smooth_polar(points: Array, within: float) -> tuple[Spline, Array]:
    """The periodic radius law of points about the origin, and each point's distance from its curve."""
    angles, radii = np.angle(points) % math.tau, abs(points)

    def fit(bounds: Array) -> tuple[Spline, Array]:
        law = smooth_law(angles, radii, bounds, period=math.tau)
        return law, foot_points(polar(law), points, angles, low=-np.inf, high=np.inf)[1]

    # A ray that meets the curve at a slant sees more of the noise. A loose first fit tells the slant.
    law, _ = fit(np.full(len(points), 4 * within))
    slant = np.hypot(1, values(law, angles, 1) / radii)
    bounds = _RESERVE * within * np.minimum(slant, 4)
    for _ in range(_MOST_PASSES):
        law, distances = fit(bounds)
        if distances.max() <= within:
            break
        bounds = bounds * _RESERVE * np.clip(within / np.maximum(distances, 1e-300), 0.5, 1)
    return law, distances


@dataclass(frozen=True, eq=False)
class _PointRun:
    """The points between two breaks, each with its parameter and the direction of the curve there."""

    points: Array
    at: Array
    along: Array
    period: float | None = None
    leaving: complex = 0
    arriving: complex = 0
    """With `leaving`: the direction at an end that joins a straight line without a corner."""


def smooth_chain(points: Array, within: float, *, closed: bool) -> tuple[list[Piece], float]:
    """Lines and smooth curves from corner to corner, and the largest distance of a point from them."""
    points = np.append(points, points[0]) if closed else points
    corners, straights = find_breaks(points, within, closed=closed)
    pieces, error = _between_breaks(points, corners, straights, within, closed)
    if not _has_run_away(pieces, points):
        swings = swinging_edges(points, Chain(pieces).points(3e-4 * extent(points)), within) & ~straights[:-1]
        if swings.any():
            pieces, error = _between_breaks(points, corners, straights | np.append(swings, False), within, closed)
    return pieces, math.inf if _has_run_away(pieces, points) else error


def _has_run_away(pieces: list[Piece], points: Array) -> bool:
    """A fit to points that lie on no curve can grow without bound, and then could not even be sampled."""
    return not abs(Chain(pieces).grid(np.linspace(0, 1, 50)).value - points.mean()).max() < _RUNAWAY * extent(points)


def _between_breaks(
    points: Array, corners: Array, straights: Array, within: float, closed: bool
) -> tuple[list[Piece], float]:
    straights = straights[: len(points) - closed]
    (cuts,) = np.nonzero(corners[: len(straights)] | straights | np.roll(straights, 1))
    if not cuts.size:
        at, along = stations(points, within)
        return _fit_stretches([_PointRun(points[:-1], at[:-1], along[:-1], at[-1])], within)
    if closed:
        order = (cuts[0] + np.arange(len(points))) % (len(points) - 1)
        points, corners, cuts = points[order], corners[order], np.append(cuts - cuts[0], len(points) - 1)
    runs = [points[first : last + 1] for first, last in pairwise(cuts)]
    chords = [complex(run[-1] - run[0]) for run in runs]
    heights = [_height(run) for run in runs]
    stretches = [
        _PointRun(
            run,
            *stations(run, within),
            leaving=0 if corners[cuts[i]] else chords[i - 1],
            arriving=0 if corners[cuts[i + 1]] else chords[(i + 1) % len(runs)],
        )
        for i, run in enumerate(runs)
        if heights[i] > within
    ]
    curves, error = _fit_stretches(stretches, within) if stretches else ([], 0.0)
    lines = [Line(complex(run[0]), complex(run[-1])) for run in runs]
    pieces = [curves.pop(0) if height > within else line for line, height in zip(lines, heights, strict=True)]
    return pieces, max([error, *(height for height in heights if height <= within)])


def _height(run: Array) -> float:
    """How far the points stray from the line between the first and the last."""
    local = (run - run[0]) * np.exp(-1j * np.angle(run[-1] - run[0]))
    return float(abs(local - np.clip(local.real, 0, abs(local[-1]))).max())


def _fit_stretches(stretches: list[_PointRun], within: float) -> tuple[list[Piece], float]:
    # The first directions are only those of chords, so that pass is given room.
    bound = 2 * within
    for done in range(1, _MOST_PASSES + 1):
        curves = _solve(stretches, bound)
        stretches, errors = map(list, zip(*map(_remeasured, stretches, curves), strict=True))
        if not all(np.isfinite(stretch.at).all() and np.ptp(stretch.at) > 0 for stretch in stretches):
            errors = [math.inf]
            break
        if done >= _LEAST_PASSES and max(errors) <= within:
            break
        bound = _RESERVE * (within if done < _LEAST_PASSES else bound * max(within / max(errors), 0.7))
    return [Trace(curve, curve.knots[0], curve.knots[-1]) for curve in curves], max(errors)


def _remeasured(stretch: _PointRun, curve: Spline) -> tuple[_PointRun, float]:
    """The stretch with each parameter set to the arc length at the foot point; and the largest distance."""
    first, last = curve.knots[[0, -1]]
    low, high = (-np.inf, np.inf) if stretch.period else (first, last)
    at, distances = foot_points(curve, stretch.points, stretch.at, low=low, high=high)
    if stretch.period:
        at = first + (at - first) % stretch.period
    else:
        at[[0, -1]] = first, last
    edges, index = np.unique(np.concatenate([at, curve.knots]), return_inverse=True)
    nodes, weights = np.polynomial.legendre.leggauss(4)
    half = np.diff(edges) / 2
    lengths = np.append(
        0, np.cumsum(abs(values(curve, edges[:-1, None] + np.outer(half, 1 + nodes), 1)) @ weights * half)
    )
    along = np.exp(1j * np.angle(values(curve, at, 1)))
    period = stretch.period and lengths[-1]
    return replace(stretch, at=lengths[index[: len(at)]], along=along, period=period), float(distances.max())


def _solve(stretches: list[_PointRun], within: float) -> list[Spline]:
    """All stretches in one sparse system, whose unknowns are the poles' x and then their y."""
    from scipy.sparse import block_diag, hstack, vstack

    total = sum(stretch.period or float(np.ptp(stretch.at)) for stretch in stretches)
    share = within / extent(np.concatenate([stretch.points for stretch in stretches]))
    starts = np.cumsum([0, *(stretch.at.max() for stretch in stretches)])
    for spacing in knot_spacings(
        np.concatenate([s.at + start for s, start in zip(stretches, starts, strict=False)]), total
    ):
        bases = [Basis.through(stretch.at, period=stretch.period, spacing=spacing) for stretch in stretches]
        matrices, *columns = zip(*map(_conditions, stretches, bases), strict=True)
        target, direction, tightness = map(np.concatenate, columns)
        plain = block_diag([vstack(rows) for rows in matrices], format="csr")
        matrix = hstack(
            [plain.multiply(direction.real[:, None]), plain.multiply(direction.imag[:, None])], format="csr"
        )
        roughness = block_diag([basis.roughness() for basis in bases] * 2, format="csr")
        found, met = smoothest(
            matrix, (target * direction.conjugate()).real, within * tightness, roughness, share=share
        )
        if met:
            break
    x, y = np.split(found, 2)
    poles = np.split(x + 1j * y, np.cumsum([basis.size for basis in bases])[:-1])
    return [_placed(*each) for each in zip(stretches, bases, poles, strict=True)]


def _conditions(stretch: _PointRun, basis: Basis) -> tuple[list[object], Array, Array, Array]:
    """Rows of the basis; and for each, the point to reach, the direction to measure in, and its share of the bound."""
    tightness = np.ones(len(stretch.at))
    if not stretch.period:
        tightness[[0, -1]] = _PINNED
    ends = [(at, way) for at, way in ((stretch.at[0], stretch.leaving), (stretch.at[-1], stretch.arriving)) if way]
    slopes = basis.matrix(np.array([at for at, _ in ends]), 1) * np.diff(basis.knots).mean()
    positions, local = basis.matrix(stretch.at), stretch.points - stretch.points.mean()
    return (
        [positions, positions, slopes],
        np.concatenate([local, local, np.zeros(len(ends))]),
        np.concatenate([1j * stretch.along, stretch.along, [1j * way / abs(way) for _, way in ends]]),
        np.concatenate([tightness, tightness, [_PINNED] * len(ends)]),
    )


def _placed(stretch: _PointRun, basis: Basis, poles: Array) -> Spline:
    poles = poles + stretch.points.mean()
    if not stretch.period:
        poles[[0, -1]] = stretch.points[[0, -1]]
    return basis.spline(poles)
