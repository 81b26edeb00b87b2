"""The curves of a DXF drawing as exact pieces, with blocks unpacked and everything seen from above."""

from __future__ import annotations

import cmath
import io
import logging
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from centrode.errors import InputError
from centrode.geometry.arcs import bulged
from centrode.geometry.contour import Arc, Line, Piece, Trace, traces
from centrode.geometry.jet import Curve, Jet, cis
from centrode.geometry.smoothing import from_poles
from centrode.inputs.text import decoded

MOST_PIECES = 50_000
DEEPEST_BLOCKS = 20
_BINARY_MARK = b"AutoCAD Binary DXF"
_CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "LWPOLYLINE", "POLYLINE", "SPLINE")
# By the code in $INSUNITS.
_MM_PER_UNIT = {1: 25.4, 2: 304.8, 4: 1.0, 5: 10.0, 6: 1000.0, 8: 25.4e-6, 9: 0.0254, 10: 914.4, 13: 0.001, 14: 100.0}


class Drawing(NamedTuple):
    runs: list[list[Piece]]
    """One run of joined pieces an entity, in the drawing's own units."""
    unit: float | None
    """Millimetres in one of them, if the drawing says."""


def is_dxf(data: bytes) -> bool:
    start = data[:4000].replace(b"\0", b"")
    return data.startswith(_BINARY_MARK) or bool(re.search(rb"0\s*[\r\n]\s*SECTION\s", start))


def read_drawing(data: bytes) -> Drawing:
    logging.getLogger("ezdxf").addHandler(_SILENT)
    try:
        document = _document(data)
        drawn = list(_Walk(document).runs(document.modelspace(), [], "0"))
    except InputError:
        raise
    except Exception as error:  # A damaged file can break the library's reader anywhere.
        raise InputError(
            f"the drawing is damaged ({str(error)[:80] or type(error).__name__}). Save it again."
        ) from error
    if not drawn:
        raise InputError("the drawing shows no lines, arcs, polylines, ellipses or splines in its model space.")
    solid = [run for run, is_guide in drawn if not is_guide]
    return Drawing(solid or [run for run, _ in drawn], _MM_PER_UNIT.get(document.header.get("$INSUNITS", 0)))


_SILENT = logging.NullHandler()


def _document(data: bytes) -> Any:
    from ezdxf import recover
    from ezdxf.document import Drawing as Document
    from ezdxf.lldxf.tagger import binary_tags_loader

    if data.startswith(_BINARY_MARK):
        return Document.load(binary_tags_loader(data))
    text = "".join(line.rstrip() + "\n" for line in decoded(data)[0].strip().split("\n"))
    if not re.search(r"\bEOF\s", text[-2000:]):
        raise InputError("the drawing is cut short: it does not end with EOF. Save it again.")
    try:
        # The lenient reader would make a number of a damaged one, so it only gets files whose numbers are sound.
        return Document.read(io.StringIO(text))
    except Exception as error:
        if "floating point" in str(error) or "coordinate" in str(error) or "Invalid" in str(error):
            raise
        return recover.read(io.BytesIO(text.encode()), errors="ignore")[0]


class _Walk:
    """Goes through the entities that a user would see, and those in the blocks that they insert."""

    def __init__(self, document: Any) -> None:
        self.layers = {layer.dxf.name.lower(): layer for layer in document.layers}
        self.count = 0

    def runs(self, entities: Iterable[Any], matrices: list[Any], parent: str) -> Iterator[tuple[list[Piece], bool]]:
        """Each entity's pieces, and whether it is a dashed line, such as a centre line."""
        if len(matrices) > DEEPEST_BLOCKS:
            raise InputError(f"blocks are nested more than {DEEPEST_BLOCKS} deep, or one holds itself.")
        for entity in entities:
            self._count(1)
            kind = entity.dxftype()
            if kind not in (*_CURVES, "INSERT"):
                continue
            name = parent if entity.dxf.layer == "0" else entity.dxf.layer.lower()
            layer = self.layers.get(name)
            if entity.dxf.invisible or name == "defpoints" or (layer and (layer.is_frozen() or layer.is_off())):
                continue
            if kind == "INSERT":
                self._count(entity.mcount - 1)
                for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    yield from self.runs(entity.block() or (), [copy.matrix44(), *matrices], name)
            elif pieces := _placed(entity, matrices):
                self._count(len(pieces) - 1)
                style = entity.dxf.linetype.lower()
                style = layer.dxf.linetype.lower() if layer and style == "bylayer" else style
                yield pieces, kind == "LINE" and bool(re.search("cent|dash|dot|hidden|phantom|iso", style))

    def _count(self, more: int) -> None:
        self.count += more
        if self.count > MOST_PIECES:
            raise InputError(f"the drawing has more than the limit of {MOST_PIECES:,} entities and segments.")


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
    return [_mapped(piece, origin, x - origin, y - origin) for piece in _pieces(entity)]


def _point(vector: Any) -> complex:
    point = complex(vector[0], vector[1])
    if not abs(point) < 1e12:
        raise InputError(f"the drawing has a point at ({point.real:g}, {point.imag:g}).")
    return point


def _pieces(entity: Any) -> list[Piece]:
    kind, field = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return [Line(_point(field.start), _point(field.end))]
    if kind in ("ARC", "CIRCLE"):
        start, end = map(math.radians, (field.start_angle, field.end_angle) if kind == "ARC" else (0, 360))
        return [Arc(_point(field.center), abs(_point((field.radius, 0))), start, _sweep(start, end))]
    if kind == "ELLIPSE":
        unit = Arc(0j, 1.0, field.start_param, _sweep(field.start_param, field.end_param))
        return [_mapped(unit, _point(field.center), _point(field.major_axis), _point(entity.minor_axis))]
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
    steps = pairwise(vertices + vertices[:1] * closed)
    return [bulged(start, end, bulge * (abs(bulge) > 1e-8)) for (start, bulge), (end, _) in steps if start != end]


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


def _mapped(piece: Piece, origin: complex, x: complex, y: complex) -> Piece:
    """The piece with its axes moved to `x` and `y`. An arc that is stretched becomes part of an ellipse."""
    if (origin, x, y) == (0, 1, 1j):
        return piece
    direct, mirrored = (x - 1j * y) / 2, (x + 1j * y) / 2

    def move(point: Any) -> Any:
        return point * direct + point.conjugate() * mirrored + origin

    if isinstance(piece, Line):
        return Line(move(piece.start), move(piece.end))
    if isinstance(piece, Trace):
        curve: Curve = piece.curve
        return replace(piece, curve=lambda t: move(curve(t)))
    if min(abs(direct), abs(mirrored)) < 1e-12 * abs(x):
        turn, side = (direct, 1) if abs(direct) > abs(mirrored) else (mirrored, -1)
        angle = side * piece.angle + cmath.phase(turn)
        return Arc(move(piece.center), piece.radius * abs(turn), angle, side * piece.sweep)

    def ellipse(t: Jet) -> Jet:
        return move(cis(t) * piece.radius + piece.center)

    return Trace(ellipse, piece.angle, piece.angle + piece.sweep)
