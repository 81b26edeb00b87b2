"""The regions of a synthesis, and the check that the parts as built keep out of one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from centrode.geometry.interference import Sweeper
from centrode.geometry.jet import Array
from centrode.geometry.motion import fixed
from centrode.geometry.proximity import Boundary
from centrode.model import Check, Mechanism
from centrode.wording import at_angle


def corners(area: Sequence[tuple[float, float]] | None) -> Array | None:
    """Counter-clockwise, and none twice."""
    if area is None:
        return None
    shape = shapely.box(*area[0], *area[1]) if len(area) == 2 else shapely.Polygon(area)
    ring = shapely.orient_polygons(shapely.remove_repeated_points(shape))
    return shapely.get_coordinates(ring)[:-1] @ np.array([1, 1j])


def kept_out(mechanism: Mechanism, region: Array | None) -> Mechanism:
    """With the check, if there is a region."""
    return mechanism if region is None else replace(mechanism, checks=[*mechanism.checks, _check(mechanism, region)])


def _check(mechanism: Mechanism, region: Array) -> Check:
    """Only what moves counts. The frame lies behind, and may be cut to any shape."""
    sweeper, edge, still = Sweeper(mechanism.inputs), Boundary([region], 0.0), fixed()
    for part in mechanism.assembled:
        place, angle = mechanism.poses[part.name]
        moves = np.ptp(angle) + abs(place - place[0]).max() > 1e-9
        if part.motion and moves and (touch := sweeper.first_touch(edge, still, part.boundary, part.motion)):
            return Check(
                "keep-out",
                "fail",
                f"{part.name} enters the region that it is to keep out of, at input {at_angle(touch.input)}.",
                remedy="Make keep_out smaller, or set a smaller plates.width.",
                input_deg=math.degrees(touch.input),
                place=touch.place,
            )
    return Check("keep-out", "pass", "No moving part enters the region that it is to keep out of.")
