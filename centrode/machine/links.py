"""Turns bodies into plates, and pivots into pins through them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from centrode.geometry.contour import Region
from centrode.geometry.shapes import circle
from centrode.machine.catalogue import MOTORS
from centrode.machine.cycle import Cycle
from centrode.machine.fits import asked_drive, pin_of, screw_for_bore, screw_for_room, shaft_of
from centrode.machine.locating import material_round, round_hole_at
from centrode.machine.plan import Plan
from centrode.machine.plate import Hole, Pin, Plate, spot
from centrode.machine.sizes import COINCIDENT, Sizes
from centrode.model import FRAME, Body, Contact, Pivot, Scheme


def pivoted(scheme: Scheme, contacts: Sequence[Contact], cycle: Cycle, sizes: Sizes) -> Plan:
    """Each body's own plates, a link for each body that needs one, and the pins of all pivots."""
    plan = Plan(scheme, cycle, sizes, level=[*map(tuple, scheme.level), *((c.first, c.second) for c in contacts)])
    pivots = _merged(scheme.pivots, COINCIDENT * sizes.proportions.longest)
    names = {plate.name for body in scheme.bodies for plate in body.plates}
    bodies = {FRAME: Body(FRAME, cycle.motions[FRAME])} | {body.name: body for body in scheme.bodies}
    for body in bodies.values():
        own = [Plate(plate.name, body.name, sizes, given=plate) for plate in body.plates]
        own = [*_drilled_for_pivot(body, own[:1], pivots), *own[1:]]
        if body.name == FRAME or _needs_link(plan, body, own, pivots):
            name = f"{body.name}-carrier" if body.name in names else body.name
            plan.put(
                Plate(
                    name,
                    body.name,
                    sizes,
                    marks=_marks(plan, body, own),
                    width=body.width if sizes.ready_made else None,
                )
            )
        plan.put(*own)
    for pivot in pivots:
        add_pivot(plan, pivot)
    return plan


def _merged(pivots: Sequence[Pivot], least: float) -> list[Pivot]:
    """Pivots at one place on a body share a pin."""
    merged: list[Pivot] = []
    for pivot in pivots:
        at = {body: place + 0j if abs(place) > least else 0j for body, place in pivot.at.items()}
        twins = [each for each in merged if any(abs(each.at[b] - at[b]) <= least for b in each.at.keys() & at.keys())]
        if not twins:
            merged.append(replace(pivot, at=at))
            continue
        at |= {body: place for twin in twins for body, place in twin.at.items()}
        merged = [replace(each, at=at) if each is twins[0] else each for each in merged if each not in twins[1:]]
    return merged


def _holds(plate: Plate, at: complex) -> bool:
    """Whether a kind's plate has a bore or a hole for a pivot there."""
    assert plate.given
    return bool(plate.given.bore and not at) or round_hole_at(plate.given.region, at) is not None


def _drilled_for_pivot(body: Body, own: Sequence[Plate], pivots: Sequence[Pivot]) -> Iterator[Plate]:
    """A body's only pivot goes straight into its plate, if that is solid there."""
    places = [pivot.at[body.name] for pivot in pivots if body.name in pivot.at]
    for plate in own:
        sizes, given = plate.sizes, plate.given
        lone = sizes.screw and body.name != FRAME and len(places) == 1 and not _holds(plate, places[0])
        if given and lone and material_round(plate.shape, places)[0] >= sizes.width / 2:
            given = replace(given, region=given.region.with_holes(circle(sizes.pin / 2, places[0])))
        yield replace(plate, given=given)


def _marks(plan: Plan, body: Body, own: Sequence[Plate]) -> tuple[complex, ...]:
    if body.name == FRAME:
        return (0j,) if plan.sizes.ready_made else ()
    return tuple(at + 0j for at in body.points.values() if not any(_holds(plate, at) for plate in own))


def _needs_link(plan: Plan, body: Body, own: Sequence[Plate], pivots: Sequence[Pivot]) -> bool:
    if plan.sizes.ready_made:
        return False
    places = [pivot.at[body.name] for pivot in pivots if body.name in pivot.at]
    unheld = any(not any(_holds(plate, at) for plate in own) for at in places)
    guides = any(slide.guide == body.name for slide in plan.scheme.slides)
    sprung = plan.sizes.screw and any(preload.body == body.name for preload in plan.scheme.preloads)
    return bool(not own or unheld or guides or sprung or _marks(plan, body, own))


def add_pivot(plan: Plan, pivot: Pivot) -> None:
    places = {
        plate.name: at
        for body, at in pivot.at.items()
        for plate in plan.plates_of(body)
        if (_holds(plate, at) if plate.given else not plate.block and plate.use != "wall")
    }
    given = [plan.plates[name] for name in places if plan.plates[name].given]
    if not plan.sizes.screw and any(plate.options.bore == 0 and not places[plate.name] for plate in given):
        return
    for plate in given if plan.sizes.screw else ():
        _without_hole(plan, plate, places[plate.name])
    driven = None if pivot.latch else _driven_body(plan, pivot, places)
    if driven:
        make_shaft(plan, pivot.name, places, driven)
    else:
        # A kit's latch is a push fit in its middle plate, so that it stays where it is put.
        tight = list(places)[:1] if pivot.latch and plan.sizes.screw else []
        plan.join(_pin(plan, pivot, places), places, fixed=tight)


