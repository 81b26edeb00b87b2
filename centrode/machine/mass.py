"""Mass, centre of mass and moment of inertia, from the outline as it is written."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from centrode.geometry.arcs import ArcPath
from centrode.model import Part


class MassProperties(NamedTuple):
    """In kg and mm, in the part's own axes. The moments of inertia are about lines parallel to z."""

    mass: float
    center: complex
    inertia: float
    """About the pivot."""

    @property
    def central_inertia(self) -> float:
        """About the centre of mass."""
        return self.inertia - self.mass * abs(self.center) ** 2


def mass_properties(part: Part) -> MassProperties:
    """The plate and its hub, without kerf."""
    moments = [_moments(path, part.tolerance) for path in part.paths]
    total = np.sum(moments, axis=0) * part.thickness
    if part.hub:
        radius = part.hub.diameter / 2
        holes = zip(moments[1:], part.boundary.loops[1:], strict=True)
        disc = np.array([math.pi * radius**2, 0, math.pi * radius**4 / 2])
        total = total + (disc + sum(hole for hole, loop in holes if abs(loop).max() < radius)) * part.hub.length
    volume, first, second = total
    per_mm3 = part.density * 1e-9
    center = complex(first / volume) if volume else 0j
    return MassProperties(float(volume.real * per_mm3), center, float(second.real * per_mm3))


def _moments(path: ArcPath, tolerance: float) -> np.ndarray:
    """Area, first moment and polar moment about the origin. A hole runs clockwise, so its are negative."""
    if path.circle:
        center, radius = path.circle.center, path.circle.radius
        area = math.copysign(math.pi * radius**2, path.circle.sweep)
        return np.array([area, area * center, area * (radius**2 / 2 + abs(center) ** 2)])
    a = path.points(tolerance / 10)
    b = np.roll(a, -1)
    product = a.conjugate() * b
    squares = abs(a) ** 2 + product.real + abs(b) ** 2
    return np.array([product.imag.sum() / 2, (product.imag * (a + b)).sum() / 6, (product.imag * squares).sum() / 12])
