"""The verdict on a hub, which stands out of its plate into the stack, with the change that would clear it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from centrode.advice import Change
from centrode.geometry.jet import Array
from centrode.model import Check
from centrode.verify.solids import Assembly, Solid, distances
from centrode.wording import at_angle, rounded_down, unit_length

_SHORTEST_HUB = 0.1
_THINNEST_HUB = 1.5  # In bores.


def hub_check(assembly: Assembly, hub: Solid, struck: Sequence[Solid]) -> Check:
    part = assembly.mechanism.part(hub.name)
    if not struck or not part.hub:
        return Check("hub", "pass", f"The hub of {hub.name} clears its neighbours.", part=hub.name)
    worst, room = min(((other, _room(assembly, hub, other)) for other in struck), key=lambda found: found[1].min())
    angle, depth = assembly.sweeper.grid.flat[room.argmin()], part.hub.diameter / 2 - float(room.min())
    message = f"The hub of {hub.name} runs {depth:.3g} mm into {worst.label} at input {at_angle(angle)}."
    remedy, change = _remedy(assembly, hub, struck, 2 * float(room.min()))
    return Check("hub", "fail", message, depth, 0, remedy, math.degrees(angle), hub.name, 0j, unit="mm", change=change)


def _room(assembly: Assembly, hub: Solid, other: Solid) -> Array:
    """From the hub's axis to another solid, through the cycle."""
    return distances(other.shape, assembly.seen(hub, other).shift)


def _remedy(assembly: Assembly, hub: Solid, struck: Sequence[Solid], clear_diameter: float) -> tuple[str, Change]:
    plate, length = assembly.plates[hub.name], hub.high - hub.low
    key, on_top = f"parts.{hub.name}.hub", hub.high > plate.high
    low = plate.low - length if on_top else plate.high
    turned = replace(hub, low=low, high=low + length)
    level = (other for other in assembly.solids if other.name != hub.name and other.is_level_with(turned))
    if not any(assembly.touch(turned, other) for other in level if not assembly.are_joined(hub, other)):
        side = "bottom" if on_top else "top"
        return f'Set {key}.side = "{side}".', {f"{key}.side": side}
    unit = unit_length(assembly.mechanism.units)
    free = min(other.low - plate.high if on_top else plate.low - other.high for other in struck)
    thinnest = _THINNEST_HUB * (assembly.mechanism.part(hub.name).bore or 0)
    for size, most, least in (("length", free + 1e-9, _SHORTEST_HUB), ("diameter", clear_diameter, thinnest)):
        if most > least:
            change = {f"{key}.{size}": rounded_down(most / unit)}
            return f"Set {key}.{size} to {rounded_down(most):g} mm or less.", change
    return "There is no room for it on either side: leave it out.", {}
