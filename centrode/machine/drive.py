"""A kit's handle, motor or plain input shaft, and the plate behind the base that steadies its shafts."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace

import numpy as np

from centrode.advice import remedy
from centrode.errors import MechanismError
from centrode.machine.catalogue import MOTORS, Motor
from centrode.machine.fastening import fixings
from centrode.machine.fits import pin_of
from centrode.machine.levels import Levels
from centrode.machine.plan import Plan
from centrode.machine.plate import Hole, Pin, Plate, spot
from centrode.machine.shaft_joints import motor_screws
from centrode.machine.sweeps import Sweeps, crossing
from centrode.model import FRAME
from centrode.wording import rounded_down

# Of a knob, and of the end of a shaft that takes a coupling or a pulley.
_GRIP = 25.0
# Of a motor's shaft, beyond its plate.
_LEAST_COUPLED = 8.0
_BEARING_LEVEL, _HANDLE_LEVEL = -1, -2


def _base_shafts(plan: Plan) -> list[Pin]:
    return [pin for hole in plan.base.holes if (pin := plan.pins.get(hole.pin)) and pin.shaft]


def input_shaft(plan: Plan) -> Pin | None:
    """The shaft in the base that turns with the input."""
    return next((pin for pin in _base_shafts(plan) if plan.holder(pin.name)[0].link == plan.scheme.input), None)


def add_knob(plan: Plan) -> None:
    """An input that does not turn in the frame is moved by a knob of its own."""
    kit, body = plan.sizes.order.kit, plan.scheme.input
    assert kit
    if kit.drive != "handle":
        raise MechanismError(
            f'kit.drive = "{kit.drive}": {body} does not turn about a fixed axis, so no shaft can drive it. '
            'Set kit.drive = "handle", which gives it a knob.',
            change={"kit.drive": "handle"},
        )
    for plate in sorted((p for p in plan.plates_of(body) if not p.block), key=lambda plate: plate.given is not None):
        if plate.given:
            places, dowel = next(fixings(plan, plate), ([], None))
        else:
            rim = np.array([hole.at for hole in plate.holes] or [0j])[:, None]
            around = (rim + 1.5 * plan.sizes.width * np.exp(1j * np.arange(12) * math.tau / 12)).ravel()
            places, dowel = [at for at in around.tolist() if plate.room(spot(at)) >= plan.sizes.width / 2], None
        if places:
            fastest = max(places, key=lambda at: abs(np.diff(plan.cycle.path(body, at))).min())
            knob = pin_of(plan.sizes, plan.free_name("knob"), "knob", screw=dowel.screw if dowel else None)._replace(
                standout=_GRIP
            )
            plan.join(knob, {plate.name: fastest}, fixed=[plate.name])
            return


def driven(levels: Levels, sweeps: Sweeps) -> Levels:
    """With the drive and the bearing plate, neither of which can change the order of the others."""
    plan, of = levels.plan.copy(), dict(levels.of)
    kit, shaft = plan.sizes.order.kit, input_shaft(plan)
    assert kit
    shafts = _base_shafts(plan)
    for pin in shafts:
        takes_off = kit.drive == "shaft" if pin is shaft else plan.holder(pin.name)[0].link == plan.scheme.output
        plan.pins[pin.name] = pin._replace(
            standout=-_GRIP if takes_off else 0.0, motor=MOTORS.get(kit.drive) if pin is shaft else None
        )
    if shafts:
        of[_add_bearing_plate(plan, [plan.pins[pin.name] for pin in shafts])] = _BEARING_LEVEL
    if shaft and kit.drive == "handle":
        in_front = _is_free_in_front(levels, sweeps, shaft.name)
        of[_add_handle(plan, plan.pins[shaft.name], in_front=in_front)] = (
            max(of.values()) + 1 if in_front else _HANDLE_LEVEL
        )
    return replace(levels, plan=plan, of=of)


def _is_free_in_front(levels: Levels, sweeps: Sweeps, shaft: str) -> bool:
    plan, top = levels.plan, levels.span(shaft)[1]
    above = (plate for plate in plan.plates.values() if levels.of[plate.name] > top)
    return not any(sweeps.pin(plan, plate, shaft) for plate in above) and all(
        shaft not in pair for pair in crossing(plan)
    )


def _add_handle(plan: Plan, shaft: Pin, *, in_front: bool) -> str:
    holder, hole = plan.holder(shaft.name)
    handle = Plate(plan.free_name("handle"), holder.link, plan.sizes)
    plan.put(handle)
    plan.join(shaft, {handle.name: hole.at}, fixed=[handle.name])
    knob = pin_of(plan.sizes, plan.free_name("knob"), "knob")._replace(standout=_GRIP if in_front else -_GRIP)
    plan.join(knob, {handle.name: hole.at + 5 * math.ceil(max(2 * shaft.radius + 16, 35) / 5)}, fixed=[handle.name])
    return handle.name


def _add_bearing_plate(plan: Plan, shafts: list[Pin]) -> str:
    """One plate could not keep a shaft square to it."""
    plate = Plate(plan.free_name("bearing-plate"), FRAME, plan.sizes, use="bearing")
    plan.put(plate)
    axes = [plan.base.hole(pin.name).at for pin in shafts]
    for pin, at in zip(shafts, axes, strict=True):
        if pin.motor:
            _require_reach(pin.motor, plate)
            plan.put(plan.plates[plate.name].drilled(*_motor_holes(plan, pin.name, pin.motor, at)))
        else:
            plan.join(pin, {plate.name: at})
    others = [hole.at for hole in plan.base.holes] + [at for slot in plan.base.slots for at in slot.corners()]
    toward = max(axes if axes[1:] else others, key=lambda at: abs(at - axes[0])) - axes[0] or 1
    post, motor = pin_of(plan.sizes, "", "post"), any(pin.motor for pin in shafts)
    in_front = [each for each in plan.plates_of(FRAME) if each.name not in (plan.base.name, plate.name)]
    for third in (-1, 1, 0):
        direction = cmath.rect(1, cmath.phase(toward) + (third + (0 if axes[1:] else 1.5)) * math.tau / 3)
        start = max(axes, key=lambda at: (at / direction).real)
        at = _post_place(plan, plate.name, start, direction)
        # A screw goes in from behind if the motor goes on last from there, or if the frame covers it in front.
        head_up = not motor and bool(plan.clear_of(in_front, FRAME, np.array([at]), radius=post.radius)[0])
        plan.fasten(plan.base.name, plate.name, [at], post._replace(head_up=head_up))
    return plate.name


def _require_reach(motor: Motor, plate: Plate) -> None:
    if plate.thickness > (most := motor.shaft_length - _LEAST_COUPLED):
        change = {f"parts.{plate.name}.thickness": rounded_down(most / plate.sizes.order.unit, 2)}
        raise MechanismError(
            f"The motor's shaft stands too little out of {plate.name}, which is {plate.thickness:g} mm thick, for its "
            f"coupling to grip. {remedy([change])}",
            change=change,
        )


def _motor_holes(plan: Plan, shaft: str, motor: Motor, at: complex) -> list[Hole]:
    screw = motor.screw
    fixing = (
        Hole(f"motor-{n}", at + place, screw.thread + plan.sizes.fit) for n, place in enumerate(motor_screws(motor))
    )
    return [Hole(shaft, at, motor.boss + plan.sizes.fit, taken=motor.case / 2), *fixing]


def _post_place(plan: Plan, plate: str, start: complex, direction: complex) -> complex:
    """The nearest place with room, in about that direction."""
    width, plates = plan.sizes.width, [plan.base, plan.plates[plate]]
    turns = np.exp(1j * np.radians([0, 15, -15, 30, -30, 45, -45]))
    for distance in width * np.arange(1.25, 200, 0.25):
        for at in (start + distance * direction * turns).tolist():
            at = complex(round(at.real, 1), round(at.imag, 1))
            if all(each.room(spot(at)) >= 0.45 * width for each in plates):
                return at
    raise MechanismError("The frame has no room for the posts of its bearing plate. Make the machine larger.")
