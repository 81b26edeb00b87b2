"""Two wheels cut to suit each other, and how their flanks share the drive."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from centrode.geometry.contour import ragged
from centrode.geometry.jet import Array, Curve
from centrode.geometry.roots import Extreme
from centrode.geometry.teeth.fillets import Fillets, cut_fillets
from centrode.geometry.teeth.flanks import Flanks, Rack
from centrode.geometry.teeth.outline import ToothedEdge
from centrode.geometry.teeth.tips import cut_tips

# In pitches: an open wheel has teeth this far beyond the rolled range, so that both flanks drive to its very ends.
_OVERRUN = 1.01

RUN_OUT_MODULES = 12
"""How far beyond the rolled range the rack needs an open pitch curve to go on."""


@dataclass(frozen=True)
class Wheel:
    """A pitch curve and its rack. `count` is None for an open one."""

    pitch: Curve
    rack: Rack
    count: int | None


@dataclass(frozen=True, eq=False)
class ToothedPair:
    """The wheels roll from the first's arc length `start` to `end`, and from minus those on the second."""

    first: ToothedEdge
    second: ToothedEdge
    start: float
    end: float

    @property
    def wheels(self) -> tuple[ToothedEdge, ToothedEdge]:
        return self.first, self.second

    def lowered(self, first: Array, second: Array) -> ToothedPair:
        """With the tip of each flank of each wheel so much lower than it is at its full height."""
        return replace(
            self, first=_tipped(self.first, self.second, first), second=_tipped(self.second, self.first, second)
        )

    def handovers(self, wheel: int) -> tuple[Array, Array]:
        """For each flank of a wheel, at the tip's end of its contact: the length rolled, and the contact ratio.

        That is one plus the overlap, in pitches, with the neighbouring pair of flanks, which on round
        gears is the textbook figure. It is infinite where the wheels never roll so far.
        """
        teeth, mate = self.wheels[wheel], self.wheels[1 - wheel]
        numbers, side, rack = np.repeat(teeth.numbers, 2), teeth.flanks.side, teeth.flanks.rack
        low = np.maximum(teeth.tips.depth, -_pick(mate.fillets.form, _mates(mate.numbers, mate.closed, numbers, side)))
        high = np.minimum(
            _pick(teeth.fillets.form, _flank_index(teeth.numbers, teeth.closed, numbers - side, side)),
            -_pick(mate.tips.depth, _mates(mate.numbers, mate.closed, numbers - side, side)),
        )
        ratio, where = (high - low) * rack.roll_per_depth / rack.pitch, (1 - 2 * wheel) * teeth.flanks.rolled(low)
        if teeth.closed:
            where = self.start + (where - self.start) % (len(teeth.numbers) * rack.pitch)
        return where, np.where(~np.isnan(ratio) & (where >= self.start) & (where <= self.end), ratio, np.inf)

    def engagements(self, side: int) -> tuple[Array, Array, Array, Array, Array]:
        """Each meeting of two flanks of one side, in order, from a little before the rolled range to a little after.

        Gives the flank of each wheel, and the lengths rolled as their contact crosses the pitch curve, begins and ends.
        """
        teeth, mate, rack = self.first, self.second, self.first.flanks.rack
        origin = teeth.flanks.center[0] - teeth.numbers[0] * rack.pitch
        numbers = np.arange(math.floor((self.start - origin) / rack.pitch) - 3, (self.end - origin) / rack.pitch + 4)
        numbers, sides = numbers.astype(int), np.full(len(numbers), side)
        own = _flank_index(teeth.numbers, teeth.closed, numbers, sides)
        other = _mates(mate.numbers, mate.closed, numbers, sides)
        numbers, own, other = (each[(own >= 0) & (other >= 0)] for each in (numbers, own, other))
        low = np.maximum(teeth.tips.depth[own], -mate.fillets.form[other])
        high = np.minimum(teeth.fillets.form[own], -mate.tips.depth[other])
        middle = origin + numbers * rack.pitch + side * rack.thickness / 2
        first, last = np.sort(middle + side * np.array([low, high]) * rack.roll_per_depth, axis=0)
        return own, other, middle, first, last

    def least_contact_ratio(self) -> Extreme:
        where, ratio = self.handovers(0)
        return Extreme(float(np.nan_to_num(where[ratio.argmin()], nan=self.start)), float(ratio.min()))


