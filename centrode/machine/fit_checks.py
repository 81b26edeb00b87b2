"""What the builder has to say: whether each hole suits its pin, and what it did to let the machine run."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from centrode.advice import Change, advised
from centrode.machine.levels import Levels
from centrode.machine.plan import Plan
from centrode.machine.plate import DRIVES, Plate
from centrode.machine.sizes import Sizes
from centrode.model import Check, Status
from centrode.wording import listing, rounded_down, rounded_up

_LEAST_WEB = 0.1  # Between two holes, in diameters of the smaller.
_LEAST_WALL = 0.2  # Round a pin, in its diameters.


def hole_checks(plan: Plan) -> list[Check]:
    found = [*_crowded_holes(plan), *_thin_links(plan.sizes), *(_overruled if plan.sizes.screw else _misfits)(plan)]
    found += [check for plate in plan.plates.values() for check in _seating(plan, plate)] if plan.sizes.screw else []
    return found or [Check("pin-fit", "pass", "Every hole fits its pin, and has material round it.")]


def _crowded_holes(plan: Plan) -> Iterator[Check]:
    most = rounded_down(plan.sizes.proportions.closest / 2, 2)
    remedy = f"Keep plates.pin and the bores to {most:g} mm or less, and plates.fit to a tenth of that."
    if plan.sizes.screw:
        remedy = "Make the machine larger: the screws of a kit are too large for it."
    for plate in (plate for plate in plan.plates.values() if not plate.given):
        for one, other in combinations([hole for hole in plate.holes if hole.cut], 2):
            apart, least = abs(one.at - other.at), _LEAST_WEB * min(one.diameter, other.diameter)
            web = apart - (one.diameter + other.diameter) / 2
            if web < least:
                message = (
                    f"The holes for {one.pin} and {other.pin} in {plate.name} are {apart:.4g} mm apart, too close "
                    f"for diameters of {one.diameter:.4g} mm and {other.diameter:.4g} mm."
                )
                yield Check("pin-fit", "fail", message, web, least, remedy, part=plate.name, place=one.at, unit="mm")


def _thin_links(sizes: Sizes) -> Iterator[Check]:
    wall, least = sizes.wall - sizes.fit / 2, _LEAST_WALL * sizes.pin
    if sizes.order.plates.width and wall < least:
        message = f"Links {sizes.width:g} mm wide leave only {wall:.3g} mm of material round pins of {sizes.pin:g} mm."
        width = rounded_up((sizes.pin + sizes.fit + 2.01 * least) / sizes.order.unit)
        yield advised(Check("pin-fit", "warn", message, wall, least, unit="mm"), {"plates.width": width})


def _seating(plan: Plan, plate: Plate) -> Iterator[Check]:
    """What a kit's hardware cannot make up for: a plate of the wrong thickness, a hub, or bolt holes under a collar."""
    order, key, options = plan.sizes.order, f"parts.{plate.name}", plate.options

    def check(status: Status, message: str, change: Change) -> Check:
        return advised(Check("pin-fit", status, message, part=plate.name), change)

    if plate.runs_in and plate.thickness + sum(plate.hub) > (guide := plan.plates[plate.runs_in]).thickness + 0.3:
        message = (
            f"{plate.name} is taller than {guide.name}, in whose slot it runs, so that its keepers cannot hold it."
        )
        yield check("fail", message, {f"{key}.thickness": guide.thickness / order.unit, f"{key}.hub": None})
    elif any(plate.hub) and not order.printed:
        message = f"The hub of {plate.name} has room in the stack, but is in no cut file: it must be turned."
        yield check("warn", message, {f"{key}.hub": None})
    stock = ((hole, pin.screw or pin.shaft) for hole in plate.holes if (pin := plan.pins.get(hole.pin)))
    pressed = [
        s.bearing for hole, s in stock if s and s.bearing and hole.diameter == s.bearing.outer and not hole.fixed
    ]
    width = max((bearing.length for bearing in pressed), default=0)
    if plan.sizes.ball and plate.use != "spring" and plate.thickness < width / 3:
        message = f"{plate.name} is {plate.thickness:g} mm thick, too thin to hold a bearing {width:.3g} mm wide."
        yield check("fail", message, {"kit.bearings": "plain"})
    if (bolts := options.bolt_circle) and plate.bore and (least := 2 * plate.bore.taken + bolts.hole) > bolts.diameter:
        message = f"The bolt holes of {plate.name} lie under the collars or washers of joint {plate.bore.pin}."
        yield check("warn", message, {f"{key}.bolt_circle.diameter": rounded_up((least + bolts.hole) / order.unit)})


