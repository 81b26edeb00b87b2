"""The curves of a DXF drawing as exact pieces, with blocks unpacked and everything seen from above."""

from __future__ import annotations

import io
import logging
import math
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from centrode.errors import InputError
from centrode.geometry.arcs import bulged
from centrode.geometry.contour import Arc, Line, Piece, Trace, traces
from centrode.geometry.smoothing import from_poles
from centrode.geometry.spline import Spline
from centrode.inputs.drawing import (
    DEEPEST_BLOCKS,
    Drawing,
    Run,
    mapped,
    missing_layer,
    refusing_damage,
    require_few_pieces,
    sound_point,
)
from centrode.inputs.text import decoded

BINARY_MARK = b"AutoCAD Binary DXF"
_CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "LWPOLYLINE", "POLYLINE", "SPLINE")
# The field that tells where each stands.
_LABELS = {"TEXT": "insert", "MTEXT": "insert", "DIMENSION": "defpoint"}
# By the code in $INSUNITS. The last four are the US survey units.
_MM_PER_UNIT = {
    **{1: 25.4, 2: 304.8, 3: 1_609_344.0, 4: 1.0, 5: 10.0, 6: 1e3, 7: 1e6, 8: 25.4e-6, 9: 0.0254, 10: 914.4},
    **{11: 1e-7, 12: 1e-6, 13: 1e-3, 14: 100.0, 15: 1e4, 16: 1e5, 17: 1e12, 18: 1.496e14, 19: 9.461e18, 20: 3.086e19},
    **{code: feet * 1_200_000 / 3937 for code, feet in {21: 1, 22: 1 / 12, 23: 3, 24: 5280}.items()},
}
# The entities that the library reads only with their subclass marks, and the codes that any entity may have.
_SUBCLASSES = {"LWPOLYLINE": "AcDbPolyline", "ELLIPSE": "AcDbEllipse", "SPLINE": "AcDbSpline"}
_COMMON_CODES = {"5", "6", "8", "48", "60", "62", "67", "330", "370"}
_SILENT = logging.NullHandler()


def read_dxf(data: bytes, layer: str | None) -> Drawing:
    logging.getLogger("ezdxf").addHandler(_SILENT)
    with refusing_damage():
        document = _document(data)
        walk = _Walk(document, layer and layer.lower())
        runs = list(walk.runs(document.modelspace(), [], "0", chosen=layer is None))
    if not runs and layer is not None:
        raise missing_layer(layer, walk.used)
    if not runs:
        raise InputError("the drawing shows no lines, arcs, polylines, ellipses or splines in its model space.")
    # The library makes up a header, in metres, for a file that has none.
    is_stated = b"$INSUNITS" in data.replace(b"\0", b"")
    return Drawing(runs, _MM_PER_UNIT.get(document.header.get("$INSUNITS", 0)) if is_stated else None, walk.labels)


def _document(data: bytes) -> Any:
    from ezdxf import recover
    from ezdxf.document import Drawing as Document
    from ezdxf.lldxf.tagger import binary_tags_loader

    if data.startswith(BINARY_MARK):
        return Document.load(binary_tags_loader(data))
    lines = [line.strip() for line in decoded(data)[0].strip().split("\n")]
    if "EOF" not in lines[-200:]:
        raise InputError("the drawing is cut short: it does not end with EOF. Save it again.")
    text = "".join(f"{code}\n{value}\n" for code, value in _with_subclass_marks(lines))
    try:
        # The lenient reader would make a number of a damaged one, so it only gets files whose numbers are sound.
        return Document.read(io.StringIO(text))
    except Exception as error:
        if "floating point" in str(error) or "coordinate" in str(error) or "Invalid" in str(error):
            raise
        return recover.read(io.BytesIO(text.encode()), errors="ignore")[0]


