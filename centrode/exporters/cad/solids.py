"""Regions as solids of the CAD kernel, Open CASCADE.

The kernel is called without CadQuery, whose own import takes longer than all the rest of a build.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from centrode.errors import ExportError
from centrode.geometry.bspline import BSpline, fit_splines
from centrode.geometry.contour import Chain, Contour, Line, Region

try:
    from OCP.BRepAlgoAPI import BRepAlgoAPI_Fuse
    from OCP.BRepBuilderAPI import (
        BRepBuilderAPI_MakeEdge,
        BRepBuilderAPI_MakeFace,
        BRepBuilderAPI_MakeWire,
        BRepBuilderAPI_Transform,
    )
    from OCP.BRepCheck import BRepCheck_Analyzer
    from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism, BRepPrimAPI_MakeRevol
    from OCP.GC import GC_MakeArcOfCircle
    from OCP.Geom import Geom_BSplineCurve
    from OCP.gp import gp, gp_Ax2, gp_Circ, gp_Dir, gp_Pln, gp_Pnt, gp_Trsf, gp_Vec
    from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
    from OCP.TColgp import TColgp_Array1OfPnt
    from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal
    from OCP.TopAbs import TopAbs_SOLID
    from OCP.TopExp import TopExp_Explorer
    from OCP.TopoDS import TopoDS_Edge, TopoDS_Face, TopoDS_Shape, TopoDS_Wire
    from OCP.TopTools import TopTools_ListOfShape
except ImportError as error:
    _ADVICE = "Install it with `apt-get install libgl1`" if "libGL" in str(error) else "Reinstall cadquery"
    raise ExportError(
        f"The CAD kernel does not load: {error}. {_ADVICE}, or leave solids out with --to dxf."
    ) from error

Solid: TypeAlias = TopoDS_Shape


def extrude(region: Region, height: float, tolerance: float) -> Solid:
    """One face with its holes, raised from z = 0. Lines and circles stay analytic."""
    prism = BRepPrimAPI_MakePrism(_face(region, tolerance), gp_Vec(0, 0, height), True)
    return _one_solid(prism.Shape(), "make a valid solid of this outline")


def revolve(section: Region, *, upright: bool = True) -> Solid:
    """A section of straight sides turned about its y axis, which becomes the z axis, or else stays level."""
    solid = BRepPrimAPI_MakeRevol(_face(section, 1.0), gp.OY_s()).Shape()
    tilt = gp_Trsf()
    tilt.SetRotation(gp.OX_s(), math.pi / 2 if upright else 0.0)
    return _one_solid(BRepBuilderAPI_Transform(solid, tilt, True).Shape(), "make a valid solid of this section")


def fused(solids: Sequence[Solid]) -> Solid:
    """One solid from several that touch, without the seams between them."""
    first, others = TopTools_ListOfShape(), TopTools_ListOfShape()
    for i, solid in enumerate(solids):
        (others if i else first).Append(solid)
    union = BRepAlgoAPI_Fuse()
    union.SetArguments(first)
    union.SetTools(others)
    union.Build()
    seamless = ShapeUpgrade_UnifySameDomain(union.Shape(), True, True, True)
    seamless.AllowInternalEdges(False)
    seamless.Build()
    return _one_solid(seamless.Shape(), "fuse these plates into one valid solid")


def raised(solid: Solid, z: float) -> Solid:
    return BRepBuilderAPI_Transform(solid, placement(0j, 0.0, z), True).Shape()


def placement(position: complex, angle: float, z: float) -> gp_Trsf:
    move = gp_Trsf()
    move.SetRotation(gp.OZ_s(), angle)
    move.SetTranslationPart(gp_Vec(position.real, position.imag, z))
    return move


def _one_solid(shape: TopoDS_Shape, task: str) -> Solid:
    explorer, found = TopExp_Explorer(shape, TopAbs_SOLID), []
    while explorer.More():
        found.append(explorer.Current())
        explorer.Next()
    if len(found) != 1 or not BRepCheck_Analyzer(found[0]).IsValid():
        raise ExportError(f"The CAD kernel cannot {task}.")
    return found[0]


def _face(region: Region, tolerance: float) -> TopoDS_Face:
    face = BRepBuilderAPI_MakeFace(gp_Pln(), _wire(region.outer, tolerance))
    for hole in region.holes:
        face.Add(_wire(hole, tolerance))
    return face.Face()


def _wire(contour: Contour, tolerance: float) -> TopoDS_Wire:
    wire = BRepBuilderAPI_MakeWire()
    for edge in _edges(contour, tolerance):
        wire.Add(edge)
    return wire.Wire()


def _edges(contour: Contour, tolerance: float) -> Iterator[TopoDS_Edge]:
    """Each edge runs to the very start of the next, so that the wire closes to the kernel's precision."""
    if circle := contour.circle:
        axes = gp_Ax2(_point(circle.center), gp_Dir(0, 0, math.copysign(1, circle.sweep)))
        yield BRepBuilderAPI_MakeEdge(gp_Circ(axes, circle.radius)).Edge()
        return
    pieces = fit_splines(contour, tolerance)
    if any(isinstance(piece, BSpline) and not piece.error <= tolerance for piece in pieces):
        raise ExportError(f"No spline follows this outline within the tolerance of {tolerance:g} mm.")
    exact = iter(Chain(piece for piece in pieces if not isinstance(piece, BSpline)).ends.value[:, 0])
    starts = [complex(piece.poles[0] if isinstance(piece, BSpline) else next(exact)) for piece in pieces]
    for piece, start, end in zip(pieces, starts, [*starts[1:], starts[0]], strict=True):
        if isinstance(piece, BSpline):
            yield _spline_edge(piece)
        elif isinstance(piece, Line):
            yield BRepBuilderAPI_MakeEdge(_point(start), _point(end)).Edge()
        elif abs(piece.sweep) <= math.pi:
            yield _arc_edge(start, (start + end) / 2 - 0.5j * (end - start) * math.tan(piece.sweep / 4), end)
        else:
            yield _arc_edge(start, piece.center + cmath.rect(piece.radius, piece.angle + piece.sweep / 2), end)


def _arc_edge(start: complex, middle: complex, end: complex) -> TopoDS_Edge:
    return BRepBuilderAPI_MakeEdge(GC_MakeArcOfCircle(_point(start), _point(middle), _point(end)).Value()).Edge()


def _spline_edge(spline: BSpline) -> TopoDS_Edge:
    poles = TColgp_Array1OfPnt(1, len(spline.poles))
    for i, pole in enumerate(spline.poles.tolist(), 1):
        poles.SetValue(i, _point(pole))
    knots, counts = TColStd_Array1OfReal(1, len(spline.knots)), TColStd_Array1OfInteger(1, len(spline.knots))
    for i, (knot, count) in enumerate(zip(spline.knots.tolist(), spline.multiplicities, strict=True), 1):
        knots.SetValue(i, knot)
        counts.SetValue(i, count)
    return BRepBuilderAPI_MakeEdge(Geom_BSplineCurve(poles, knots, counts, 3)).Edge()


def _point(point: complex) -> gp_Pnt:
    return gp_Pnt(point.real, point.imag, 0)
