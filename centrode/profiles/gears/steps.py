"""Wheels of one full turn that end in a step, as spiral gears do.

The ratio jumps as the steps meet, and teeth that were in mesh at that instant would jam. So near its step each edge is
the plain pitch curve. There the edges push one way and the steps the other. The corner of each step sweeps over the
foot of the mate's, and that foot is cut to its path.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from centrode.errors import MechanismError
from centrode.geometry.contour import Line, Piece, Trace, backward
from centrode.geometry.curves import foot
from centrode.geometry.jet import Array, Curve, Jet, derivative, values
from centrode.geometry.motion import Motion, turning
from centrode.geometry.rolling import RollingPair
from centrode.geometry.roots import roots
from centrode.model import Check
from centrode.profiles.gears.wheels import Edge
from centrode.profiles.teeth.form import CrampedError
from centrode.profiles.teeth.toothing import Toothing
from centrode.wording import at_angle

# In pitches from either end of the teeth, where the first whole flank of each side is in contact.
_FULL_MESH = 0.75
# Plain edges that lean less than this wedge the shafts apart, with thirty times the force that they pass on.
_LEAST_LEAN_DEG = 2


def has_steps(pair: RollingPair, span: tuple[float, float] | None) -> bool:
    """Whether both wheels make one turn over the span, and the driver's radius does not come back."""
    if span is None or pair.mesh != "external":
        return False
    turned = [span[1] - span[0], float(np.diff(values(pair.travel, span))[0])]
    return bool(np.allclose(turned, math.tau, rtol=1e-8) and np.ptp(values(pair.radius, span)) > 1e-3 * pair.distance)


@dataclass(frozen=True)
class Steps:
    pair: RollingPair
    span: tuple[float, float]

    @property
    def ends(self) -> Array:
        """The lengths rolled when the steps meet."""
        return values(self.pair.rolled, self.span)

    @property
    def slope(self) -> float:
        """Of the pitch curves beside the steps."""
        return float(np.tan(abs(self.pair.obliquity(np.array(self.span)))).max())

    def driven(self) -> Motion:
        """The driven wheel's motion, turn after turn."""

        def angle(phi: Jet) -> Jet:
            laps = np.floor((phi.value - self.span[0]) / math.tau) * (phi.value != self.span[1])
            return self.pair.travel(phi - laps * math.tau) + laps * math.tau

        return turning(angle, self.pair.pivot)

    def kept_clear(self, toothing: Toothing) -> Toothing:
        """With the teeth ending where neither the mate's corner nor its teeth sweep over them."""
        rack, radii = toothing.rack, values(self.pair.radius, self.span)
        height, step = rack.addendum + abs(toothing.shift), np.ptp(radii)
        small = min(radii.min(), self.pair.distance - radii.max())
        bend, flatter = 1 / small + 1 / step, 1 / small + 1 / (self.pair.distance - small)
        corner = (self.slope + math.sqrt(self.slope**2 + 2 * bend * height)) / bend
        plain = max(corner, math.sqrt(4 * height / flatter))
        pitches = math.floor((toothing.end - toothing.start - 2 * plain) / rack.pitch - 0.5) + 0.5
        if pitches < 4 * _FULL_MESH:
            raise CrampedError(f"Teeth of module {rack.module:.3g} mm leave no room between the steps.")
        middle, half = (toothing.start + toothing.end) / 2, pitches * rack.pitch / 2
        # Each small end begins with a gap, and so each large end with a tooth.
        return replace(toothing, start=middle - half, end=middle + half, phase=0.0 if radii[0] < radii[1] else 0.5)

    def in_mesh(self, toothing: Toothing) -> tuple[float, float]:
        """The inputs between which teeth drive on both flanks."""
        inset = _FULL_MESH * toothing.rack.pitch
        return self.pair.input_at(toothing.start + inset), self.pair.input_at(toothing.end - inset)

    def check(self, toothing: Toothing) -> Check:
        (first, last), ratios = self.in_mesh(toothing), values(self.pair.ratio, self.span)
        message = (
            f"The ratio jumps from {ratios[1]:.4g} to {ratios[0]:.4g} as the steps meet, which is a blow. From input "
            f"{at_angle(last)} round to {at_angle(first)}, plain edges and the steps take over from the teeth."
        )
        remedy = "Run the pair slowly and lightly loaded."
        plain = 360 - math.degrees(last - first)
        lean = math.degrees(abs(self.pair.obliquity(np.array(self.span))).min())
        if lean < _LEAST_LEAN_DEG:
            message = f"The plain edges beside the steps lean by only {lean:.2g}°, and would slip instead of pushing."
            remedy = "Make the ratio change faster there; a spiral needs a growth of 1.25 or more."
            return Check("step", "fail", message, lean, _LEAST_LEAN_DEG, remedy, math.degrees(self.span[1]), unit="°")
        return Check("step", "warn", message, plain, 0, remedy, math.degrees(self.span[1]), unit="°")

    def edge(self, toothing: Toothing, wheel: int) -> Edge:
        way, curve, teeth = 1 - 2 * wheel, toothing.curves[wheel], toothing.cut.wheels[wheel]
        low, high = np.sort(way * self.ends).tolist()
        small, large = sorted((low, high), key=lambda length: abs(values(curve, length)))
        onward, setback = math.copysign(1, large - small), self.clearance(toothing) / 2
        toothed, first, last = teeth.between(*sorted((way * toothing.start, way * toothing.end)))
        if onward < 0:
            toothed, first, last = backward(toothed), last, first
        hollow, resumed = _hollow(curve, toothing.curves[1 - wheel], small, large, abs(first - small))
        base, corner = values(curve, [small, large - onward * setback]).tolist()
        back = base - onward * setback * complex(values(curve, small, 1))
        plain = Trace(curve, resumed, first), Trace(curve, last, large - onward * setback)
        pieces = [Line(back, base), *hollow, plain[0], *toothed, plain[1], Line(corner, back)]
        pitch = values(curve, np.append(np.linspace(low, high, 721), low))
        start = complex(values(curve, way * self.ends[0]))
        pieces = pieces if onward > 0 else backward(pieces)
        return Edge(toothing.names[wheel], pieces, True, pitch, teeth.flanks.rack.dedendum, start)

    def clearance(self, toothing: Toothing) -> float:
        """Between the steps. A corner leaves the mate square to the pitch curve, and so toward the mate's step."""
        return toothing.backlash / 2 + self.slope**3 * self.pair.distance / 12


def _hollow(curve: Curve, mate: Curve, small: float, large: float, room: float) -> tuple[list[Piece], float]:
    """The path of the mate's corner over a wheel's small end, and the length at which the pitch curve takes over."""
    corner, onward = values(mate, -small), math.copysign(1, large - small)

    def path(rolled: Jet) -> Jet:
        length = large - rolled * onward
        return curve(length) - derivative(curve)(length) / derivative(mate)(-length) * (corner - mate(-length))

    def seen(rolled: Array) -> tuple[Array, Array]:
        return foot(curve, values(path, rolled), np.full(np.shape(rolled), small), within=1e-10 * room)

    speed = float(abs(values(path, 0.0, 1)))
    if seen(np.array(1e-3 * room / speed))[1] <= 0:
        return [], small
    crossings = roots(lambda rolled: seen(rolled)[1], 1e-3 * room / speed, room / speed)
    if not crossings.size:
        raise MechanismError(
            "pitch: the steps cut into each other's teeth. Let the ratio change more slowly near them."
        )
    return [Trace(path, 0.0, float(crossings[0]))], float(seen(crossings[:1])[0][0])