def _with_subclass_marks(lines: list[str]) -> Iterator[tuple[str, str]]:
    """The file's codes and values, with the marks that scripts often leave out."""
    tags = list(zip(lines[::2], lines[1::2], strict=False))
    if any(code == "0" and value in _SUBCLASSES for code, value in tags):
        tags = _with_later_version(tags)
    starts = [i for i, (code, _) in enumerate(tags) if code == "0"]
    for first, last in pairwise([0, *starts, len(tags)]):
        entity = tags[first:last]
        subclass = _SUBCLASSES.get(entity[0][1]) if entity else None
        if subclass and not {("100", "AcDbEntity"), ("100", subclass)} <= set(entity):
            common = [tag for tag in entity[1:] if tag[0] in _COMMON_CODES]
            own = [tag for tag in entity[1:] if tag[0] not in _COMMON_CODES and tag[0] != "100"]
            entity = [entity[0], ("100", "AcDbEntity"), *common, ("100", subclass), *own]
        yield from entity


def _with_later_version(tags: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """A file that names no version passes for release 12, in which the library overlooks the fields of later shapes."""
    name, version = ("9", "$ACADVER"), ("1", "AC1015")
    if name in tags[:-1]:
        place = tags.index(name) + 1
        return [*tags[:place], max(tags[place], version), *tags[place + 1 :]]
    if ("2", "HEADER") in tags:
        place = tags.index(("2", "HEADER")) + 1
        return [*tags[:place], name, version, *tags[place:]]
    return [("0", "SECTION"), ("2", "HEADER"), name, version, ("0", "ENDSEC"), *tags]


class _Walk:
    """Goes through the entities that a user would see, or those of one layer, and through the blocks they insert."""

    def __init__(self, document: Any, wanted: str | None) -> None:
        self.layers = {layer.dxf.name.lower(): layer for layer in document.layers}
        self.wanted = wanted
        self.count = 0
        self.used: list[str] = []
        self.labels: list[complex] = []

    def runs(self, entities: Iterable[Any], matrices: list[Any], parent: str, *, chosen: bool) -> Iterator[Run]:
        """`chosen` is whether all that shows here counts, as it does in a block that stands on the wanted layer."""
        if len(matrices) > DEEPEST_BLOCKS:
            raise InputError(f"blocks are nested more than {DEEPEST_BLOCKS} deep, or one holds itself.")
        for entity in entities:
            self._count(1)
            kind = entity.dxftype()
            if kind in _LABELS and not matrices:
                self.labels.append(_point(entity.dxf.get(_LABELS[kind], (0, 0))))
            if kind not in (*_CURVES, "INSERT") or entity.dxf.invisible:
                continue
            name = parent if entity.dxf.layer == "0" else entity.dxf.layer
            self.used.append(name)
            layer, is_wanted = self.layers.get(name.lower()), name.lower() == self.wanted
            if not is_wanted and (name.lower() == "defpoints" or (layer and layer.is_frozen())):
                continue
            # Unlike a frozen layer, one that is off does not hide what its blocks hold on other layers.
            if kind == "INSERT":
                self._count(entity.mcount - 1)
                for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    placing = [copy.matrix44(), *matrices]
                    yield from self.runs(entity.block() or (), placing, name, chosen=chosen or is_wanted)
            elif (is_wanted or (chosen and not (layer and layer.is_off()))) and (pieces := _placed(entity, matrices)):
                self._count(len(pieces) - 1)
                style = entity.dxf.linetype.lower()
                style = layer.dxf.linetype.lower() if layer and style == "bylayer" else style
                yield Run(pieces, name, bool(re.search("cent|dash|dot|hidden|phantom|iso", style)))

    def _count(self, more: int) -> None:
        self.count += max(more, 0)
        require_few_pieces(self.count)


def _placed(entity: Any, matrices: list[Any]) -> list[Piece]:
    """The entity's pieces in the drawing's axes. A mirrored entity has its own axes, seen from below."""
    from ezdxf.math import Vec3

    kind = entity.dxftype()
    has_own_axes = kind in ("ARC", "CIRCLE", "LWPOLYLINE") or (kind == "POLYLINE" and entity.is_2d_polyline)
    frame = [Vec3(0, 0), Vec3(1, 0), Vec3(0, 1)]
    frame = list(entity.ocs().points_to_wcs(frame)) if has_own_axes else frame
    for matrix in matrices:
        frame = list(matrix.transform_vertices(frame))
    origin, x, y = map(_point, frame)
    if max(abs(corner.z - frame[0].z) for corner in frame) > 1e-6 * abs(x - origin):
        raise InputError(f"the {kind} near ({origin.real:g}, {origin.imag:g}) does not lie flat in the x-y plane.")
    return mapped(_pieces(entity), origin, x - origin, y - origin)


def _point(vector: Any) -> complex:
    return sound_point(vector[0], vector[1])


def _pieces(entity: Any) -> list[Piece]:
    kind, field = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return [Line(_point(field.start), _point(field.end))]
    if kind in ("ARC", "CIRCLE"):
        start, end = map(math.radians, (field.start_angle, field.end_angle) if kind == "ARC" else (0, 360))
        return [Arc(_point(field.center), abs(_point((field.radius, 0))), start, _sweep(start, end))]
    if kind == "ELLIPSE":
        unit = Arc(0j, 1.0, field.start_param, _sweep(field.start_param, field.end_param))
        return mapped([unit], _point(field.center), _point(field.major_axis), _point(entity.minor_axis))
    if kind == "SPLINE" and entity.closed and not entity.control_point_count():
        return _closed_spline([_point(point) for point in entity.fit_points])
    if kind == "SPLINE":
        return _spline(entity.construction_tool())
    if kind == "LWPOLYLINE":
        return _polyline([(_point(vertex), vertex[2]) for vertex in entity.get_points("xyb")], closed=entity.closed)
    if not (entity.is_2d_polyline or entity.is_3d_polyline):
        return []
    drawn = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & vertex.SPLINE_FRAME_CONTROL_POINT]
    return _polyline([(_point(vertex.location), vertex.bulge) for vertex in drawn], closed=entity.is_closed)


