"""A kit's shafts. A collar on each face holds a driven plate square, and a flat, a key or a square drives it.

A plate that the shaft turns in has a thrust washer and a collar on each side, set with a little play. Two neighbours
that are close share a collar. A square wooden shaft has collars that are cut from the sheet and glued on, and turns in
the frame on a disc of the same sheet.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from centrode.machine.catalogue import Motor, Ring, Screw, Shaft, bar_length, making_up, parallel_key
from centrode.machine.fits import square_collar, square_journal
from centrode.machine.plate import Pin
from centrode.machine.seats import PLAY, SHORTFALL, Item, Seat, stacked
from centrode.model import Section

_COUPLING = 25.0
# Of a motor: the depth of its tapped holes, or the thickness of its flange.
_TAPPED, _FLANGE = 4.5, 5.0
# Of each shaft in the coupling, and the least space beside a part that needs no collar.
_GRIP, _END = 11.0, 1.0


class _Station(NamedTuple):
    """A seat with its washers and bearing, between the faces that collars bear on."""

    low: float
    high: float
    items: list[Item]
    collars: bool = True


def _collar(pin: Pin, seat: Seat) -> Ring:
    assert pin.shaft
    if pin.square:
        return Ring(pin.diameter, square_collar(pin.shaft), seat.plate.sizes.order.stock.thickness, "collar")
    return pin.shaft.collar


def _station(pin: Pin, seat: Seat) -> _Station:
    shaft, plate = pin.shaft, seat.plate
    assert shaft
    if seat.hole.fixed:
        return _Station(seat.low, seat.high, list(_key(pin, seat)))
    if pin.motor and plate.use == "bearing":
        top = _coupling_floor(pin.motor, seat) + _COUPLING
        return _Station(seat.low, top + _END, [], collars=False)
    play, located = PLAY, plate.use != "bearing"
    if pin.square:
        journal = Ring(pin.diameter, square_journal(shaft), plate.thickness, "journal")
        items = [Item("journal", seat.low, journal, cut=True)]
        return _Station(seat.low - (play if located else _END), seat.high + (play if located else _END), items, located)
    low, high, items, washers = seat.low - play, seat.high + play, [], shaft.shims[-1:]
    if shaft.bearing and seat.hole.diameter == shaft.bearing.outer:
        # The washers reach in to the bearing's inner ring, and out past the plate's face.
        low, high = seat.middle - shaft.bearing.length / 2, seat.middle + shaft.bearing.length / 2
        items = [Item("bearing", low, shaft.bearing, fastened_to=[plate.name], on=seat)]
        washers *= math.ceil((max(low - seat.low, 0) + 0.5) / washers[0].length)
    if not located:
        return _Station(min(low, seat.low) - _END, max(high, seat.high) + _END, items, collars=False)
    thick = sum(washer.length for washer in washers)
    items += [*stacked("washer", low - thick, washers), *stacked("washer", high, washers)]
    return _Station(low - thick, high + thick, items)


def _key(pin: Pin, seat: Seat) -> Iterator[Item]:
    if keyway := seat.plate.features(seat.hole).keyway:
        length = seat.high - seat.low
        ring = Ring(0, keyway.width, length, parallel_key(keyway.width, length))
        offset = cmath.rect(pin.diameter / 2 + keyway.depth - keyway.width / 2 - 0.05, keyway.angle)
        yield Item("key", seat.low, ring, fastened_to=[0], keyed_to=[seat.plate.name], on=seat, offset=offset)


def _between(pin: Pin, collar: Ring, under: _Station, over: _Station) -> list[Item]:
    assert pin.shaft
    space = over.low - under.high
    heights = [under.high] if under.collars else []
    if over.collars and (not under.collars or space >= 2 * collar.length - 1e-6):
        heights.append(over.low - collar.length)
    elif over.collars:
        left = round(space - collar.length, 6)
        shims = making_up(left - min(SHORTFALL, pin.shaft.shims[0].length - 0.001), left, pin.shaft.shims)
        return [_collar_at(pin, collar, under.high), *stacked("shim", under.high + collar.length, shims)]
    return [_collar_at(pin, collar, z) for z in heights]


def _collar_at(pin: Pin, collar: Ring, z: float) -> Item:
    return Item("collar", z, collar, fastened_to=[0], cut=pin.square)


def shaft_joint(pin: Pin, seats: Sequence[Seat]) -> list[Item]:
    shaft, collar, stations = pin.shaft, _collar(pin, seats[0]), [_station(pin, seat) for seat in seats]
    assert shaft
    items = [item for station in stations for item in station.items]
    items += [item for under, over in pairwise(stations) for item in _between(pin, collar, under, over)]
    first, last = stations[0], stations[-1]
    items += [_collar_at(pin, collar, first.low - collar.length)] if first.collars else []
    items += [_collar_at(pin, collar, last.high)] if last.collars else []
    low = min([first.low, *(item.z for item in items)]) - max(_END, -pin.standout)
    if pin.motor and seats[0].plate.use == "bearing":
        low = _coupling_floor(pin.motor, seats[0]) + _COUPLING - _GRIP
        items += _motor(pin.motor, shaft, seats[0], number=len(items) + 1)
    top = max([last.high, *(item.top for item in items)])
    length = bar_length(top - low, inch=shaft.inch)
    if seats[0].plate.use == "bearing" and not pin.motor:  # Behind the frame, its spare length is in nobody's way.
        low = top - length
    across = pin.diameter * (math.sqrt(2) if pin.square else 1)
    driven = [seat.plate.name for seat in seats if seat.hole.fixed]
    return [Item("shaft", low, Ring(0, across, length, _stock(pin, shaft, length)), keyed_to=driven), *items]


def _stock(pin: Pin, shaft: Shaft, length: float) -> str:
    size, drive = shaft.size(pin.diameter, length), pin.drive
    assert drive
    if drive.square:
        return f"Square hardwood bar, {size}"
    flat = f" with a flat {shaft.size(drive.flat.depth)} deep" if drive.flat else ""
    return f"{'Keyed shaft' if drive.keyway else 'D-shaft'}, {size}{',' if flat else ''}{flat}"


def shaft_rises(pin: Pin, seats: Sequence[Seat]) -> tuple[float, float]:
    """How much higher the last seat must lie; and how much, for collars alone to reach it."""
    under, over, collar = _station(pin, seats[-2]), _station(pin, seats[-1]), _collar(pin, seats[0]).length
    space, both = over.low - under.high, (under.collars + over.collars) * collar
    least = both if pin.square else min(both, collar)
    return max(least - space, 0), max((least if space <= least + 1e-6 else both) - space, 0)


def _coupling_floor(motor: Motor, seat: Seat) -> float:
    return max(seat.low + motor.shaft_length - _GRIP, seat.high + _END)


def motor_screws(motor: Motor) -> list[complex]:
    """Their places, from the motor's axis."""
    return [motor.square / 2 * corner for corner in (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j)]


