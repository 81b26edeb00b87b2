"""Fixes the plates of one body to each other, where no shaft does so."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely
from shapely import affinity

from centrode.errors import MechanismError
from centrode.machine.catalogue import screws
from centrode.machine.features import usual_bore
from centrode.machine.fits import pin_of
from centrode.machine.holes import shaft_room
from centrode.machine.links import make_shaft
from centrode.machine.locating import material_round, places_in, round_hole_at, round_holes, spread
from centrode.machine.plan import Plan
from centrode.machine.plate import Pin, Plate, spot
from centrode.model import Part

# A screw still locates a plate whose hole is this much larger than it.
_LOOSEST = 1.0


class Fixing(NamedTuple):
    places: list[complex]
    dowel: Pin
    """Or screw. It has no name yet."""


def matching_holes(parts: Sequence[Part]) -> Iterator[tuple[Part, Part, complex, float]]:
    """Holes for dowels in two plates of one body, the lower first. Plates that stand apart on one shaft need none."""
    for one, other in combinations(sorted(parts, key=lambda part: part.z), 2):
        apart = other.z - one.z - one.thickness
        if one.link and one.link == other.link and apart > -1e-6 and (apart < 1e-6 or not (one.bore and other.bore)):
            holes = round_holes(one.region).items()
            yield from ((one, other, at, size) for at, size in holes if round_hole_at(other.region, at) == size)


def pin_matching_holes(plan: Plan) -> None:
    """For plates that came with their holes."""
    given = [plate.given for plate in plan.plates.values() if plate.given]
    for one, other, at, diameter in matching_holes(given):
        plan.fasten(one.name, other.name, [at], pin_of(plan.sizes, "", "dowel", diameter=diameter))


def tie_plates(plan: Plan) -> None:
    for body in plan.cycle.motions:
        while loose := _loose(plan, body):
            _tie(plan, loose[0], [plate for plate in plan.plates_of(body) if plate not in loose])


def _loose(plan: Plan, body: str) -> list[Plate]:
    """The plates that are not yet fixed to the one that carries the body's joints."""
    plates = sorted(plan.plates_of(body), key=lambda plate: (plate.given is not None, not plate.holes))
    tied = plates[:1]
    for plate in tied:
        pins = {hole.pin for hole in plate.holes if hole.fixed}
        tied += [each for each in plates if each not in tied and any(h.fixed and h.pin in pins for h in each.holes)]
    return [plate for plate in plates if plate not in tied]


def _tie(plan: Plan, plate: Plate, tied: list[Plate]) -> None:
    for host in tied:
        for places, dowel in fixings(plan, plate, host=host):
            plan.fasten(host.name, plate.name, places, dowel)
            return
    if all(host.given or host.block for host in tied):
        link = plan.link_of(plate.link)
        pivots = (hole for host in tied for hole in host.holes if plan.pins[hole.pin].kind in ("pin", "shaft"))
        for pin, at in ((hole.pin, hole.at) for hole in pivots):
            make_shaft(plan, pin, {each.name: hole.at for each, hole in plan.on(pin)} | {link.name: at}, plate.link)
            break
        return
    raise MechanismError(f"{plate.name} has no room for the screws that hold it. Make it or the whole machine larger.")


def fixings(plan: Plan, plate: Plate, *, host: Plate | None = None, along: complex = 1) -> Iterator[Fixing]:
    """Ways to fix one of a kind's plates, the best first: by its own bolt holes, or by new ones in a row `along`."""
    assert plate.given
    region = plate.given.region
    bolts = round_holes(region)
    for diameter in sorted(set(bolts.values()), reverse=True):
        places = [at for at in bolts if bolts[at] == diameter and all(hole.at != at for hole in plate.holes)]
        if host and host.given:
            places = [at for at in places if round_hole_at(host.given.region, at) == diameter]
        for dowel in _dowels(plan, most=diameter)[:1]:
            room = dowel.radius + plan.sizes.clearance
            places = [at for at in places if all(each.room(spot(at)) >= room for each in (plate, host or plate))]
            if len(places) > 1 and diameter - dowel.diameter <= _LOOSEST:
                yield Fixing(spread(np.array(places), 3, 2 * room), dowel)
    disc = None if region.holes or plate.holes else region.outer.circle
    for dowel in _dowels(plan):
        web = plan.sizes.order.least_web(plate.thickness) if dowel.screw else 0.0
        margin = max(dowel.radius, dowel.diameter / 2 + web) + 0.3
        if disc and disc.radius < 4 * margin:
            places = [disc.center] if disc.radius > dowel.radius else []
        else:
            places = _new_places(plan, [plate, *([host] if host else [])], margin, along)
        if places and (not host or not host.given or material_round(host.shape, places).min() >= margin - 0.1):
            yield Fixing(places, dowel)


def _dowels(plan: Plan, *, most: float | None = None) -> list[Pin]:
    """The largest first: up to the usual size, or those that pass through a hole of the diameter `most`."""
    sizes = plan.sizes
    if sizes.screw is None:
        diameters = [most] if most else dict.fromkeys(usual_bore(sizes.pin / 0.6 / 1.4**n) for n in range(8))
        return [Pin("", "dowel", diameter, min(diameter, sizes.spacer(diameter) / 2)) for diameter in diameters]
    stock = (screw for screw in screws(inch=sizes.screw.inch) if screw.thread <= (most or sizes.screw.thread) + 1e-6)
    return [pin_of(sizes, "", "dowel", screw=screw) for screw in stock][::-1]


def _new_places(plan: Plan, plates: list[Plate], margin: float, along: complex) -> list[complex]:
    free = shapely.intersection_all([plate.shape for plate in plates if plate.given]).buffer(-margin)
    for plate in plates:
        keep_off = margin + plan.sizes.clearance + 0.1
        taken = [spot(hole.at).buffer(max(plate.reach(hole), hole.taken) + keep_off) for hole in plate.holes]
        taken += [slot.shape().buffer(plate.overhang + keep_off) for slot in plate.slots]
        if plate.given and (plate.given.bore or plate.options.bolt_circle) and not plate.bore:
            taken.append(spot(0j).buffer(shaft_room(plate.options, plate.given.bore) + keep_off))
        free = free.difference(shapely.union_all(taken))
    level = affinity.rotate(free, -np.angle(along), origin=(0, 0), use_radians=True)
    return [at * along for at in places_in(level, 1.2 * margin)]
