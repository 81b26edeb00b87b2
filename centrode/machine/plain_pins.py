"""The hardware of a machine that is no kit: flush pins, shafts and the spacers between their plates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from centrode.geometry.motion import carried, fixed
from centrode.machine.catalogue import Ring
from centrode.machine.fastening import matching_holes
from centrode.machine.fits import asked_drive
from centrode.machine.plan import Plan
from centrode.machine.plate import Pin
from centrode.machine.seats import Item, Seat
from centrode.model import Hardware, Part

_DRIVE_END = 3.0  # A shaft stands out under the base by this many diameters.


def plain_pin(plan: Plan, pin: Pin, seats: Sequence[Seat]) -> list[Item]:
    """A pin, and a spacer between each plate on it and the next."""
    if pin.kind == "latch":
        return [latch(pin, seats, plan.sizes.gap)]
    sizes, low, high = plan.sizes, seats[0].low, max(seat.high for seat in seats)
    if pin.kind == "shaft" and seats[0].plate is plan.base:
        low -= _DRIVE_END * pin.diameter
    # A plate that is left without its bore is to be drilled for the pin.
    fast = [seat for seat in seats if seat.hole.fixed or (seat.plate.options.bore == 0 and not seat.hole.at)]
    keyed = [seat.plate.name for seat in fast if not seat.hole.at and asked_drive(seat.plate)]
    pressed = [seat.plate.name for seat in fast if seat.plate.name not in keyed]
    role, ring = "pin" if pin.kind == "guide" else pin.kind, _bar(pin.kind, pin.diameter, high - low)
    if pin.kind == "shaft" and any(seat.hole.fixed and seat.plate.options.square for seat in seats):
        ring = ring._replace(item=f"Square bar, {pin.diameter:g} × {high - low:g}, turned round where it runs")
    items = [Item(role, low, ring, fastened_to=pressed, keyed_to=keyed)]
    inner, outer = pin.diameter + sizes.fit, 2 * pin.radius
    for under, over in pairwise(seats) if not sizes.ready_made else ():
        if (length := over.low - under.high) > 1e-9:
            items.append(
                Item("spacer", under.high, Ring(inner, outer, length, f"Spacer, {inner:g} × {outer:g} × {length:g}"))
            )
    return items


def latch(pin: Pin, seats: Sequence[Seat], gap: float) -> Item:
    """It slides in its middle plate, into the one below or the one above. It is drawn short, in neither."""
    under, middle, over = seats[0], seats[len(seats) // 2], seats[-1]
    length = max(middle.high - under.middle, over.middle - middle.low)
    item = f"Latch pin, {pin.diameter:g} × {length:.0f}, to slide in {middle.plate.name}"
    return Item(
        "latch",
        middle.low - gap / 4,
        Ring(0, pin.diameter, middle.high - middle.low + gap / 2, item),
        on=middle,
        fastened_to=[middle.plate.name] if middle.hole.fixed else [],
    )


def _bar(kind: str, diameter: float, length: float) -> Ring:
    noun = {"guide": "Pin", "dowel": "Dowel pin"}.get(kind, kind.capitalize())
    return Ring(0, diameter, length, f"{noun}, {diameter:g} × {round(length, 3):g}")


def dowels(parts: Sequence[Part]) -> Iterator[Hardware]:
    """For a kind whose plates are supplied loose, at its own heights."""
    for number, (one, other, at, diameter) in enumerate(matching_holes(parts), 1):
        assert one.motion
        ring = _bar("dowel", diameter, other.z + other.thickness - one.z)
        yield Hardware(
            f"dowel-{number}",
            "dowel",
            diameter,
            ring.length,
            one.z,
            carried(fixed(at), one.motion),
            on=one.name,
            at=at,
            fastened_to=[one.name, other.name],
            item=ring.item,
            joint=f"dowel-{number}",
        )
