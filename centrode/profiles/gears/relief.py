"""Lowers the tips that touch the mate away from the line of action, as they can in rings and hollows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.model import Mechanism
from centrode.profiles.gears.toothing import Toothing
from centrode.verify.verdict import PLAY_SLACK, meeting

RELIEF_STEPS = (0.06, 0.09, 0.12, 0.12, 0.15, 0.15, 0.2)
"""In modules, one a round of checks."""


def with_tips_relieved(toothing: Toothing, build: Callable[[Toothing], Mechanism], steps: Sequence[float]) -> Mechanism:
    """The checked mechanism. If relief does not mend it, the one with whole tips is returned with its failures."""
    first = mechanism = build(toothing)
    for step in steps:
        if not _is_crowded(mechanism):
            break
        toothing = replace(toothing, relief=_more_relief(toothing, mechanism, step * toothing.rack.module))
        mechanism = build(toothing)
    return first if _faults(mechanism) else mechanism


def _faults(mechanism: Mechanism) -> set[str]:
    return {check.code for check in mechanism.failures} & {"collision", "play", "drive", "one-piece"}


def _is_crowded(mechanism: Mechanism) -> bool:
    return bool(faults := _faults(mechanism)) and faults <= {"collision", "play"}


def _more_relief(toothing: Toothing, mechanism: Mechanism, step: float) -> tuple[Array, Array]:
    """Each crowded place has a tip of either wheel beside it. The one that the drive can better spare is lowered."""
    corners, claims = [], []
    for wheel, (teeth, places) in enumerate(
        zip(toothing.cut.wheels, _crowded_places(toothing, mechanism), strict=True)
    ):
        tree = shapely.STRtree(shapely.points(coordinates(teeth.tips.corner)))
        corner = tree.query_nearest(shapely.points(coordinates(places)), all_matches=False)[1]
        spare = np.minimum(toothing.cut.handovers(wheel)[1][corner], 2)
        corners.append(corner)
        claims.append(spare - abs(places - teeth.tips.corner[corner]) / (0.5 * toothing.rack.module))
    relief = []
    for wheel, teeth in enumerate(toothing.cut.wheels):
        lowered = np.zeros(len(teeth.flanks))
        lowered[corners[wheel][claims[wheel] >= claims[1 - wheel]]] = step
        relief.append(lowered + (toothing.relief[wheel] if toothing.relief else 0))
    return relief[0], relief[1]


def _crowded_places(toothing: Toothing, mechanism: Mechanism) -> tuple[Array, Array]:
    """Where the teeth collide or the play is short, in the axes of each wheel."""
    found, mesh = meeting(mechanism, *map(mechanism.part, toothing.names)), mechanism.contacts[0].mesh
    assert mesh
    tight = found.travel < mesh.backlash / 2 - PLAY_SLACK * mechanism.tolerance
    places = np.vstack([found.crossing, np.where(tight, found.stop, np.nan)])
    row, pose = np.nonzero(~np.isnan(places))
    (origin, turn), (position, angle) = (mechanism.poses[name] for name in toothing.names)
    in_world = places[row, pose] * np.exp(1j * turn[pose]) + origin[pose]
    return places[row, pose], (in_world - position[pose]) * np.exp(-1j * angle[pose])
