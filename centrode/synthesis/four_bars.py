"""Four-bars that theory gives: pairs of Burmester's dyads, and the cognates of a coupler curve."""

from __future__ import annotations

import math

import numpy as np

from centrode.geometry.jet import Array
from centrode.synthesis.burmester import EXACT_POSITIONS, dyads
from centrode.synthesis.limits import Limits, depth
from centrode.synthesis.topologies import Linkages, Places, Topology

_PLANES = 1500
_PAIRS = 3000


def guiding(topology: Topology, places: Array, turns: Array, limits: Limits, random: np.random.Generator) -> Array:
    """Rows of four-bars that can be assembled in the positions, though perhaps not on one branch or in order."""
    moving, fixed = dyads(places, turns, _PLANES, random)
    pins = places + moving[:, None] * np.exp(1j * turns)
    lengths = np.array([abs(moving), abs(pins[:, 0] - fixed)])
    suits = ((limits.shortest <= lengths) & (lengths <= limits.longest)).all(axis=0)
    if limits.pivots is not None:
        suits &= depth(fixed, limits.pivots) > 0
    (usable,) = np.nonzero(suits if suits.sum() > 1 else np.isfinite(fixed))
    if len(places) > EXACT_POSITIONS:
        roundest = np.ptp(abs(pins[usable] - fixed[usable, None]), axis=1).argsort()
        usable = usable[roundest[: math.isqrt(_PAIRS) // 2]]
    pairs = np.unique(random.choice(usable, (_PAIRS if usable.size else 0, 2)), axis=0)
    first, second = pairs[pairs[:, 0] != pairs[:, 1]].T
    joints = {"O": fixed[first, None], "A": pins[first], "B": pins[second], "C": fixed[second, None]}
    return _driven_either_way(topology, joints | {"D": np.broadcast_to(places, joints["A"].shape)})


def cognates(linkages: Linkages) -> Array:
    """By Roberts's theorem three four-bars trace each coupler curve. Each has two links that may be driven."""
    places, _ = linkages.place(linkages.inputs)
    o, a, b, c, d = (places[name] for name in "OABCD")
    shape = ((d - a) / (b - a))[:, :1]
    third = o + shape * (c - o)
    loops = [
        (o, a, b, c),
        (o, o + d - a, o + shape * (b - o), third),
        (c, c + d - b, third + (1 - shape) * (a - o), third),
    ]
    loops = [*loops[1:], *(loop[::-1] for loop in loops)]
    found = [dict(zip("OABCD", (*loop, d), strict=True)) for loop in loops]
    return np.concatenate([_driven_either_way(linkages.topology, joints) for joints in found])


def _driven_either_way(topology: Topology, places: Places) -> Array:
    """Rows from the joints at each point of the task, where the crank meets those in order within a turn."""
    crank = places["A"] - places["O"]
    steps = np.angle(crank[:, 1:] / crank[:, :-1])
    first, found = {name: place[:, :1] for name, place in places.items()}, []
    for sense in (1, -1):
        turned = np.cumsum(np.pad((sense * steps + 1e-9) % math.tau, ((0, 0), (1, 0))), axis=1)
        span = turned[:, -1:]
        rows = Linkages.of(topology, first, turned / span, span=sense * np.minimum(span, math.tau), sense=1).rows
        found.append(rows[span[:, 0] < math.tau + 1e-4])
    return np.concatenate(found)
