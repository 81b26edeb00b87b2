"""Two wheels cut to suit each other, and how their flanks share the drive."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from centrode.geometry.jet import Array, Curve
from centrode.geometry.roots import Extreme
from centrode.geometry.teeth.fillets import Fillets, cut_fillets
from centrode.geometry.teeth.flanks import Flanks, Rack
from centrode.geometry.teeth.outline import Teeth
from centrode.geometry.teeth.tips import cut_tips

# In pitches: an open wheel has teeth this far beyond the rolled range, so that both flanks drive to its very ends.
_OVERRUN = 1.01

RUN_OUT_MODULES = 12
"""How far beyond the rolled range the rack needs an open pitch curve to go on."""


class Wheel(NamedTuple):
    """A pitch curve and its rack. `count` is None for an open one."""

    pitch: Curve
    rack: Rack
    count: int | None


@dataclass(frozen=True, eq=False)
class ToothedPair:
    """The wheels roll from the first's arc length `start` to `end`, and from minus those on the second."""

    first: Teeth
    second: Teeth
    start: float
    end: float

    @property
    def wheels(self) -> tuple[Teeth, Teeth]:
        return self.first, self.second

    def least_contact_ratio(self) -> Extreme:
        """One plus the shortest overlap, in pitches, of a pair of flanks with the next; and the length rolled there."""
        teeth, mate, rack = self.first, self.second, self.first.flanks.rack
        count = max(len(teeth.numbers), len(mate.numbers)) + 1
        numbers = np.arange(count) + (teeth.numbers[0] if not teeth.closed else mate.closed - 1)
        least = Extreme(self.start, math.inf)
        for side in (-1, 1):
            own, other = (
                _flank_index(teeth.numbers, teeth.closed, numbers, side),
                _mates(mate.numbers, mate.closed, numbers, side),
            )
            high = np.minimum(_pick(teeth.fillets.form, own), -_pick(mate.tips.depth, other))
            low = np.maximum(_pick(teeth.tips.depth, own), -_pick(mate.fillets.form, other))
            leaving, entering = (high[:-1], low[1:]) if side > 0 else (low[:-1], high[1:])
            ratio = side * (leaving - entering) * rack.roll_per_depth / rack.pitch
            where = self.start + numbers[:-1] * rack.pitch + side * (rack.thickness / 2 + leaving * rack.roll_per_depth)
            passed = (teeth.closed and mate.closed) | ((where >= self.start) & (where <= self.end))
            ratio = np.where(passed & ~np.isnan(ratio), ratio, np.inf)
            if ratio.min() < least.value:
                least = Extreme(float(where[ratio.argmin()]), float(ratio.min()))
        return least


def cut_pair(
    first: Wheel, second: Wheel, start: float, end: float, *, relief: tuple[Array, Array] | None = None
) -> ToothedPair:
    """At `start`, the middle of the first wheel's tooth 0 is in a gap of the second. `relief` lowers single tips."""
    pitch = first.rack.pitch
    rows = [
        _row(first, start, 0.0, (end - start) / pitch),
        _row(second, pitch / 2 - start, (start - end) / pitch - 0.5, -0.5),
    ]
    wheels = []
    for i, (row, mate) in enumerate((rows, rows[::-1])):
        other = _mates(mate.numbers, mate.closed, np.repeat(row.numbers, 2), row.flanks.side)
        form, nominal = _pick(mate.fillets.form, other), mate.flanks.rack.form
        # A convex tooth stays inside the rack's, so it passes through an undercut without touching.
        convex = row.flanks.curvature(np.linspace(-nominal, 0, 5)[:, None]).min(axis=0) >= 0
        reach = np.where(np.isnan(form) | (convex & mate.fillets.undercut[other]), nominal, form)
        tips = cut_tips(row.flanks, row.fillets.form, reach, relief[i] if relief else np.zeros(1))
        wheels.append(Teeth(*row, tips))
    return ToothedPair(wheels[0], wheels[1], start, end)


class _Row(NamedTuple):
    numbers: Array
    closed: bool
    flanks: Flanks
    fillets: Fillets


def _row(wheel: Wheel, origin: float, low: float, high: float) -> _Row:
    """Teeth with their number 0 at `origin`; if open, those that serve from `low` to `high` pitches past it."""
    closed = wheel.count is not None
    numbers = (
        np.arange(wheel.count or 0) if closed else np.arange(math.ceil(low - _OVERRUN), math.floor(high + _OVERRUN) + 1)
    )
    centers = np.repeat(origin + numbers * wheel.rack.pitch, 2)
    flanks = Flanks(wheel.pitch, wheel.rack, centers, np.tile([-1.0, 1.0], len(numbers)))
    return _Row(numbers, closed, flanks, cut_fillets(flanks))


def _flank_index(numbers: Array, closed: bool, wanted: Array, side: Array | int) -> Array:
    """Where the flanks of the teeth `wanted` stand in a wheel's arrays, or -1."""
    tooth = wanted % len(numbers) if closed else wanted - numbers[0]
    return np.where((tooth >= 0) & (tooth < len(numbers)), 2 * tooth + (side > 0), -1)


def _mates(numbers: Array, closed: bool, teeth: Array, side: Array | int) -> Array:
    """The flanks of a wheel that meet the given ones of the other. The two count their teeth in opposite directions."""
    return _flank_index(numbers, closed, -teeth - (side > 0), side)


def _pick(column: Array, index: Array) -> Array:
    return np.where(index >= 0, column[index], np.nan)
