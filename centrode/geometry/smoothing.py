"""The smoothest spline that stays within a given distance of each point.

*Roughness* is the integral of the third derivative squared, so a smooth fit is one whose curvature changes slowly.
Least squares would have to follow every rounding error to bring its worst point within the bound. Here the bounds are
constraints: the true curve meets them, so the fit need be no rougher than the truth, and gains no ripples.

That is a quadratic programme in the B-spline coefficients. An interior-point method solves it in some tens of sparse
steps, each linear in the number of points.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from centrode.geometry.jet import Array, values
from centrode.geometry.spline import Spline

DEGREE = 5
# The very smoothest curve shrinks every wave by the whole bound. A little more roughness takes most of that back:
# this many times the bound's share of the data's range, but no more than the second figure. More lets ripples in.
_SPARE_ROUGHNESS, _MOST_SPARE = 40.0, 0.25
_MOST_STEPS = 120
# Knots stand at the points, but no closer than these shares of the range. A finer share is tried if a fit fails.
_KNOT_SPACINGS = (1 / 400, 1 / 3_000, 1 / 25_000, 1 / 400_000)


class Barrier(NamedTuple):
    """A value that a law may touch, but not cross, between two places."""

    start: float
    end: float
    value: float
    side: float
    """1 if the law keeps above it, and -1 if below."""


@dataclass(frozen=True, eq=False)
class Basis:
    """Quintic B-splines on rising knots. A periodic basis repeats from its first knot to its last."""

    knots: Array
    periodic: bool

    @staticmethod
    def through(at: Array, *, period: float | None, spacing: float) -> Basis:
        """With knots at as many of the points as the `spacing` allows."""
        at = np.unique(at)
        end = at[-1] if period is None else at[0] + period
        knots = [at[0]]
        while (index := np.searchsorted(at, knots[-1] + spacing)) < len(at) and at[index] <= end - spacing:
            knots.append(at[index])
        return Basis(np.array([*knots, end]), period is not None)

    @property
    def size(self) -> int:
        return len(self.knots) - 1 + (0 if self.periodic else DEGREE)

    @cached_property
    def _padded(self) -> Array:
        if not self.periodic:
            return np.pad(self.knots, DEGREE, mode="edge")
        laps, index = np.divmod(np.arange(-DEGREE, self.size + DEGREE + 1), self.size)
        return np.asarray(self.knots[index] + laps * (self.knots[-1] - self.knots[0]))

    def matrix(self, at: Array, order: int = 0) -> Any:
        """The sparse matrix from coefficients to a derivative's values at the points."""
        from scipy.interpolate import BSpline
        from scipy.sparse import diags_array, eye_array

        knots, count = self._padded, len(self._padded) - DEGREE - 1
        poles = eye_array(self.size, format="csr")[np.arange(count) % self.size]
        for degree in range(DEGREE, DEGREE - order, -1):  # A derivative is a B-spline of the poles' differences.
            knots = knots[1:-1]
            poles = diags_array(degree / (knots[degree:] - knots[:-degree])) @ (poles[1:] - poles[:-1])
        if not len(at):
            return poles[:0]
        return BSpline.design_matrix(at, knots, DEGREE - order, extrapolate=True) @ poles

    def roughness(self, order: int = 3) -> Any:
        """The matrix whose product with the coefficients has the roughness as its squared length (Gauss's rule)."""
        half = np.diff(self.knots)[:, None] / 2
        at = self.knots[:-1, None] + half * (1 + np.array([-1, 1]) / math.sqrt(3))
        return self.matrix(at.ravel(), order).multiply(np.sqrt(np.repeat(half, 2))[:, None]).tocsr()

    def acting_in(self, start: float, end: float) -> Array:
        """The coefficients that shape an open spline between two places."""
        return np.flatnonzero((self._padded[: self.size] < end) & (self._padded[DEGREE + 1 :] > start))

    def spline(self, coefficients: Array) -> Spline:
        poles = coefficients[np.arange(len(self._padded) - DEGREE - 1) % self.size]
        return replace(from_poles(self._padded, poles), periodic=self.periodic)


def from_poles(knots: Array, poles: Array) -> Spline:
    """A B-spline of any degree, from its full list of knots."""
    from scipy.interpolate import BSpline

    degree = len(knots) - len(poles) - 1
    edges = np.unique(knots[degree : len(poles) + 1])
    # Derivatives are differences, which keep more digits about the mean.
    curve = BSpline(knots, poles - poles.mean(), degree)
    terms = np.array([curve(edges[:-1], order) / math.factorial(order) for order in range(degree + 1)])
    terms[0] += poles.mean()
    return Spline(edges, terms)


def knot_spacings(at: Array, extent: float) -> Iterator[float]:
    """The spacings worth trying, from the cheapest to the one that gives nearly every point a knot."""
    closest = np.diff(np.unique(at)).min(initial=extent)
    for share in _KNOT_SPACINGS:
        yield share * extent
        if share * extent < closest:
            return


