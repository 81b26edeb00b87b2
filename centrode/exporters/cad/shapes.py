"""Solids as plain data, from which the CAD kernel can make them in any process."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from centrode.errors import ExportError
from centrode.geometry.bspline import BSpline, fit_splines
from centrode.geometry.contour import Arc, Line, Region

Face: TypeAlias = Sequence[Sequence[Line | Arc | BSpline]]
"""The pieces of its outer loop, and those of each hole."""


@dataclass(frozen=True, eq=False)
class Prism:
    """A face raised from z = 0."""

    face: Face
    height: float


@dataclass(frozen=True, eq=False)
class Turned:
    """A face turned about its y axis, which becomes the z axis, or else stays level."""

    face: Face
    upright: bool = True


@dataclass(frozen=True, eq=False)
class Fused:
    """Shapes that touch, each lifted to a height."""

    layers: Sequence[tuple[Shape, float]]


Shape: TypeAlias = Prism | Turned | Fused


class Component(NamedTuple):
    name: str
    shape: Shape
    """Equal items of hardware share one."""
    position: complex
    angle: float
    z: float
    color: tuple[float, float, float] = (0.62, 0.64, 0.68)
    item: str = ""
    """The name of a stock item's solid."""


def face_of(region: Region, tolerance: float) -> Face:
    loops: Face = [
        [contour.circle] if contour.circle else fit_splines(contour, tolerance) for contour in region.contours
    ]
    if any(isinstance(piece, BSpline) and not piece.error <= tolerance for loop in loops for piece in loop):
        raise ExportError(f"No spline follows this outline within the tolerance of {tolerance:g} mm.")
    return loops
