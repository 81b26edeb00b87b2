"""Measures the material left round each feature, and finds a value that works where there is too little."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import shapely

from centrode.advice import first_that_works
from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.machine.holes import Features, Wall, features, walls_in_bore
from centrode.model import Check, Status
from centrode.settings import PartOptions
from centrode.wording import rounded_down, unit_length

# A wall under this share of its hole's diameter, or of twice its keyway's width, is thin.
_THIN_SHARE = 0.2
_NO_HELP = 4
_NOUNS = {"bore": "bore", "keyway": "keyway", "flat": "flat", "bolt_circle": "bolt circle", "hub": "hub"}


@dataclass(frozen=True, eq=False)
class BarePlate:
    """A part before its features are cut: its outer loop and the kind's own holes."""

    name: str
    loops: Sequence[Array]
    tolerance: float
    units: str = "mm"
    """The design's, for advice."""

    @cached_property
    def rings(self) -> Array:
        return np.array([shapely.linearrings(coordinates(loop)) for loop in self.loops])

    @cached_property
    def polygon(self) -> shapely.Polygon:
        return shapely.Polygon(self.rings[0], self.rings[1:])

    def room(self, center: complex) -> tuple[float, complex, str]:
        """The distance to the nearest edge, negative outside the material; that point of the edge; what it is."""
        point = shapely.Point(center.real, center.imag)
        ring = int(shapely.distance(self.rings, point).argmin())
        place = complex(*shapely.shortest_line(self.rings[ring], point).coords[0])
        inside = shapely.contains_xy(self.polygon, center.real, center.imag)
        return abs(place - center) * (1 if inside else -1), place, _edge_name(ring)


def _edge_name(ring: int) -> str:
    return "another hole" if ring else "the outline"


def walls(plate: BarePlate, cut: Features) -> Iterator[Wall]:
    """Those within the bore come first, since nothing else can be measured while one of them is broken."""
    if broken := [wall for wall in walls_in_bore(cut) if wall.width <= 0]:
        yield from broken
        return
    if cut.square is not None:
        yield _square_wall(plate, cut)
    elif cut.bore:
        room, place, edge = plate.room(0j)
        yield Wall("bore", edge, room - cut.bore / 2, _THIN_SHARE * cut.bore, place)
    shaft = _shaft_polygon(cut, plate.tolerance) if cut.bore and (cut.keyway or cut.bolts or cut.hub) else None
    if cut.keyway:
        yield _keyway_wall(plate, cut)
    if cut.bolts:
        yield from _bolt_walls(plate, cut, shaft)
    if cut.hub:
        yield from _hub_walls(plate, cut, shaft)


def _shaft_polygon(cut: Features, tolerance: float) -> shapely.Polygon:
    return shapely.Polygon(coordinates(cut.shaft_hole().sample(tolerance / 10)[2]))


def _square_wall(plate: BarePlate, cut: Features) -> Wall:
    assert cut.square is not None
    half, (room, place, edge) = cut.bore / 2, plate.room(0j)
    if room <= 0:
        return Wall("bore", edge, room - half, 0, place)
    return Wall("bore", *_box_wall(plate, -half, half, half, cut.square, _THIN_SHARE * cut.bore))


def _keyway_wall(plate: BarePlate, cut: Features) -> Wall:
    assert cut.keyway
    half, floor = cut.keyway.width / 2, cut.bore / 2 + cut.keyway.depth
    mouth = math.sqrt(cut.bore**2 / 4 - half**2)
    return Wall("keyway", *_box_wall(plate, mouth, floor, half, cut.keyway.angle, 4 * _THIN_SHARE * half))


def _box_wall(
    plate: BarePlate, mouth: float, floor: float, half: float, angle: float, thin: float
) -> tuple[str, float, float, complex]:
    """All of a `Wall` but its feature, for a box that runs from `mouth` to `floor` in the direction `angle`."""
    turn = cmath.rect(1, angle)
    corners = np.array([mouth - 1j * half, floor - 1j * half, floor + 1j * half, mouth + 1j * half]) * turn
    box = shapely.Polygon(coordinates(corners))
    apart = shapely.distance(plate.rings, box)
    ring = int(apart.argmin())
    if apart[ring] > 0:
        place = complex(*shapely.shortest_line(plate.rings[ring], box).coords[0])
        return _edge_name(ring), float(apart[ring]), thin, place
    edge = shapely.get_coordinates(shapely.segmentize(plate.rings[ring].intersection(box), half / 50)) @ [1, 1j]
    depths = np.minimum(floor - abs((edge / turn).real), half - abs((edge / turn).imag))
    # Corners that stand out beyond the outline may do so by more than the outline reaches in.
    beyond = [(-plate.room(corner)[0], corner) for corner in corners[slice(1, 3) if mouth > 0 else slice(4)].tolist()]
    depth, place = max([(depths.max(), edge[depths.argmax()]), *beyond], key=lambda found: found[0])
    return _edge_name(ring), -max(float(depth), 0), thin, complex(place)


