"""Makes each slide a block in a slot.

A sliding body with nothing on it but its pin is itself the block. One that carries more, such as a yoke or a rack,
stands on a long block of its own, the *shoe*. A slot that would run into a hole or another slot gets a plate of its
own, the *rails*, fixed to the guiding body.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.machine.catalogue import Screw
from centrode.machine.fastening import fixings
from centrode.machine.fits import pin_of
from centrode.machine.plan import Plan
from centrode.machine.plate import Bar, Hole, Pin, Plate, spot
from centrode.model import FRAME, Slide

_BLOCK_LENGTH = 1.4  # In widths.


def add_slides(plan: Plan) -> None:
    for slide in reversed(plan.scheme.slides):  # A link's own slots are cut before its shoe is placed.
        if plan.sizes.ready_made:
            _add_guide_pins(plan, slide)
        else:
            block = _block(plan, slide) or _shoe_under_plate(plan, slide) or _shoe_under_link(plan, slide)
            assert block.block
            plan.put(replace(block, runs_in=_cut_slot(plan, slide.guide, _slot(plan, slide, block.block))))
            for pin in (plan.pins[hole.pin] for hole in block.holes):
                if pin.screw:
                    on, kept = plan.on(pin.name), pin._replace(radius=pin.screw.keeper.outer / 2)
                    plan.join(kept, {p.name: h.at for p, h in on}, fixed=[p.name for p, h in on if h.fixed])


def _add_guide_pins(plan: Plan, slide: Slide) -> None:
    """For a runner that came with its slot."""
    for number, (at, diameter) in enumerate(slide.pins.items(), 1):
        pin = pin_of(plan.sizes, str(number), "guide", diameter=diameter)
        guide, runner = plan.link_of(slide.guide), plan.plates[slide.runner]
        plan.join(pin, {guide.name: at}, fixed=[guide.name])
        plan.put(
            runner.drilled(
                Hole(pin.name, complex(plan.cycle.path(guide.link, at, seen_from=runner.link)[0]), diameter, cut=False)
            )
        )


def direction_of(plan: Plan, slide: Slide) -> complex:
    """The line of the slide in the runner's axes. It points to the right, or else upward."""
    cycle = plan.cycle
    path = cycle.path(slide.runner, 0j, seen_from=slide.guide)
    chord = path[abs(path - path[0]).argmax()] - path[0]
    if abs(chord) < 1e-9:
        return 1
    along = chord / abs(chord) * cycle.turn[slide.guide][0] / cycle.turn[slide.runner][0]
    along = (
        complex(round(along.real, 7), round(along.imag, 7)) if min(abs(along.real), abs(along.imag)) < 1e-7 else along
    )
    return along if (along.real, along.imag) > (0, 0) else -along


def _half_width(plan: Plan, screw: Screw | None) -> float:
    """Of a block. A kit's is narrow enough for the keepers to cover the edges of its slot."""
    sizes = plan.sizes
    if screw is None:
        return sizes.width / 2
    webbed = (screw.thread + sizes.fit) / 2 + sizes.order.least_web(sizes.order.stock.thickness)
    return min(max(screw.retainer.outer / 2, webbed), 0.4 * screw.keeper.outer)


def _block(plan: Plan, slide: Slide) -> Plate | None:
    plate, *others = plan.plates_of(slide.runner)
    sprung = plan.sizes.screw and any(preload.body == slide.runner for preload in plan.scheme.preloads)
    if others or sprung or plate.given or not plate.bore or len(plate.holes) > 1 or plate.slots or any(plate.marks):
        return None
    pin = plan.pins[plate.bore.pin]
    if pin.shaft:
        return None
    half = _half_width(plan, pin.screw) if pin.screw else max(plan.sizes.width / 2, plate.boss(plate.bore))
    length = half * (2 if pin.screw else _BLOCK_LENGTH)
    return replace(plate, block=Bar(0j, direction_of(plan, slide), -length, length, half))


def _shoe_under_plate(plan: Plan, slide: Slide) -> Plate | None:
    """Screwed straight to a rack or a bar, if that has room for two screws along the slide."""
    plate, *others = plan.plates_of(slide.runner)
    along = direction_of(plan, slide)
    for places, dowel in fixings(plan, plate, along=along) if plate.given and not others else ():
        first, *rest = sorted(places, key=lambda at: (at / along).real)
        span = (rest[0] - first) / along if rest else 0j
        if abs(span.imag) < 1e-6 and span.real >= 2 * plan.sizes.width:
            half = _half_width(plan, dowel.screw)
            return _shod(plan, plate, Bar(first, along, -half, span.real + half, half), dowel)
    return None


