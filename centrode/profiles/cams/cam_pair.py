"""A cam and its follower in motion, and what can be read from that without any outline.

A *track* is one working surface with the tip that runs on it. A disc cam has one; the two walls of a
groove and the two discs of a conjugate pair are two, of which the second pushes the follower back.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from centrode.geometry.contour import Contour
from centrode.geometry.jet import Array, Curve, Jet
from centrode.geometry.motion import Pose, relative
from centrode.geometry.roots import Extreme
from centrode.profiles.cams.followers import Guide, Tip, Touch
from centrode.profiles.cams.lift import Lift, Stations
from centrode.wording import at_angle


class Track(NamedTuple):
    part: str
    tip: Tip
    side: int
    """1 if the material lies to the right of the tip's travel, -1 if to the left."""
    push: int = 1
    """1 if the track raises the follower, -1 if it brings it back."""


class Reading(NamedTuple):
    """One track at many inputs."""

    track: Track
    touch: Touch
    on_follower: Array
    """The point of contact in the follower's axes."""
    leverage: Array
    """The force along the lift that a unit of normal force gives."""
    pressure_angle: Array


class Peak(NamedTuple):
    value: float
    at: float
    track: Track


@dataclass(frozen=True, eq=False)
class CamPair:
    lift: Lift
    guide: Guide
    tracks: Sequence[Track]
    stations: Stations
    sense: int = 1
    """1 for a cam that turns counter-clockwise, -1 for clockwise."""
    length: float | None = None
    """The travel of a linear cam, which slides toward -x."""
    phase: float = 0.0
    """The cam's angle at input 0."""
    outline: Contour | None = None
    """The cam, if the lift was found from it rather than it from the lift."""
    stated: Lift | None = None
    """The lift that the design states, if a roller cannot follow its drops."""

    def cam(self, t: Jet) -> Pose:
        if self.length is None:
            return Pose(t.constant(0j), t * self.sense + self.phase)
        return Pose(t * (-self.length / math.tau) + 0j, t.constant(0.0))

    def follower(self, t: Jet) -> Pose:
        return self.guide.pose(self.lift(t))

    def surface(self, track: Track) -> Curve:
        return track.tip.envelope(relative(self.follower, self.cam), track.side)

    def seen(self, t: Jet, lift: Jet) -> Pose:
        """The follower at a given lift, as the cam sees it."""
        return relative(lambda _: self.guide.pose(lift), self.cam)(t)

    def read(self, t: Jet, lift: Jet) -> list[Reading]:
        """Every track at these inputs, from jets with two derivatives."""
        seen, cam = self.seen(t, lift), self.cam(t.truncated(0))
        turn = np.exp(1j * cam.angle.value)
        readings = []
        for track in self.tracks:
            touch = track.tip.touch(seen, track.side)
            # The force passes through a roller's pin, so that is the point whose path counts.
            bearing = touch.point + track.tip.radius * touch.normal
            force = track.push * touch.normal * turn * self.guide.drive(cam.position.value + bearing * turn).conjugate()
            on_follower = (touch.point - seen.position.value) * np.exp(-1j * seen.angle.value)
            readings.append(Reading(track, touch, on_follower, force.real, self.sense * np.angle(force)))
        return readings

    @cached_property
    def readings(self) -> list[Reading]:
        """At the stations."""
        return self.read(self.stations.input, self.stations.lift)

    @cached_property
    def steepest(self) -> Peak:
        """The greatest pressure angle, in degrees."""
        peaks = [self.stations.highest(np.degrees(abs(reading.pressure_angle))) for reading in self.readings]
        return max(self._peaks(peaks), key=lambda peak: peak.value)

    @cached_property
    def sharpest(self) -> Peak:
        """The least convex radius of a working surface. It is negative where the surface is undercut."""
        peaks = [self.stations.highest(reading.touch.sharpness) for reading in self.readings]
        radii = [Peak(track.tip.surface_radius(value), at, track) for value, at, track in self._peaks(peaks)]
        return min(radii, key=lambda peak: peak.value)

    @property
    def undercut(self) -> bool:
        return self.outline is None and not self.sharpest.value > 0

    def _peaks(self, peaks: Sequence[Extreme]) -> list[Peak]:
        return [Peak(value, at, track) for (at, value), track in zip(peaks, self.tracks, strict=True)]

    @property
    def reach(self) -> float:
        """The greatest radius of any working surface, or the greatest height of a linear cam."""
        points = (reading.touch.point for reading in self.readings)
        return max(self.stations.highest(point.imag if self.length else abs(point)).value for point in points)

    def where(self, at: float) -> str:
        return f"{at / math.tau * self.length:.4g} mm of travel" if self.length else f"input {at_angle(at)}"
