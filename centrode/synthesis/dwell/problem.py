"""The search for six links, as a smooth problem.

The dwell itself jumps whenever a ripple leaves the band, so no slope leads to its peak. The window of the dwell is
therefore made an unknown too, and the output must lie in the band at a row of nodes across it: a minimax fit whose
width is pushed out, or whose band is pushed in. All lengths are shares of the frame.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from centrode.geometry.jet import Array
from centrode.geometry.linkage import State
from centrode.geometry.special_points import Instant
from centrode.synthesis.dwell.dimensions import Base, Dimensions, OutputType, Size, Takeoff, transmission_cosines
from centrode.synthesis.dwell.length_errors import error_count, with_errors

# Keeps a slotted rocker's pivot outside the coupler curve.
_WIDEST_SWING = math.radians(150)


class SearchLimits(NamedTuple):
    transmission: float
    stroke: float
    longest: float
    shortest: float

    def tightened(self, share: float) -> SearchLimits:
        more = 1 + share
        return SearchLimits(self.transmission * more, self.stroke * more, self.longest / more, self.shortest * more)


class Unknowns(NamedTuple):
    crank: Size
    coupler: Size
    rocker: Size
    x: Size
    y: Size
    position: Size
    reach: Size
    """The length of a link, or the pivot of a slotted rocker."""
    middle: Size
    half: Size
    """The window of the dwell is `middle` ± `half`, in crank angle."""
    level: Size
    """The middle of the band, in bands from the output's mean in the window."""
    log_accuracy: Size


class Grid(NamedTuple):
    window: Array
    cycle: Array

    @staticmethod
    def of(window: int, cycle: int) -> Grid:
        """The window's nodes crowd toward its ends, as the ripples do."""
        return Grid(-np.cos(np.linspace(0, math.pi, window)), np.linspace(0, math.tau, cycle, endpoint=False))


@dataclass(frozen=True)
class Problem:
    type: OutputType
    limits: SearchLimits
    held: tuple[tuple[str, float], ...]
    """The unknowns that are given: any dimensions, and one of `half` and `log_accuracy`."""
    order: int | None
    """The order of the straightening point to keep to, or None for a free point."""
    error: float
    """The length error to allow for."""

    @property
    def free(self) -> list[str]:
        unused = {*dict(self.held), *(("x", "y") if self.order else ()), *(("reach",) if self.type == "yoke" else ())}
        return [name for name in Unknowns._fields if name not in unused]

    def bounds(self, name: str) -> tuple[float, float]:
        shortest, longest = self.limits.shortest, self.limits.longest
        return {
            # A crank longer than the frame makes a double crank, whose dwells are far shorter.
            "crank": (shortest, max(shortest, min(longest, 1))),
            "coupler": (shortest, longest),
            "rocker": (shortest, longest),
            "reach": (shortest if self.type == "link" else -longest, longest),
            "half": (0.005, 3.0),
            "log_accuracy": (math.log(1e-6), math.log(0.4)),
        }.get(name, (-math.inf, math.inf))

    def dimensions(self, u: Unknowns) -> Dimensions:
        base, point = Base(1.0, u.crank, u.coupler, u.rocker), u.x + 1j * u.y
        if self.order:
            point = Instant.of(base.coupler_motion, u.position, order=self.order).straightening_point(self.order)
        path = base.path(point, u.position, 2 if self.type == "link" else 1)
        link, pivot = (u.reach if self.type == type else None for type in ("link", "slotted-rocker"))
        return Dimensions(base, point, u.position, Takeoff.on(path, self.type, link=link, pivot=pivot))

    def slacks(self, u: Unknowns, grid: Grid) -> Array:
        """A row for each row of unknowns, in which no number is below zero if the linkage keeps band and limits."""
        dimensions, window = self.dimensions(u), u.middle + u.half * grid.window
        state = dimensions.state(np.hstack([window, u.middle + u.half + grid.cycle]))
        resting, moving = np.hsplit(dimensions.takeoff.travel(state).value, [len(grid.window)])
        stroke = np.ptp(moving, axis=1, keepdims=True)
        band = np.exp(u.log_accuracy) * stroke
        ripple = _about_mean(resting) / band - u.level
        room = 0.5 - self._blur(dimensions, window, resting, band)
        # Weighted so that a tenth of a band counts like a thousandth of the frame.
        rows = [0.01 * (room - ripple), 0.01 * (room + ripple), 0.99 * u.half - abs(u.position - u.middle)]
        return np.nan_to_num(
            np.hstack([*rows, *self.limit_slacks(dimensions, state, stroke)]), nan=-1, posinf=-1, neginf=-1
        )

    def _blur(self, dimensions: Dimensions, window: Array, resting: Array, band: Array) -> Array | float:
        """How many bands the length errors together can add to the ripple at each node."""
        if not self.error:
            return 0.0
        wrong = with_errors(dimensions, self.error * np.eye(error_count(dimensions))[:, :, None, None])
        shifts = _about_mean(wrong.takeoff.travel(wrong.state(window)).value - resting) / band
        return np.hypot(shifts, 1e-3).sum(axis=0)

    def limit_slacks(self, dimensions: Dimensions, state: State, stroke: Array) -> list[Array]:
        limits, base = self.limits, dimensions.base
        steepest, (near, far) = math.cos(limits.transmission), transmission_cosines(*base)
        arms = [abs(dimensions.point), abs(dimensions.point - base.coupler)]
        rows = [stroke - limits.stroke, steepest - near, steepest + far]
        if self.type == "link":
            sines = state.chain.groups[-1].transmission(state)
            rows.append(np.min(sines, axis=1, keepdims=True) - math.sin(limits.transmission))
        elif self.type == "slotted-rocker":
            pivot = state.point("G").value
            slot = abs(state.point("D").value - pivot)
            arms += [slot.min(axis=1, keepdims=True), slot.max(axis=1, keepdims=True)]
            rows += [_WIDEST_SWING - stroke, abs(pivot) - limits.shortest, abs(pivot - 1) - limits.shortest]
        return [*rows, *(arm - limits.shortest for arm in arms), *(limits.longest - arm for arm in arms)]


def _about_mean(values: Array) -> Array:
    return values - values.mean(axis=-1, keepdims=True)
