"""The tip side of each flank. A tip stands at the full addendum unless that would do harm."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from centrode.geometry.jet import Array, Jet
from centrode.geometry.roots import solve_within
from centrode.geometry.teeth.flanks import Flanks, Foot

# In modules. A tooth that would come to a point is cut down until its land is this wide.
_NARROWEST_LAND = 0.05
# Close to its cusp a flank curls too tightly to carry a load.
_SHARE_OF_CUSP = 0.9
_NEWTON_STEPS = 7


@dataclass(frozen=True, eq=False)
class Tips:
    depth: Array
    corner: Array
    foot: Foot

    @property
    def widths(self) -> Array:
        """One a tooth."""
        return abs(self.corner[1::2] - self.corner[::2])


def cut_tips(flanks: Flanks, form: Array, reach: Array, relief: Array) -> Tips:
    """Tips that stay within `reach`, the depth to which the mate has a flank, and are lowered by `relief`."""
    rack = flanks.rack
    highest = np.minimum(np.fmax(-reach, _SHARE_OF_CUSP * flanks.cusp(-float(reach.max()))), form)

    def at_height(height: Array | float) -> Tips:
        return _tips_at_height(flanks, height, highest, form)

    tips = at_height(rack.addendum)
    if relief.any():
        tips = at_height(-tips.foot.depth - relief)
    for _ in range(30):
        lack = _NARROWEST_LAND * rack.module - np.diff(tips.foot.along)[::2]
        if (lack <= 0).all():
            break
        height = -tips.foot.depth
        lower = np.maximum(height[::2], height[1::2]) - np.where(lack > 0, 0.4 * lack + 0.005 * rack.module, 0)
        tips = at_height(np.minimum(height, np.repeat(lower, 2)))
    return tips


def _tips_at_height(flanks: Flanks, height: Array | float, highest: Array, lowest: Array) -> Tips:
    """Newton's method settles this in a few steps, unless a flank curls tightly. Then the root is bracketed."""
    rack, sine = flanks.rack, math.sin(flanks.rack.pressure_angle)

    def tips_at(depth: Array) -> Tips:
        corner = flanks.frame(depth)[0]
        return Tips(depth, corner, flanks.foot(corner, depth))

    depth = np.clip(-height + np.zeros(len(flanks)), highest, lowest)
    along = flanks.along(depth)
    for _ in range(_NEWTON_STEPS):
        (corner, direction), near = flanks.frame(depth), flanks.pitch(Jet.variable(along, 2))
        back = near.d(1).conjugate()
        local, speed = (corner - near.value) * back, 1 - flanks.curvature(depth) * depth / sine**2
        slope = direction * back * speed / math.cos(rack.pressure_angle)
        step = np.clip(depth - (local.imag + height) / slope.imag, highest, lowest) - depth
        if np.max([abs(step), abs(local.real)]) < 1e-9 * rack.module:
            return Tips(depth, corner, Foot(along, local.imag))
        depth = depth + step
        along = along + (local + slope * step).real / np.maximum(1 - (near.d(2) * back).imag * local.imag, 0.2)
    return tips_at(solve_within(lambda depth: tips_at(depth).foot.depth + height, highest, lowest))
