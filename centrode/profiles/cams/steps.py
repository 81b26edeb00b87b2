"""The step of a snail cam. A knife edge drops off it at once; a roller has to roll over its corner first."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from centrode.advice import advised
from centrode.geometry.contour import Contour
from centrode.geometry.jet import Array, values
from centrode.geometry.roots import roots
from centrode.model import Check, Status
from centrode.profiles.cams.cam_pair import CamPair
from centrode.profiles.cams.plates import surface
from centrode.profiles.cams.seating import seated_lift
from centrode.wording import at_angle, listing


def over_the_steps(pair: CamPair) -> CamPair:
    """The pair with the motion that its roller really has. The cam keeps the whole lift up to each drop."""
    (track, *_), stated = pair.tracks, pair.lift
    if not stated.jumps(0) or not track.tip.radius or pair.undercut:
        return pair
    outline = Contour(surface(pair, track))
    lift = seated_lift(outline, pair.guide, track.tip, pair.sense)

    def above_the_law(at: Array) -> Array:
        return np.asarray(values(lift, at) - values(stated, at) - 1e-6 * stated.stroke)

    descents = []
    for drop in stated.jumps(0):
        landings = roots(above_the_law, drop.at + 1e-9, drop.at + math.tau - 1e-9)
        descents.append((drop.at, float(landings[0]) if landings.size else drop.at + math.tau - 1e-3))
    lift = replace(lift, descents=descents)
    return replace(pair, lift=lift, stations=lift.stations, outline=outline, stated=stated)


def step_checks(pair: CamPair, *, loaded: bool) -> Iterator[Check]:
    lift = pair.lift
    for at, size, _ in lift.jumps(0):
        if size > 0:
            message = f"A step of the cam, {size:.3g} mm high, runs into the follower at {pair.where(at)}."
            check = Check("step", "fail", message, size, 0, input_deg=math.degrees(at), part="cam", unit="mm")
            yield advised(check, {"direction": "clockwise" if pair.sense > 0 else "counter-clockwise"})
            return
    if not lift.has_steps:
        return
    places = [f"from input {at_angle(start)} to {at_angle(end % math.tau)}" for start, end in lift.descents]
    sudden = [jump.at for jump in lift.jumps(0) if not lift.descends(np.array(jump.at))]
    places += [f"at input {at_angle(at)}" for at in sudden]
    message = (
        f"The follower comes down a step {listing(places)}, so the cam must never turn backward. "
        "The figures and loads leave out the fall and the blow that ends it."
    )
    remedy = "Turn it slowly, and in one direction only."
    if pair.stated:
        message += " The roller rolls over the corner, and so comes down later than the drop that was asked for."
        remedy += ' For a sudden drop, use follower.type = "knife".'
    first = [*sudden, *(start for start, _ in lift.descents)][0]
    status: Status = "warn" if pair.stated or loaded else "pass"
    yield Check("step", status, message, remedy=remedy, input_deg=math.degrees(first), part="cam")