def _bolt_walls(plate: BarePlate, cut: Features, shaft: shapely.Polygon | None) -> Iterator[Wall]:
    radius, thin = cut.bolt_hole / 2, _THIN_SHARE * cut.bolt_hole
    if len(cut.bolts) > 1:
        first, second = cut.bolts[:2]
        yield Wall("bolt_circle", "the next bolt hole", abs(second - first) - 2 * radius, thin, (first + second) / 2)
    for center in cut.bolts:
        if shaft:
            point = shapely.Point(center.real, center.imag)
            apart = shaft.exterior.distance(point) * (-1 if shaft.contains(point) else 1)
            yield Wall("bolt_circle", "the shaft's hole", apart - radius, thin, center)
        if cut.hub:
            yield Wall("bolt_circle", "the hub's edge", abs(abs(center) - cut.hub / 2) - radius, thin, center)
        room, _, edge = plate.room(center)
        yield Wall("bolt_circle", edge, room - radius, thin, center)


def _hub_walls(plate: BarePlate, cut: Features, shaft: shapely.Polygon) -> Iterator[Wall]:
    """A hole may pass through the hub or beside it, but not through its edge."""
    radius, corners = cut.hub / 2, shapely.get_coordinates(shaft) @ np.array([1, 1j])
    farthest = complex(corners[abs(corners).argmax()])
    yield Wall("hub", "the shaft's hole", radius - abs(farthest), _THIN_SHARE * cut.bore, farthest)
    for i, (ring, loop) in enumerate(zip(plate.rings, plate.loops, strict=True)):
        nearest = complex(*shapely.shortest_line(ring, shapely.Point(0, 0)).coords[0])
        outside, inside = abs(nearest) - radius, radius - abs(loop).max()
        yield Wall("hub", _edge_name(i), max(outside, inside) if i else outside, 0, nearest)


def wall_checks(plate: BarePlate, options: PartOptions, usual_bore: float | None, key: str) -> Iterator[Check]:
    """One check a feature. A thin wall warns only where the user chose something, since only then is it needless."""
    cut, least = features(options, usual_bore, key), 2 * plate.tolerance
    found = list(walls(plate, cut))
    chosen = any(getattr(options, feature) is not None for feature in (*_NOUNS, "square"))
    for feature in dict.fromkeys(wall.feature for wall in found):
        own = [wall for wall in found if wall.feature == feature]
        broken = [wall for wall in own if wall.width <= least]
        thin = [wall for wall in own if chosen and wall.width < wall.thin - plate.tolerance]
        wall = min(broken or thin or own, key=lambda wall: wall.width)
        message = f"The {_NOUNS[feature]} of {plate.name}{_size(cut, feature)} {_finding(wall)}."
        if broken or thin:
            remedy, change = _remedy(plate, options, usual_bore, key, feature, thin_too=not broken)
            status: Status = "fail" if broken else "warn"
            limit = least if broken else wall.thin
            check = Check("feature", status, message, wall.width, limit, remedy, part=plate.name, place=wall.place)
            yield replace(check, unit="mm", change=change)
        else:
            yield Check("feature", "pass", message, wall.width, least, part=plate.name, unit="mm")


def _finding(wall: Wall) -> str:
    where = f"{round(math.degrees(cmath.phase(wall.place)), 1) % 360:g}°"
    if wall.width > 0:
        return f"leaves a wall of {wall.width:.3g} mm to {wall.neighbour} at {where}"
    return f"breaks through {wall.neighbour} by {abs(wall.width):.3g} mm at {where}"


