"""How far an output goes, and where it turns back."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from centrode.geometry.jet import Array, Law, values
from centrode.geometry.linkage.movement import Movement
from centrode.geometry.roots import solve


class Travel(NamedTuple):
    extent: float
    """The stroke or the swing."""
    dead_points: list[float]
    """The inputs at which the output turns back."""
    time_ratio: float | None
    """The slow stroke's share of a closed cycle over the quick one's."""
    endless: bool
    """Whether the output turns on for ever."""


def travel(movement: Movement, law: Law) -> Travel:
    ends = values(law, [movement.start, movement.end])
    reversals = _reversals(movement, law)
    at = np.append(reversals, [] if movement.closed and reversals.size else [movement.start, movement.end])
    reached = values(law, at)
    endless = movement.closed and abs(ends[1] - ends[0]) > math.pi
    ratio = None
    if movement.closed and reversals.size and not endless:
        # Equal extremes are told apart by their order, not by rounding.
        level = np.round((reached - reached.min()) / (np.ptp(reached) or 1), 9)
        out = (at[level.argmax()] - at[level.argmin()]) % movement.period
        ratio = float(max(out, movement.period - out) / min(out, movement.period - out)) if out else None
    return Travel(float(np.ptp(reached)), reversals.tolist(), ratio, bool(endless))


def _reversals(movement: Movement, law: Law) -> Array:
    at = (movement.fine_inputs[1:] + movement.fine_inputs[:-1]) / 2
    rate = values(law, at, 1)
    moving = abs(rate) > 1e-10 * max(float(np.median(abs(rate))), 1.0)
    at, rate = at[moving], rate[moving]
    if movement.closed:
        at, rate = np.append(at, at[:1] + movement.period), np.append(rate, rate[:1])
    (cells,) = np.nonzero(np.diff(rate < 0))
    found = solve(lambda t: values(law, t, 1), at[cells], at[cells + 1], within=1e-10)
    return np.sort(np.where(movement.closed & (found > movement.end - 1e-9), abs(found - movement.period), found))
