"""A hub stands out of its plate into the stack, where it must clear everything else through the cycle."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.geometry.motion import poses
from centrode.model import Boss, Check, Mechanism, Part
from centrode.wording import at_angle, rounded_down


class _Neighbour(NamedTuple):
    """Something between two heights, and its distance from the hub's axis at each input."""

    name: str
    bottom: float
    top: float
    distance: Array


def hub_checks(mechanism: Mechanism) -> Iterator[Check]:
    for part in mechanism.assembled:
        if part.hub is None:
            continue
        radius = part.hub.diameter / 2 - mechanism.tolerance
        near = [other for other in _neighbours(mechanism, part) if other.distance.min() < radius]
        hit = _level_with(part, part.hub, near)
        if not hit:
            yield Check("hub", "pass", f"The hub of {part.name} clears its neighbours.", part=part.name)
            continue
        worst = min(hit, key=lambda other: other.distance.min())
        angle, depth = mechanism.inputs[worst.distance.argmin()], part.hub.diameter / 2 - float(worst.distance.min())
        message = f"The hub of {part.name} runs {depth:.3g} mm into {worst.name} at input {at_angle(angle)}."
        remedy = _remedy(part, part.hub, near, 2 * float(worst.distance.min()))
        yield Check("hub", "fail", message, depth, 0, remedy, math.degrees(angle), part.name, 0j)


def _level_with(part: Part, hub: Boss, others: list[_Neighbour]) -> list[_Neighbour]:
    bottom = part.z + hub.z
    return [other for other in others if min(other.top, bottom + hub.length) - max(other.bottom, bottom) > 1e-6]


def _remedy(part: Part, hub: Boss, near: list[_Neighbour], clear_diameter: float) -> str:
    key, on_top = f"parts.{part.name}.hub", hub.z > 0
    if not _level_with(part, replace(hub, z=-hub.length if on_top else part.thickness), near):
        return f'Set {key}.side = "{"bottom" if on_top else "top"}".'
    hit = _level_with(part, hub, near)
    free = min(other.bottom - part.z - part.thickness if on_top else part.z - other.top for other in hit)
    if free > 0.1:
        return f"Set {key}.length to {rounded_down(free + 1e-9):g} mm or less."
    if clear_diameter > 1.5 * (part.bore or 0):
        return f"Set {key}.diameter to {rounded_down(clear_diameter):g} mm or less."
    return "There is no room for it on either side: leave it out."


def _neighbours(mechanism: Mechanism, part: Part) -> Iterator[_Neighbour]:
    axis = mechanism.poses[part.name][0]
    for other in mechanism.assembled:
        if other is not part:
            position, angle = mechanism.poses[other.name]
            seen, rows = np.unique(np.round((axis - position) * np.exp(-1j * angle), 9), return_inverse=True)
            distance = shapely.distance(other.polygon(), shapely.points(coordinates(seen)))[rows]
            yield _Neighbour(other.name, other.z, other.z + other.thickness, distance)
            if other.hub:
                bottom, apart = other.z + other.hub.z, abs(axis - position) - other.hub.diameter / 2
                yield _Neighbour(f"the hub of {other.name}", bottom, bottom + other.hub.length, apart.clip(0))
    for item in mechanism.hardware:
        apart = abs(poses(item.motion, mechanism.inputs)[0] - axis)
        # The shaft itself passes through the bore.
        if apart.max() + item.diameter / 2 > (part.bore or 0) / 2 + mechanism.tolerance:
            distance = np.maximum(apart - item.diameter / 2, item.inner_diameter / 2 - apart).clip(0)
            yield _Neighbour(item.name, item.z, item.z + item.length, distance)
