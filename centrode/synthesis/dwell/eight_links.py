"""Puts a drag link before six links.

The drag link changes only how fast the base crank turns, so the output rests over the same crank angles as before.
The best phase is then the one that lays the six-link dwell on the stretch which the follower takes longest to cross.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from centrode.errors import MechanismError
from centrode.fields import Distance
from centrode.geometry.jet import Array
from centrode.geometry.linkage.grashof import grashof
from centrode.geometry.roots import maximum
from centrode.synthesis.dwell.dimensions import Drag
from centrode.synthesis.dwell.six_links import Resting
from centrode.wording import rounded_down, rounded_up


# Cached, because one build asks for the same eight links several times.
@lru_cache(maxsize=2)
def eight_links(six: Resting, drag: Drag, phase: float | None, accuracy: float) -> Resting:
    _require_two_cranks(drag)
    if phase is None:
        phase = six.dwell.start - slowest_stretch(drag, six.dwell.length)
    dimensions = six.dimensions._replace(drag=drag, phase=phase % math.tau)
    travel = dimensions.travel()
    return Resting(dimensions, travel, travel.dwell(accuracy))


def slowest_stretch(drag: Drag, length: float) -> float:
    """The follower's angle at the start of the stretch of this length that takes the most input."""

    def duration(start: Array) -> Array:
        before, after = drag.input_at(start + np.array([[0], [length]]))
        return after - before

    # A little over a turn, so that a peak near zero is not cut off.
    return maximum(duration, -0.01, math.tau + 0.01, scan=181).at


def _require_two_cranks(drag: Drag) -> None:
    name = grashof(*drag).name
    if name == "drag link":
        return
    frame, *moving = drag
    room = min(*moving, sum(moving) - 2 * max(moving))
    if room > 0:
        advice = f"Keep drag_link.frame under {rounded_down(room):g} mm; {rounded_down(room / 2):g} mm runs smoothly."
        lengths = {"frame": rounded_down(room / 2)}
    else:
        advice = f"Lengths that work are {rounded_up(2.5 * frame):g} mm for each of crank, coupler and follower."
        lengths = dict.fromkeys(Drag._fields[1:], rounded_up(2.5 * frame))
    raise MechanismError(
        f"The drag link (frame {frame:g}, crank {drag.crank:g}, coupler {drag.coupler:g}, "
        f"follower {drag.follower:g} mm) is a {name} linkage: its two cranks cannot both be driven all the way round. "
        f"Its frame must be the shortest link, and with the longest be shorter than the other two. {advice}",
        change={f"drag_link.{key}": Distance(length) for key, length in lengths.items()},
    )
