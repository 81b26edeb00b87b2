"""A change of axes in the plane, which may mirror."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeVar

from centrode.geometry.contour import Arc, Contour, Line, Piece, Region, Trace
from centrode.geometry.jet import Array, Curve, Jet

Points = TypeVar("Points", complex, Array, Jet)


@dataclass(frozen=True)
class Transform:
    """Mirrors in the x axis if it is `mirrored`, then turns about the origin by the `angle`, then shifts."""

    shift: complex = 0j
    angle: float = 0.0
    mirrored: bool = False

    @property
    def sense(self) -> int:
        """What becomes of a counter-clockwise turn."""
        return -1 if self.mirrored else 1

    def vector(self, vector: Points) -> Points:
        return (vector.conjugate() if self.mirrored else vector) * cmath.rect(1, self.angle)

    def point(self, point: Points) -> Points:
        return self.vector(point) + self.shift

    def region(self, region: Region) -> Region:
        if self.mirrored:
            region = Region(_mirrored(region.outer), map(_mirrored, region.holes))
        return region.moved(self.shift, cmath.rect(1, self.angle)) if self.shift or self.angle % math.tau else region


def _mirrored(contour: Contour) -> Contour:
    mirror: Callable[[Curve], Curve] = cache(lambda curve: lambda t: curve(t).conjugate())

    def mirrored(piece: Piece) -> Piece:
        if isinstance(piece, Line):
            return Line(piece.start.conjugate(), piece.end.conjugate())
        if isinstance(piece, Trace):
            return replace(piece, curve=mirror(piece.curve))
        return Arc(piece.center.conjugate(), piece.radius, -piece.angle, -piece.sweep)

    return Contour(map(mirrored, contour.pieces))
