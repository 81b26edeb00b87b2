"""A kit's return springs: where each is hooked, and which to buy.

Friction wheels must be pressed together, so the driven one is carried by an arm that such a spring pulls.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from centrode.errors import MechanismError
from centrode.fields import MM_PER_INCH
from centrode.geometry.contour import Region, coordinates
from centrode.geometry.jet import Array
from centrode.geometry.shapes import rounded_hull
from centrode.machine.cycle import Cycle
from centrode.machine.fits import pin_of
from centrode.machine.hardware import name_of
from centrode.machine.outlines import corners_of
from centrode.machine.plan import Plan
from centrode.machine.plate import Plate, spot
from centrode.machine.slides import direction_of
from centrode.model import FRAME, Anchor, Body, Contact, Part, Pivot, Preload, Scheme, Slide, Spring
from centrode.wording import rounded_up

# In N. The first returns a follower that is run by hand; the second lets plain wheels drive a light load.
_RETURN_FORCE, _FRICTION_FORCE = 5.0, 20.0
_POUNDS_PER_INCH = 5.710  # In one N/mm.


class Press(NamedTuple):
    """Where a body meets the one that it must be pressed against, and the way to press it, at the first input."""

    point: complex
    toward: complex


class Hooked(NamedTuple):
    """A spring in a plan. Its `plate` is the room that it sweeps."""

    plate: str
    pins: tuple[str, str]
    rate: float
    free_length: float
    longest: float


def press_of(scheme: Scheme, contacts: Sequence[Contact], cycle: Cycle, preload: Preload) -> Press:
    plates = {plate.name: (body.name, plate) for body in scheme.bodies for plate in body.plates}
    pairs = (
        pair for contact in contacts for pair in ((contact.first, contact.second), (contact.second, contact.first))
    )
    found = [pair for pair in pairs if set(pair) <= plates.keys() and plates[pair[1]][0] == preload.against]
    if not found:
        raise MechanismError(f"{preload.body} is to be pressed against {preload.against}. Give the two a contact.")
    # The plate that touches is the body's own, or a roller or a wheel that it carries.
    carried = {body for pivot in scheme.pivots if preload.body in pivot.at for body in pivot.at}
    carried |= {slide.runner for slide in scheme.slides if slide.guide == preload.body}
    names = min(found, key=lambda pair: (plates[pair[0]][0] != preload.body, plates[pair[0]][0] not in carried))
    shapes = []
    for body, plate in (plates[name] for name in names):
        loops = [cycle.origin[body][0] + cycle.turn[body][0] * each.points(0.01) for each in plate.region.contours]
        shapes.append(shapely.Polygon(coordinates(loops[0]), [coordinates(loop) for loop in loops[1:]]).buffer(-0.2))
    if not shapely.distance(*shapes) > 0:
        # They overlap or are specks, which the verifier refuses. Any direction lets the build come that far.
        return Press(complex(loops[0][0]), 1)
    start, end = corners_of(shapely.shortest_line(*shapes))
    return Press((start + end) / 2, (end - start) / abs(end - start))


def with_spring_arms(scheme: Scheme, contacts: Sequence[Contact], cycle: Cycle, width: float) -> Scheme:
    """A wheel or a rack that friction drives is moved from the frame onto an arm, pivoted off to one side."""
    rolling = {name for contact in contacts if contact.rolls for name in (contact.first, contact.second)}
    for preload in scheme.preloads:
        joints = [joint for joint in scheme.joints if _on_frame(joint, preload.body)]
        if not joints or all(plate.name not in rolling for plate in scheme.body(preload.body).plates):
            continue
        (joint,), press, arm = joints, press_of(scheme, contacts, cycle, preload), f"{preload.body}-arm"
        if isinstance(joint, Pivot):
            pivot = joint.at[FRAME] + 1j * press.toward * max(3 * width, abs(joint.at[FRAME] - press.point) / 2)
            moved: Pivot | Slide = replace(joint, at={arm: joint.at[FRAME], preload.body: joint.at[preload.body]})
        else:
            travel = float(abs(cycle.origin[preload.body] - cycle.origin[preload.body][0]).max())
            pivot, moved = press.point + press.toward * complex(-4 * width, travel / 2), replace(joint, guide=arm)
        pivot = complex(round(pivot.real), round(pivot.imag))
        pressed = replace(preload, body=arm, force=preload.force or _FRICTION_FORCE)
        scheme = replace(
            scheme,
            bodies=[*scheme.bodies, Body(arm, cycle.motions[FRAME])],
            joints=[
                *(moved if each is joint else each for each in scheme.joints),
                Pivot(arm, {FRAME: pivot, arm: pivot}),
            ],
            preloads=[pressed if each is preload else each for each in scheme.preloads],
        )
    return scheme


def _on_frame(joint: Pivot | Slide, body: str) -> bool:
    return (
        joint.at.keys() == {FRAME, body} if isinstance(joint, Pivot) else (joint.runner, joint.guide) == (body, FRAME)
    )


class _Choice(NamedTuple):
    own: complex
    """The anchor on the body, in its axes."""
    pull: complex
    """The direction of the spring at mid-stroke, in the guide's axes."""
    leverage: float
    """How far the anchor moves while the contact moves by one."""