def smooth_law(
    at: Array,
    data: Array,
    within: Array,
    *,
    period: float | None,
    advance: float = 0.0,
    usual: float | None = None,
    still: tuple[int, int] = (0, 0),
    barriers: Sequence[Barrier] = (),
) -> Spline:
    """The smoothest law within each point's bound. With a period it repeats, rising by `advance` each time.

    `usual` is the bound of most of the data, if the median is not. At an end where `still` asks for derivatives to
    vanish, so many do, and the law has the very value of that point. Where no spline can meet the bounds, as when two
    points at one place differ, this is a least-squares fit. Only a law without a period can have `barriers`.
    """
    usual = usual or float(np.median(within))
    slope, first = advance / period if period else 0.0, at.min()
    level = data - slope * at
    if period:
        at = first + (at - first) % period
    mean, share = level.mean(), usual / float(max(np.ptp(level), within.max()))
    # The penalised derivative falls to zero at a free end. Where the data is good enough to tell the curvature
    # there, penalising the fourth keeps it ten times as well.
    order = 4 if not period and share < 1e-3 and len(np.unique(at)) > 15 else 3
    for spacing in knot_spacings(at, period or np.ptp(at)):
        basis = Basis.through(at, period=period, spacing=spacing)
        ties = _ties(basis.size, still)
        matrix, target, bounds = _with_barriers(basis, (basis.matrix(at), level, within), barriers, still)
        roughness = basis.roughness(order) @ ties
        free, met = smoothest(matrix @ ties, target - mean, bounds, roughness, share=share, usual=usual)
        if met:
            break
    free[[0, -1]] = np.where(still, level[[0, -1]] - mean, free[[0, -1]])
    coefficients = ties @ free
    terms = basis.spline(coefficients).coefficients
    terms[0] += mean + slope * basis.knots[:-1]
    terms[1] += slope
    return Spline(basis.knots, terms, bool(period), advance if period else 0.0)


def _with_barriers(
    basis: Basis, conditions: tuple[Any, Array, Array], barriers: Sequence[Barrier], still: tuple[int, int]
) -> tuple[Any, Array, Array]:
    """Adds bounds on the poles to a matrix, its target and its bounds. A spline never leaves the range of its poles."""
    from scipy.sparse import eye_array, vstack

    matrix, target, within = conditions
    reach = np.ptp(target) + within.max()
    for start, end, value, side in barriers:
        poles = basis.acting_in(start, end)
        poles = poles[(poles > still[0]) & (poles < basis.size - 1 - still[1])]
        matrix = vstack([matrix, eye_array(basis.size, format="csr")[poles]], format="csr")
        target = np.append(target, np.full(len(poles), value + side * reach))
        within = np.append(within, np.full(len(poles), reach))
    return matrix, target, within


def _ties(size: int, still: tuple[int, int]) -> Any:
    """The matrix from free coefficients to all of them. Equal poles at an end make the derivatives there vanish."""
    from scipy.sparse import eye_array

    free = size - sum(still)
    return eye_array(free, format="csr")[np.clip(np.arange(size) - still[0], 0, free - 1)]


def misses(law: Spline, at: Array, data: Array) -> Array:
    return np.asarray(abs(values(law, at) - data))


def smoothest(
    matrix: Any, target: Array, within: Array, roughness: Any, *, share: float, usual: float | None = None
) -> tuple[Array, bool]:
    """The c of nearly least |roughness c| that has |matrix c - target| < within, and whether that bound is met.

    `share` is the usual bound over the range of the data.
    """
    unit = usual or float(np.median(within))
    rows = matrix.multiply((unit / within)[:, None]).tocsr()
    roughness = roughness / np.median(abs(roughness.data))
    coefficients, met = _interior_point(rows, target / within, roughness, min(_SPARE_ROUGHNESS * share, _MOST_SPARE))
    return unit * coefficients, met


def _interior_point(rows: Any, target: Array, roughness: Any, spare: float) -> tuple[Array, bool]:
    """Follows the central path of the bounds -1 < rows c - target < 1 until the duality gap is `spare`."""
    count, sides = len(target), np.array([[1.0], [-1.0]])
    first = _newton_step(rows, np.ones(count), target, roughness * 1e-7, np.zeros(rows.shape[1]))
    coefficients, best = first, None
    slack = np.maximum(1 - sides * (rows @ first - target), 0.5)
    barrier = max(np.sum((roughness @ first) ** 2) / count, 1.0)
    force = barrier / slack
    # Under this roughness the fit is a parabola, or a constant if it repeats, to a millionth of the bound.
    negligible = 1e-14 / len(first) ** 5
    for step in range(_MOST_STEPS):
        excess = sides * (rows @ coefficients - target) + slack - 1
        goal = max(spare * np.sum((roughness @ coefficients) ** 2), negligible) / (4 * count)
        if abs(rows @ coefficients - target).max() < 1:
            best = coefficients
            if abs(slack * force / goal - 1).max() < 0.01:
                break
        elif step > 40 or force.max() > 1e12 * barrier:
            break
        mean = float(np.mean(slack * force))
        aim = max(goal, mean / 10)
        push = (sides * (aim + force * excess) / slack).sum(axis=0)
        change = _newton_step(rows, (force / slack).sum(axis=0) / aim, -push / aim, roughness / aim**0.5, coefficients)
        slack_change = -excess - sides * (rows @ change)
        force_change = (aim - force * slack_change) / slack - force
        length = 0.99 / max(0.99, (-slack_change / slack).max(), (-force_change / force).max())
        if not length > 1e-9:
            break
        coefficients = coefficients + length * change
        slack, force = slack + length * slack_change, force + length * force_change
    return (first, False) if best is None else (best, True)


def _newton_step(rows: Any, weights: Array, pull: Array, roughness: Any, start: Array) -> Array:
    """Solves (R'R + A'WA) d = A' pull - R'R start. Forming R'R would square a condition number of knots cubed."""
    from scipy.sparse import block_array, eye_array
    from scipy.sparse.linalg import splu

    stiffness = rows.T @ rows.multiply(weights[:, None])
    system = block_array([[stiffness, roughness.T], [roughness, -eye_array(roughness.shape[0])]], format="csc")
    try:
        return np.asarray(splu(system).solve(np.append(rows.T @ pull, -(roughness @ start)))[: len(start)])
    except RuntimeError:  # Singular: the bounds contradict each other.
        return np.zeros(len(start))
