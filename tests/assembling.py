"""Puts a machine together from its exported files alone, and says what is wrong with it."""

from collections import defaultdict
from functools import cached_property
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from tests.reading import as_points, distances

# Of 0.5° each. Enough to see a plate cross a pin, which takes several degrees.
STEP = 3
PINS = ("pin", "shaft", "dowel", "post", "screw")


class Span(NamedTuple):
    low: float
    high: float
    name: str

    def meets(self, other):
        return min(self.high, other.high) - max(self.low, other.low) > 1e-5


def span_of(section, name=""):
    return Span(section["z_mm"], section["z_mm"] + section["length_mm"], name)


class Assembly:
    def __init__(self, files, step=STEP):
        self.files, self.slack, self.step = files, 2.4 * files.tolerance, step
        self.hardware = {item["name"]: item for item in files.report["hardware"]}
        self.plates = [name for name, part in files.parts.items() if part["assembled"]]
        self.paths = {name: self.world(item["on"], complex(*item["at_mm"])) for name, item in self.hardware.items()}
        ties = ((name, [*item["fastened_to"], *item["keyed_to"]]) for name, item in self.hardware.items())
        self.tied = {frozenset((name, other)) for name, others in ties for other in others}

    def world(self, part, points):
        return (self.files.position(part) + np.exp(1j * self.files.angle(part)) * points)[..., :: self.step]

    def local(self, part, points):
        rows = slice(None, None, self.step)
        return (points - self.files.position(part)[rows]) * np.exp(-1j * self.files.angle(part)[rows])

    def faces(self, part, *, hub=False):
        record, design = self.files.parts[part], self.files.report["design"]
        low, high = record["z_mm"], record["z_mm"] + record["thickness_mm"]
        asked = design["parts"].get(part, {}).get("hub") if hub else None
        if asked is None:
            return Span(low, high, part)
        length = asked.get("length", 0) * (25.4 if design["units"] == "in" else 1) or record["bore_mm"]
        return Span(low, high + length, part) if asked["side"] == "top" else Span(low - length, high, part)

    def gap(self, item, part):
        """The least distance from an item's axis to a plate's material."""
        return distances(self.seen(item, part), self.files.shapes[part]).min()

    def seen(self, item, part):
        return np.unique(self.local(part, self.paths[item]).round(5))

    def comes_within(self, item, part, distance):
        shape, points = self.files.shapes[part], self.seen(item, part)
        (left, bottom, right, top), x, y = shape.bounds, points.real, points.imag
        near = (x > left - distance) & (x < right + distance) & (y > bottom - distance) & (y < top + distance)
        shapely.prepare(shape)
        return distance > 0 and shapely.dwithin(shape, shapely.points(x[near], y[near]), distance).any()

    def struck(self):
        """Each pair of an item and a plate, or of two items, that take up the same room at some pose."""
        sections = [(span_of(each, name), each) for name, item in self.hardware.items() for each in item["sections"]]
        found = set()
        for span, section in sections:
            for part in (part for part in self.plates if span.meets(self.faces(part))):
                loose = frozenset((span.name, part)) not in self.tied
                if loose and self.comes_within(span.name, part, section["diameter_mm"] / 2 - self.slack):
                    found.add((span.name, part))
        for (a, one), (b, other) in combinations(sections, 2):
            if a.name != b.name and a.meets(b) and frozenset((a.name, b.name)) not in self.tied:
                apart = 2 * abs(self.paths[a.name] - self.paths[b.name])
                beside = apart > one["diameter_mm"] + other["diameter_mm"] - 1e-4
                within = [
                    apart + x["diameter_mm"] < y["inner_diameter_mm"] + 1e-4 for x, y in ((one, other), (other, one))
                ]
                if not (beside | within[0] | within[1]).all():
                    found.add((a.name, b.name))
        return found

    @cached_property
    def pins(self):
        return [name for name, item in self.hardware.items() if item["role"] in PINS]

    def joined(self, pin):
        """The plates that a pin passes through, in a hole that stays on its axis."""
        span, found = span_of(self.hardware[pin]), []
        for part in (part for part in self.plates if span.meets(self.faces(part))):
            seen = self.local(part, self.paths[pin])
            holes = (shapely.Polygon(ring) for ring in self.files.shapes[part].interiors)
            hole = next((hole for hole in holes if hole.contains(shapely.Point(seen[0].real, seen[0].imag))), None)
            if (
                hole
                and abs(seen - seen[0]).max() < 1e-4
                and self.gap(pin, part) < 2.5 * self.hardware[pin]["diameter_mm"]
            ):
                found.append(self.faces(part, hub=abs(seen[0]) < 1e-6))
        # A block that never slides seems to be pinned to its guide.
        guides = {self.slots.get(plate.name) for plate in found}
        # Nor is a plate joined that has a clearance hole for the pin's spacer.
        spacers = [ring for ring in self.rings_on(pin) if self.hardware[ring.name]["role"] == "spacer"]
        passed = {plate.name for plate in found for ring in spacers if ring.low < plate.low < plate.high < ring.high}
        return sorted(plate for plate in found if plate.name not in guides | passed)

    def rings_on(self, pin):
        on_axis = (name for name in self.hardware if abs(self.paths[name] - self.paths[pin]).max() < 1e-4)
        rings = (span_of(self.hardware[name], name) for name in on_axis if self.hardware[name]["inner_diameter_mm"])
        return sorted(ring for ring in rings if ring.meets(span_of(self.hardware[pin])))

    @cached_property
    def slots(self):
        """Each block, and the plate at its height whose slot holds it all through the cycle."""
        found = {}
        for block in self.plates:
            shape = self.files.shapes[block]
            rim = as_points(shape.exterior)
            corners = self.world(block, rim[:: len(rim) // 16 + 1, None])
            for plate in (plate for plate in self.plates if self.faces(plate).low == self.faces(block).low):
                for ring in self.files.shapes[plate].interiors if plate != block else ():
                    if (slot := shapely.Polygon(ring)).area > shape.area:
                        seen, slot = self.local(plate, corners), slot.buffer(self.slack)
                        found |= {block: plate} if shapely.contains_xy(slot, seen.real, seen.imag).all() else {}
        return found

    def assert_filled(self, pin):
        """Plates and spacers fill a plain pin from end to end."""
        item, plates = self.hardware[pin], self.joined(pin)
        assert len(plates) > 1, f"{pin} joins nothing"
        stack = np.array([span[:2] for span in sorted([*plates, *self.rings_on(pin)])])
        assert np.allclose(stack[1:, 0], stack[:-1, 1], atol=1e-5), f"{pin} is not filled: {stack}"
        assert np.isclose(stack[-1, 1], span_of(item).high, atol=1e-5), f"{pin} ends wrongly"
        stands_out = stack[0, 0] - item["z_mm"]
        assert stands_out > 0 if item["role"] == "shaft" and plates[0].name == "frame" else abs(stands_out) < 1e-5

    def freedom(self):
        """Grübler's count from the pins and slots that were found. Each dowel after a pair's first holds one more."""
        held = sum(2 * (len(self.joined(pin)) - 1) for pin in self.pins) + 2 * len(self.slots)
        dowels = sum(self.hardware[pin]["role"] in ("dowel", "post") for pin in self.pins)
        keyed = sum(max(sum(pin in pair for pair in self.tied) - 1, 0) for pin in self.pins if "shaft" in pin)
        return 3 * (len(self.plates) - 1) - held + dowels // 2 - keyed

    def end_plays(self, screw):
        """Of each plate that turns on a screw's sleeve or bearing. All else between head and nut must be solid."""
        rings, plates = self.rings_on(screw), self.joined(screw)
        running = [plate for plate in plates if any(plate.meets(ring) for ring in rings)]
        column = sorted([*rings, *(plate for plate in plates if plate not in running)])
        head = span_of(self.hardware[screw]["sections"][1])
        column = sorted([*column, head])
        assert all(-1e-5 < over.low - under.high < 0.13 for under, over in pairwise(column)), f"{screw}: {column}"
        plays = {}
        for plate in running:
            hole = 2 * self.gap(screw, plate.name)
            wide = [ring for ring in rings if self.hardware[ring.name]["diameter_mm"] > hole + 1]
            if not any(self.hardware[ring.name]["role"] == "bearing" and ring.meets(plate) for ring in rings):
                under = max(ring.high for ring in wide if ring.high <= plate.low)
                plays[plate.name] = (
                    min(ring.low for ring in wide if ring.low >= plate.high) - under - plate.high + plate.low
                )
        return plays

    def bought(self):
        counts = defaultdict(int)
        for item in [*self.hardware.values(), *self.files.report["springs"]]:
            counts[item["item"]] += 1
        return dict(counts)


def assert_kit_holds(files, step=STEP):
    """Nothing strikes. Each nut clamps a solid column, in which every running plate has a little end play."""
    assembly = Assembly(files, step)
    assert not assembly.struck()
    for name, item in assembly.hardware.items():
        assert item["item"]
        if item["role"] == "screw" and not item["fastened_to"]:
            assert all(0.2 <= play <= 0.8 for play in assembly.end_plays(name).values()), name


def assert_assembles(files):
    """A linkage's pins fit, they and the slots leave one freedom, and no plate strikes a pin."""
    if "kit" in files.report:
        assert_kit_holds(files)
        return
    assembly = Assembly(files)
    assert not assembly.struck()
    for pin in assembly.pins:
        assembly.assert_filled(pin)
    latches = sum(item["role"] == "latch" for item in assembly.hardware.values())
    assert assembly.freedom() == 1 + latches
