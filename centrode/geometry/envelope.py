"""The curves that a moving circle, straight edge or rack leaves behind.

Give each the tool's motion as the part being cut sees it: `relative(tool, part)`.
"""

from __future__ import annotations

from centrode.geometry.curves import parallel
from centrode.geometry.jet import Curve, Jet, Operand, cis, dot
from centrode.geometry.motion import Motion, fixed_centrode, path


def circle_envelope(motion: Motion, radius: float, center: complex = 0j) -> Curve:
    """The side of a moving circle's track: to the right of its travel, or to the left for a negative radius."""
    return parallel(path(motion, center), radius)


def line_envelope(motion: Motion, point: complex, direction: complex) -> Curve:
    """The curve that a body's straight edge always touches. It does so at the foot of the pole."""
    pole = fixed_centrode(motion)

    def touch(t: Jet) -> Jet:
        pose = motion(t)
        origin, along = pose.place(point), cis(pose.angle) * (direction / abs(direction))
        return origin + along * dot(along, pole(t) - origin)

    return touch


def rack_envelope(pitch: Curve, along: Jet, depth: Operand, slope: Operand) -> Jet:
    """The point that a rack cuts as it rolls on `pitch`, a curve whose parameter is its arc length.

    The rack's point lies `along` its pitch line and `depth` to the left of it, where its outline has
    the slope d depth / d along. It cuts when its normal passes through the point of rolling.
    """
    lead = depth * slope
    rolled = along + lead
    contact = pitch(Jet.variable(rolled.value, rolled.order + 1))
    return contact.after(rolled) + contact.derivative().after(rolled) * (1j * depth - lead)
