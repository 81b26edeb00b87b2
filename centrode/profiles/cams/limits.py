"""The limits on a cam's pressure angle and curvature, and the checks of them and of its law."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from centrode.advice import Change
from centrode.model import Check, Status
from centrode.profiles.cams.cam_pair import CamPair
from centrode.profiles.cams.followers import Roller
from centrode.wording import listing

# Beyond this pressure angle, in degrees, the friction of any guide locks the follower.
LOCKING_ANGLE = 80.0
# Lets a design that was sized to a limit pass it.
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Limit:
    value: float
    binding: bool
    """A limit that the design gives fails the build; a customary one warns."""

    @property
    def name(self) -> str:
        return "the limit" if self.binding else "the customary limit"

    def status(self, excess: float) -> Status:
        return "pass" if excess <= _ROUNDING else "fail" if self.binding else "warn"


class Remedy(NamedTuple):
    text: str
    change: Change | None = None


def _with_remedy(check: Check, remedy: Callable[[], Remedy]) -> Check:
    """A remedy takes a search, so it is only sought where it is needed."""
    if check.status == "pass":
        return check
    text, change = remedy()
    return replace(check, remedy=text, change=change or {})


def pressure_check(pair: CamPair, limit: Limit, remedy: Callable[[], Remedy]) -> Check:
    angle, at, track = pair.steepest
    status = limit.status(angle / limit.value - 1)
    message = f"The pressure angle reaches {angle:.1f}° at {pair.where(at)}; {limit.name} is {limit.value:g}°."
    if not angle <= LOCKING_ANGLE + _ROUNDING:
        status, message = "fail", f"{message} Beyond {LOCKING_ANGLE:g}° any follower locks."
    check = Check("pressure-angle", status, message, angle, limit.value, "", math.degrees(at), track.part, unit="°")
    return _with_remedy(check, remedy)


def curvature_checks(pair: CamPair, limit: Limit, remedy: Callable[[], Remedy]) -> Iterator[Check]:
    """Whether the surface exists, and if it does, whether it is blunt enough to last."""
    radius, at, track = pair.sharpest
    reading = pair.readings[pair.tracks.index(track)]
    place = complex(reading.touch.point[abs(pair.stations.input.value - at).argmin()])

    def verdict(code: str, status: Status, message: str, value: float, least: float) -> Check:
        check = Check(code, status, message, value, least, "", math.degrees(at), track.part, place, unit="mm")
        return _with_remedy(check, remedy)

    if pair.undercut:
        cause = "the surface would need a negative radius of curvature, which a flat face cannot follow"
        if isinstance(tip := track.tip, Roller):
            bend = radius + tip.radius
            cause = f"the roller's path bends with a radius of {bend:.3g} mm, under the roller's own {tip.radius:g} mm"
        yield verdict("undercut", "fail", f"{track.part} is undercut at {pair.where(at)}: {cause}.", radius, 0)
        return
    if pair.outline is None:
        yield Check("undercut", "pass", "No surface is undercut.")
    if math.isfinite(radius):
        radius = max(0.0, round(radius, 6))
        message = (
            f"The least convex radius of {track.part} is {radius:.4g} mm, at {pair.where(at)}; "
            f"{limit.name} is {limit.value:.3g} mm."
        )
        yield verdict("curvature", limit.status(1 - radius / limit.value), message, radius, limit.value)


def jump_checks(pair: CamPair, *, is_smoothed: bool = False) -> Iterator[Check]:
    """`is_smoothed` says whether the design smooths the outline that it gives."""
    lift = pair.lift
    for code, order in (("velocity-jump", 1), ("acceleration-jump", 2)):
        jumps, quantity = lift.jumps(order), code.removesuffix("-jump")
        if not jumps:
            if not (lift.jumps(1) or lift.has_steps):
                yield Check(code, "pass", f"The {quantity} has no jump.", 0, 0)
            continue
        places = [pair.where(jump.at) for jump in jumps]
        message = f"The {quantity} jumps at {listing([*places[:6], 'elsewhere'] if places[6:] else places)}."
        if order == 1 and lift.blends:
            message += f" No follower can do that, so the cam rounds the law off by up to {lift.departure:.2g} mm."
        remedy = "At speed this hammers the cam: use a law such as cycloidal or modified-sine there."
        if pair.outline:
            remedy = "At speed this hammers the cam: run it slowly, or design a new one with a law such as cycloidal."
        if pair.outline and not is_smoothed:
            remedy = (
                'If the arcs or lines of the drawing only stand in for a smooth curve, set smooth = "auto" '
                f"to read the motion of that curve. Otherwise the jumps are real. {remedy}"
            )
        yield Check(code, "warn", message, len(jumps), 0, remedy, math.degrees(jumps[0].at))
