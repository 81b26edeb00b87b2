"""Shapes as solids of the CAD kernel, Open CASCADE.

The kernel is called without CadQuery, whose own import takes longer than all the rest of a build.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from centrode.errors import ExportError
from centrode.exporters.cad.shapes import Face, Fused, Prism, Shape, Turned
from centrode.geometry.bspline import BSpline
from centrode.geometry.contour import Arc, Chain, Line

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


class Solids(dict[Shape, Solid]):
    """The solid of each shape, made when it is first asked for."""

    def __missing__(self, shape: Shape) -> Solid:
        if isinstance(shape, Fused):
            self[shape] = fused([raised(self[layer], z) for layer, z in shape.layers])
        else:
            self[shape] = extrude(shape) if isinstance(shape, Prism) else revolve(shape)
        return self[shape]


def extrude(prism: Prism) -> Solid:
    """One face that already has its holes. Lines and circles stay analytic."""
    solid = BRepPrimAPI_MakePrism(_face(prism.face), gp_Vec(0, 0, prism.height), True).Shape()
    return _one_solid(solid, "make a valid solid of this outline")


def revolve(turned: Turned) -> Solid:
    solid = BRepPrimAPI_MakeRevol(_face(turned.face), gp.OY_s()).Shape()
    tilt = gp_Trsf()
    tilt.SetRotation(gp.OX_s(), math.pi / 2 if turned.upright else 0.0)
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


def _face(loops: Face) -> TopoDS_Face:
    face = BRepBuilderAPI_MakeFace(gp_Pln(), _wire(loops[0]))
    for hole in loops[1:]:
        face.Add(_wire(hole))
    return face.Face()


def _wire(pieces: Sequence[Line | Arc | BSpline]) -> TopoDS_Wire:
    wire = BRepBuilderAPI_MakeWire()
    for edge in _edges(pieces):
        wire.Add(edge)
    return wire.Wire()


def _edges(pieces: Sequence[Line | Arc | BSpline]) -> Iterator[TopoDS_Edge]:
    """Each edge runs to the very start of the next, so that the wire closes to the kernel's precision."""
    if len(pieces) == 1 and isinstance(circle := pieces[0], Arc):
        axes = gp_Ax2(_point(circle.center), gp_Dir(0, 0, math.copysign(1, circle.sweep)))
        yield BRepBuilderAPI_MakeEdge(gp_Circ(axes, circle.radius)).Edge()
        return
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
