"""The limits on a cam's pressure angle and curvature: their checks, and the least size that meets them.

A cam's *size* is its base radius, or the length of a linear cam.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from centrode.geometry.jet import Array
from centrode.geometry.roots import solve
from centrode.model import Check, Status
from centrode.profiles.cams.followers import Roller
from centrode.profiles.cams.layout import Layout
from centrode.profiles.cams.lift import Blend, Lift, Stations
from centrode.wording import listing, rounded_up

# Beyond this pressure angle, in degrees, the friction of any guide locks the follower.
LOCKING_ANGLE = 80.0
_TRIALS = 32
# Lets a design that was sized to a limit pass it.
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Limit:
    value: float
    binding: bool
    """A limit that the design gives fails the build; a customary one warns."""

    @property
    def name(self) -> str:
        return "the limit" if self.binding else "the customary limit"

    def status(self, excess: float) -> Status:
        return "pass" if excess <= _ROUNDING else "fail" if self.binding else "warn"


def pressure_check(layout: Layout, limit: Limit, remedy: Callable[[], str]) -> Check:
    angle, at, track = layout.steepest
    status = limit.status(angle / limit.value - 1) if angle <= LOCKING_ANGLE + _ROUNDING else "fail"
    message = f"The pressure angle reaches {angle:.1f}° at {layout.where(at)}; {limit.name} is {limit.value:g}°."
    message += f" Beyond {LOCKING_ANGLE:g}° any follower locks." * (angle > LOCKING_ANGLE + _ROUNDING)
    advice = "" if status == "pass" else remedy()
    return Check("pressure-angle", status, message, angle, limit.value, advice, math.degrees(at), track.part)


def curvature_checks(layout: Layout, limit: Limit, remedy: Callable[[], str]) -> Iterator[Check]:
    """Whether the surface exists, and if it does, whether it is blunt enough to last."""
    radius, at, track = layout.sharpest
    reading = layout.readings[layout.tracks.index(track)]
    place = complex(reading.touch.point[abs(layout.stations.input.value - at).argmin()])
    if radius <= 0:
        cause = "the surface would need a negative radius of curvature, which a flat face cannot follow"
        if isinstance(tip := track.tip, Roller):
            bend = radius + tip.radius
            cause = f"the roller's path bends with a radius of {bend:.3g} mm, under the roller's own {tip.radius:g} mm"
        message = f"{track.part} is undercut at {layout.where(at)}: {cause}."
        yield Check("undercut", "fail", message, radius, 0, remedy(), math.degrees(at), track.part, place)
        return
    yield Check("undercut", "pass", "No surface is undercut.")
    if math.isfinite(radius):
        status = limit.status(1 - radius / limit.value)
        message = (
            f"The least convex radius of {track.part} is {radius:.4g} mm, at {layout.where(at)}; "
            f"{limit.name} is {limit.value:.3g} mm."
        )
        advice = "" if status == "pass" else remedy()
        yield Check("curvature", status, message, radius, limit.value, advice, math.degrees(at), track.part, place)


def jump_checks(layout: Layout) -> Iterator[Check]:
    lift = layout.lift
    for code, order in (("velocity-jump", 1), ("acceleration-jump", 2)):
        jumps, quantity = lift.jumps(order), code.removesuffix("-jump")
        if not jumps:
            if order == 1 or not lift.blends:
                yield Check(code, "pass", f"The {quantity} has no jump.", 0, 0)
            continue
        places = [layout.where(jump.at) for jump in jumps]
        message = f"The {quantity} jumps at {listing(places[:6] + ['elsewhere'] * (len(places) > 6))}."
        if order == 1:
            message += f" No follower can do that, so the cam rounds the law off by up to {lift.departure:.2g} mm."
        remedy = "At speed this hammers the cam: use a law such as cycloidal or modified-sine there."
        yield Check(code, "warn", message, len(jumps), 0, remedy, math.degrees(jumps[0].at))


@dataclass(frozen=True, eq=False)
class Sizing:
    """One cam at any size between `low` and `high`."""

    lay_out: Callable[[float, Lift, Stations], Layout]
    lift: Lift
    pressure: Limit
    curvature: Limit
    low: float
    high: float
    tolerance: float

    @cached_property
    def _roomiest(self) -> Lift:
        return self.lift.blended([Blend(jump, jump.room) for jump in self.lift.jumps(1)])

    def layout(self, size: float) -> Layout:
        """The cam at this size, with each blend as short as the limit on curvature allows."""
        roomiest = self._at(size, self._roomiest)
        if roomiest.lift is self.lift or not roomiest.sharpest.value > 0:
            return roomiest
        jumps, wanted = self.lift.jumps(1), min(self.curvature.value, roomiest.sharpest.value)
        enough = np.array([jump.room for jump in jumps])
        short = np.minimum(enough, [self.tolerance / abs(jump.size) for jump in jumps])
        for step in range(12):
            reach = np.sqrt(short * enough) if step else short
            trial = self._at(size, self.lift.blended(list(map(Blend, jumps, reach))))
            gentle = np.array([_least_radius(trial, blend) >= wanted for blend in trial.lift.blends])
            enough, short = np.where(gentle, reach, enough), np.where(gentle, short, reach)
        return self._at(size, self.lift.blended(list(map(Blend, jumps, enough))))

    def _at(self, size: float, lift: Lift) -> Layout:
        return self.lay_out(size, lift, lift.stations)

    def sharpness(self, size: float) -> float:
        """Above zero where the limit on curvature is missed."""
        radius = self._at(size, self._roomiest).sharpest.value
        return float(np.nan_to_num(max(1 - radius / self.curvature.value, -1.0), nan=math.inf))

    def excess(self, size: float) -> float:
        """Above zero where either limit is missed."""
        steepness = self._at(size, self.lift).steepest.value / self.pressure.value - 1
        return max(float(np.nan_to_num(steepness, nan=math.inf)), self.sharpness(size))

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


def _edge(excess: Callable[[float], float], sizes: Array) -> float:
    """Where the excess ends, between the last two sizes, rounded to the good side."""
    if len(sizes) == 1:
        return float(sizes[0])
    edge = float(solve(np.vectorize(lambda size: min(excess(size), 1e3)), sizes[-2], sizes[-1], within=1e-7))
    return rounded_up(edge * (1 - 1e-12), 6)


def _least_radius(layout: Layout, blend: Blend) -> float:
    near = abs(blend.apart(layout.stations.input.value)) < blend.reach
    return min(r.track.tip.surface_radius(r.touch.sharpness[near].max()) for r in layout.readings)
