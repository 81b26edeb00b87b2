"""The follower, its rollers or shoes, the frame and the pins, as parts that can be made.

From the bottom up the stack is the frame, the cam with its roller, the follower, and the second cam
of a conjugate pair. A knife or a lone flat follower touches the cam itself, so it lies at the cam's height.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from centrode.design import Design
from centrode.geometry.clipping import as_polygon, union
from centrode.geometry.contour import Arc, Contour, Line, Region, coordinates
from centrode.geometry.jet import Array, Jet
from centrode.geometry.motion import Motion, carried, fixed
from centrode.geometry.shapes import circle, rounded_hull
from centrode.machine.features import usual_bore
from centrode.model import Check, Hardware, Part, Status
from centrode.profiles.cams.cam_pair import CamPair, Reading
from centrode.profiles.cams.followers import Face, Rocker, Roller, Slider
from centrode.wording import rounded_up

AXIAL_GAP = 0.1
"""Between plates that move past each other, as a share of the stock's thickness."""
_KNIFE_ANGLE = math.radians(30)


@dataclass(frozen=True, eq=False)
class FollowerParts:
    design: Design
    pair: CamPair
    readings: Sequence[Reading]
    """One for each roller or face."""
    cams: Sequence[Part]
    """The plate that each runs on."""
    reach: float
    """The radius that the cam sweeps, or the height of a linear cam."""
    bore: float
    shaft: float
    """The radius of the shaft and its hub, where they pass the follower."""
    level: float
    """The height of the follower."""

    @property
    def _roller(self) -> float:
        return self.readings[0].track.tip.radius

    @cached_property
    def pin(self) -> float:
        """The diameter of the guide pins, or of a rocker's pivot."""
        # Where the cam's size allows, holes are about as wide as the plate is thick, so that a beam can cut them.
        stout = min(1.7 * self.design.thickness("follower"), self.reach / 2.5)
        usual = usual_bore(max(self._roller, self.reach / 6, stout))
        return (self.design.bore("follower", usual) or usual) if isinstance(self.pair.guide, Rocker) else usual

    @cached_property
    def tip_pin(self) -> float:
        tip = self.readings[0].track.tip
        if not tip.radius:
            return self.pin
        return self.design.bore("roller", usual_bore(tip.radius)) or usual_bore(tip.radius)

    @property
    def half(self) -> float:
        """Half the width of the follower's bars."""
        return max(self.pin, self.tip_pin)

    @property
    def tip_names(self) -> list[str]:
        if self._roller:
            return ["roller", "return-roller"][: len(self.readings)]
        return ["shoe", "return-shoe"] if len(self.readings) > 1 else ["follower"]

    @cached_property
    def tip_holes(self) -> list[list[complex]]:
        """For each tip, its roller's centre, or the two ends of a bar whose side is its face."""
        holes = []
        for reading in self.readings:
            tip = reading.track.tip
            if isinstance(tip, Roller):
                holes.append([tip.center])
                continue
            along = ((reading.on_follower - tip.point) / tip.normal).imag
            along = np.append(along, 0.0) if self.tip_names == ["follower"] else along
            margin = self.half if isinstance(self.pair.guide, Slider) or len(self.readings) > 1 else 0.0
            ends = [along.min() - margin, along.max() + self.half]
            holes.append([tip.point + tip.normal * complex(self.half, end) for end in ends])
        return holes

    @cached_property
    def guide_pins(self) -> list[complex]:
        """Where the pins that carry the follower stand in the frame."""
        guide, stroke = self.pair.guide, self.pair.lift.stroke
        if isinstance(guide, Rocker):
            return [guide.pivot]
        above_tip = max(3 * self.half, self._roller + self.half, *(corner.imag for corner in self._blade))
        first = max(self.reach + 1.5 * self.half, guide.low + stroke + above_tip)
        heights = rounded_up(first) + np.array([0, rounded_up(max(1.5 * stroke, 4 * self.half), 2)])
        return (guide.offset + 1j * heights).tolist()

    @cached_property
    def _blade(self) -> list[complex]:
        """A knife's corners from its left shoulder round the edge to its right one. Any other tip has none.

        Over a step it is a chisel, whose upright side slides down past the step.
        """
        guide, half = self.pair.guide, self.half
        if self._roller or not isinstance(self.readings[0].track.tip, Roller) or not isinstance(guide, Slider):
            return []
        if not self.pair.lift.has_steps:
            length = half / math.tan(_KNIFE_ANGLE / 2)
            return [complex(-half, length), 0j, complex(half, length)]
        upright = self.reach - guide.low + half / 2
        chisel = [complex(-half, upright + half), 1j * upright, 0j, complex(half, half / math.tan(_KNIFE_ANGLE))]
        return chisel if self.pair.sense > 0 else [-corner.conjugate() for corner in reversed(chisel)]

    @property
    def _pivot_room(self) -> float:
        pivot = self.guide_pins[0]
        past_cam = (pivot.imag if self.pair.length else abs(pivot)) - self.reach
        tip = self.readings[0].track.tip
        return min(past_cam, abs(tip.center) - tip.radius if isinstance(tip, Roller) else math.inf) - self.pin / 2

    def parts(self) -> list[Part]:
        bore = self.pin if isinstance(self.pair.guide, Rocker) else None
        thickness = self.design.thickness("follower")
        follower = Part("follower", self._follower_region(), self.pair.follower, thickness, self.level, bore)
        tips = [] if self.tip_names == ["follower"] else list(map(self._tip, range(len(self.readings))))
        return [*tips, follower, self._frame()]

    def _tip(self, index: int) -> Part:
        name, tip, holes = self.tip_names[index], self.readings[index].track.tip, self.tip_holes[index]
        z, thickness = tip_level(self.design, self.cams[index]), self.design.thickness(name)
        if isinstance(tip, Face):
            region = Region(rounded_hull(holes, self.half), self._pin_holes(holes))
            return Part(name, region, self.pair.follower, thickness, z)
        region, twin = Region(circle(tip.radius)), "roller" if index else None
        return Part(name, region, self._riding(tip.center), thickness, z, self.tip_pin, blank_of=twin)

    def _riding(self, point: complex) -> Motion:
        return carried(fixed(point), self.pair.follower)

    def _pin_holes(self, centers: Sequence[complex]) -> list[Contour]:
        return [circle(self.tip_pin / 2, center) for center in centers]

    def _follower_region(self) -> Region:
        guide = self.pair.guide
        bodies, holes = self._slide(guide) if isinstance(guide, Slider) else self._rocker(guide)
        if self.tip_names != ["follower"]:
            holes += self._pin_holes([center for centers in self.tip_holes for center in centers])
        regions = list(map(Region, bodies))
        return (union(regions, tolerance=self.design.tolerance) if regions[1:] else regions)[0].with_holes(*holes)

    def _slide(self, guide: Slider) -> tuple[list[Contour], list[Contour]]:
        """A stem with a slot for the guide pins; with a foot if it is flat, or a yoke round the shaft if conjugate."""
        lifted = np.array([guide.low + self.pair.lift.stroke, guide.low])
        slot = (1j * (np.imag(self.guide_pins) - lifted)).tolist()
        holes = [rounded_hull(slot, self.pin / 2)]
        if self.tip_names == ["roller"]:
            return [rounded_hull([0j, slot[1]], self.half)], holes
        if self._blade:
            corners = [slot[1] - self.half, *self._blade, slot[1] + self.half]
            return [Contour([*map(Line, corners, corners[1:]), Arc(slot[1], self.half, 0, math.pi)])], holes
        stem = rounded_hull([(-0.1j if self._roller else 1.1j) * self.half, slot[1]], 0.9 * self.half)
        points = [center for centers in self.tip_holes for center in centers]
        if len(self.readings) > 1:
            passage, radius = (-guide.offset - 1j * lifted).tolist(), 1.1 * self.shaft
            points += [end + side * radius for end in passage for side in (-1, 1)]
            holes += [rounded_hull(passage, radius)] if radius else []
        return [rounded_hull(points, self.half), stem], holes

    def _rocker(self, guide: Rocker) -> tuple[list[Contour], list[Contour]]:
        """An arm for each tip. They meet in a boss, which spares the union any edges that coincide."""
        if self.tip_names == ["roller"]:
            return [rounded_hull([0j, guide.arm], self.half)], []
        boss = circle(1.25 * self.half)
        if len(self.readings) > 1:
            return [boss, *(rounded_hull([0j, *centers], self.half) for centers in self.tip_holes)], []
        (ends,) = self.tip_holes
        # The load's hole lies behind the face, on a lug if the face's own bar ends short of it.
        near, lug = min(ends, key=abs), complex(guide.arm, ends[0].imag)
        bar = rounded_hull([*ends, lug], self.half)
        holes = [circle(0.3 * self.pin, lug)] if abs(lug) > 2 * self.half else []
        return [boss, bar, rounded_hull([0j, near], 0.8 * self.half)], holes

    def _frame(self) -> Part:
        pins, thickness = self.guide_pins, self.design.thickness("frame")
        outline = rounded_hull([0j, *pins], max(self.half, 0.9 * self.design.bore("frame", self.bore)))
        region = Region(outline, [circle(self.pin / 2, pin) for pin in pins])
        return Part("frame", region, fixed(), thickness, bore=self.bore or None)

    def hardware(self, parts: Sequence[Part]) -> list[Hardware]:
        placed = {part.name: part for part in parts}

        def pin(name: str, diameter: float, motion: Motion, *through: str) -> Hardware:
            low = min(placed[part].z for part in through)
            high = max(placed[part].z + placed[part].thickness for part in through)
            return Hardware(name, "pin", diameter, high - low, low, motion)

        names = ["pivot-pin"] if len(self.guide_pins) == 1 else ["guide-pin-1", "guide-pin-2"]
        reaches_frame = isinstance(self.pair.guide, Slider) or self._pivot_room > 0
        carriers = ["frame", "follower"] if reaches_frame else ["follower"]
        pins = [pin(name, self.pin, fixed(at), *carriers) for name, at in zip(names, self.guide_pins, strict=True)]
        for tip, centers in zip(self.tip_names, self.tip_holes, strict=True):
            for i, center in enumerate(centers if tip != "follower" else [], 1):
                name = f"{tip}-pin-{i}" if len(centers) > 1 else f"{tip}-pin"
                pins.append(pin(name, self.tip_pin, self._riding(center), tip, "follower"))
        return pins

    def checks(self, follower: Part, inputs: Array) -> list[Check]:
        """The pivot pin passes the cam's height, and the shaft of a conjugate pair passes the follower's."""
        checks = []
        if isinstance(self.pair.guide, Rocker) and (room := self._pivot_room) <= 0:
            message = f"The cam or the roller sweeps {-room:.3g} mm over the rocker's pivot pin, which so cannot pass."
            remedy = "Use a longer follower.pivot_distance and follower.arm"
            # A conjugate pair has a cam on each side of its follower.
            trapped = len(self.readings) > 1
            remedy += "." if trapped else ", or carry the pin from the side away from the frame."
            status: Status = "fail" if trapped else "warn"
            checks.append(Check("pivot", status, message, room, 0, remedy, part="follower", place=0j, unit="mm"))
        if len(self.readings) > 1 and self.shaft:
            shaft = self.pair.follower(Jet.variable(inputs)).locate(0j).value
            shape = as_polygon(follower.region, self.design.tolerance)
            gaps = shapely.distance(shape, shapely.points(coordinates(shaft))) - self.shaft
            if (gap := float(gaps.min())) < 0:
                at = float(inputs[gaps.argmin()])
                message = f"The follower strikes the shaft or its hub at {self.pair.where(at)}."
                remedy = "Use a larger base_radius or a smaller bore."
                checks.append(Check("shaft", "fail", message, gap, 0, remedy, math.degrees(at), "follower", unit="mm"))
        return checks


def tip_level(design: Design, cam: Part) -> float:
    """The height of a roller: that of its track, or just above the floor of a groove."""
    return cam.z + (AXIAL_GAP * min(design.stock.thickness, cam.thickness) if cam.body else 0.0)
