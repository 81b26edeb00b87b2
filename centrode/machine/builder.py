"""Makes the machine from a kind's bodies and joints: its plates, their stack, the frame and the hardware."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from centrode.geometry.jet import Array
from centrode.machine.balance import balanced
from centrode.machine.drive import driven
from centrode.machine.features import fit_out
from centrode.machine.fit_checks import construction_checks, hole_checks
from centrode.machine.hardware import hardware_of
from centrode.machine.heights import heights_of
from centrode.machine.inference import inferred_scheme
from centrode.machine.mounting import add_mounting_holes
from centrode.machine.order import Order
from centrode.machine.plain_pins import dowels
from centrode.machine.plan import Plan
from centrode.machine.plate import Bar, Plate
from centrode.machine.remedies import with_raised_rails
from centrode.machine.search import Search
from centrode.machine.springs import springs_of
from centrode.machine.supplies import supplies_of
from centrode.machine.trimming import side_mark, spoke_windows
from centrode.model import Contact, Figure, Kit, Mechanism, Part, Scheme, Sketch
from centrode.settings import PartOptions


def construct(mechanism: Mechanism, order: Order) -> Mechanism:
    return balanced(mechanism, order, _constructed)


def _constructed(mechanism: Mechanism, order: Order) -> Mechanism:
    scheme = mechanism.scheme or (inferred_scheme(mechanism) if order.kit else None)
    if scheme is None:
        return fit_out(mechanism, order.parts, order.stock)
    links = {plate.name: body.name for body in scheme.bodies for plate in body.plates}
    parts = [replace(part, link=links.get(part.name, part.link)) for part in mechanism.parts]
    mechanism = replace(mechanism, parts=parts, scheme=scheme)
    if not order.kit and scheme.supply == "plates":
        mechanism = replace(mechanism, hardware=[*mechanism.hardware, *dowels(mechanism.assembled)])
        return fit_out(mechanism, order.parts, order.stock)
    mechanism, plan = _built(mechanism, scheme, order)
    mechanism = fit_out(mechanism, _options(plan), order.stock, chosen=order.parts)
    if plan.sizes.screw is None:
        return mechanism
    supplies = list(supplies_of(mechanism, plan.base.name, plan.sizes.screw))
    return replace(mechanism, kit=Kit(plan.base.name, plan.plates_of(plan.scheme.input)[0].name, supplies=supplies))


def _built(mechanism: Mechanism, scheme: Scheme, order: Order) -> tuple[Mechanism, Plan]:
    if scheme.supply == "pins" and not order.kit:
        supplied = (
            replace(body, plates=[p for p in mechanism.assembled if p.link == body.name], points={})
            for body in scheme.bodies
        )
        scheme = replace(scheme, bodies=list(supplied))
    search = Search(scheme, mechanism.contacts, mechanism.inputs, order)
    levels, hooked = search.best
    if order.kit:
        levels = driven(with_raised_rails(levels, search.sweeps), search.sweeps)
    plan, heights = levels.plan, heights_of(levels, search.sweeps)
    hardware, collars = hardware_of(plan, heights)
    if order.kit:
        add_mounting_holes(plan, heights)
    plates = [plate for plate in plan.plates.values() if plate.use != "spring"]
    parts = [*(_part(plan, plate, heights[plate.name]) for plate in plates), *collars]
    listed = [part.name for part in mechanism.parts]
    parts.sort(key=lambda part: listed.index(part.name) if part.name in listed else len(listed))
    figures: dict[str, Figure] = {}
    if order.kit or scheme.supply == "linkage":
        height = max(heights[plate.name] + plate.thickness + plate.hub[1] for plate in plates)
        figures = {"levels": len({levels.of[plate.name] for plate in plates}), "stack_height_mm": height}
    built = replace(
        mechanism,
        parts=[*parts, *(part for part in mechanism.parts if part.motion is None)],
        scheme=search.scheme if order.kit else mechanism.scheme,
        contacts=[*mechanism.contacts, *_snug_blocks(plan)],
        figures={**mechanism.figures, **figures},
        checks=[*mechanism.checks, *hole_checks(plan), *construction_checks(levels, search.sizes[0])],
        sketches=[*mechanism.sketches, *_slot_lines(plan)],
        hardware=[*(() if order.kit else mechanism.hardware), *hardware],
        springs=list(springs_of(plan, hooked, heights)),
        design={**mechanism.design, **_worked_out(plan)},
    )
    return built, plan


def bare_links(scheme: Scheme, inputs: Array, order: Order) -> Sequence[Part]:
    """The plates of a linkage before they are stacked, for their masses. This is far quicker than a build."""
    search = Search(scheme, (), inputs, order)
    plan = search.plan(search.sizes[0])[0]
    bare = Mechanism(parts=[_part(plan, plate) for plate in plan.plates.values()], inputs=inputs)
    options = {name: table for name, table in _options(plan).items() if name in plan.plates}
    return fit_out(bare, options, order.stock).parts


def _part(plan: Plan, plate: Plate, z: float = 0.0) -> Part:
    kit, region = plan.sizes.order.kit, plate.region()
    if kit and kit.spokes:
        region = region.with_holes(*spoke_windows(plate, region, kit.spokes))
    if kit and kit.side_marks and not plate.block:
        region = region.with_holes(*side_mark(plate, region))
    part = plate.given or Part(plate.name, region, None, plate.thickness, tolerance=plan.sizes.order.tolerance)
    bore = plate.bore.diameter if plate.bore else None
    if not kit and plate.given:
        bore = plate.given.bore or bore
    motion, body = plan.cycle.motions[plate.link], None if kit else part.body
    return replace(part, region=region, motion=motion, z=z, bore=bore, link=plate.link, body=body)


def _options(plan: Plan) -> Mapping[str, PartOptions]:
    """A kit sets each bore and its drive. Its plates stand apart, so that none are fused into a body."""
    if not plan.sizes.order.kit:
        return plan.sizes.order.parts
    fused = {plate.given.body for plate in plan.plates.values() if plate.given} - set(plan.plates)
    options = {name: table for name, table in plan.sizes.order.parts.items() if name not in fused}
    for plate in plan.plates.values():
        if plate.bore and plate.use != "spring" and not (plate.given and plate.given.blank_of):
            options[plate.name] = plate.options_at(plate.bore)
    return options


def _snug_blocks(plan: Plan) -> list[Contact]:
    """A block touches its slot only if the fit leaves it no play."""
    blocks = plan.plates.values() if plan.sizes.fit <= plan.sizes.order.tolerance else ()
    return [Contact(block.runs_in, block.name, plan.sizes.fit / 2) for block in blocks if block.runs_in]


def _slot_lines(plan: Plan) -> Iterator[Sketch]:
    for plate in plan.plates.values():
        for slot in (slot for slot in plate.slots if isinstance(slot, Bar)):
            yield Sketch("construction", np.array([slot.place(slot.start), slot.place(slot.end)]), plate.name)


def _worked_out(plan: Plan) -> dict[str, float | str]:
    sizes, unit = plan.sizes, plan.sizes.order.unit
    if sizes.screw:
        return {"kit.screw": sizes.screw.name, "kit.fit": sizes.fit / unit}
    keys = ("width", "pin", "fit", "gap") if sizes.order.has_plates else ()
    return {f"plates.{key}": getattr(sizes, key) / unit for key in keys}
