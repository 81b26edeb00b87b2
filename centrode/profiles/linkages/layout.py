"""Turns the links of a chain into plates with holes, slots and blocks, before any has a height.

A sliding link with nothing on it but its pin is a block in a slot of its guide's plate. One that
carries more, such as a yoke, stands on a long block of its own, the *shoe*. A slot that would run
into a hole or another slot gets a plate of its own, the *rails*, doweled to the link.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.geometry.linkage import FRAME, Guide, Movement
from centrode.profiles.linkages.plate import Bar, Hole, Pin, Plate, spot
from centrode.profiles.linkages.sizes import COINCIDENT, Sizes

_BLOCK_LENGTH = 1.4  # In widths.


@dataclass
class Layout:
    movement: Movement
    sizes: Sizes
    plates: dict[str, Plate] = field(default_factory=dict)
    pins: dict[str, Pin] = field(default_factory=dict)

    def copy(self) -> Layout:
        return replace(self, plates=dict(self.plates), pins=dict(self.pins))

    def put(self, *plates: Plate) -> None:
        self.plates.update((plate.name, plate) for plate in plates)

    def free_name(self, wanted: str) -> str:
        taken = {name.casefold() for name in (*self.plates, *self.pins, *self.movement.chain.joints)}
        return next(name for n in count(1) if (name := f"{wanted}-{n}" if n > 1 else wanted).casefold() not in taken)

    def on(self, pin: str) -> list[tuple[Plate, Hole]]:
        """The plates that a pin goes through, each with its hole."""
        return [(plate, hole) for plate in self.plates.values() for hole in plate.holes if hole.pin == pin]

    def fasten(self, one: Plate, other: Plate, places: Iterable[complex], *, post: bool = False) -> None:
        """Adds two plates of one link, fixed to each other at two places."""
        holes = []
        for letter, at in zip("ab", places, strict=True):
            name = self.free_name(f"{other.name}-{letter}")
            self.pins[name] = Pin(name, "post" if post else "dowel", self.sizes.pin)
            holes.append(Hole(name, at, self.sizes.pin))
        self.put(one.drilled(*holes), other.drilled(*holes))

    def clear_of(self, plates: Iterable[Plate], link: str, places: Array) -> Array:
        """Which places on a link could hold a pin that none of the plates ever reaches."""
        state = self.movement.state(self.movement.fine_inputs[::3])
        paths = state.origin(link).value + state.turn(link).value * places[..., None]
        clear = np.ones(places.shape, dtype=bool)
        for plate in plates:
            body = shapely.Polygon(coordinates(plate.outline.sample(self.sizes.clearance)[2]))
            body = body.buffer(self.sizes.width / 2 + 2 * self.sizes.clearance, quad_segs=4)
            seen = (paths - state.origin(plate.link).value) * state.turn(plate.link).value.conjugate()
            shapely.prepare(body)
            clear &= ~shapely.contains_xy(body, seen.real, seen.imag).any(axis=-1)
        return clear


def lay_out(movement: Movement, sizes: Sizes) -> Layout:
    layout, chain = Layout(movement, sizes), movement.chain
    pin_at = _shared_pins(layout)
    for link, points in chain.links.items():
        holes = {
            pin_at[joint]: _hole(layout, link, pin_at[joint], at) for joint, at in points.items() if joint in pin_at
        }
        marks = tuple(at for joint, at in points.items() if joint not in pin_at and link != FRAME)
        layout.put(Plate(link, link, sizes, tuple(holes.values()), marks=marks))
    for link in reversed(chain.guides):  # A link's own slots are cut before its shoe is placed.
        _add_slide(layout, link)
    for link in chain.links.keys() - {FRAME}:
        _drill_tracing_points(layout, link)
    return layout


def _shared_pins(layout: Layout) -> dict[str, str]:
    """The pin at each joint of two or more links. Joints at one place on a link share a pin."""
    chain, sizes = layout.movement.chain, layout.sizes
    pin_at = {joint: joint for joint, links in chain.joints.items() if len(links) > 1}
    least = COINCIDENT * chain.size
    for points in chain.links.values():
        joints = [joint for joint in points if joint in pin_at]
        for joint in joints:
            twin = next(other for other in joints if abs(points[other] - points[joint]) <= least)
            pin_at = {key: pin_at[twin] if pin == pin_at[joint] else pin for key, pin in pin_at.items()}
    for name in dict.fromkeys(pin_at.values()):
        joints = [joint for joint, pin in pin_at.items() if pin == name]
        centered = [link for joint in joints for link in chain.joints[joint] if not chain.links[link][joint]]
        diameter = min(filter(None, (sizes.options(link).bore for link in centered)), default=sizes.pin)
        layout.pins[name] = Pin(name, "shaft" if chain.driver.joint in joints else "pin", float(diameter))
    return pin_at


def _hole(layout: Layout, link: str, pin: str, at: complex) -> Hole:
    chain, (_, kind, diameter) = layout.movement.chain, layout.pins[pin]
    at = at if abs(at) > COINCIDENT * chain.size else 0j
    fast = kind == "shaft" and link == chain.driver.links[0]
    asked = None if at else layout.sizes.options(link).bore
    return Hole(pin, at, asked or diameter + (0 if fast else layout.sizes.fit))


def _add_slide(layout: Layout, link: str) -> None:
    movement, plate = layout.movement, layout.plates[link]
    slid = movement.state(movement.fine_inputs).slide(link).value
    travel = Bar(movement.chain.guides[link], float(slid.min()), float(slid.max()), 0.0)
    if plate.bore and len(plate.holes) == 1 and not plate.slots and not any(plate.marks):
        half = max(layout.sizes.width / 2, plate.boss(plate.bore))
        runner = replace(plate, block=Bar(Guide(link), -_BLOCK_LENGTH * half, _BLOCK_LENGTH * half, half))
    else:
        shoe = _shoe(layout, plate, travel)
        name, end = layout.free_name(f"{link}-shoe"), shoe.half_width
        layout.fasten(plate, Plate(name, link, layout.sizes, block=shoe), [shoe.start + end, shoe.end - end])
        runner = layout.plates[name]
    assert runner.block
    layout.put(replace(runner, runs_in=_cut_slot(layout, _slot(travel, runner.block, layout.sizes))))


def _slot(travel: Bar, block: Bar, sizes: Sizes) -> Bar:
    spare = sizes.fit + sizes.width / 8
    start, end = travel.start + block.start - spare, travel.end + block.end + spare
    return Bar(travel.line, start, end, block.half_width + sizes.fit / 2)


def _shoe(layout: Layout, plate: Plate, travel: Bar) -> Bar:
    """The nearest place along the guide where the shoe's dowels and its slot are in nobody's way."""
    sizes, guide = layout.sizes, layout.plates[travel.line.link]
    ends = (corner for slot in plate.slots for corner in slot.corners())
    overhang = max(abs(at.imag) for at in (0j, *ends, *(hole.at for hole in plate.holes)))
    half = max(1.5 * sizes.width, 0.4 * overhang)  # A short shoe under a wide plate would jam.
    steps = np.arange(1, 121) * max(sizes.width / 4, (sizes.extent + overhang + half) / 50)
    centers = np.append(0.0, np.column_stack([steps, -steps]))
    others = [other for other in layout.plates.values() if other.link not in (plate.link, guide.link, FRAME)]
    others = [other for other in others if not other.block and (other.holes or other.slots or other.marks)]
    unswept = layout.clear_of(others, plate.link, centers - half) & layout.clear_of(others, plate.link, centers + half)

    def faults(index: int) -> tuple[bool, bool, bool]:
        dowels = shapely.MultiPoint([(centers[index] + end, 0) for end in (-half, half)])
        slot = _slot(travel, bar(index), sizes).shape()
        return plate.room(dowels) < sizes.width / 2, guide.room(slot) < sizes.wall, not unswept[index]

    def bar(index: int) -> Bar:
        center, reach = float(centers[index]), half + sizes.width / 2
        return Bar(Guide(plate.link), center - reach, center + reach, sizes.width / 2)

    faultless = (index for index in np.flatnonzero(unswept).tolist() if not any(faults(index)))
    best = next(faultless, None)
    return bar(min(range(len(centers)), key=faults) if best is None else best)


def _cut_slot(layout: Layout, slot: Bar) -> str:
    """Returns the name of the plate that has the slot."""
    plate, sizes = layout.plates[slot.line.link], layout.sizes
    if plate.room(slot.shape()) >= sizes.wall / 2:
        layout.put(replace(plate, slots=(*plate.slots, slot)))
        return plate.name

    def beyond(end: float, way: int) -> Iterator[complex]:
        return (slot.place(end + way * step * sizes.width / 2) for step in count(1))

    ends = (beyond(slot.start, -1), beyond(slot.end, 1))
    places = [next(at for at in end if plate.room(spot(at)) >= sizes.width / 2) for end in ends]
    rails = Plate(layout.free_name(f"{plate.name}-rails"), plate.link, sizes, slots=(slot,))
    layout.fasten(plate, rails, places)
    return rails.name


def _drill_tracing_points(layout: Layout, link: str) -> None:
    """A hole for a pen or a pin at each point that is no joint, where there is room for one."""
    sizes, chain = layout.sizes, layout.movement.chain
    for joint, at in chain.links[link].items():
        plate = layout.plates[link]
        if at in plate.marks and plate.room(spot(at)) >= (sizes.pin + sizes.fit + sizes.wall) / 2:
            layout.put(plate.drilled(Hole(joint, at, sizes.pin + sizes.fit)))
