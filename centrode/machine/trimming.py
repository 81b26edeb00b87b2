"""The last cuts in a kit's plates: windows between the spokes of a wheel, and a mark that shows which side is up."""

from __future__ import annotations

import cmath
import math

import numpy as np
import shapely
from shapely import affinity

from centrode.geometry.contour import Contour, Region, coordinates
from centrode.geometry.shapes import filleted
from centrode.machine.holes import shaft_room
from centrode.machine.outlines import corners_of, windows
from centrode.machine.plate import ROUGH, Plate, polygon_of, spot

# An L, in strokes.
_MARK = np.array([0, 2.2, 2.2 + 1j, 1 + 1j, 1 + 3.2j, 3.2j]) - (1.1 + 1.6j)


def spoke_windows(plate: Plate, region: Region, spokes: int) -> list[Contour]:
    """For a wheel or a cam that turns on its bore."""
    if not plate.given or not plate.bore:
        return []
    shape, width = polygon_of(region.contours, ROUGH), plate.sizes.width
    reach = math.sqrt(shape.area / math.pi)
    order = plate.sizes.order
    rim, gap = max(width / 2, reach / 8, 2.2 * order.least_web(plate.thickness)), order.least_gap(plate.thickness)
    # Opening the outline by a rim's width takes the teeth off it.
    inside = shapely.Polygon(shape.exterior).buffer(-2 * rim).buffer(rim).simplify(rim / 20)
    taken = [shapely.Polygon(ring).buffer(rim / 2, quad_segs=3) for ring in shape.interiors]
    taken += _hardware(plate, rim / 2, quad_segs=6)
    for number in range(spokes):
        end = cmath.rect(shape.length, math.tau * number / spokes)
        taken.append(shapely.linestrings(coordinates(np.array([0j, end]))).buffer(rim / 2))
    return windows(inside.difference(shapely.union_all(taken)), max(rim / 3, 0.7 * gap), least=max(rim / 2, gap))


def side_mark(plate: Plate, region: Region) -> list[Contour]:
    """An L that reads the right way round from above, on a plate that differs from its mirror image."""
    order, bore = plate.sizes.order, plate.bore
    holes = plate.features(bore).contours() if bore else []
    shape = polygon_of(region.with_holes(*holes).contours, ROUGH)
    if not shape.is_valid or _is_symmetric(shape):
        return []
    stroke, web = max(1.5, 1.05 * order.least_gap(plate.thickness)), order.least_web(plate.thickness)
    free = shape.difference(shapely.union_all(_hardware(plate, 0.0)))
    if free.is_empty:
        return []
    center, edge = corners_of(shapely.maximum_inscribed_circle(free, 0.2))
    if abs(edge - center) < stroke * abs(_MARK).max() + max(web, stroke):
        return []
    return [filleted((center + stroke * _MARK).tolist(), outside=0.49 * stroke, inside=0.2 * stroke)]


def _hardware(plate: Plate, margin: float, *, quad_segs: int = 4) -> list[shapely.Polygon]:
    """What washers, collars and keepers cover."""
    radii = (
        (hole.at, max(hole.taken, plate.reach(hole), 0 if hole.at else shaft_room(plate.options, hole.diameter)))
        for hole in plate.holes
    )
    covered = [spot(at).buffer(radius + margin, quad_segs=quad_segs) for at, radius in radii]
    return covered + [slot.shape().buffer(plate.overhang + margin) for slot in plate.slots]


def _is_symmetric(shape: shapely.Polygon) -> bool:
    """An axis of symmetry passes through the centroid, and through a hole or half way between two."""
    center = complex(*shape.centroid.coords[0])
    spokes = [complex(*shapely.Polygon(ring).centroid.coords[0]) - center for ring in shape.interiors]
    spokes = sorted((spoke for spoke in spokes if abs(spoke) > 0.05), key=abs)
    angles = {0.0, math.pi / 2}
    if spokes:
        twins = (spoke for spoke in spokes if abs(abs(spoke) - abs(spokes[-1])) < 0.1)
        angles = {(cmath.phase(spokes[-1]) + cmath.phase(twin)) / 2 for twin in twins}
    for angle in angles:
        turn = cmath.rect(1, 2 * angle)
        shift = center - turn * center.conjugate()
        image = affinity.affine_transform(shape, [turn.real, turn.imag, turn.imag, -turn.real, shift.real, shift.imag])
        if shape.difference(image).buffer(-2 * ROUGH).is_empty:
            return True
    return False
