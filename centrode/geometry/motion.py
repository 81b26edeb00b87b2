"""A body's pose as a function of the input angle, and what follows from it: paths, inversions and centrodes."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from centrode.geometry.jet import Array, Curve, Jet, Law, Operand, cis


class Pose(NamedTuple):
    """Where a body's own origin is, and how far its own x axis is turned counter-clockwise."""

    position: Jet
    angle: Jet

    def place(self, point: Operand) -> Jet:
        """A point given in the body's axes, as the world sees it."""
        return self.position + cis(self.angle) * point

    def locate(self, point: Operand) -> Jet:
        """A point of the world, in the body's axes."""
        return (point - self.position) * cis(-self.angle)


Motion: TypeAlias = Callable[[Jet], Pose]


def fixed(position: complex = 0j, angle: float = 0.0) -> Motion:
    return lambda t: Pose(t.constant(complex(position)), t.constant(angle))


def turning(angle: Law, pivot: complex = 0j) -> Motion:
    return lambda t: Pose(t.constant(complex(pivot)), angle(t))


def sliding(position: Curve, angle: float = 0.0) -> Motion:
    return lambda t: Pose(position(t) + 0j, t.constant(angle))


def relative(body: Motion, observer: Motion) -> Motion:
    """The body's motion as the observer sees it. Holding the observer still is an inversion of the mechanism."""

    def seen(t: Jet) -> Pose:
        pose, frame = body(t), observer(t)
        return Pose(frame.locate(pose.position), pose.angle - frame.angle)

    return seen


def carried(body: Motion, carrier: Motion) -> Motion:
    """The motion in the world of a body whose own motion is given in the carrier's axes."""

    def riding(t: Jet) -> Pose:
        pose, frame = body(t), carrier(t)
        return Pose(frame.place(pose.position), pose.angle + frame.angle)

    return riding


def path(motion: Motion, point: complex = 0j) -> Curve:
    """The curve that a point of the body traces."""
    return lambda t: motion(t).place(point)


def fixed_centrode(motion: Motion) -> Curve:
    """The path of the pole, about which the body turns at each instant."""

    def pole(t: Jet) -> Jet:
        position, angle = motion(Jet.variable(t.value, t.order + 1))
        return (position + 1j * position.derivative() / angle.derivative()).after(t)

    return pole


def moving_centrode(motion: Motion) -> Curve:
    """The path of the pole in the body's own axes."""
    return fixed_centrode(relative(fixed(), motion))


def poses(motion: Motion, at: ArrayLike) -> tuple[Array, Array]:
    """Positions and angles at a run of neighbouring inputs, the angles without jumps of a whole turn."""
    position, angle = motion(Jet.variable(at))
    return position.value + 0j, np.unwrap(angle.value)