def _overruled(plan: Plan) -> Iterator[Check]:
    """What `[parts]` asks of a plate that runs on a kit's shaft or sleeve, whose hardware sets the hole."""
    for plate in plan.plates.values():
        hole, asked = plate.bore, plate.options
        if hole is None:
            continue
        keys = [key for key in DRIVES if getattr(asked, key) not in (None, getattr(hole.drive, key, None))]
        if asked.bore is not None and not -1e-6 <= hole.diameter - asked.bore <= plan.sizes.fit + 1e-6:
            keys.append("bore")
        if keys:
            change = dict.fromkeys(f"parts.{plate.name}.{key}" for key in keys)
            message = f"The kit gives {plate.name} a hole of {hole.diameter:.4g} mm, in place of {listing(change)}."
            yield advised(Check("pin-fit", "warn", message, part=plate.name, place=0j), change)


def _misfits(plan: Plan) -> Iterator[Check]:
    """Bores that `[parts]` asks for, on a pin that another part has sized."""
    for plate in plan.plates.values():
        bore = plate.options.bore
        if bore is None or not plate.bore or plate.bore.pin not in plan.pins:
            continue
        pin, key = plan.pins[plate.bore.pin], f"parts.{plate.name}.bore"
        message = f"The bore of {plate.name} is {bore:g} mm, and {pin.kind} {pin.name} in it is {pin.diameter:g} mm."
        same, limit = f"{key} to {pin.diameter:g} mm", pin.diameter
        if not bore:
            message = f"{plate.name} has no bore, so {pin.kind} {pin.name} cannot pass through it."
            remedy = f"Drill it after cutting, or set {same}."
        elif bore < pin.diameter:
            remedy = f"Set {same}."
        elif bore > (limit := pin.diameter + plan.sizes.fit) * (1 + 1e-9):
            remedy = f"Fit a bush, or set {same}."
        else:
            continue
        status: Status = "fail" if 0 < bore < pin.diameter else "warn"
        change = {key: round(pin.diameter / plan.sizes.order.unit, 6)}
        yield Check(
            "pin-fit", status, message, bore, limit, remedy, part=plate.name, place=0j, unit="mm", change=change
        )


def construction_checks(levels: Levels, usual: Sizes) -> Iterator[Check]:
    """Says what was done to let the machine run. Smaller pins are weaker, so they warn."""
    plan, done = levels.plan, []
    if levels.obstructions:
        yield _unresolved(levels)
        return
    for plate in plan.plates.values():
        if plate.use == "wall":
            pivots = [hole.pin for hole in plate.holes if plan.pins[hole.pin].kind != "post"]
            carried = [*(f"pivot {pin}" for pin in pivots), *("a slot" for _ in plate.slots)]
            done.append(f"{plate.name} carries {listing(carried)} from the front")
        elif plate.use == "arm":
            done.append(f"{plate.link} is split, and drives {plate.name} through a shaft")
    if done:
        yield Check("construction", "pass", f"So that no plate sweeps across a pin, {'; '.join(done)}.")
    if (sizes := plan.sizes) is not usual:
        key, size = ("kit.screw", sizes.screw.name) if sizes.screw else ("plates.pin", sizes.pin / sizes.order.unit)
        what = f"screws of {size} at most" if sizes.screw else f"pins of {sizes.pin:g} mm"
        message = f"The usual sizes leave too little room, so it has {what}, which are smaller and weaker."
        remedy = f"Make the machine larger, or accept them by setting {key}."
        yield Check("construction", "warn", message, sizes.pin, usual.pin, remedy, unit="mm", change={key: size})


def _unresolved(levels: Levels) -> Check:
    """The verifier says whether the two really strike. This says what kept the builder from parting them."""
    (pin, by), order = levels.obstructions[0], levels.plan.sizes.order
    other = by if by in levels.plan.plates else f"joint {by}"
    message = f"No order of the plates that was tried, with any remedy, keeps {other} clear of joint {pin}."
    check = Check("construction", "warn", message, remedy="Move those joints apart, or make the machine larger.")
    limits = {
        "plates.pin": order.plates.pin,
        "plates.width": order.plates.width,
        "kit.screw": order.kit and order.kit.screw,
    }
    typed = [key for key, value in limits.items() if value] + (
        ["plates.bridge"] if order.plates.bridge is False else []
    )
    return replace(check, remedy=f"Try it without {listing(typed)}.", change=dict.fromkeys(typed)) if typed else check
