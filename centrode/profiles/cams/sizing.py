"""Finds the least cam that meets the limits on pressure angle and curvature, and the best offset for it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from centrode.advice import first_that_works, trials_allowed
from centrode.geometry.jet import Array
from centrode.geometry.roots import solve
from centrode.profiles.cams.cam_pair import CamPair
from centrode.profiles.cams.lift import Blend, Lift
from centrode.profiles.cams.limits import Limit
from centrode.wording import rounded_up

_TRIALS = 32


@dataclass(frozen=True, eq=False)
class Sizing:
    """One cam at any size between `low` and `high`."""

    lay_out: Callable[[float, Lift], CamPair]
    lift: Lift
    pressure: Limit
    curvature: Limit
    low: float
    high: float
    tolerance: float
    blended: bool = True
    """Whether jumps in velocity are rounded off. A knife edge follows them as they are."""

    @cached_property
    def _most_blended(self) -> Lift:
        return self.lift.blended([Blend(jump, jump.room) for jump in self.lift.jumps(1) if self.blended])

    def pair(self, size: float) -> CamPair:
        """The cam at this size, with each blend as short as the limit on curvature allows."""
        gentlest = self.lay_out(size, self._most_blended)
        if gentlest.lift is self.lift or not gentlest.sharpest.value > 0:
            return gentlest
        jumps, wanted = self.lift.jumps(1), min(self.curvature.value, gentlest.sharpest.value)
        enough = np.array([jump.room for jump in jumps])
        short = np.minimum(enough, [self.tolerance / abs(jump.size) for jump in jumps])
        for step in range(12):
            reach = np.sqrt(short * enough) if step else short
            trial = self.lay_out(size, self.lift.blended(list(map(Blend, jumps, reach))))
            gentle = np.array([_least_radius(trial, blend) >= wanted for blend in trial.lift.blends])
            enough, short = np.where(gentle, reach, enough), np.where(gentle, short, reach)
        return self.lay_out(size, self.lift.blended(list(map(Blend, jumps, enough))))

    def sharpness(self, size: float) -> float:
        """Above zero where the limit on curvature is missed."""
        return self._sharpness(self.lay_out(size, self._most_blended))

    def _sharpness(self, pair: CamPair) -> float:
        radius = pair.sharpest.value
        return float(np.nan_to_num(max(1 - radius / self.curvature.value, -1.0), nan=math.inf))

    def excess(self, size: float) -> float:
        """Above zero where either limit is missed."""
        pair = self.lay_out(size, self.lift)
        steepness = pair.steepest.value / self.pressure.value - 1
        sharpness = self._sharpness(pair) if self._most_blended is self.lift else self.sharpness(size)
        return max(float(np.nan_to_num(steepness, nan=math.inf)), sharpness)

    def least(self, excess: Callable[[float], float], *, above: float = 0.0) -> tuple[float, bool]:
        """The least size without excess, and True; or else the size with the least excess, and False."""
        low, high = min(max(self.low, above), self.high), self.high
        # A rocker's limits are met only in a window of sizes, so the second scan looks round the best of the first.
        for _ in range(2):
            sizes = np.geomspace(low, high, _TRIALS)
            found: list[float] = []
            for size in sizes.tolist():
                found.append(excess(size))
                if found[-1] <= 0:
                    return _edge(excess, sizes[: len(found)]), True
            best = int(np.argmin(found))
            low, high = sizes[max(best - 1, 0)], sizes[min(best + 1, _TRIALS - 1)]
        return float(sizes[best]), False

    def advisable(self, excess: Callable[[float], float], *, above: float, unit: float) -> float | None:
        """The least size without excess, in the design's `unit` and with as few digits as still work."""
        if not trials_allowed():
            return None
        least, met = self.least(excess, above=above)
        rounded = [rounded_up(least / unit, digits) for digits in (3, 4, 6) if met]
        return first_that_works(rounded, lambda size: excess(size * unit) <= 0)


def _edge(excess: Callable[[float], float], sizes: Array) -> float:
    """Where the excess ends, between the last two sizes, rounded to the good side."""
    if len(sizes) == 1:
        return float(sizes[0])
    edge = float(solve(np.vectorize(lambda size: min(excess(size), 1e3)), sizes[-2], sizes[-1], within=1e-7))
    return rounded_up(edge * (1 - 1e-12), 6)


def _least_radius(pair: CamPair, blend: Blend) -> float:
    near = abs(blend.apart(pair.stations.input.value)) < blend.reach
    return min(r.track.tip.surface_radius(r.touch.sharpness[near].max()) for r in pair.readings)


def best_offset(velocity: Array, height: Array, prime_radius: float) -> float:
    """The offset at which a sliding roller has the least pressure angle ν, where tan ν = (velocity - e)/(d + height).

    For one limit on ν, the allowed e and d lie above two straight lines. Their point nearest the shaft is the least
    cam, so the limit is sought at which that is the `prime_radius`: the base radius and the roller's together.
    """

    def nearest(angle: float) -> complex:
        slope = math.tan(angle)
        rising, falling = float((velocity - slope * height).max()), float((-velocity - slope * height).max())
        offset = min(abs(rising - falling) / 2, max(rising, falling) / (1 + slope**2))
        return complex(math.copysign(offset, rising - falling), (max(rising, falling) - offset) / slope)

    excess = np.vectorize(lambda angle: 1 - prime_radius / abs(nearest(angle)))
    flattest, steepest = math.radians(0.01), math.radians(89)
    angle = flattest if excess(flattest) <= 0 else steepest
    if excess(flattest) > 0 > excess(steepest):
        angle = float(solve(excess, flattest, steepest, within=1e-9))
    return float(np.clip(nearest(angle).real, -0.99 * prime_radius, 0.99 * prime_radius))
