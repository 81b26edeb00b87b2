"""A beam or cutter leaves material in any inside corner that is sharper than itself.

That warns, since a file takes it out. It fails if another part would run into what is left.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from centrode.advice import first_that_works
from centrode.geometry.contour import coordinates
from centrode.geometry.proximity import Boundary
from centrode.model import Check, Mechanism, Part
from centrode.shop.kerf import spot
from centrode.verify.interference import CODES, Strike, strikes
from centrode.verify.solids import Assembly
from centrode.wording import at_angle, rounded_down, unit_length

# Shapely smooths an outline by a hundredth of the distance before it offsets it.
_BUFFER_ERROR = 0.012


def corner_checks(mechanism: Mechanism, radius: float, allowed: float, key: str | None) -> Iterator[Check]:
    """`allowed` is how much may be left without a warning, and `key` the setting that gave the cut's width."""
    shapes = {part.name: _as_cut(part, radius) for part in mechanism.parts}
    cut = f"An inside radius of {radius:g} mm"
    for part in mechanism.parts:
        depth, place = _deepest(part, shapes[part.name], radius)
        if depth <= allowed:
            message = f"{cut} reaches every corner of {part.name}."
            yield Check("inside-radius", "pass", message, depth, allowed, part=part.name, unit="mm")
        else:
            message = f"{cut} leaves {depth:.2g} mm of material in a corner of {part.name} at {spot(place)}."
            remedy = "File it out if something must fit there, or use a finer cut."
            yield Check(
                "inside-radius", "warn", message, depth, allowed, remedy, part=part.name, place=place, unit="mm"
            )
    # Parts that collide as they are drawn would be blamed on the cutter.
    if not any(check.code in CODES for check in mechanism.failures) and (jam := _jam(mechanism, shapes)):
        yield _jam_check(mechanism, jam, radius, key)


def _jam_check(mechanism: Mechanism, jam: Strike, radius: float, key: str | None) -> Check:
    message = (
        f"An inside radius of {radius:g} mm leaves material that makes {jam.first.label} and {jam.second.label} "
        f"collide, first at input {at_angle(jam.touch.input)}."
    )
    largest = _largest_radius(mechanism, radius)
    if largest is None:
        return replace(jam.check("inside-radius", message, "Use a finer cut."), value=radius, unit="mm")
    remedy = f"Use a cut no wider than {2 * largest:g} mm, and say so in {key or 'output.kerf or output.gcode.tool'}."
    change = {key: rounded_down(2 * largest / unit_length(mechanism.units) + 1e-12)} if key else {}
    return replace(jam.check("inside-radius", message, remedy), value=radius, limit=largest, unit="mm", change=change)


def _slack(part: Part, radius: float) -> float:
    return part.tolerance + 2 * _BUFFER_ERROR * radius


def _as_cut(part: Part, radius: float) -> shapely.Polygon | None:
    """The part with what is certainly left on it, or nothing if that is nothing. Round holes can be drilled."""
    loops = list(zip(part.region.contours, map(coordinates, part.boundary.loops), strict=True))
    shape = shapely.Polygon(loops[0][1], [loop for contour, loop in loops[1:] if not contour.circle])
    closed = shape.buffer(radius, quad_segs=16).buffer(-radius - _slack(part, radius), quad_segs=16)
    left = closed.difference(shape)
    if left.is_empty:
        return None
    whole = shapely.get_parts(part.polygon().union(closed.difference(shapely.union_all(_drilled(part)))))
    return shapely.orient_polygons(max(whole, key=lambda piece: piece.area))


def _drilled(part: Part) -> list[shapely.Polygon]:
    holes = zip(part.region.holes, part.boundary.loops[1:], strict=True)
    return [shapely.Polygon(coordinates(loop)) for hole, loop in holes if hole.circle]


def _deepest(part: Part, shape: shapely.Polygon | None, radius: float) -> tuple[float, complex]:
    """The point of the true outline that lies deepest under what is left, and how deep."""
    if shape is None:
        return 0.0, 0j
    corners = part.boundary.start
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shape)]
    edges = shapely.linestrings(np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings]))
    points = shapely.points(coordinates(corners))
    depths = shapely.STRtree(edges).query_nearest(points, return_distance=True, all_matches=False)[1]
    return float(depths.max()) + _slack(part, radius), complex(corners[depths.argmax()])


def _jam(mechanism: Mechanism, shapes: dict[str, shapely.Polygon | None]) -> Strike | None:
    """The first thing that a part runs into as it is cut."""
    outlines = {part.name: _boundary(part, shape) for part in mechanism.assembled if (shape := shapes[part.name])}
    if not outlines:
        return None
    assembly = Assembly(mechanism, outlines=outlines)
    changed = [pair for pair in assembly.level_pairs if any(solid.name in outlines for solid in pair)]
    return next(strikes(assembly, changed), None)


def _boundary(part: Part, shape: shapely.Polygon) -> Boundary:
    rings = shapely.get_rings(shape.simplify(part.tolerance / 20))
    return Boundary([shapely.get_coordinates(ring)[:-1] @ np.array([1, 1j]) for ring in rings], part.tolerance)


def _largest_radius(mechanism: Mechanism, radius: float) -> float | None:
    """A radius that was tried and leaves no collision, within a fifth or so of the largest one."""

    def clears(radius: float) -> bool:
        return not _jam(mechanism, {part.name: _as_cut(part, radius) for part in mechanism.assembled})

    return first_that_works((radius := rounded_down(1.6 * radius, 2) / 2 for _ in range(40)), clears)