def add_spring(plan: Plan, preload: Preload, contacts: Sequence[Contact], *, spread: float = 1) -> Hooked:
    """At the nearest places whose posts are in nobody's way, pulling along the body's travel.

    The places that are tried lie `spread` times as far out as usual.
    """
    sizes, cycle, body = plan.sizes, plan.cycle, preload.body
    guide, choices = _choices(plan, body, press_of(plan.scheme, contacts, cycle, preload), spread)
    link, ground, coil = plan.link_of(body), plan.link_of(guide), sizes.pin + 3
    others = [plate for plate in plan.plates.values() if plate.link not in (guide, body) and not plate.block]
    roomy = [choice for choice in choices if link.room(spot(choice.own)) >= sizes.width / 2 + link.overhang]
    paths = cycle.path(body, np.array([choice.own for choice in roomy]), seen_from=guide)
    springs = [_stretched(preload, choice, path, coil) for choice, path in zip(roomy, paths, strict=True)]
    fars = np.array([far for _, _, far in springs])
    free = plan.clear_of([*others, *(plate for plate in plan.plates_of(body) if plate.given)], guide, fars)
    unswept = plan.clear_of(others, body, np.array([choice.own for choice in roomy]))
    for index in sorted(np.flatnonzero(free), key=lambda index: not unswept[index]):
        own, (rate, length, far) = roomy[index].own, springs[index]
        lever = replace(link, marks=(*link.marks, own), use="lever")
        if ground.room(spot(far)) >= sizes.width / 2 and plan.clear_of([lever], guide, np.array([far]))[0]:
            plan.put(replace(link, use="lever"))
            plate, pins = _hook(plan, [(link, own), (ground, far)], np.append(paths[index], far), coil)
            return Hooked(plate, pins, rate, length, float(abs(paths[index] - far).max()))
    raise MechanismError(f"There is no room for the posts of a spring on {body}. Make the machine larger.")


def _choices(plan: Plan, body: str, press: Press, spread: float) -> tuple[str, list[_Choice]]:
    """The body that guides this one, and anchors on this one, those that need the least material first."""
    cycle, width, link = plan.cycle, spread * plan.sizes.width, plan.link_of(body)
    holes = np.array([hole.at for hole in link.holes] or [0j])
    point, toward = (press.point - cycle.origin[body][0]) / cycle.turn[body][0], press.toward / cycle.turn[body][0]
    slide = next((slide for slide in plan.scheme.slides if slide.runner == body), None)
    if slide:
        guide, along = slide.guide, direction_of(plan, slide)
        along *= math.copysign(1, (toward / along).real)
        grid = np.arange(-24, 9)[:, None] / 2 + 1j * np.array([1.75, -1.75, 2.5, -2.5, 3.5, -3.5, 5, -5, 8, -8])
        found = [(at, along, 1.0) for at in (holes[(holes / along).real.argmin()] + width * along * grid).ravel()]
    else:
        pivot = next(p for p in sorted(plan.scheme.pivots, key=lambda p: FRAME not in p.at) if body in p.at)
        guide, center = next(name for name in sorted(pivot.at, key=FRAME.__ne__) if name != body), pivot.at[body]
        moment, reach = ((point - center).conjugate() * toward).imag, abs(point - center)
        arms = (
            max(reach, 3 * width) * np.array([0.6, 0.8, 1, 1.3])[:, None] * np.exp(1j * np.arange(24) * math.tau / 24)
        )
        found = [
            (center + arm, math.copysign(1, moment) * 1j * arm / abs(arm), abs(arm) / reach) for arm in arms.ravel()
        ]
    turns = cycle.turn[body] / cycle.turn[guide]
    swing = np.angle(turns / turns[0])
    middle = turns[0] * np.exp(0.5j * (swing.min() + swing.max()))
    found.sort(key=lambda choice: abs(holes - choice[0]).min())
    return guide, [_Choice(complex(at), complex(pull * middle), float(leverage)) for at, pull, leverage in found]


