"""The rack, and the flanks and fillets that it cuts on one wheel."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from centrode.geometry.curves import foot
from centrode.geometry.envelope import rack_envelope
from centrode.geometry.jet import Array, Curve, Jet, cis
from centrode.geometry.roots import solve


@dataclass(frozen=True)
class Rack:
    """The tooth to be cut, in lengths. `thickness` is taken along the pitch curve."""

    module: float
    pressure_angle: float
    addendum: float
    dedendum: float
    fillet: float
    thickness: float

    @property
    def pitch(self) -> float:
        return math.pi * self.module

    @property
    def form(self) -> float:
        """The depth at which the rack's straight side ends."""
        return self.dedendum - self.fillet * (1 - math.sin(self.pressure_angle))

    @property
    def roll_per_depth(self) -> float:
        """How far the wheels roll while the contact moves one unit of depth."""
        return 2 / math.sin(2 * self.pressure_angle)

    def shifted(self, shift: float) -> Rack:
        """With the rack drawn back from the wheel by `shift`."""
        thickness = self.thickness + 2 * shift * math.tan(self.pressure_angle)
        return replace(self, addendum=self.addendum + shift, dedendum=self.dedendum - shift, thickness=thickness)


class Foot(NamedTuple):
    """A point as the pitch curve sees it: how far along, and how far to the left."""

    along: Array
    depth: Array


@dataclass(frozen=True, eq=False)
class Flanks:
    """Flanks by the centre of their tooth and their side. Methods take arrays whose last axis runs over them."""

    pitch: Curve
    rack: Rack
    center: Array
    side: Array

    def __getitem__(self, chosen: Array | slice) -> Flanks:
        return Flanks(self.pitch, self.rack, self.center[chosen], self.side[chosen])

    def __len__(self) -> int:
        return len(self.center)

    def rolled(self, depth: Array | float) -> Array:
        """The arc length at which the wheels touch while this depth is in contact."""
        return self.center + self.side * (self.rack.thickness / 2 + depth * self.rack.roll_per_depth)

    def point(self, depth: Jet) -> Jet:
        slant = self.side * math.tan(self.rack.pressure_angle)
        return rack_envelope(self.pitch, depth * slant + self.along(0.0), depth, 1 / slant)

    def frame(self, depth: Array) -> tuple[Array, Array]:
        """The flank's point, and its unit direction toward the root. The direction holds at a cusp too."""
        contact, alpha = self.pitch(Jet.variable(self.rolled(depth), 1)), self.rack.pressure_angle
        point = contact.value + contact.d(1) * depth * (1j - self.side / math.tan(alpha))
        return point, contact.d(1) * (self.side * math.sin(alpha) + 1j * math.cos(alpha))

    def fillet(self, normal: Jet) -> Jet:
        """What the rack's rounded corner cuts, as its `normal` turns from the pressure angle to a right angle."""
        turn, radius = cis(normal), self.rack.fillet
        along = turn.real * (-self.side * radius) + self.fillet_center
        depth = turn.imag * radius + (self.rack.dedendum - radius)
        return rack_envelope(self.pitch, along, depth, turn.real / turn.imag * self.side)

    @property
    def fillet_center(self) -> Array:
        """How far along the rack its corner's centre lies, which is where the root land begins."""
        rack = self.rack
        return self.along(rack.dedendum - rack.fillet) + self.side * rack.fillet / math.cos(rack.pressure_angle)

    def curvature(self, depth: Array) -> Array:
        """Of the pitch curve, where it rolls while this depth is cut."""
        contact = self.pitch(Jet.variable(self.rolled(depth), 2))
        return (contact.d(2) * contact.d(1).conjugate()).imag

    def cusp(self, farthest: float) -> Array:
        """The first depth from 0 toward `farthest` at which the flank turns back on itself, or NaN."""
        limit = math.sin(self.rack.pressure_angle) ** 2
        depths = np.linspace(0, farthest, 25)
        beyond = self.curvature(depths[:, None]) * depths[:, None] > limit
        found, (chosen,) = np.full(len(self), np.nan), np.nonzero(beyond.any(axis=0))
        if chosen.size:
            first, some = beyond[:, chosen].argmax(axis=0), self[chosen]
            found[chosen] = solve(
                lambda v: some.curvature(v) * v - limit, depths[first - 1], depths[first], within=1e-9
            )
        return found

    def foot(self, point: Array, depth: Array) -> Foot:
        """Of a point on or near the flank at `depth`."""
        return Foot(*foot(self.pitch, point, self.along(depth), within=1e-9 * self.rack.module))

    def along(self, depth: Array | float) -> Array:
        """How far along the rack its side lies at this depth."""
        return self.center + self.side * (self.rack.thickness / 2 + depth * math.tan(self.rack.pressure_angle))
