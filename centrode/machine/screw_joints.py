"""A kit's pivots and posts: a screw, head down, whose nut clamps a solid column of rings and fixed plates.

A plate that turns lies round a sleeve that is a little longer than the plate is thick, between two large washers. So
the nut can be tight, and the plate is free but cannot slide off. A sliding block is clamped between two keepers, with
shims that leave its guide free between them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from centrode.machine.catalogue import Ring, Screw, making_up
from centrode.machine.plate import Pin
from centrode.machine.seats import PLAY, PLAY_OVER, PLAY_UNDER, SHORTFALL, Item, Seat, stacked
from centrode.model import Section

# The room for the hook of a spring.
_HOOK = 2.5


class _Pocket(NamedTuple):
    """The faces that must stay free, and the washers on either side of them."""

    low: float
    high: float
    washer: Ring


def _pocket(screw: Screw, seat: Seat) -> _Pocket | None:
    if seat.guide:
        return _Pocket(min(seat.guide[0], seat.low), max(seat.guide[1], seat.high), screw.keeper)
    if seat.plate.use == "spring":
        return _Pocket(seat.middle - _HOOK / 2, seat.middle + _HOOK / 2, screw.retainer)
    return None if seat.hole.fixed or _bearing(screw, seat) else _Pocket(seat.low, seat.high, screw.retainer)


def _bearing(screw: Screw, seat: Seat) -> Ring | None:
    return (
        screw.bearing if screw.bearing and seat.hole.diameter == screw.bearing.outer and not seat.hole.fixed else None
    )


def _underside(screw: Screw, seat: Seat) -> float:
    """Where the column reaches all that belongs to a seat."""
    if pocket := _pocket(screw, seat):
        return pocket.low - PLAY - pocket.washer.length
    return seat.middle - bearing.length / 2 if (bearing := _bearing(screw, seat)) else seat.low


class _Column:
    def __init__(self, screw: Screw, seats: Sequence[Seat], *, below: float = 0.0) -> None:
        self.screw, self.items = screw, list[Item]()
        self.z = _underside(screw, seats[0]) - below
        self.bottom = self.z - (0.0 if _pocket(screw, seats[0]) else screw.washer.length)
        if self.bottom < self.z:
            self.items.append(Item("washer", self.bottom, screw.washer))
        for seat in seats:
            self._seat(seat)

    def add(self, role: str, *rings: Ring) -> None:
        self.items += stacked(role, self.z, rings)
        self.z += sum(ring.length for ring in rings)

    def fill(self, least: float, most: float, *, role: str = "spacer") -> None:
        """Up to a height between the two."""
        stock = (self.screw.sleeves if role == "sleeve" else self.screw.spacers) + self.screw.shims
        self.add(role, *making_up(round(least - self.z, 6), round(most - self.z, 6), stock))

    def _clamp(self, low: float, high: float) -> None:
        self.fill(low - min(SHORTFALL, self.screw.shims[0].length - 0.001), low)
        self.z = high

    def _seat(self, seat: Seat) -> None:
        pocket, bearing = _pocket(self.screw, seat), _bearing(self.screw, seat)
        if pocket is None:
            low = _underside(self.screw, seat)
            self._clamp(low, low + bearing.length if bearing else seat.high)
            if bearing:
                self.items.append(Item("bearing", low, bearing, fastened_to=[seat.plate.name], on=seat))
            return
        under = pocket.low - pocket.washer.length
        self.fill(under - PLAY_UNDER[1], under - PLAY_UNDER[0])
        self.add("washer", pocket.washer)
        if seat.hole.fixed:
            self._clamp(seat.low, seat.high)
        self.fill(
            pocket.high + PLAY_OVER[0], pocket.high + PLAY_OVER[1], role="spacer" if seat.hole.fixed else "sleeve"
        )
        self.add("washer", pocket.washer)


def screw_joint(pin: Pin, seats: Sequence[Seat]) -> list[Item]:
    screw = pin.screw
    assert screw
    grip = round(pin.standout / screw.step) * screw.step
    column = _Column(screw, seats, below=max(-grip, 0))
    column.fill(column.z + max(grip, 0), column.z + max(grip, 0))
    if not _pocket(screw, seats[-1]):
        column.add("washer", screw.washer)
    # The thread must stand out of the nut's nylon ring.
    length, item = screw.of_length(column.z + screw.nut.length + 0.2 * screw.thread - column.bottom)
    if pin.head_up:
        head = Section(column.z, screw.head.length, screw.head.outer)
        nut = Item("nut", column.bottom - screw.nut.length, screw.nut, fastened_to=[0])
        return [Item("screw", column.z - length, Ring(0, screw.thread, length, item), [head]), *column.items, nut]
    head = Section(column.bottom - screw.head.length, screw.head.length, screw.head.outer)
    return [
        Item("screw", column.bottom, Ring(0, screw.thread, length, item), [head]),
        *column.items,
        Item("nut", column.z, screw.nut, fastened_to=[0]),
    ]


def screw_rises(pin: Pin, seats: Sequence[Seat]) -> tuple[float, float]:
    """How much higher the last seat must lie; and how much, for whole spacers to reach it."""
    assert pin.screw
    space = _underside(pin.screw, seats[-1]) - _Column(pin.screw, seats[:-1]).z
    steps = math.ceil(max(space, 0) / pin.screw.step - 1e-6)
    # No spacer is as short as a sixteenth of an inch.
    return max(-space, 0), (2 if pin.screw.inch and steps == 1 else steps) * pin.screw.step - space