def _shoe_under_link(plan: Plan, slide: Slide) -> Plate:
    """At the nearest place along the slide where the shoe's dowels and its slot are in nobody's way."""
    sizes, plate, guide = plan.sizes, plan.link_of(slide.runner), plan.link_of(slide.guide)
    along, side = direction_of(plan, slide), _half_width(plan, sizes.screw)
    ends = (corner for slot in plate.slots for corner in slot.corners())
    overhang = max(abs((at / along).imag) for at in (0j, *ends, *(hole.at for hole in plate.holes)))
    half = max((1.25 if sizes.screw else 1.5) * sizes.width, 0.4 * overhang)  # A short shoe under a wide plate jams.
    steps = np.arange(1, 121) * max(sizes.width / 4, (sizes.proportions.extent + overhang + half) / 50)
    centers = np.append(0.0, np.column_stack([steps, -steps]))
    others = [each for each in plan.plates.values() if each.link not in (guide.link, FRAME) and not each.block]
    others = [
        each for each in others if each.given or (each.link != plate.link and (each.holes or each.slots or each.marks))
    ]
    radius = sizes.screw.keeper.outer / 2 if sizes.screw else None
    dowels = along * (centers[:, None] + np.array([-half, half]))
    unswept = np.logical_and(*plan.clear_of(others, plate.link, dowels, radius=radius).T)

    def faults(index: int) -> tuple[bool, bool, bool]:
        crowded = plate.room(shapely.multipoints(coordinates(dowels[index]))) < (radius or sizes.width / 2) + (
            sizes.clearance if radius else 0
        )
        return (
            crowded,
            guide.room(_slot(plan, slide, bar(index)).shape()) < _margin(guide, sizes.wall),
            not unswept[index],
        )

    def bar(index: int) -> Bar:
        center, reach = float(centers[index]), half + side
        return Bar(0j, along, center - reach, center + reach, side)

    faultless = (index for index in np.flatnonzero(unswept).tolist() if not any(faults(index)))
    best = next(faultless, None)
    return _shod(plan, plate, bar(min(range(len(centers)), key=faults) if best is None else best))


def _shod(plan: Plan, plate: Plate, shoe: Bar, dowel: Pin | None = None) -> Plate:
    name = plan.free_name(f"{plate.link}-shoe")
    plan.put(Plate(name, plate.link, plan.sizes, block=shoe))
    places = [shoe.place(shoe.start + shoe.half_width), shoe.place(shoe.end - shoe.half_width)]
    plan.fasten(plate.name, name, places, dowel)
    return plan.plates[name]


def _slot(plan: Plan, slide: Slide, block: Bar) -> Bar:
    cycle, sizes = plan.cycle, plan.sizes
    along = block.direction * cycle.turn[slide.runner][0] / cycle.turn[slide.guide][0]
    path = cycle.path(slide.runner, block.through, seen_from=slide.guide)
    slid, spare = ((path - path[0]) / along).real, sizes.fit + sizes.width / 8
    start, end = slid.min() + block.start - spare, slid.max() + block.end + spare
    return Bar(complex(path[0]), complex(along), float(start), float(end), block.half_width + sizes.fit / 2)


def _margin(plate: Plate, plain: float) -> float:
    """The room that a slot needs from other holes. In a kit, the keepers must pass their hardware."""
    return plate.overhang + 2 * plate.sizes.clearance if plate.sizes.screw else plain


def _cut_slot(plan: Plan, guide: str, slot: Bar) -> str:
    """Returns the name of the plate that has the slot."""
    plate, sizes = plan.link_of(guide), plan.sizes
    if plate.room(slot.shape()) >= _margin(plate, sizes.wall / 2):
        plan.put(replace(plate, slots=(*plate.slots, slot)))
        return plate.name
    return add_rails(plan, plate, slot)


def add_rails(plan: Plan, plate: Plate, slot: Bar) -> str:
    """A plate for the slot alone, fixed to another at the slot's ends. Returns its name."""
    sizes = plan.sizes

    def near(end: float, way: int) -> Iterator[complex]:
        """Beyond that end of the slot. A kit's post may also stand beside it, where the end is close to a shaft."""
        aside = slot.half_width + plate.overhang + sizes.width / 2
        for step in count(2 if sizes.screw else 1):
            yield slot.place(end + way * step * sizes.width / 2)
            for side in (aside, -aside) if sizes.screw else ():
                yield slot.place(end - way * (step - 2) * sizes.width / 2, side)

    ends = (near(slot.start, -1), near(slot.end, 1))
    places = [next(at for at in end if plate.room(spot(at)) >= sizes.width / 2) for end in ends]
    rails = Plate(plan.free_name(f"{plate.name}-rails"), plate.link, sizes, slots=(slot,), use="rails")
    plan.put(rails)
    plan.fasten(plate.name, rails.name, places)
    return rails.name
