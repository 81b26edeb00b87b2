"""Sets the follower down on the outline as it is written, and sees where it comes to rest."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from centrode.geometry.arcs import ArcPath, arc_distance
from centrode.geometry.jet import Array, Jet
from centrode.model import Check, Mechanism, Part, Series, Status
from centrode.profiles.cams.followers import Rocker, Roller
from centrode.profiles.cams.layout import Layout, Reading

_PAIRS_A_BLOCK = 200_000


def _blocks(rows: int, columns: int) -> list[Array]:
    return np.array_split(np.arange(rows), min(rows, 1 + rows * columns // _PAIRS_A_BLOCK))


def distance_to(path: ArcPath, points: Array) -> Array:
    """Exact distances from the path's lines and arcs."""
    start, end = path.vertices, np.roll(path.vertices, -1)
    middle, size = (start + end) / 2, abs(end - start) / 2
    found = np.full(len(points), np.inf)
    for block in _blocks(len(points), len(path)):
        # An arc of less than half a turn lies inside the circle on its chord.
        apart = abs(points[block, None] - middle)
        row, arc = np.nonzero(apart - size <= (apart + size).min(axis=1, keepdims=True))
        np.minimum.at(found, block[row], arc_distance(points[block[row]], start[arc], end[arc], path.bulges[arc]))
    return found


def _height(path: ArcPath, normal: Array, sagitta: float) -> Array:
    """How far the path reaches in each direction."""
    points = path.points(sagitta)
    reaches = [
        (points * normal[block, None].conjugate()).real.max(axis=1) for block in _blocks(len(normal), len(points))
    ]
    return np.concatenate(reaches)


def recovered_lift(layout: Layout, reading: Reading, path: ArcPath, t: Jet, tolerance: float) -> Array:
    """The lift at which a track's tip touches `path`, by Newton's method from the lift intended."""
    tip, t = reading.track.tip, t.truncated(0)
    lift = layout.lift(t)
    for _ in range(2):
        seen = layout.seen(t, lift)
        if isinstance(tip, Roller):
            gap = distance_to(path, seen.place(tip.center).value) - tip.radius
        else:
            normal = tip.normal * np.exp(1j * seen.angle.value)
            gap = (seen.place(tip.point).value * normal.conjugate()).real - _height(path, normal, tolerance / 20)
        lift = lift - reading.track.push * gap / reading.leverage
    return lift.value


def with_recovered_motion(mechanism: Mechanism, layout: Layout) -> Mechanism:
    """Adds how far the recovered lift lies from the law, and checks that the outline adds only its tolerance."""
    t = Jet.variable(mechanism.inputs, 2)
    lift = layout.lift(t)
    law = replace(layout.lift, blends=())(t).value
    error, checks = np.zeros_like(law), []
    for reading in layout.read(t, lift):
        part = mechanism.part(reading.track.part)
        # A groove's outer wall is the first hole of its ring.
        path = part.paths[reading.track.side != layout.tracks[0].side]
        found = recovered_lift(layout, reading, path, t, part.tolerance)
        error = np.where(abs(found - law) <= abs(error), error, found - law)
        checks.append(_check(layout, part, mechanism.inputs, (found - lift.value) * reading.leverage, found - law))
    # A blend is farthest from the law at its jump, which may lie between two inputs.
    figures = {"motion_error_mm": max(float(abs(error).max()), layout.lift.departure)}
    if isinstance(layout.guide, Rocker):
        figures["motion_error_deg"] = math.degrees(figures["motion_error_mm"] / layout.guide.arm)
    return replace(
        mechanism,
        figures={**mechanism.figures, **figures},
        checks=[*mechanism.checks, *checks],
        curves=[*mechanism.curves, Series("motion_error_mm", error)],
    )


def _check(layout: Layout, part: Part, inputs: Array, normal_error: Array, error: Array) -> Check:
    at, miss, limit = float(inputs[abs(error).argmax()]), float(abs(normal_error).max()), 1.1 * part.tolerance
    message = (
        f"On the finished outline of {part.name} the follower keeps within {abs(error).max():.2g} mm of the law; "
        f"it is farthest at {layout.where(at)}. Across the surface that is {miss:.2g} mm."
    )
    remedy = "The tip cannot reach all of the surface there: use a larger cam, a smaller roller or a gentler law."
    status: Status = "pass" if miss <= limit else "fail"
    return Check("motion-error", status, message, miss, limit, remedy, math.degrees(at), part.name)