def _size(cut: Features, feature: str) -> str:
    if feature == "keyway" and cut.keyway:
        return f", {cut.keyway.width:g} mm wide and {cut.keyway.depth:.4g} mm deep,"
    return {"bore": f", {cut.bore:g} mm,", "hub": f", {cut.hub:g} mm,"}.get(feature, "")


def _remedy(
    plate: BarePlate, options: PartOptions, bore: float | None, key: str, feature: str, *, thin_too: bool
) -> tuple[str, dict[str, float]]:
    """The least change of one value that leaves good walls; failing that, whole ones; failing that, mends this one."""
    if feature == "bore" and plate.room(0j)[0] <= 0:
        return f"Its origin lies outside the material: set {key}.bore = 0.", {f"{key}.bore": 0}
    trials = list(_trials(plate, options, features(options, bore, key), feature))

    @cache
    def rank(trial: tuple[str, float]) -> int:
        return _rank(plate, features(_changed(options, *trial), bore, key), feature)

    def within(worst: int) -> tuple[str, float] | None:
        return first_that_works(trials, lambda trial: rank(trial) <= worst)

    for name, value in filter(None, map(within, range(1 if thin_too else _NO_HELP))):
        # Not rounded, since a standard keyway's width must come back exactly.
        unit, typed = ("°", value) if name.endswith("angle") else (" mm", round(value / unit_length(plate.units), 9))
        return f"Set {key}.{name} to {value:g}{unit}.", {f"{key}.{name}": typed}
    return f"Make the part larger, or leave the {_NOUNS[feature]} out.", {}


def _rank(plate: BarePlate, cut: Features, feature: str) -> int:
    """Zero for good walls; 1 more if this feature leaves a thin one, and 2 more if another feature breaks one."""
    if any(wall.width <= 0 for wall in walls_in_bore(cut)):
        return _NO_HELP
    thin = broken = False
    for wall in walls(plate, cut):
        if wall.width <= 2 * plate.tolerance and wall.feature == feature:
            return _NO_HELP
        broken |= wall.width <= 2 * plate.tolerance
        thin |= wall.feature == feature and wall.width < wall.thin
    return thin + 2 * broken


def _changed(options: PartOptions, name: str, value: Any) -> PartOptions:
    table, _, field = name.partition(".")
    return options.model_copy(
        update={table: getattr(options, table).model_copy(update={field: value}) if field else value}
    )


def _trials(plate: BarePlate, options: PartOptions, cut: Features, feature: str) -> Iterator[tuple[str, float]]:
    """Values to try for a feature, the least intrusive first."""
    reach = 2 * float(abs(plate.loops[0]).max())
    if feature in ("keyway", "flat", "bolt_circle"):
        start = getattr(options, feature).angle or 0
        period = 360 // len(cut.bolts) if feature == "bolt_circle" else 360
        turns = np.arange(1, 13) * max(period // 24, 1)
        yield from ((f"{feature}.angle", float(round(start + turn * side) % 360)) for turn in turns for side in (1, -1))
    if feature == "bolt_circle":
        yield from (("bolt_circle.diameter", size) for size in _sizes(2 * abs(cut.bolts[0]), reach))
        yield from (("bolt_circle.hole", size) for size in _sizes(cut.bolt_hole, cut.bolt_hole))
    elif feature == "hub":
        yield from (("hub.diameter", size) for size in _sizes(cut.hub, reach))
    elif feature == "flat" and cut.flat:
        yield from (("flat.depth", size) for size in _sizes(-cut.flat.depth, cut.bore / 4))
    elif feature == "keyway" and cut.keyway and cut.keyway.width >= cut.bore:
        yield from (
            ("keyway.width", float(size))
            for size in (*range(28, 1, -1), rounded_down(cut.bore / 4, 2))
            if size < cut.bore / 2
        )
    if cut.bore:
        yield from (("bore", size) for size in _sizes(cut.bore, min(cut.bore, reach)))
    if feature == "keyway" and cut.keyway:
        yield from (("keyway.depth", size) for size in _sizes(cut.keyway.depth, min(cut.keyway.depth, reach)))


def _sizes(present: float, largest: float) -> list[float]:
    """Round sizes up to `largest`, by their distance from the present one."""
    sizes = dict.fromkeys(rounded_down(size, 2) for size in (largest * 0.96 ** np.arange(100)).tolist())
    return sorted(sizes, key=lambda size: abs(math.log(size / present)))
