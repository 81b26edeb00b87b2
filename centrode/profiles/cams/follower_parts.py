"""The follower and its rollers or shoes: as ready-made plates, and as the bodies and joints of a scheme.

The follower lies over the cam and its roller, and under the second cam of a conjugate pair. A knife or a lone flat
follower touches the cam itself, so it lies at the cam's height.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from centrode.design import Design
from centrode.geometry.clipping import union
from centrode.geometry.contour import Arc, Contour, Line, Region
from centrode.geometry.motion import Motion, carried, fixed
from centrode.geometry.shapes import circle, rounded_hull
from centrode.machine.features import usual_bore
from centrode.model import FRAME, Body, Check, Part, Pivot, Slide
from centrode.profiles.cams.cam_pair import CamPair, Reading
from centrode.profiles.cams.followers import Face, Rocker, Roller, Slider
from centrode.wording import rounded_up

AXIAL_GAP = 0.1
"""Between plates that move past each other, as a share of the stock's thickness."""
_KNIFE_ANGLE = math.radians(30)
# Half the width of a bar that has room for the screws of a kit.
_SCREWED_HALF = 6.0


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
    """The height of the follower over the lowest cam. It only gives their order."""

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
        lone = self.tip_names == ["follower"]
        return [
            [tip.center]
            if isinstance(tip := each.track.tip, Roller)
            else self._bar(each, tip, self.half, to_origin=lone)
            for each in self.readings
        ]

    def _bar(self, reading: Reading, face: Face, half: float, *, to_origin: bool) -> list[complex]:
        along = ((reading.on_follower - face.point) / face.normal).imag
        along = np.append(along, 0.0) if to_origin else along
        margin = 0.0 if to_origin and isinstance(self.pair.guide, Rocker) else half
        return [face.point + face.normal * complex(half, end) for end in (along.min() - margin, along.max() + half)]

    @cached_property
    def guide_pins(self) -> list[complex]:
        """Where the pins that carry the follower stand in the frame."""
        guide, stroke = self.pair.guide, self.pair.lift.stroke
        if isinstance(guide, Rocker):
            return [guide.pivot]
        above_tip = max(3 * self.half, self._roller + self.half, *(corner.imag for corner in self._blade(self.half)))
        first = max(self.reach + 1.5 * self.half, guide.low + stroke + above_tip)
        heights = rounded_up(first) + np.array([0, rounded_up(max(1.5 * stroke, 4 * self.half), 2)])
        return (guide.offset + 1j * heights).tolist()

    def _blade(self, half: float) -> list[complex]:
        """A knife's corners from its left shoulder round the edge to its right one. Any other tip has none.

        Over a step it is a chisel, whose upright side slides down past the step.
        """
        guide = self.pair.guide
        if self._roller or not isinstance(self.readings[0].track.tip, Roller) or not isinstance(guide, Slider):
            return []
        if not self.pair.lift.has_steps:
            length = half / math.tan(_KNIFE_ANGLE / 2)
            return [complex(-half, length), 0j, complex(half, length)]
        upright = self.reach - guide.low + half / 2
        chisel = [complex(-half, upright + half), 1j * upright, 0j, complex(half, half / math.tan(_KNIFE_ANGLE))]
        return chisel if self.pair.sense > 0 else [-corner.conjugate() for corner in reversed(chisel)]

    @cached_property
    def parts(self) -> list[Part]:
        bore = self.pin if isinstance(self.pair.guide, Rocker) else None
        thickness, region = self.design.thickness("follower"), self._follower_region()
        follower = Part("follower", region, self.pair.follower, thickness, self.level, bore, link="follower")
        tips = [] if self.tip_names == ["follower"] else list(map(self._tip, range(len(self.readings))))
        return [*tips, follower]

    def bodies(self) -> list[Body]:
        """The frame, the follower with only its working edges, and the rollers."""
        width = 2 * max(self.half, 0.9 * self.design.bore("frame", self.bore))
        edges = [] if self._roller else list(map(self._edge, self.tip_names, self.readings))
        rollers = [
            Body(part.name, part.motion, [part]) for part in self.parts if part.link != "follower" and part.motion
        ]
        return [Body(FRAME, fixed(), width=width), Body("follower", self.pair.follower, edges), *rollers]

    def joints(self) -> list[Pivot | Slide]:
        guide = self.pair.guide
        joints: list[Pivot | Slide] = [Slide("follower", pins=dict.fromkeys(self.guide_pins, self.pin))]
        if isinstance(guide, Rocker):
            joints = [Pivot("pivot", {FRAME: guide.pivot, "follower": 0j})]
        rollers = zip(self.tip_names, self.tip_holes, strict=True) if self._roller else ()
        return [*joints, *(Pivot(name, {"follower": center, name: 0j}) for name, (center,) in rollers)]

    def _edge(self, name: str, reading: Reading) -> Part:
        tip, half = reading.track.tip, max(self.half, _SCREWED_HALF)
        if isinstance(tip, Face):
            outline = rounded_hull(self._bar(reading, tip, half, to_origin=False), half)
        else:
            blade = self._blade(half)
            outline = _knife(blade, 1j * (max(corner.imag for corner in blade) + 3 * half), half)
        return Part(name, Region(outline), self.pair.follower, self.design.thickness(name))

    def _tip(self, index: int) -> Part:
        name, tip, holes = self.tip_names[index], self.readings[index].track.tip, self.tip_holes[index]
        z, thickness = tip_level(self.design, self.cams[index]), self.design.thickness(name)
        if isinstance(tip, Face):
            region = Region(rounded_hull(holes, self.half), self._pin_holes(holes))
            return Part(name, region, self.pair.follower, thickness, z, link="follower")
        region, twin = Region(circle(tip.radius)), "roller" if index else None
        return Part(name, region, self._riding(tip.center), thickness, z, self.tip_pin, blank_of=twin, link=name)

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
        if blade := self._blade(self.half):
            return [_knife(blade, slot[1], self.half)], holes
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

    def checks(self) -> list[Check]:
        """A rocker's pivot pin usually passes beside the cam."""
        guide, tip = self.pair.guide, self.readings[0].track.tip
        if not isinstance(guide, Rocker):
            return []
        past_cam = (guide.pivot.imag if self.pair.length else abs(guide.pivot)) - self.reach
        room = min(past_cam, abs(tip.center) - tip.radius if isinstance(tip, Roller) else math.inf) - self.pin / 2
        if room > 0:
            return []
        message = (
            f"The cam or the roller sweeps {-room:.3g} mm over the rocker's pivot pin, so that the pin cannot pass "
            "beside the cam and must be carried from the follower's side."
        )
        remedy = "Use a longer follower.pivot_distance and follower.arm."
        return [Check("pivot", "warn", message, room, 0, remedy, part="follower", place=0j, unit="mm")]


def _knife(blade: Sequence[complex], top: complex, half: float) -> Contour:
    corners = [top - half, *blade, top + half]
    return Contour([*map(Line, corners, corners[1:]), Arc(top, half, 0, math.pi)])


def tip_level(design: Design, cam: Part) -> float:
    """The height of a roller: that of its track, or just above the floor of a groove."""
    return cam.z + (AXIAL_GAP * min(design.stock.thickness, cam.thickness) if cam.body else 0.0)
