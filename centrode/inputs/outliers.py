"""Finds the row of a table that was mistyped: one value off the curve that the rows round it agree on."""

from __future__ import annotations

import numpy as np

from centrode.geometry.jet import Array

_NEIGHBOURS = np.array([-2, -1, 1, 2])
# Mending a slip calms the rows beside it many times over. Mending a corner or a step does not.
_CALMED = 8
# Noise seldom reaches this many times its median, nor rounding this many times its bound.
_STANDS_OUT = 12


def find_slip(angles: Array, values: Array, bounds: Array) -> tuple[int, float] | None:
    """The index of the worst such row, and the value that its neighbours suggest. The angles must rise strictly."""
    if len(angles) < 12:
        return None
    misses = _misses(angles, values)
    row = int(abs(misses).argmax())
    if not abs(misses[row]) > _STANDS_OUT * max(float(np.median(abs(misses))), bounds[row]):
        return None
    mended = values.copy()
    mended[row] -= misses[row]
    left = abs(_misses(angles, mended)[row - 2 : row + 3]).max()
    return (row, float(mended[row])) if _CALMED * left < abs(misses[row]) else None


def _misses(angles: Array, values: Array) -> Array:
    """How far each value lies from the cubic through two rows on either side. Zero at the ends."""
    rows = np.arange(2, len(angles) - 2)[:, None] + _NEIGHBOURS
    apart = angles[rows] - angles[2:-2, None]
    expected = np.zeros(len(rows))
    for k in range(4):
        others = np.delete(apart, k, axis=1)
        expected += values[rows[:, k]] * (others / (others - apart[:, [k]])).prod(axis=1)
    return np.pad(values[2:-2] - expected, 2)
