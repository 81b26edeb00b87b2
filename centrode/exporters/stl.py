"""STL: each part as a watertight mesh in millimetres, for printing."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from centrode.exporters.outlines import polyline, subfolder, whole_parts
from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.geometry.shapes import circle
from centrode.model import Mechanism, Part

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_HEADER = b"Binary STL from Centrode, in millimetres".ljust(80)


def write(mechanism: Mechanism, folder: Path) -> None:
    for part in whole_parts(mechanism, "mesh"):
        triangles = _triangles(part)
        facets = np.zeros(len(triangles), _FACET)
        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        facets["normal"] = normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
        facets["corners"] = triangles
        data = _HEADER + len(facets).to_bytes(4, "little") + facets.tobytes()
        (subfolder(folder, "stl") / f"{part.name}.stl").write_bytes(data)


def _triangles(part: Part) -> Array:
    """Rows of three corners, counter-clockwise from outside."""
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
    a, b = loop, np.roll(loop, -1)
    lower = _raised(np.column_stack([a, b, b]), np.array([low, low, high]))
    return np.concatenate([lower, _raised(np.column_stack([a, b, a]), np.array([low, high, high]))])


def _raised(corners: Array, heights: Array) -> Array:
    return np.stack([corners.real, corners.imag, np.broadcast_to(heights, corners.shape)], axis=-1)
