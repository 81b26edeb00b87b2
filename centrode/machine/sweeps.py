"""Which plates and pins pass through each other's way."""

from __future__ import annotations

import numpy as np
import shapely

from centrode.geometry.interference import Disc, Shape, Sweeper
from centrode.geometry.jet import Array
from centrode.geometry.proximity import Boundary, Placing
from centrode.geometry.screening import Box, overlapping, surely_apart, surely_meet, swept_box
from centrode.machine.cycle import Cycle
from centrode.machine.plan import Plan
from centrode.machine.plate import Plate

# In mm, between the hardware of two pins.
_LEAST_GAP = 0.1


class Sweeps:
    """Tells whether two things would meet if they were at one height, and remembers it for other plans."""

    def __init__(self, cycle: Cycle, inputs: Array) -> None:
        self._motions, self._sweeper = cycle.motions, Sweeper(np.append(inputs[:-1:8], inputs[-1]))
        self._by_outline: dict[bytes, Boundary] = {}
        self._by_shape: dict[int, tuple[shapely.Polygon, Boundary]] = {}
        self._boxes: dict[tuple[str, Shape], Box] = {}
        self._meetings: dict[tuple[str, Boundary, str, Shape, float], bool] = {}

    def plates(self, one: Plate, other: Plate) -> bool:
        return self._meet(one, other.link, self._boundary(other))

    def pin(self, plan: Plan, plate: Plate, pin: str) -> bool:
        holder, hole = plan.holder(pin)
        return self._meet(plate, holder.link, Disc(plan.pins[pin].radius, hole.at))

    def _meet(self, plate: Plate, link: str, shape: Shape) -> bool:
        key = plate.link, self._boundary(plate), link, shape, plate.sizes.clearance
        if key not in self._meetings:
            self._meetings[key] = self._swept(*key)
        return self._meetings[key]

    def _swept(self, link: str, outline: Boundary, other_link: str, other: Shape, clearance: float) -> bool:
        if not self._box(link, outline).is_within(clearance, self._box(other_link, other)):
            return False
        seen = self._placing(other_link).seen_from(self._placing(link))
        if isinstance(other, Disc) and surely_apart(outline, other, seen, clearance):
            return False
        if surely_meet(outline, other, seen, clearance):
            return True
        motion, other_motion = self._motions[link], self._motions[other_link]
        return self._sweeper.first_touch(outline, motion, other, other_motion, clearance=clearance) is not None

    def _placing(self, link: str) -> Placing:
        return self._sweeper.placing(self._motions[link])

    def _box(self, link: str, shape: Shape) -> Box:
        if (link, shape) not in self._boxes:
            center, radius = shape.enclosing_circle if isinstance(shape, Boundary) else (shape.center, shape.radius)
            self._boxes[link, shape] = swept_box(center, self._placing(link)).grown(radius)
        return self._boxes[link, shape]

    def _boundary(self, plate: Plate) -> Boundary:
        """Plates of one outline share it, and so share what is remembered."""
        shape = plate.shape
        if id(shape) not in self._by_shape:
            if (key := shape.wkb) not in self._by_outline:
                loops = [shapely.get_coordinates(ring)[:-1] @ np.array([1, 1j]) for ring in shapely.get_rings(shape)]
                self._by_outline[key] = Boundary(loops, plate.sizes.clearance / 100)
            self._by_shape[id(shape)] = shape, self._by_outline[key]
        return self._by_shape[id(shape)][1]


def crossing(plan: Plan) -> list[tuple[str, str]]:
    """The pairs of pins whose hardware would meet if it were at one height."""
    names = [name for name, pin in plan.pins.items() if pin.kind != "latch"]
    paths, radii = np.array([plan.path(name) for name in names]), np.array([plan.pins[name].radius for name in names])
    margins = radii + _LEAST_GAP + abs(np.diff(paths)).max(axis=1)
    extremes = np.column_stack([end(axis, axis=1) for end in (np.min, np.max) for axis in (paths.real, paths.imag)])
    first, second = overlapping([Box(*row).grown(margin) for row, margin in zip(extremes, margins, strict=True)])
    between = paths[first] - paths[second]
    # Between two inputs they can be nearer by no more than half of what they move.
    apart = abs(between)
    nearest = np.minimum(apart[:, 1:], apart[:, :-1]) - abs(np.diff(between)) / 2
    near = nearest.min(axis=1) < radii[first] + radii[second] + _LEAST_GAP
    return [(names[i], names[j]) for j, i in sorted(zip(second[near], first[near], strict=True))]
