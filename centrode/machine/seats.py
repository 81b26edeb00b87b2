"""Where each plate sits on a pin, and the items that go on the pin with them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from centrode.machine.catalogue import Ring
from centrode.machine.plan import Plan
from centrode.machine.plate import Hole, Plate
from centrode.model import Section

# Of a plate that runs between two washers: the usual play under it, and the least and the most under and over it.
PLAY, PLAY_UNDER, PLAY_OVER = 0.2, (0.1, 0.35), (0.15, 0.4)
# Rings that fill a space may fall short by less than their thinnest shim. Tightening closes that.
SHORTFALL = 0.124


class Seat(NamedTuple):
    plate: Plate
    hole: Hole
    low: float
    high: float
    """With its hub, if that is on this pin."""
    guide: tuple[float, float] | None = None
    """For a block, the faces of the plate that it slides in."""

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2


class Item(NamedTuple):
    """A piece of hardware before it has a name. The first item of a pin is the pin itself."""

    role: str
    z: float
    ring: Ring
    head: Sequence[Section] = ()
    fastened_to: Sequence[str | int] = ()
    """Plates by name, and items of this pin by number."""
    keyed_to: Sequence[str] = ()
    on: Seat | None = None
    """Where it does not travel with the pin's holder."""
    offset: complex = 0j
    cut: bool = False
    """Whether it is cut from the sheet, with a square hole."""

    @property
    def bottom(self) -> float:
        return min([self.z, *(section.z for section in self.head)])

    @property
    def top(self) -> float:
        return max([self.z + self.ring.length, *(section.top for section in self.head)])


def seats_on(plan: Plan, pin: str, heights: Mapping[str, float]) -> list[Seat]:
    """Of the plates that have a height so far, from the bottom up."""
    seats = []
    for plate, hole in plan.on(pin):
        if plate.name in heights:
            z, (below, above) = heights[plate.name], (0.0, 0.0) if hole.at else plate.hub
            guide = (z, z + max(plate.thickness, plan.plates[plate.runs_in].thickness)) if plate.runs_in else None
            seats.append(Seat(plate, hole, z - below, z + plate.thickness + above, guide))
    return sorted(seats, key=lambda seat: seat.low)


def stacked(role: str, z: float, rings: Sequence[Ring]) -> list[Item]:
    items = []
    for ring in rings:
        items.append(Item("shim" if "him" in ring.item else role, z, ring))
        z += ring.length
    return items
