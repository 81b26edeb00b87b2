"""The output's motion, as the parts are written, against the motion that was asked for."""

from __future__ import annotations

import math

import numpy as np

from centrode.geometry.jet import Array
from centrode.geometry.motion import poses
from centrode.model import Check, Mechanism, Part, Scheme, Status
from centrode.wording import at_angle

# A kind may scale a law by this share so that it closes, and says so in its own check.
_MOST_SCALING = 0.002
# Off the rows of the cycle, at which a kind may have fitted its law, and off the whole degrees at which one may jump.
_INTO_A_STEP = 0.382


def plates_of(mechanism: Mechanism, scheme: Scheme, body: str) -> list[Part]:
    named = {plate.name for each in scheme.bodies if each.name == body for plate in each.plates}
    return [part for part in mechanism.assembled if part.link == body or part.name in named]


def output_travel(position: Array, angle: Array) -> tuple[Array, bool]:
    """How far a body has turned, or else how far it has slid, and whether it slides."""
    if np.ptp(angle) > 1e-9:
        return angle - angle[0], False
    shift = position - position[0]
    return (shift * np.exp(-1j * np.angle(shift[abs(shift).argmax()]))).real, True


def motion_checks(mechanism: Mechanism) -> list[Check]:
    scheme = mechanism.scheme
    if not (scheme and scheme.asked and scheme.output):
        return []
    inputs = np.append(mechanism.inputs[0], mechanism.inputs[:-1] + _INTO_A_STEP * np.diff(mechanism.inputs))
    asked = scheme.asked(inputs)
    checks = [_check(mechanism, part, inputs, asked) for part in plates_of(mechanism, scheme, scheme.output)]
    return sorted(checks, key=lambda check: ("fail", "warn", "pass").index(check.status))[:1]


def _check(mechanism: Mechanism, part: Part, inputs: Array, asked: Array) -> Check:
    """A part that turns may be off by the angle that moves its farthest point by the tolerance."""
    assert part.motion
    made, slides = output_travel(*poses(part.motion, inputs))
    miss = min((made - sense * (asked - asked[0]) for sense in (1, -1)), key=np.ptp)
    error, angle = float(np.ptp(miss)) / 2, inputs[abs(miss).argmax()]
    limit = mechanism.tolerance / (
        1 if slides else float(abs(part.region.outer.grid(np.linspace(0, 1, 5)).value).max())
    )
    scaled = any(check.code == "closure" for check in mechanism.checks) and error <= _MOST_SCALING * np.ptp(asked)
    status: Status = "pass" if error <= limit else "warn" if scaled else "fail"
    scale, unit, shown = (1.0, "mm", " mm") if slides else (math.degrees(1), "°", "°")
    message = f"{part.name} keeps to the motion that was asked for, to within {error * scale:.2g}{shown}."
    if status != "pass":
        message = (
            f"{part.name} strays by ±{error * scale:.3g}{shown} from the motion that was asked for, most at input "
            f"{at_angle(angle)}. It covers {np.ptp(made) * scale:.5g}{shown}, for {np.ptp(asked) * scale:.5g}{shown}."
        )
    remedy = "State a motion that closes exactly." if scaled else "Leave out the size that the motion cannot keep to."
    return Check(
        "motion", status, message, error * scale, limit * scale, remedy, math.degrees(angle), part.name, unit=unit
    )
