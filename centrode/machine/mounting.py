"""Four holes in a kit's base, by which it is screwed to a bench, a wall or stand-offs."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.machine.catalogue import Screw
from centrode.machine.plan import Plan
from centrode.machine.plate import Hole
from centrode.model import FRAME

CORNERS = 4
_STEP = 5.0
# A plate passes over the head of a screw if it is this far over the base, and has this gap to the head.
_HEADROOM, _GAP = 8.0, 0.4


def add_mounting_holes(plan: Plan, heights: Mapping[str, float]) -> None:
    """At the corners of the least rectangle that leaves them clear of the handle, and open to a screwdriver."""
    base, screw = plan.base, plan.sizes.screw
    assert screw
    features = np.array([*(hole.at for hole in base.holes), *(at for slot in base.slots for at in slot.corners())])
    left, bottom = (_STEP * math.floor(axis.min() / _STEP) for axis in (features.real, features.imag))
    right, top = (_STEP * math.ceil(axis.max() / _STEP) for axis in (features.real, features.imag))
    growth = _STEP * np.unique(np.round(np.linspace(0, 1, 24) ** 2 * (plan.sizes.proportions.extent + 120) / _STEP))
    x = np.array([left - growth, right + growth])[:, None, :, None]
    y = np.array([bottom - growth, top + growth])[None, :, None, :]
    corners = x + 1j * y
    free: Array = _free(plan, heights, corners.ravel(), screw)
    free = np.logical_and(*free.reshape(corners.shape).swapaxes(0, 1))
    # For each height of the rectangle, each side goes out as far as it must.
    outward = free.argmax(axis=1)
    height = np.maximum(top - bottom + 2 * growth, 1)
    area = (right - left + growth[outward].sum(axis=0) + plan.sizes.width) * (height + plan.sizes.width)
    row = int(np.where(np.logical_and(*free.max(axis=1)) & (height >= 2 * plan.sizes.width), area, np.inf).argmin())
    places = [complex(corners[side, end, outward[side, row], row]) for side in (0, 1) for end in (0, 1)]
    diameter = screw.washer.inner + plan.sizes.fit
    plan.put(base.drilled(*(Hole(f"mounting-{n}", at, diameter) for n, at in enumerate(places))))


def _free(plan: Plan, heights: Mapping[str, float], places: Array, screw: Screw) -> Array:
    headroom = max(_HEADROOM, screw.washer.length + screw.head.length + _GAP)
    floor, radius = plan.base.thickness + headroom, screw.retainer.outer / 2
    others = [plate for plate in plan.plates.values() if plate is not plan.base]
    covering = [plate for plate in others if heights[plate.name] < floor or plate.given or plate.link == FRAME]
    free = plan.clear_of(covering, FRAME, places, radius=radius)
    for name, pin in plan.pins.items():
        if min(heights[plate.name] for plate, _ in plan.on(name)) < floor + headroom:
            path = plan.path(name, seen_from=FRAME, every=4)
            reach = radius + (pin.motor.case / 2 if pin.motor else pin.radius) + 1
            free[free] = ~shapely.dwithin(
                shapely.linestrings(coordinates(path)), shapely.points(coordinates(places[free])), reach
            )
    free[free] = plan.base.rooms(shapely.points(coordinates(places[free]))) >= radius
    return free