def _stretched(preload: Preload, choice: _Choice, path: Array, coil: float) -> tuple[float, float, complex]:
    """The spring's rate and free length, and the place of its fixed anchor."""
    along = (path / choice.pull).real
    rate, free, shortest = _sized(preload, float(np.ptp(along)), choice.leverage, coil)
    far = complex(path[along.argmax()]) + choice.pull * shortest
    return rate, free, complex(round(far.real, 1), round(far.imag, 1))


def _sized(preload: Preload, stroke: float, leverage: float, coil: float) -> tuple[float, float, float]:
    """The rate, the free length and the shortest working length. A coil stretches by about its own length at most."""
    force = (preload.force or _RETURN_FORCE) / leverage
    rate = preload.rate / leverage**2 if preload.rate else force / max(0.6 * stroke, 8)
    # Too soft a spring would have to be very long. A stiffer one with the same preload holds the body down as well.
    rate = rounded_up(max(rate, force / max(2 * stroke, 15)), 2)
    free = 5 * math.ceil((2 * coil + 0.8 * (stroke + force / rate)) / 5)
    return rate, free, free + force / rate + 0.1


def _hook(plan: Plan, ends: Sequence[tuple[Plate, complex]], swept: Array, coil: float) -> tuple[str, tuple[str, str]]:
    name, guide = plan.free_name("spring"), ends[1][0].link
    hull = corners_of(shapely.multipoints(coordinates(swept)).convex_hull.simplify(0.2))
    room = Part(name, Region(rounded_hull(hull, coil / 2 + 0.3)), None, coil)
    plan.put(Plate(name, guide, plan.sizes, given=room, use="spring"))
    pins = plan.free_name(f"{name}-a"), plan.free_name(f"{name}-b")
    for pin, (plate, at) in zip(pins, ends, strict=True):
        plan.join(pin_of(plan.sizes, pin, "guide"), {plate.name: at, name: at}, fixed=[plate.name])
    return name, pins


def springs_of(plan: Plan, hooked: Sequence[Hooked], heights: Mapping[str, float]) -> Iterator[Spring]:
    for name, pins, rate, free, longest in hooked:
        coil = plan.plates[name].thickness
        first, second = (
            Anchor(plan.holder(pin)[0].name, plan.holder(pin)[1].at, name_of(plan, plan.pins[pin])) for pin in pins
        )
        item = _item(rate, (free, math.ceil(longest), coil, plan.sizes.pin), inch=plan.sizes.order.inch)
        yield Spring(name, (first, second), heights[name] + coil / 2, coil, rate, free, item)


def _item(rate: float, lengths: Sequence[float], *, inch: bool) -> str:
    stiffness = f"{rate * _POUNDS_PER_INCH:.2g} lbf/in" if inch else f"{rate:g} N/mm"
    free, longest, coil, post = (f"{each / MM_PER_INCH:.3g} in" if inch else f"{each:.3g} mm" for each in lengths)
    return (
        f"Extension spring, {stiffness}, {free} between the centres of its loops, to stretch to {longest}, "
        f"up to {coil} outside, with loops for {post} posts"
    )
