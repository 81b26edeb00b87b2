"""A part that is cut from flat stock."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import shapely

from centrode import views
from centrode.geometry.arcs import ArcPath, fit_arcs
from centrode.geometry.contour import Region
from centrode.geometry.motion import Motion
from centrode.geometry.proximity import Boundary
from centrode.geometry.shapes import circle
from centrode.settings import Material

if TYPE_CHECKING:
    import cadquery


@dataclass(frozen=True)
class Boss:
    """A hub about a part's origin. `z` is the height of its underside above the plate's."""

    diameter: float
    length: float
    z: float


@dataclass(frozen=True, eq=False)
class Part:
    """A flat region with a thickness. Its `region` is in its own axes, with the pivot at the origin."""

    name: str
    region: Region
    motion: Motion | None
    """None for a part that is not in the assembly, such as a blank."""
    thickness: float
    z: float = 0.0
    """The height of its underside in the stack."""
    bore: float | None = None
    """The shaft's diameter unless `[parts]` gives another. The build cuts it, so a kind leaves it out of `region`."""
    _: KW_ONLY
    blank_of: str | None = None
    """The part whose bore, keyway and bolt holes this one shares."""
    quantity: int = 1
    tolerance: float = 0.005
    body: str | None = None
    """Stacked plates that name one body, and have the same axes and motion, are also fused into one solid."""
    hub: Boss | None = None
    density: float = 7850.0
    """In kg/m³."""
    kerfed: Region | None = None
    """What the middle of the beam follows, if a kerf is set."""
    link: str | None = None
    """The `Body` of the scheme that it is a plate of. The build sets this."""
    material: Material | None = None
    """None if the design names none. The build sets this."""

    @cached_property
    def paths(self) -> tuple[ArcPath, ...]:
        """The outline as it is written: the outer contour, then the holes."""
        return tuple(fit_arcs(contour, self.tolerance) for contour in self.region.contours)

    @cached_property
    def boundary(self) -> Boundary:
        return Boundary([path.points(self.tolerance / 10) for path in self.paths], self.tolerance)

    def polygon(self) -> shapely.Polygon:
        """The written outline, flattened to a tenth of the tolerance."""
        return self.boundary.polygon

    def solid(self) -> cadquery.Solid:
        """A CadQuery solid in the part's own axes, with the plate standing on z = 0."""
        return views.solid(self)

    def hub_region(self) -> Region:
        """The hub's section: a disc with those of the part's holes that lie inside it."""
        radius = self.hub.diameter / 2 if self.hub else 0.0
        holes = zip(self.region.holes, self.boundary.loops[1:], strict=True)
        return Region(circle(radius), (hole for hole, loop in holes if abs(loop).max() < radius))