def _motor(motor: Motor, shaft: Shaft, seat: Seat, *, number: int) -> list[Item]:
    """The motor, which is the item of that `number`, its coupling and its screws."""
    case = Ring(0, motor.case, motor.length, motor.item)
    nose = [Section(seat.low, motor.boss_length, motor.boss), Section(seat.low, motor.shaft_length, motor.shaft)]
    bores = f"{motor.shaft:g} mm to {shaft.size(shaft.diameter)}{'' if shaft.inch else ' mm'}"
    name = f"Rigid clamp coupling, {bores}, {_COUPLING:g} mm long"
    coupling = Ring(min(motor.shaft, shaft.diameter), max(shaft.collar.outer, 16), _COUPLING, name)
    items = [
        Item("motor", seat.low - motor.length, case, nose, on=seat),
        Item("coupling", _coupling_floor(motor, seat), coupling, fastened_to=[0, number]),
    ]
    screw = motor.screw
    washers, length, item = _motor_screw(motor, screw, seat.high - seat.low)
    top = seat.high + washers * screw.washer.length
    for at in motor_screws(motor):
        head = Section(top, screw.head.length, screw.head.outer)
        own = [Item("screw", top - length, Ring(0, screw.thread, length, item), [head], fastened_to=[number])]
        own += stacked("washer", seat.high, [screw.washer] * washers)
        if not motor.tapped:
            own.append(
                Item("nut", seat.low - _FLANGE - screw.nut.length, screw.nut, fastened_to=[number, number + len(items)])
            )
        items += [each._replace(on=seat, offset=at) for each in own]
    return items


def _motor_screw(motor: Motor, screw: Screw, thickness: float) -> tuple[int, float, str]:
    """How many washers keep it from bottoming in a tapped hole, its length, and what to ask for."""
    if not motor.tapped:
        return 1, *screw.of_length(thickness + screw.washer.length + _FLANGE + screw.nut.length + 1)
    length, item = screw.of_length(thickness + screw.washer.length + _TAPPED - 2)
    return max(math.ceil((length - thickness - _TAPPED) / screw.washer.length), 1), length, item