def cut_pairs(first: Wheel, second: Wheel, start: float, end: float, phases: Sequence[float]) -> list[ToothedPair]:
    """A pair for each phase, with the middle of the first wheel's tooth 0 so many pitches past `start`."""
    pitch = first.rack.pitch
    pitches = (end - start) / pitch
    own = _rows(first, [(start + phase * pitch, -phase, pitches - phase) for phase in phases])
    other = _rows(second, [((0.5 - phase) * pitch - start, phase - pitches - 0.5, phase - 0.5) for phase in phases])
    whole = np.zeros(1)
    return [
        ToothedPair(_tipped(a, b, whole), _tipped(b, a, whole), start, end) for a, b in zip(own, other, strict=True)
    ]


class _Row(NamedTuple):
    """Teeth without their tips."""

    numbers: Array
    closed: bool
    flanks: Flanks
    fillets: Fillets


def _rows(wheel: Wheel, placings: Sequence[tuple[float, float, float]]) -> list[_Row]:
    """A row for each origin of tooth 0; if open, the teeth that serve from `low` to `high` pitches past it.

    All are cut in one go, which costs little more than one of them does.
    """
    numbers, centers = [], []
    for origin, low, high in placings:
        ends = (0, wheel.count) if wheel.count else (math.ceil(low - _OVERRUN), math.floor(high + _OVERRUN) + 1)
        numbers.append(np.arange(*ends))
        centers.append(np.repeat(origin + numbers[-1] * wheel.rack.pitch, 2))
    counts = np.array([len(each) for each in centers])
    (row, place), heads = ragged(counts), np.cumsum(counts) - counts
    flanks = Flanks(wheel.pitch, wheel.rack, np.concatenate(centers), 2 * (place % 2) - 1)
    fillets = cut_fillets(flanks, heads[row] + (place + flanks.side) % counts[row])
    parts = map(slice, heads, heads + counts)
    return [
        _Row(each, bool(wheel.count), flanks[part], fillets[part]) for each, part in zip(numbers, parts, strict=True)
    ]


def _tipped(row: _Row | ToothedEdge, mate: _Row | ToothedEdge, relief: Array) -> ToothedEdge:
    other = _mates(mate.numbers, mate.closed, np.repeat(row.numbers, 2), row.flanks.side)
    form, nominal = _pick(mate.fillets.form, other), mate.flanks.rack.form
    # A convex tooth stays inside the rack's, so it passes through an undercut without touching.
    convex = row.flanks.curvature(np.linspace(-nominal, 0, 5)[:, None]).min(axis=0) >= 0
    reach = np.where(np.isnan(form) | (convex & mate.fillets.undercut[other]), nominal, form)
    return ToothedEdge(
        row.numbers, row.closed, row.flanks, row.fillets, cut_tips(row.flanks, row.fillets.form, reach, relief)
    )


def _flank_index(numbers: Array, closed: bool, wanted: Array, side: Array) -> Array:
    """Where the flanks of the teeth `wanted` stand in a wheel's arrays, or -1."""
    tooth = wanted % len(numbers) if closed else wanted - numbers[0]
    return np.where((tooth >= 0) & (tooth < len(numbers)), 2 * tooth + (side > 0), -1)


def _mates(numbers: Array, closed: bool, teeth: Array, side: Array) -> Array:
    """The flanks of a wheel that meet the given ones of the other. The two count their teeth in opposite directions."""
    return _flank_index(numbers, closed, -teeth - (side > 0), side)


def _pick(column: Array, index: Array) -> Array:
    return np.where(index >= 0, column[index], np.nan)
