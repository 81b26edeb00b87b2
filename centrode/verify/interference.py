"""The one check that nothing runs into anything else: plates, hubs, hardware and springs, all through the cycle."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from centrode.geometry.interference import Touch
from centrode.model import Check
from centrode.verify.hubs import hub_check
from centrode.verify.solids import Assembly, Solid
from centrode.wording import at_angle

CODES = ("collision", "hub", "pin-sweep")
# One fault in a stack makes many items strike, and the first few say enough.
MOST_LISTED = 6


class Strike(NamedTuple):
    first: Solid
    second: Solid
    touch: Touch

    @property
    def part(self) -> str | None:
        """The part in whose axes the place is given. Items have none of their own."""
        return self.first.name if self.first.kind in ("plate", "hub") else None

    def check(self, code: str, message: str, remedy: str) -> Check:
        """A failure that points at the spot."""
        place = self.touch.place if self.part else None
        angle = math.degrees(self.touch.input)
        return Check(code, "fail", message, remedy=remedy, input_deg=angle, part=self.part, place=place)


def strikes(
    assembly: Assembly, pairs: Iterable[tuple[Solid, Solid]] | None = None, *, clearance: float = 0.0
) -> Iterator[Strike]:
    """One for each two things that meet, of those that should not. The hardware of a joint counts as one thing."""
    found = set()
    for a, b in assembly.level_pairs if pairs is None else pairs:
        # The advice on a hub needs all that it strikes.
        key = frozenset(solid.label if "hub" in (a.kind, b.kind) else _whole(assembly, solid) for solid in (a, b))
        if key in found or assembly.are_joined(a, b) or _is_hooked(assembly, a, b):
            continue
        if touch := assembly.touch(a, b, clearance=clearance):
            found.add(key)
            yield Strike(a, b, touch)


def _whole(assembly: Assembly, solid: Solid) -> str:
    return f"joint: {assembly.joints[solid.name]}" if solid.name in assembly.joints else solid.name


def _is_hooked(assembly: Assembly, item: Solid, other: Solid) -> bool:
    """A spring's end is a thin hook, which goes round its post and between the items on that."""
    if (item.kind, other.kind) != ("item", "spring"):
        return False
    posts = {hook.post for spring in assembly.mechanism.springs if spring.name == other.name for hook in spring.anchors}
    return any(assembly.are_coaxial(item, post) for post in assembly.solids if post.name in posts)


def interference_checks(assembly: Assembly) -> list[Check]:
    found = list(strikes(assembly))
    checks = []
    for hub in (solid for solid in assembly.solids if solid.kind == "hub"):
        struck = [b if a is hub else a for a, b, _ in found if hub in (a, b)]
        checks.append(hub_check(assembly, hub, struck))
    swept = [_sweep_check(assembly, strike) for strike in found if _is_sweep(strike)]
    if assembly.items:
        checks += swept[:MOST_LISTED] or [Check("pin-sweep", "pass", "No plate strikes a pin or any other item.", 0, 0)]
    others = [strike for strike in found if "hub" not in (strike.first.kind, strike.second.kind)]
    collisions = [_collision_check(assembly, strike) for strike in others if not _is_sweep(strike)]
    clear = Check("collision", "pass", "No two parts collide at any input.", 0, 0)
    return checks + (collisions[:MOST_LISTED] or [clear])


def _is_sweep(strike: Strike) -> bool:
    return (strike.first.kind, strike.second.kind) == ("plate", "item")


def _sweep_check(assembly: Assembly, strike: Strike) -> Check:
    message = f"{strike.first.name} strikes {strike.second.name}, first at input {at_angle(strike.touch.input)}."
    remedy = "Move that pin or pivot out of its way, or make the motion shorter."
    return _crowded(assembly, strike, strike.check("pin-sweep", message, remedy))


def _collision_check(assembly: Assembly, strike: Strike) -> Check:
    message = f"{strike.first.name} and {strike.second.name} collide, first at input {at_angle(strike.touch.input)}."
    return _crowded(assembly, strike, strike.check("collision", message, "Give them more room, or a gentler motion."))


def _crowded(assembly: Assembly, strike: Strike, check: Check) -> Check:
    """Names the cause, where the hardware of one joint runs into that of another."""
    first, second = (assembly.joints.get(solid.name) for solid in (strike.first, strike.second))
    if not (first and second) or first == second:
        return check
    message = f"{check.message} The joints {first} and {second} come too close for their hardware."
    return replace(check, message=message, remedy="Move those joints apart, or make the machine larger.")
