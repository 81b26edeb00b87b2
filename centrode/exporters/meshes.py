"""Watertight meshes of everything that is not bought.

A mesh is rows of three corners, counter-clockwise from outside.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from centrode.exporters.bom import is_made
from centrode.exporters.outlines import part_files, polyline, subfolder, whole_parts
from centrode.exporters.turned import half_sections, own_sections
from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.geometry.shapes import circle
from centrode.model import Hardware, Mechanism, Part, Section


class Printed(NamedTuple):
    file: Path
    name: str
    quantity: int
    triangles: Array


def printed(mechanism: Mechanism, folder: Path, ending: str) -> Iterator[Printed]:
    """The parts, and one of each item of hardware that is to be made. Those go into a folder of their own."""
    for part, file in part_files(mechanism, folder, ending, whole_parts(mechanism, "mesh")):
        yield Printed(file, part.name, part.quantity, _plate(part))
    equal: dict[tuple[Section, ...], list[Hardware]] = {}
    for item in filter(is_made, mechanism.hardware if mechanism.kit or mechanism.output.process == "print" else ()):
        equal.setdefault(own_sections(item), []).append(item)
    for number, (sections, items) in enumerate(equal.items(), 1):
        stem = f"{number}-{re.sub(r'[^A-Za-z0-9]+', '-', items[0].name)[:60]}"
        file = subfolder(subfolder(folder, ending), "hardware") / f"{stem}.{ending}"
        yield Printed(file, items[0].name, len(items), _turned(sections, mechanism.tolerance))


def _turned(sections: Sequence[Section], tolerance: float) -> Array:
    """Standing on z = 0."""
    widest, floor = max(section.diameter for section in sections), min(section.z for section in sections)
    around = polyline(circle(widest / 2), tolerance) / (widest / 2)
    bands = []
    for loop in half_sections(sections):
        for low, high in zip(loop - 1j * floor, np.roll(loop, -1) - 1j * floor, strict=True):
            both = _band(low.real * around, high.real * around, low.imag, high.imag)
            # Where an edge of the section meets the axis, one triangle of each pair has no area.
            bands += [half for half, radius in zip(np.split(both, 2), (low.real, high.real), strict=True) if radius]
    return np.concatenate(bands)


def _plate(part: Part) -> Array:
    outer, *holes = (_loop(polyline(contour, part.tolerance)) for contour in part.region.contours)
    top = part.thickness
    if part.hub is None:
        walls = [_wall(loop, 0, top) for loop in (outer, *holes)]
        face = _face(outer, holes)
        return np.concatenate([_level(face, 0, up=False), _level(face, top, up=True), *walls])
    rim = _loop(polyline(circle(part.hub.diameter / 2), part.tolerance))
    through = [hole for hole in holes if abs(hole).max() < part.hub.diameter / 2]
    beside = [hole for hole in holes if abs(hole).max() >= part.hub.diameter / 2]
    low, high = part.hub.z, part.hub.z + part.hub.length
    core, flange = _face(rim, through), _face(outer, [rim, *beside])
    faces = [_level(flange, 0, up=False), _level(flange, top, up=True)]
    faces += [_level(core, min(low, 0), up=False), _level(core, max(high, top), up=True)]
    walls = [_wall(loop, 0, top) for loop in (outer, *beside)]
    walls += [_wall(rim, low, high), *(_wall(loop, min(low, 0), max(high, top)) for loop in through)]
    return np.concatenate([*faces, *walls])


def _loop(points: Array) -> Array:
    """Rounded as the file will hold it, so that no triangle collapses afterward."""
    rounded = points.astype(np.complex64).astype(complex)
    return rounded[rounded != np.roll(rounded, 1)]


def _face(outer: Array, holes: Sequence[Array]) -> Array:
    """Counter-clockwise triangles that have only the loops' own corners."""
    mesh = shapely.constrained_delaunay_triangles(shapely.Polygon(coordinates(outer), [*map(coordinates, holes)]))
    corners = (shapely.get_coordinates(mesh) @ np.array([1, 1j])).reshape(-1, 4)[:, :3]
    clockwise = ((corners[:, 1] - corners[:, 0]).conjugate() * (corners[:, 2] - corners[:, 0])).imag < 0
    return np.where(clockwise[:, None], corners[:, ::-1], corners)


def _level(face: Array, z: float, *, up: bool) -> Array:
    return _raised(face if up else face[:, ::-1], np.full(3, z))


def _wall(loop: Array, low: float, high: float) -> Array:
    return _band(loop, loop, low, high)


def _band(lower: Array, upper: Array, low: float, high: float) -> Array:
    """The triangles with an edge on the lower loop, then those with an edge on the upper one."""
    first = _raised(np.column_stack([lower, np.roll(lower, -1), np.roll(upper, -1)]), np.array([low, low, high]))
    second = _raised(np.column_stack([lower, np.roll(upper, -1), upper]), np.array([low, high, high]))
    return np.concatenate([first, second])


def _raised(corners: Array, heights: Array) -> Array:
    return np.stack([corners.real, corners.imag, np.broadcast_to(heights, corners.shape)], axis=-1)
