"""Puts a linkage together from its exported files alone, and says what is wrong with it."""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from tests.reading import as_points, distances

# Of 0.5° each. Enough to see a plate cross a pin, which takes several degrees.
STEP = 3


class Axis(NamedTuple):
    """Holes of several plates that stay over each other all through the cycle."""

    path: np.ndarray
    holes: dict[str, float]
    """Each plate, and the diameter of the largest pin that its hole takes."""


def either(pin):
    """The files do not say which of a pair of dowels or posts is which."""
    return re.sub(r"-[ab](-\d+)?$", "", pin) if pin.startswith(("dowel", "post")) else pin


class Assembly:
    def __init__(self, files):
        self.files, self.slack = files, 2.4 * files.tolerance
        self.hardware = files.report["hardware"]

    def world(self, part, points):
        return (self.files.position(part) + np.exp(1j * self.files.angle(part)) * points)[..., ::STEP]

    def local(self, part, points):
        return (points - self.files.position(part)[::STEP]) * np.exp(-1j * self.files.angle(part)[::STEP])

    def faces(self, part, *, hub=False):
        record = self.files.parts[part]
        low, high = record["z_mm"], record["z_mm"] + record["thickness_mm"]
        asked = self.files.report["design"]["parts"].get(part, {}).get("hub") if hub else None
        if asked is None:
            return low, high
        length = asked.get("length", 0) * (25.4 if self.files.report["design"]["units"] == "in" else 1)
        length = length or record["bore_mm"]
        return (low, high + length) if asked["side"] == "top" else (low - length, high)

    def pin_holes(self, part):
        """The centres and diameters of the round holes, and of a bore with a keyway or a flat."""
        bore = self.files.parts[part]["bore_mm"]
        for ring in self.files.shapes[part].interiors:
            hole, points = shapely.Polygon(ring), as_points(ring)
            center = as_points(hole.centroid)[0]
            if bore and hole.contains(shapely.Point(0, 0)):
                yield 0j, bore
            elif np.ptp(abs(points - center)) < 1e-6:
                yield center, 2 * abs(points[0] - center)

    @cached_property
    def axes(self):
        found = []
        for part in self.files.parts:
            for center, diameter in self.pin_holes(part):
                path = self.world(part, center)
                axis = next((axis for axis in found if abs(axis.path - path).max() < 1e-4), None)
                found += [] if axis else [axis := Axis(path, {})]
                axis.holes[part] = diameter
        return [axis for axis in found if len(axis.holes) > 1]

    def axis_of(self, pin):
        """A pin is named after its joint. A dowel or a post is named after its plate, and they come in a pair."""
        name = pin["name"].removeprefix(f"{pin['role']}-")
        if f"{name}.x_mm" in self.files.columns:
            return [min(self.axes, key=lambda axis: abs(axis.path - self.files.position(name)[::STEP]).max())]
        plate = re.fullmatch(r"(.+)-[ab](-\d+)?", name)[1]
        # Two links that never move against each other may have their dowels in line, one above the other.
        low, high = pin["z_mm"] - 1e-5, pin["z_mm"] + pin["length_mm"]
        reached = [
            Axis(path, {part: size for part, size in holes.items() if low < self.faces(part)[0] < high})
            for path, holes in self.axes
        ]
        rigid = [
            axis for axis in reached if plate in axis.holes and len(axis.holes) > 1 and self.one_motion(axis.holes)
        ]
        return [axis for axis in rigid if np.isclose(self.filled(axis)[-1][1], pin["z_mm"] + pin["length_mm"])]

    def one_motion(self, parts):
        return np.ptp([self.files.angle(part) for part in parts], axis=0).max() < 1e-8

    def filled(self, axis):
        centered = {part for part in axis.holes if abs(self.world(part, 0j) - axis.path).max() < 1e-4}
        return sorted(self.faces(part, hub=part in centered) for part in axis.holes)

    @cached_property
    def pins(self):
        return [item for item in self.hardware if item["role"] not in ("spacer", "latch")]

    def spacers(self, pin):
        name = re.escape(pin["name"].removeprefix(f"{pin['role']}-"))
        return [item for item in self.hardware if re.fullmatch(rf"spacer-{name}-\d+", item["name"])]

    def struck(self):
        """Each plate whose material a pin or its spacers run into, as (the pin's role and name, the plate)."""
        found = set()
        for pin in self.pins:
            for item in (pin, *self.spacers(pin)):
                for part, shape in self.files.shapes.items():
                    low, high = self.faces(part)
                    if min(high, item["z_mm"] + item["length_mm"]) - max(low, item["z_mm"]) < 1e-6:
                        continue
                    for axis in (axis for axis in self.axis_of(pin) if part not in axis.holes):
                        if distances(self.local(part, axis.path), shape).min() < item["diameter_mm"] / 2 - self.slack:
                            found.add((either(pin["name"].replace("-", " ", 1)), self.slots.get(part, part)))
        return found

    def warned(self):
        warnings = (check for check in self.files.report["checks"] if check["code"] == "pin-sweep")
        named = (re.match(r"(\S+) sweeps across (\S+ \S+),", check["message"]) for check in warnings)
        return {(either(match[2]), match[1]) for match in named if match}

    @cached_property
    def slots(self):
        """Each block, and the plate at its height whose slot holds it all through the cycle."""
        found = {}
        for block, shape in self.files.shapes.items():
            rim = as_points(shape.exterior)
            corners = self.world(block, rim[:: len(rim) // 16 + 1, None])
            for plate in (plate for plate in self.files.parts if self.faces(plate)[0] == self.faces(block)[0]):
                for ring in self.files.shapes[plate].interiors if plate != block else ():
                    if (slot := shapely.Polygon(ring)).area > shape.area:
                        seen, slot = self.local(plate, corners), slot.buffer(self.slack)
                        found |= {block: plate} if shapely.contains_xy(slot, seen.real, seen.imag).all() else {}
        return found

    def assert_filled(self, pin):
        """Plates and spacers fill the pin from end to end, and every hole takes it."""
        axes = self.axis_of(pin)
        assert axes, f"{pin['name']} joins nothing"
        for axis in axes:
            assert min(axis.holes.values()) >= pin["diameter_mm"] - 1e-5, f"{pin['name']} is too thick"
            spacers = [(item["z_mm"], item["z_mm"] + item["length_mm"]) for item in self.spacers(pin)]
            stack = np.array(sorted([*self.filled(axis), *spacers]))
            assert np.allclose(stack[1:, 0], stack[:-1, 1], atol=1e-5), f"{pin['name']} is not filled: {stack}"
            assert np.isclose(stack[-1, 1], pin["z_mm"] + pin["length_mm"], atol=1e-5), f"{pin['name']} ends wrongly"
            stands_out = stack[0, 0] - pin["z_mm"]
            assert stands_out > 0 if pin["role"] == "shaft" and "frame" in axis.holes else abs(stands_out) < 1e-5
        assert all(item["diameter_mm"] > item["inner_diameter_mm"] >= pin["diameter_mm"] for item in self.spacers(pin))

    def freedom(self):
        """Grübler's count from the pins and slots that were found. Each dowel after a pair's first holds one more."""
        pairs = [frozenset(self.axis_of(pin)[0].holes) for pin in self.pins]
        held = sum(2 * (len(pair) - 1) for pair in pairs) + 2 * len(self.slots)
        dowels = sum(pin["role"] in ("dowel", "post") for pin in self.pins)
        keyed = sum(pin["role"] == "shaft" for pin in self.pins) - 1
        return 3 * (len(self.files.parts) - 1) - held + dowels // 2 - keyed


def assert_assembles(files):
    """The pins fit, they and the slots leave one freedom, and no plate strikes a pin without a warning."""
    assembly = Assembly(files)
    for pin in assembly.pins:
        assembly.assert_filled(pin)
    assert assembly.struck() <= assembly.warned(), f"unwarned: {assembly.struck() - assembly.warned()}"
    latches = sum(item["role"] == "latch" for item in assembly.hardware)
    assert assembly.freedom() == 1 + latches
