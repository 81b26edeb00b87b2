"""The path of the middle of a beam or cutter, half its width off the part's edge."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from centrode.errors import MechanismError
from centrode.geometry.clipping import offset
from centrode.geometry.contour import Contour, Region, coordinates
from centrode.geometry.shapes import circle
from centrode.model import Check, Part, Status
from centrode.wording import as_typed, rounded_down


class ToolPath(NamedTuple):
    region: Region
    lost: list[int]
    """The numbers of the contours that are holes too small for the tool."""


def tool_path(part: Part, width: float) -> ToolPath:
    """Outlines grow and holes shrink by half the `width`. Lines and arcs stay so, and loops are removed."""
    if not width:
        return ToolPath(part.region, [])
    (grown,) = _offset(part.region.outer, width / 2, part.tolerance)[:1]
    holes, lost = list(grown.holes), []
    for i, hole in enumerate(part.region.holes, 1):
        shrunk = _offset(hole, -width / 2, part.tolerance)
        holes += [region.outer for region in shrunk]
        lost += [] if shrunk else [i]
    path = ToolPath(Region(grown.outer, holes), lost)
    _verify(part, path.region, width)
    return path


def _offset(contour: Contour, distance: float, tolerance: float) -> list[Region]:
    if contour.circle:
        radius = contour.circle.radius + distance
        return [Region(circle(radius, contour.circle.center))] if radius > tolerance else []
    # Finer than the tolerance, of which the arcs that are fitted afterward need nearly all.
    return offset(Region(contour), distance, tolerance=tolerance / 2)


def _verify(part: Part, path: Region, width: float) -> None:
    """A path that strayed would spoil the part with nothing to show for it, so it is measured from the outline."""
    start, end = part.boundary.start, part.boundary.end
    edges = shapely.STRtree(shapely.linestrings(coordinates(np.column_stack([start, end]))))
    for contour in path.contours:
        points = contour.sample(part.tolerance)[2]
        distances = edges.query_nearest(shapely.points(coordinates(points)), return_distance=True, all_matches=False)[1]
        misses = np.append(abs(distances - width / 2), contour.gaps.max())
        if not misses.max() <= 1.2 * part.tolerance:
            raise MechanismError(
                f"The path of a cut {width:g} mm wide round {part.name} is off by {misses.max():.3g} mm. "
                "Leave the kerf and the tool unset, and let the CAM program offset the outline."
            )


def lost_hole_checks(part: Part, lost: list[int], width: float, key: str, units: str) -> Iterator[Check]:
    """A round hole can be drilled afterward. A shaft's hole or a slot cannot be found again."""
    holes = sorted((_measured_hole(part, i) for i in lost), key=lambda hole: hole.size)
    for drilled in (False, True):
        if alike := [hole for hole in holes if hole.can_be_drilled == drilled]:
            size, center, _ = alike[0]
            others = f", with {len(alike) - 1} more" if alike[1:] else ""
            message = (
                f"A hole of {part.name} at {spot(center)}, {size:.3g} mm wide, is too small for a cut of {width:g} mm "
                f"and is left out of the cut{others}."
            )
            way = f"Drill {'them' if alike[1:] else 'it'} afterward, or set" if drilled else "Set"
            narrower = rounded_down(0.9 * size, 2)
            remedy, change = f"{way} {key} to {narrower:g} mm or less.", {key: as_typed(narrower, units)}
            status: Status = "warn" if drilled else "fail"
            yield Check(
                "kerf", status, message, size, width, remedy, part=part.name, place=center, unit="mm", change=change
            )


class _Hole(NamedTuple):
    size: float
    center: complex
    can_be_drilled: bool


def _measured_hole(part: Part, number: int) -> _Hole:
    if hole := part.region.contours[number].circle:
        return _Hole(2 * hole.radius, hole.center, not (part.bore and abs(hole.center) < part.bore / 2))
    radius = shapely.maximum_inscribed_circle(shapely.Polygon(coordinates(part.boundary.loops[number])), part.tolerance)
    return _Hole(2 * radius.length, complex(*radius.coords[0]), False)


def spot(place: complex) -> str:
    return f"({round(place.real, 2) + 0:g}, {round(place.imag, 2) + 0:g}) mm"
