"""Derivatives for a function that only gives plain values, one at a time.

The function is matched by polynomials to about twelve digits. Each reaches as far as it can, so it ends just where
the function changes its rule, and no derivative is taken across a kink.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev

from centrode.geometry.jet import Array, Jet, Law
from centrode.geometry.spline import Spline

_DEGREE = 11
_NODES = (1 - np.cos(np.linspace(0, np.pi, 2 * _DEGREE))) / 2
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * _NODES - 1, len(_NODES) - 1))
_CLOSENESS = 1e-12
# The axis is tabulated a cell at a time, as it is asked for. Cells start off the round angles, where rules change.
_CELL, _FIRST_EDGE = 0.83, -0.0137
# Past this the function is noise, and the rest of its cell is left undefined.
_MOST_PIECES = 400


def tabulated(function: Callable[[float], float]) -> Law:
    """The law of a function that returns NaN where it has no value."""
    cell = cache(lambda index: _pieces(function, _FIRST_EDGE + index * _CELL))

    @cache
    def spline(cells: tuple[int, ...]) -> Spline:
        knots, rows = zip(*(piece for index in cells for piece in cell(index)), strict=True)
        return Spline(np.array([*knots, math.inf]), np.array(rows).T)

    def law(t: Jet) -> Jet:
        cells = np.unique((t.value[np.isfinite(t.value)] - _FIRST_EDGE) // _CELL)
        return spline(tuple(map(int, cells)) or (0,))(t)

    return law


def _pieces(function: Callable[[float], float], start: float) -> list[tuple[float, Array]]:
    """Each piece's knot, and its coefficients in powers of the distance from there."""
    end, knot = start + _CELL, start
    size = max((abs(y) for y in map(function, (start + _CELL * _NODES).tolist()) if math.isfinite(y)), default=0.0)
    pieces: list[tuple[float, Array]] = []
    while start < end and len(pieces) < _MOST_PIECES:
        good, bad, series = _longest_match(function, start, end, size)
        powers = Chebyshev(series, domain=(start - knot, good - knot)).convert(kind=Polynomial).coef
        pieces.append((knot, np.pad(powers, (0, _DEGREE + 1 - len(powers)))))
        # The hair between two pieces goes to one that has values, so that the ends of a function's range count.
        knot, start = good if np.isnan(series[0]) else bad, bad
    return pieces if start >= end else [*pieces, (knot, np.full(_DEGREE + 1, math.nan))]


def _longest_match(
    function: Callable[[float], float], start: float, end: float, size: float
) -> tuple[float, float, Array]:
    """The farthest end that one polynomial reaches, the nearest that it does not, and its Chebyshev series."""
    good, bad, trial = start + 1e-12, end, end
    best = np.array([function(start)])
    for _ in range(42):
        series = _series(function, start, trial, size)
        if series is None:
            bad = trial
        else:
            good, best = trial, series
        if bad - good < 1e-12:
            break
        trial = (good + bad) / 2
    return good, max(good, bad), best


def _series(function: Callable[[float], float], start: float, end: float, size: float) -> Array | None:
    found = np.array([function(at) for at in (start + (end - start) * _NODES).tolist()])
    if not np.isfinite(found).all():
        return None if np.isfinite(found).any() else np.array([math.nan])
    series, noise = _TO_SERIES @ found, _CLOSENESS * max(size, abs(found).max())
    if abs(series[_DEGREE + 1 :]).max() > noise:
        return None
    return np.asarray(chebyshev.chebtrim(series[: _DEGREE + 1], noise / 100))