def _sweep(start: float, end: float) -> float:
    if not abs(start) + abs(end) < 1e6:
        raise InputError(f"the drawing has an arc from {math.degrees(start):g}° to {math.degrees(end):g}°.")
    sweep = (end - start) % math.tau
    return math.tau if sweep < 1e-6 and abs(end - start) > 1 else sweep


def _polyline(vertices: list[tuple[complex, float]], *, closed: bool) -> list[Piece]:
    for point, bulge in vertices:
        if not abs(bulge) < 1e8:
            raise InputError(f"the polyline at ({point.real:g}, {point.imag:g}) has a bulge of {bulge:g}.")
    steps = pairwise([*vertices, *vertices[:1]] if closed else vertices)
    return [
        bulged(start, end, bulge if abs(bulge) > 1e-8 else 0.0) for (start, bulge), (end, _) in steps if start != end
    ]


def _spline(spline: Any) -> list[Piece]:
    poles, knots = np.array([_point(pole) for pole in spline.control_points]), np.array(spline.knots())
    if spline.degree == 1:
        return _polyline([(pole, 0.0) for pole in poles.tolist()], closed=False)
    weights = np.array(spline.weights() or np.ones(len(poles)))
    if spline.degree > 25 or not ((np.diff(knots) >= 0).all() and (weights > 0).all()):
        raise InputError(f"the spline from ({poles[0].real:g}, {poles[0].imag:g}) has unsound knots or weights.")
    top, bottom = from_poles(knots, poles * weights), from_poles(knots, weights)
    curve = (lambda t: top(t) / bottom(t)) if spline.is_rational else top
    edges, counts = np.unique(knots, return_counts=True)
    return list(traces(curve, top.knots[0], top.knots[-1], breaks=edges[counts >= spline.degree].tolist()))


def _closed_spline(points: list[complex]) -> list[Piece]:
    """The cubic through fit points that joins itself smoothly. The library would leave it open."""
    from scipy.interpolate import CubicSpline

    loop = np.array([point for point, following in pairwise([*points, points[0]]) if point != following])
    loop = np.append(loop, loop[0])
    knots = np.append(0, np.cumsum(abs(np.diff(loop))))
    return [Trace(Spline(knots, CubicSpline(knots, loop, bc_type="periodic").c[::-1]), 0, knots[-1])]
