"""The assembled sketch at the first input: parts, hardware, sketches, centres and dimensions, each on its layer."""

from __future__ import annotations

import cmath
from itertools import cycle

import numpy as np

from centrode.exporters.dxf_dimensions import placed
from centrode.exporters.dxf_file import DxfDrawing
from centrode.exporters.outlines import moved, straight_path
from centrode.exporters.turned import coil_ends, item_poses
from centrode.geometry.clipping import simplified
from centrode.geometry.jet import Array
from centrode.model import Mechanism

_PART_COLORS = (150, 30, 92, 202, 12, 54, 132)
_COLORS = {"PITCH": 1, "CENTRODE": 6, "PATH": 3, "CONSTRUCTION": 8, "CENTER": 4, "DIMENSION": 7, "HARDWARE": 9}


def draw_assembly(drawing: DxfDrawing, mechanism: Mechanism) -> None:
    places = {name: (complex(at[0]), cmath.rect(1, angle[0])) for name, (at, angle) in mechanism.poses.items()}
    outlines = [part.boundary.loops[0] * places[part.name][1] + places[part.name][0] for part in mechanism.assembled]
    points = np.concatenate(outlines or [np.array([0, 50 + 50j])])
    drawing.include(points)
    lettering = float(f"{np.hypot(np.ptp(points.real), np.ptp(points.imag)) / 70:.1g}")
    _draw_parts(drawing, mechanism, places)
    _draw_hardware(drawing, mechanism)
    _draw_springs(drawing, mechanism)
    for sketch in mechanism.sketches:
        if sketch.part is None or sketch.part in places:
            shift, turn = places[sketch.part] if sketch.part else (0j, 1 + 0j)
            with np.errstate(invalid="ignore"):
                _draw_sketch(drawing, sketch.points * turn + shift, sketch.layer.upper(), mechanism.tolerance)
    _draw_centers(drawing, mechanism, lettering)
    measurable = (each for each in mechanism.dimensions if abs(each.end - each.start) > mechanism.tolerance)
    for each in placed(measurable, outlines, lettering):
        layer = _layer(drawing, "DIMENSION")
        drawing.dimension(each.start, each.end, each.label, aside=each.aside, height=lettering, layer=layer)


def _layer(drawing: DxfDrawing, name: str) -> str:
    return drawing.layer(name, _COLORS.get(name, 8))


def _draw_parts(drawing: DxfDrawing, mechanism: Mechanism, places: dict[str, tuple[complex, complex]]) -> None:
    for part, color in zip(mechanism.assembled, cycle(_PART_COLORS)):
        layer, (shift, turn) = drawing.layer(f"PART-{part.name}", color), places[part.name]
        straight = mechanism.output.dxf == "lines"
        for contour, path in zip(part.region.contours, part.paths, strict=True):
            drawing.path(moved(straight_path(contour, part.tolerance) if straight else path, shift, turn), layer)
        if part.hub:
            drawing.circle(shift, part.hub.diameter / 2, layer)


def _draw_hardware(drawing: DxfDrawing, mechanism: Mechanism) -> None:
    """Every diameter of every item, once where several coincide."""
    circles = []
    for item in mechanism.hardware:
        axis = complex(item_poses(item, mechanism)[0][0])
        center = complex(round(axis.real, 9), round(axis.imag, 9))
        sizes = [size for section in item.sections for size in (section.diameter, section.inner_diameter)]
        circles += [(center, size / 2) for size in sizes if size]
    for center, radius in dict.fromkeys(circles):
        drawing.circle(center, radius, _layer(drawing, "HARDWARE"))


def _draw_springs(drawing: DxfDrawing, mechanism: Mechanism) -> None:
    """Each is a zigzag as wide as its coil."""
    for spring in mechanism.springs:
        first, last = coil_ends(mechanism, spring, float(mechanism.inputs[0]))
        aside = cmath.rect(spring.diameter / 2, cmath.phase(last - first) + cmath.pi / 2)
        bends = first + (last - first) * np.linspace(0, 1, 16) + aside * np.array([0, *[1, -1] * 7, 0])
        drawing.polyline(bends, _layer(drawing, "HARDWARE"))


def _draw_sketch(drawing: DxfDrawing, points: Array, layer: str, tolerance: float) -> None:
    """A sketch is broken where a point is not finite, as where a pole runs to infinity."""
    for run in np.split(points, np.flatnonzero(~np.isfinite(points))):
        kept = run[np.isfinite(run)]
        if len(kept) > 1:
            kept = simplified(kept, tolerance / 5)
            closed = bool(len(kept) > 3 and abs(kept[-1] - kept[0]) < tolerance / 5)
            drawing.polyline(kept[:-1] if closed else kept, _layer(drawing, layer), closed=closed)


def _draw_centers(drawing: DxfDrawing, mechanism: Mechanism, size: float) -> None:
    joints = {name: complex(places[0]) for name, places in mechanism.joints.items() if np.isfinite(places[0])}
    pivots = [complex(mechanism.poses[part.name][0][0]) for part in mechanism.assembled if part.bore]
    for center in dict.fromkeys(np.round([*pivots, *joints.values()], 9).tolist()):
        for arm in (size, 1j * size):
            drawing.line(center - arm, center + arm, _layer(drawing, "CENTER"))
    for name, place in joints.items():
        drawing.text(name, place + size * (1.5 + len(name) / 2 + 2j), size, _layer(drawing, "CENTER"))
