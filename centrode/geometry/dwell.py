"""How long a periodic output rests.

The *dwell* is the longest stretch of the input, round a given one, in which the output stays inside a band of given
height. The band may lie at any level. As it is moved, the stretch grows or shrinks smoothly, except where an edge
of the band passes a turning point of the output: there it jumps. So the turning points are found first, and
the levels that just hold them are tried along with an even spread of others.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from centrode.geometry.jet import Array, Jet, values
from centrode.geometry.roots import Function, sampled_maximum, solve, spans
from centrode.geometry.spline import Spline

# One turn in half degrees. A quintic through them is true to about twelve digits unless the linkage nearly locks.
KNOTS = np.linspace(0, math.tau, 721)
_BEYOND_A_TURN = KNOTS[1] * np.arange(-1, len(KNOTS) + 1)
# These find a turning value to nine digits. A solver would crawl at a special point, whose slope has a multiple root.
_IN_A_CELL = np.linspace(0, KNOTS[1], 33)
# Between two levels the length is near its smooth peak, and is missed by about a thousandth of a degree.
_LEVELS = np.linspace(0, 1, 66)[1:-1]
# Keeps a turning point inside the band that is meant to hold it, as a share of the band.
_HAIR = 1e-7


class Dwell(NamedTuple):
    """From `start` to `end` of the input, the output stays at or above `floor`, and within the band of it."""

    start: float
    end: float
    floor: float

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2


@dataclass(frozen=True, eq=False)
class Travel:
    """An output through one turn of the input, from its value and two derivatives at `around + KNOTS`."""

    around: float
    jet: Jet

    @cached_property
    def law(self) -> Spline:
        return replace(Spline.hermite(self.around + KNOTS, self.jet), periodic=True)

    @cached_property
    def _corners(self) -> tuple[Array, Array, Array]:
        """The inputs and outputs of the knots with the turning points put in, and the outputs at those alone."""
        falling = self.jet.d(1) < 0
        (cells,) = np.nonzero(falling[1:] != falling[:-1])
        inside = _polynomial(self.law.coefficients[:, cells, None])(_IN_A_CELL)
        signs = np.where(falling[cells], -1, 1)
        steps, peaks = np.reshape([sampled_maximum(_IN_A_CELL, row) for row in signs[:, None] * inside], (-1, 2)).T
        inputs = np.insert(self.law.knots, cells + 1, self.law.knots[cells] + steps)
        return inputs, np.insert(self.jet.value, cells + 1, signs * peaks), signs * peaks

    @property
    def lowest(self) -> float:
        return float(self._corners[1].min())

    @cached_property
    def stroke(self) -> float:
        return float(self._corners[1].max()) - self.lowest

    def dwell(self, accuracy: float) -> Dwell:
        """The longest stretch round `around` in which the range is at most `accuracy` (under 1) times the stroke."""
        inputs, outputs, turning = self._corners
        band, rest = accuracy * self.stroke, outputs[0]
        held = np.append(turning, rest)
        floors = np.concatenate([rest - band * _LEVELS, held - band * _HAIR, held - band * (1 - _HAIR)])
        floors = floors[(floors <= rest) & (rest <= floors + band)]
        ahead = _first_outside(outputs, floors, band)
        behind = len(outputs) - 1 - _first_outside(outputs[::-1], floors, band)
        # Only those levels are refined that could still win.
        hopeful = inputs[ahead] - inputs[behind] >= (inputs[ahead - 1] - inputs[behind + 1]).max()
        inside, outside = np.array([[behind + 1, ahead - 1], [behind, ahead]])[:, :, hopeful]
        floors = floors[hopeful]
        edges = floors + band * (outputs[outside] > floors + band / 2)
        starts, ends = self._crossings(inputs[inside], inputs[outside], edges)
        best = np.argmax(ends - starts)
        return Dwell(float(starts[best]) - math.tau, float(ends[best]), float(floors[best]))

    def _crossings(self, inside: Array, outside: Array, levels: Array) -> Array:
        cells = np.minimum(((inside + outside) / 2 - self.around) // KNOTS[1], len(KNOTS) - 2).astype(int)
        terms, knots = self.law.coefficients[:, cells], self.law.knots[cells]
        output, slope = _polynomial(terms), _polynomial(terms, 1)
        near, far = inside - knots, outside - knots
        # One step of Newton's from the chord's crossing is enough, except beside a turning point.
        first, last = output(np.array([near, far])) - levels
        with np.errstate(all="ignore"):
            step = near + (far - near) * np.nan_to_num(first / (first - last))
            correction = (output(step) - levels) / slope(step)
        if abs(correction).max() < 0.02 * KNOTS[1]:
            return knots + step - correction
        return knots + solve(lambda step: output(step) - levels, near, far, within=1e-7)

    def peak(self, derivative: int) -> float:
        """The greatest size of the first or second derivative."""
        sizes = abs(self.jet.d(derivative))
        # With a knot of the neighbouring turn at each end, so that a peak there has two neighbours.
        return sampled_maximum(_BEYOND_A_TURN, np.concatenate([sizes[-2:-1], sizes, sizes[1:2]])).value

    def slow_length(self, share: float) -> float:
        """The length of the stretch round `around` in which the speed is at most this share of its peak."""
        limit = share * self.peak(1)
        fast = spans(lambda t: abs(values(self.law, t, 1)) - limit, self.around, self.around + math.tau)
        return math.tau - (fast[-1][1] - fast[0][0]) if fast else math.tau

    def peak_over_mean_speed(self, dwell: Dwell) -> float:
        """The mean is taken outside the dwell."""
        inputs, outputs, _ = self._corners
        start, end = values(self.law, [dwell.end, dwell.start])
        moving = outputs[(inputs > dwell.end) & (inputs < dwell.start + math.tau)]
        distance = abs(np.diff(np.concatenate([[start], moving, [end]]))).sum()
        return float(self.peak(1) * (math.tau - dwell.length) / distance)


def longest_rest(low: Array, high: Array, band: float, around: int) -> int:
    """In steps: the longest run of a turn's samples that holds `around`, and whose lows and highs all fit one band."""
    ahead, behind = ((around + way * np.arange(len(low))) % len(low) for way in (1, -1))
    floors = np.minimum.outer(np.minimum.accumulate(low[ahead]), np.minimum.accumulate(low[behind]))
    ceilings = np.maximum.outer(np.maximum.accumulate(high[ahead]), np.maximum.accumulate(high[behind]))
    return int(np.sum(np.nonzero(ceilings - floors <= band), axis=0).max(initial=0))


def _first_outside(outputs: Array, floors: Array, band: float) -> Array:
    above = np.searchsorted(np.maximum.accumulate(outputs), floors + band, side="right")
    below = np.searchsorted(-np.minimum.accumulate(outputs), -floors, side="right")
    return np.minimum(above, below)


def _polynomial(coefficients: Array, derivative: int = 0) -> Function:
    terms = [row * math.perm(power, derivative) if derivative else row for power, row in enumerate(coefficients)]
    terms = terms[derivative:]

    def value(step: Array) -> Array:
        total = terms[-1]
        for term in terms[-2::-1]:
            total = total * step + term
        return total

    return value
