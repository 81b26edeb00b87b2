"""Roots and extremes of functions on arrays. SciPy has these too, but importing it would double a build's time."""

from __future__ import annotations

from collections.abc import Callable, Container
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from centrode.geometry.jet import Array

Function: TypeAlias = Callable[[Array], Array]

# Enough to bracket every root and peak of a law with a few hundred waves in its range.
SCAN_POINTS = 2881


class Extreme(NamedTuple):
    at: float
    value: float


def solve(function: Function, low: ArrayLike, high: ArrayLike, *, within: float = 1e-13) -> Array:
    """The root in each bracket, to `within` of the bracket's first width (Illinois method)."""
    a, b = (np.array(end, dtype=float) for end in np.broadcast_arrays(low, high))
    return _closed_in(function, (a, function(a)), (b, function(b)), within)


def _closed_in(function: Function, low: tuple[Array, Array], high: tuple[Array, Array], within: float) -> Array:
    """Each end of the brackets comes with the function's values there."""
    (a, fa), (b, fb) = low, high
    enough = within * abs(b - a) + 4 * np.spacing(np.maximum(abs(a), abs(b)))
    for step in range(200):
        width = abs(b - a)
        going = (width > enough) & (fb != 0)
        if not going.any():
            break
        with np.errstate(all="ignore"):
            share = fb / (fb - fa)
            # The least step lands beyond a root that is all but found, and so closes the bracket.
            least = 0.5 * enough / width
        # A secant step crawls beside a pole or a jump, so halving takes turns with it after a while.
        usable = (share >= 0) & (share <= 1) & (step < 12 or step % 2 == 0)
        c = b + (a - b) * np.where(going, np.where(usable, np.maximum(share, least), 0.5), 0)
        fc = function(c)
        crossed = (fc < 0) != (fb < 0)
        a, fa = np.where(crossed, b, a), np.where(crossed, fb, fa / 2)
        b, fb = c, fc
    return b


def roots(function: Function, start: float, end: float) -> Array:
    """Every place in the range where the function changes sign, in rising order."""
    at = np.linspace(start, end, SCAN_POINTS)
    below = function(at) < 0
    (changes,) = np.nonzero(below[1:] != below[:-1])
    return solve(function, at[changes], at[changes + 1]) if changes.size else np.empty(0)


def maximum(function: Function, start: float, end: float, *, scan: int = SCAN_POINTS) -> Extreme:
    """The greatest value in the range. An undefined value counts as greatest, so that it is never overlooked."""
    at = np.linspace(start, end, scan)
    for _ in range(4):
        found = function(at)
        best = int(np.argmax(found))
        peak = Extreme(float(at[best]), float(found[best]))
        at = np.linspace(at[max(best - 1, 0)], at[min(best + 1, len(at) - 1)], 65)
    return peak


def minimum(function: Function, start: float, end: float) -> Extreme:
    at, value = maximum(lambda t: -function(t), start, end)
    return Extreme(at, -value)


def sampled_maximum(at: Array, found: Array, *, breaks: Container[int] = ()) -> Extreme:
    """The peak of values that are already at hand, from the parabola through the best and its two neighbours.

    The samples are evenly spaced, and smooth, from each index among the `breaks` to the next.
    """
    best = int(np.argmax(found))
    inside = 0 < best < len(found) - 1 and best not in breaks and best + 1 not in breaks
    if inside and np.isfinite(found[best - 1 : best + 2]).all():
        before, here, after = found[best - 1 : best + 2]
        if (bend := 2 * here - before - after) > 0:
            shift = (after - before) / (2 * bend)
            return Extreme(float(at[best] + shift * (at[best + 1] - at[best])), float(here + bend * shift**2 / 2))
    return Extreme(float(at[best]), float(found[best]))


def spans(function: Function, start: float, end: float) -> list[tuple[float, float]]:
    """The stretches of the range in which the function is above zero."""
    edges = np.concatenate([[start], roots(lambda t: -function(t), start, end), [end]])
    above = (function((edges[:-1] + edges[1:]) / 2) > 0) & (np.diff(edges) > 1e-9 * (end - start))
    return [(float(a), float(b)) for a, b in zip(edges[:-1][above], edges[1:][above], strict=True)]


def solve_within(function: Function, low: Array, high: Array) -> Array:
    """Where a rising function is zero, or the nearer end of the bracket if it is not zero inside."""
    low, high = np.broadcast_arrays(low, high)
    bottom, top = np.array([low, function(low)]), np.array([high, function(high)])
    start = np.where(top[1] <= 0, top, bottom)
    end = np.where(bottom[1] >= 0, start, top)
    return _closed_in(function, (start[0], start[1]), (end[0], end[1]), 1e-10)
