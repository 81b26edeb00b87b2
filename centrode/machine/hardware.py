"""The hardware of each pin, whatever its construction, and its names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from centrode.geometry.contour import Region
from centrode.geometry.motion import carried, fixed
from centrode.geometry.shapes import circle
from centrode.machine.holes import features
from centrode.machine.plain_pins import plain_pin
from centrode.machine.plan import Plan
from centrode.machine.plate import Pin
from centrode.machine.screw_joints import screw_joint, screw_rises
from centrode.machine.seats import Item, Seat, seats_on
from centrode.machine.shaft_joints import shaft_joint, shaft_rises
from centrode.model import Hardware, Part


def items_on(plan: Plan, pin: Pin, seats: Sequence[Seat]) -> list[Item]:
    if pin.shaft:
        return shaft_joint(pin, seats)
    return screw_joint(pin, seats) if pin.screw else plain_pin(plan, pin, seats)


def rises(pin: Pin, seats: Sequence[Seat]) -> tuple[float, float]:
    """How much higher the last seat must lie for the pin's hardware; and how much, to need the fewest items."""
    if pin.shaft:
        return shaft_rises(pin, seats)
    return screw_rises(pin, seats) if pin.screw else (0.0, 0.0)


def hardware_of(plan: Plan, heights: Mapping[str, float]) -> tuple[list[Hardware], list[Part]]:
    """What is bought, and the collars and journals that are cut."""
    bought, cut = [], []
    for pin in plan.pins.values():
        items = items_on(plan, pin, seats_on(plan, pin.name, heights))
        names = _names(plan, pin, items)
        glued = [name for name, item in zip(names, items, strict=True) if item.cut]
        for name, item in zip(names, items, strict=True):
            plate, hole = (item.on.plate, item.on.hole) if item.on else plan.holder(pin.name)
            motion, ring = carried(fixed(at := hole.at + item.offset), plan.cycle.motions[plate.link]), item.ring
            if item.cut:
                assert pin.drive
                region = Region(circle(ring.outer / 2), [features(pin.drive, hole.diameter, name).shaft_hole()])
                cut.append(Part(name, region, motion, ring.length, item.z, link=plate.link))
                continue
            fastened = [names[each] if isinstance(each, int) else each for each in item.fastened_to]
            bought.append(
                Hardware(
                    name,
                    item.role,
                    ring.outer,
                    ring.length,
                    item.z,
                    motion,
                    ring.inner,
                    head=item.head,
                    on=plate.name,
                    at=at,
                    fastened_to=[*fastened, *(glued if item is items[0] else ())],
                    keyed_to=item.keyed_to,
                    item=ring.item,
                    joint=pin.name,
                )
            )
    return bought, cut


def name_of(plan: Plan, pin: Pin) -> str:
    """Of the screw, shaft or plain pin itself."""
    if pin.screw:
        return f"screw-{pin.name}"
    if pin.kind == "pin" and plan.sizes.ready_made:  # Such a pivot is named after its part, as is a roller's.
        return f"{pin.name}-pin"
    return f"guide-pin-{pin.name}" if pin.kind == "guide" else f"{pin.kind}-{pin.name}"


def _names(plan: Plan, pin: Pin, items: Sequence[Item]) -> list[str]:
    """Numbered from the bottom up."""
    names, count = [name_of(plan, pin)] * len(items), Counter[str]()
    for index in sorted(range(1, len(items)), key=lambda index: items[index].z):
        role = items[index].role
        count[role] += 1
        names[index] = f"{role}-{pin.name}-{count[role]}"
    return names
