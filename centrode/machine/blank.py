"""`[blank]`: the piece of stock that a part is machined from."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
import shapely

from centrode.fields import LengthOrZero, Table
from centrode.geometry.clipping import as_polygon, offset
from centrode.geometry.contour import Contour, Region
from centrode.geometry.shapes import circle, rectangle
from centrode.model import Figure, Part

# The polygon that is measured lies inside the true outline by at most this share of the tolerance.
_SAGITTA_SHARE = 0.02


class Blank(Table):
    """The piece of stock that the part is machined from. It has the part's bore and datum holes."""

    allowance: LengthOrZero = 2
    """The least material left on every edge that is still to be machined."""
    shape: Literal["outline", "bar", "plate"] = "outline"
    """The part's outline grown by the allowance, or the least round bar or rectangular plate that holds that."""


def blank_part(
    blank: Blank,
    part: Part,
    *,
    name: str = "blank",
    thickness: float,
    tolerance: float,
    datums: Iterable[Contour] = (),
) -> tuple[Part, dict[str, Figure]]:
    """The blank in the part's own axes, and the size of stock to order, in figures that start with `name`.

    The `datums` are holes that it gets at their finished size. The part's other holes shrink by the
    allowance, and close if they are narrower than twice that.
    """
    datums = tuple(datums)
    openings = [hole for hole in part.region.holes if not _among(hole, datums, tolerance)]
    if blank.shape == "outline":
        grown = offset(Region(part.region.outer), blank.allowance, tolerance=tolerance)[0]
        # A narrow-mouthed hollow can close into a hole, which is not worth cutting.
        outer, sizes = grown.outer, _plate(_hull(grown.outer, tolerance), 0)[1]
    else:
        stock = _bar if blank.shape == "bar" else _plate
        outer, sizes = stock(_hull(part.region.outer, tolerance), blank.allowance)
    holes = [left.outer for hole in openings for left in offset(Region(hole), -blank.allowance, tolerance=tolerance)]
    made = Part(name, Region(outer, [*holes, *datums]), None, thickness, blank_of=part.name)
    return made, {f"{name.replace('-', '_')}_{size}_mm": value for size, value in sizes.items()}


def _among(hole: Contour, datums: Sequence[Contour], tolerance: float) -> bool:
    if not datums:
        return False
    shape = as_polygon(Region(hole), tolerance)
    return any(shape.hausdorff_distance(as_polygon(Region(datum), tolerance)) < 3 * tolerance for datum in datums)


def _hull(contour: Contour, tolerance: float) -> shapely.Polygon:
    return as_polygon(Region(contour), _SAGITTA_SHARE * tolerance).convex_hull


def _bar(hull: shapely.Polygon, allowance: float) -> tuple[Contour, dict[str, float]]:
    center = complex(*shapely.minimum_bounding_circle(hull).centroid.coords[0])
    radius = float(shapely.minimum_bounding_radius(hull)) + allowance
    return circle(radius, center), {"diameter": 2 * radius}


def _plate(hull: shapely.Polygon, allowance: float) -> tuple[Contour, dict[str, float]]:
    """The rectangle of least area has a side along an edge of the hull (rotating calipers)."""
    corners = shapely.get_coordinates(shapely.orient_polygons(hull))[:-1] @ np.array([1, 1j])
    heading = np.unwrap(np.angle(np.roll(corners, -1) - corners))
    # The part's own axes come first, so that a plate is not set askew for no gain.
    trials = np.append(0.0, heading)
    reach = []
    for quarter in range(4):
        outward = trials + quarter * np.pi / 2
        farthest = np.searchsorted(heading, heading[0] + (outward + np.pi / 2 - heading[0]) % (2 * np.pi))
        reach.append((corners[farthest % len(corners)] * np.exp(-1j * outward)).real + allowance)
    right, top, left, bottom = reach
    area = (right + left) * (top + bottom)
    best = int(np.argmax(area <= area.min() * (1 + 1e-5)))
    low, high = -complex(left[best], bottom[best]), complex(right[best], top[best])
    width, length = sorted([(high - low).real, (high - low).imag])
    return rectangle(low, high).moved(turn=complex(np.exp(1j * trials[best]))), {"length": length, "width": width}