def make_shaft(plan: Plan, name: str, places: Mapping[str, complex], body: str) -> None:
    """Puts the plates on a shaft that turns with those of one body."""
    driven = [plan.plates[plate] for plate in places if plan.plates[plate].link == body]
    sizing = driven if plan.sizes.screw or any(plate.given for plate in driven) else None
    pin = shaft_of(plan.sizes, name, driven, bore=_asked_bore(plan, places, sizing))
    plan.join(pin, places, fixed=[plate.name for plate in driven])


def _asked_bore(plan: Plan, places: Mapping[str, complex], among: Sequence[Plate] | None = None) -> float | None:
    plates = [plan.plates[name] for name in places] if among is None else among
    return min((bore for plate in plates if not places[plate.name] and (bore := plate.options.bore)), default=None)


def _driven_body(plan: Plan, pivot: Pivot, places: Mapping[str, complex]) -> str | None:
    """The body that the pivot's shaft turns with, if torque must pass through it."""
    scheme, plates = plan.scheme, [plan.plates[name] for name in places]
    if FRAME in pivot.at and scheme.input in pivot.at:
        return scheme.input
    for body in pivot.at:
        own = [plate for plate in plates if plate.link == body]
        keyed = plan.sizes.screw and any(asked_drive(plate) and not places[plate.name] for plate in own)
        if len(own) > 1 or (keyed and body != FRAME):
            return body
    if plan.sizes.screw and FRAME in pivot.at and scheme.output in pivot.at and _has_output_shaft(plan, pivot):
        return scheme.output
    return None


def _has_output_shaft(plan: Plan, pivot: Pivot) -> bool:
    """A wheel gets a shaft to take its motion off, unless that would come out inside the motor."""
    kit, scheme = plan.sizes.order.kit, plan.scheme
    if kit is None or scheme.output is None:
        return False
    wheel = any(plate.bore for plate in scheme.body(scheme.output).plates)
    drives = (other.at[FRAME] for other in scheme.pivots if {FRAME, scheme.input} <= other.at.keys())
    motor = MOTORS[kit.drive].case / 2 + plan.sizes.width if kit.drive in MOTORS else 0.0
    return wheel and all(abs(at - pivot.at[FRAME]) > motor for at in drives)


def _pin(plan: Plan, pivot: Pivot, places: Mapping[str, complex]) -> Pin:
    sizes, bore = plan.sizes, _asked_bore(plan, places)
    given = [(plate, places[name]) for name in places if (plate := plan.plates[name]).given]
    if pivot.latch:
        return pin_of(sizes, pivot.name, "latch", diameter=bore)
    if sizes.screw and bore:
        plates = [plan.plates[name] for name, at in places.items() if not at]
        return pin_of(sizes, pivot.name, "pin", screw=screw_for_bore(sizes, pivot.name, bore, plates))
    if sizes.screw:
        return pin_of(sizes, pivot.name, "pin", screw=screw_for_room(sizes, pivot.name, given))
    there = (round_hole_at(p.given.region, at) or p.options.bore or p.given.bore for p, at in given if p.given)
    return pin_of(sizes, pivot.name, "pin", diameter=min(filter(None, there), default=bore))


def _without_hole(plan: Plan, plate: Plate, at: complex) -> None:
    """A kit cuts its own hole in place of the one that a kind's plate came with."""
    assert plate.given
    region = plate.given.region
    holes = [hole for hole in region.holes if not hole.circle or abs(hole.circle.center - at) > 1e-6]
    if len(holes) < len(region.holes):
        plan.put(replace(plate, given=replace(plate.given, region=Region(region.outer, holes))))


def choose_anchors(plan: Plan) -> None:
    """A kit's screw is clamped to one of its plates, and the others run on sleeves."""
    for pin in list(plan.pins.values()):
        on = plan.on(pin.name)
        if pin.kind == "pin" and not any(hole.fixed for _, hole in on):
            anchor = min((p for p, _ in on), key=lambda p: (not p.block, p.link != FRAME, p.given is not None))
            plan.join(pin, {plate.name: hole.at for plate, hole in on}, fixed=[anchor.name])


def drill_tracing_points(plan: Plan) -> None:
    """A hole for a pen or a pin at each point that is no joint, where there is room for one."""
    sizes = plan.sizes
    for body in plan.scheme.bodies:
        for name, at in body.points.items():
            for plate in plan.plates_of(body.name):
                if at in plate.marks and plate.room(spot(at)) >= (sizes.pin + sizes.fit + sizes.wall) / 2:
                    plan.put(plate.drilled(Hole(name, at + 0j, sizes.pin + sizes.fit)))
