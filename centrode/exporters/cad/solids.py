"""Regions as CadQuery solids. Importing this takes seconds, so it is imported only when a solid is wanted."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from centrode.errors import ExportError
from centrode.geometry.bspline import BSpline, fit_splines
from centrode.geometry.contour import Chain, Contour, Line, Region
from centrode.geometry.shapes import circle

try:
    import cadquery
    from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeWire
    from OCP.Geom import Geom_BSplineCurve
    from OCP.gp import gp_Pnt
    from OCP.TColgp import TColgp_Array1OfPnt
    from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal
except ImportError as error:
    _ADVICE = "Install it with `apt-get install libgl1`" if "libGL" in str(error) else "Reinstall cadquery"
    raise ExportError(
        f"The CAD kernel does not load: {error}. {_ADVICE}, or leave solids out with --to dxf."
    ) from error


class Component(NamedTuple):
    name: str
    solid: cadquery.Solid
    position: complex
    angle: float
    z: float
    color: tuple[float, float, float]


def extrude(region: Region, height: float, tolerance: float) -> cadquery.Solid:
    """One face with its holes, raised from z = 0. Lines and circles stay analytic."""
    outer, *holes = (_wire(contour, tolerance) for contour in region.contours)
    solid = cadquery.Solid.extrudeLinear(cadquery.Face.makeFromWires(outer, holes), cadquery.Vector(0, 0, height))
    if not solid.isValid():
        raise ExportError("The CAD kernel cannot make a valid solid of this outline.")
    return solid


def fused(solids: Sequence[cadquery.Solid]) -> cadquery.Solid:
    """One solid from several that touch, without the seams between them."""
    first, *others = solids
    pieces = (first.fuse(*others).clean() if others else first).Solids()
    if len(pieces) != 1 or not pieces[0].isValid():
        raise ExportError("The CAD kernel cannot fuse these plates into one valid solid.")
    return pieces[0]


def tube(diameter: float, inner_diameter: float, length: float) -> cadquery.Solid:
    holes = [circle(inner_diameter / 2)] if inner_diameter else []
    return extrude(Region(circle(diameter / 2), holes), length, diameter)


def assembly(name: str, components: Iterable[Component]) -> cadquery.Assembly:
    """A flat assembly. The components' names must differ."""
    whole = cadquery.Assembly(name=name)
    for item in components:
        origin = (item.position.real, item.position.imag, item.z)
        place = cadquery.Location(origin, (0, 0, 1), math.degrees(item.angle))
        whole.add(item.solid, name=item.name, loc=place, color=cadquery.Color(*item.color))
    return whole


def _wire(contour: Contour, tolerance: float) -> cadquery.Wire:
    if contour.circle:
        return cadquery.Wire.makeCircle(contour.circle.radius, _vector(contour.circle.center), (0, 0, 1))
    wire = BRepBuilderAPI_MakeWire()
    for edge in _edges(contour, tolerance):
        wire.Add(edge.wrapped)
    return cadquery.Wire(wire.Wire())


def _edges(contour: Contour, tolerance: float) -> Iterator[cadquery.Edge]:
    """Each edge runs to the very start of the next, so that the wire closes to the kernel's precision."""
    pieces = fit_splines(contour, tolerance)
    if any(isinstance(piece, BSpline) and not piece.error <= tolerance for piece in pieces):
        raise ExportError(f"No spline follows this outline within the tolerance of {tolerance:g} mm.")
    exact = iter(Chain(piece for piece in pieces if not isinstance(piece, BSpline)).ends.value[:, 0])
    starts = [complex(piece.poles[0] if isinstance(piece, BSpline) else next(exact)) for piece in pieces]
    for piece, start, end in zip(pieces, starts, [*starts[1:], starts[0]], strict=True):
        if isinstance(piece, BSpline):
            yield _spline_edge(piece)
        elif isinstance(piece, Line):
            yield cadquery.Edge.makeLine(_vector(start), _vector(end))
        elif abs(piece.sweep) <= math.pi:
            middle = (start + end) / 2 - 0.5j * (end - start) * math.tan(piece.sweep / 4)
            yield cadquery.Edge.makeThreePointArc(_vector(start), _vector(middle), _vector(end))
        else:
            middle = piece.center + cmath.rect(piece.radius, piece.angle + piece.sweep / 2)
            yield cadquery.Edge.makeThreePointArc(_vector(start), _vector(middle), _vector(end))


def _spline_edge(spline: BSpline) -> cadquery.Edge:
    poles = TColgp_Array1OfPnt(1, len(spline.poles))
    for i, pole in enumerate(spline.poles.tolist(), 1):
        poles.SetValue(i, gp_Pnt(pole.real, pole.imag, 0))
    knots, counts = TColStd_Array1OfReal(1, len(spline.knots)), TColStd_Array1OfInteger(1, len(spline.knots))
    for i, (knot, count) in enumerate(zip(spline.knots.tolist(), spline.multiplicities, strict=True), 1):
        knots.SetValue(i, knot)
        counts.SetValue(i, count)
    return cadquery.Edge(BRepBuilderAPI_MakeEdge(Geom_BSplineCurve(poles, knots, counts, 3)).Edge())


def _vector(point: complex) -> cadquery.Vector:
    return cadquery.Vector(point.real, point.imag, 0)
