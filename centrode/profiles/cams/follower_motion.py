"""Sets the follower down on the outline as it is written, and sees where it comes to rest."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import shapely

from centrode.geometry.arcs import ArcPath, arc_distance
from centrode.geometry.jet import Array, Jet
from centrode.model import Check, Mechanism, Part, Series, Status
from centrode.profiles.cams.cam_pair import CamPair, Reading
from centrode.profiles.cams.followers import Rocker, Roller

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


def recovered_lift(pair: CamPair, reading: Reading, part: Part, t: Jet) -> Array:
    """The lift at which a track's tip touches the part, by Newton's method from the lift intended."""
    tip, t = reading.track.tip, t.truncated(0)
    # A groove's outer wall is the first hole of its ring.
    path, lift = part.paths[reading.track.side != pair.tracks[0].side], pair.lift(t)
    # A knife that is all but on the outline could be taken to be on the wrong side of it, so it gets one step.
    for _ in range(2 if tip.radius or not isinstance(tip, Roller) else 1):
        seen = pair.seen(t, lift)
        if isinstance(tip, Roller):
            center = seen.place(tip.center).value
            gap = distance_to(path, center) - tip.radius
            if not tip.radius:
                gap[shapely.contains_xy(part.polygon(), center.real, center.imag)] *= -1
        else:
            normal = tip.normal * np.exp(1j * seen.angle.value)
            gap = (seen.place(tip.point).value * normal.conjugate()).real - _height(path, normal, part.tolerance / 20)
        lift = lift - reading.track.push * gap / reading.leverage
    return lift.value


def with_recovered_motion(mechanism: Mechanism, pair: CamPair) -> Mechanism:
    """Adds how far the recovered lift lies from the law, and checks that the outline adds only its tolerance."""
    driven = ~pair.lift.descends(mechanism.inputs)
    t, stated = Jet.variable(mechanism.inputs[driven], 2), pair.stated or pair.lift
    lift, law = pair.lift(t), stated.law(t).value
    error, checks, real_tip = np.zeros_like(law), [], pair.tracks[0].tip
    for reading in pair.read(t, lift):
        part = mechanism.part(reading.track.part)
        found = recovered_lift(pair, reading, part, t)
        across = (found - lift.value) * reading.leverage
        if reading.track.tip.radius > real_tip.radius:
            # The real roller crosses the groove's clearance before it meets the outer wall.
            found = recovered_lift(pair, reading._replace(track=reading.track._replace(tip=real_tip)), part, t)
        error = np.where(abs(found - law) <= abs(error), error, found - law)
        checks.append(_check(pair, part, t.value, across, found - law))
    # A blend is farthest from the law at its jump, which may lie between two inputs.
    figures = {"motion_error_mm": max(float(abs(error).max()), stated.departure)}
    if isinstance(pair.guide, Rocker):
        figures["motion_error_deg"] = math.degrees(figures["motion_error_mm"] / pair.guide.arm)
    curve = np.full(len(driven), np.nan)
    curve[driven] = error
    return replace(
        mechanism,
        figures={**mechanism.figures, **figures},
        checks=[*mechanism.checks, *checks],
        curves=[*mechanism.curves, Series("motion_error_mm", curve)],
    )


def _check(pair: CamPair, part: Part, inputs: Array, normal_error: Array, error: Array) -> Check:
    at, miss, limit = float(inputs[abs(error).argmax()]), float(abs(normal_error).max()), 1.1 * part.tolerance
    message = (
        f"On the finished outline of {part.name} the follower keeps within {abs(error).max():.2g} mm of the law; "
        f"it is farthest at {pair.where(at)}. The surface itself is up to {miss:.2g} mm out."
    )
    remedy = "The tip cannot reach all of the surface there: use a larger cam, a smaller roller or a gentler law."
    status: Status = "pass" if miss <= limit else "fail"
    return Check("motion-error", status, message, miss, limit, remedy, math.degrees(at), part.name, unit="mm")
