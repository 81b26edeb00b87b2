"""Cuts the bore into each part, and checks that material is left round it."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping
from dataclasses import replace

import shapely

from centrode.errors import InputError
from centrode.geometry.contour import coordinates
from centrode.geometry.shapes import circle
from centrode.mechanism import Check, Mechanism, Part
from centrode.settings import PartOptions
from centrode.wording import at_angle, nearest, rounded_down

_SHAFTS = (0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100)


def usual_bore(room: float) -> float:
    """A common shaft size for a part whose nearest edge is `room` from its pivot."""
    return float(max((size for size in _SHAFTS if size <= 0.6 * room), default=rounded_down(0.8 * room, 1)))


def fit_out(mechanism: Mechanism, options: Mapping[str, PartOptions]) -> Mechanism:
    names = [part.name for part in mechanism.parts]
    for name in options:
        if name not in names:
            raise InputError(f"parts.{name}: this design has no such part. {nearest(name, names)}")
    parts, checks = [], list(mechanism.checks)
    for part in mechanism.parts:
        model = mechanism.part(part.blank_of or part.name)
        asked = options.get(model.name, PartOptions()).bore
        bore = model.bore if asked is None else asked
        region = part.region.with_holes(circle(bore / 2)) if bore else part.region
        parts.append(replace(part, region=region, bore=bore, tolerance=mechanism.tolerance))
        if bore:
            checks.append(_bore_check(parts[-1], bore))
    return replace(mechanism, parts=parts, checks=checks)


def _bore_check(part: Part, bore: float) -> Check:
    edges = shapely.MultiLineString([shapely.LinearRing(coordinates(loop)) for loop in part.boundary.loops[:-1]])
    place = complex(*shapely.shortest_line(edges, shapely.Point(0, 0)).coords[0])
    wall = abs(place) - bore / 2
    if wall > 0:
        return Check("feature", "pass", f"The bore of {part.name} leaves a wall of {wall:.3g} mm.", wall, 0)
    where = at_angle(cmath.phase(place) % math.tau)
    message = f"The bore of {part.name}, {bore:g} mm, breaks through its outline by {-wall:.3g} mm at {where}."
    remedy = f"Set parts.{part.name}.bore = {rounded_down(1.5 * abs(place), 2):g} or less."
    return Check("feature", "fail", message, wall, 0, remedy, part=part.name, place=place)
