"""The two centrodes of any motion as edges that can be cut: where they exist, and how they roll."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from centrode.geometry.curves import curvature
from centrode.geometry.jet import Array, Curve, Jet, values, where
from centrode.geometry.motion import Motion, fixed_centrode, moving_centrode
from centrode.geometry.rolling import arc_length, by_length
from centrode.geometry.roots import roots
from centrode.geometry.spline import Spline

Cause = Literal["reach", "infinity", "cusp"]


class Obstacle(NamedTuple):
    cause: Cause
    start: float
    end: float


def obstacles(motion: Motion, inputs: Array, farthest: float) -> list[Obstacle]:
    """The stretches of a close run of inputs that no rolling reproduces, or only with a pole beyond `farthest`."""
    t = Jet.variable(inputs, 1)
    (position, angle), pole = motion(t), fixed_centrode(motion)(t)
    speed, spin = abs(pole.d(1)), angle.d(1)
    slow = speed <= 1e-6 * np.nan_to_num(abs(spin * (pole.value - position.value))).mean() + 1e-9 * farthest
    causes: dict[Cause, Array] = {
        "reach": _either(~np.isfinite(position.value)),
        "infinity": _either(~(abs(pole.value - position.value) < farthest)) | (spin[1:] * spin[:-1] <= 0),
        "cusp": _either(slow) | ~(abs(np.angle(pole.d(1)[1:] / pole.d(1)[:-1])) < math.pi / 4),
    }
    blocked = np.logical_or.reduce(list(causes.values()))
    edges = np.flatnonzero(np.diff(blocked, prepend=False, append=False))
    return [
        Obstacle(next(cause for cause, cells in causes.items() if cells[a:b].any()), inputs[a], inputs[b])
        for a, b in zip(edges[::2], edges[1::2], strict=True)
    ]


def _either(points: Array) -> Array:
    return points[1:] | points[:-1]


@dataclass(frozen=True, eq=False)
class Centrode:
    """By arc length, with the material on the left. It is in contact from `start` to `end`."""

    table: Spline
    start: float
    end: float
    lap: float | None
    """Its length once round, if it closes."""

    def curve(self, s: Jet) -> Jet:
        """A closed centrode repeats. An open one runs out along circles, so that it can be cut past its ends."""
        if self.lap:
            return self.table((s - self.start) % self.lap + self.start)
        inside = np.clip(s.value, self.start, self.end)
        if (inside == s.value).all():
            return self.table(s)
        at = self.table(Jet.variable(inside, max(s.order, 2)))
        bend = (at.d(2) / at.d(1)).imag
        half_turn = np.exp(0.5j * bend * (s.value - inside))
        chord = (s.value - inside) * np.sinc(bend * (s.value - inside) / math.tau) * half_turn
        slopes = (at.d(1) * half_turn**2 * (1j * bend) ** (k - 1) / math.factorial(k) for k in range(1, s.order + 1))
        return where(inside == s.value, at.after(s), Jet([at.value + at.d(1) * chord, *slopes]).after(s))


@dataclass(frozen=True, eq=False)
class Centrodes:
    """The body on the left of the pole's travel has the parameter 0 to the length rolled, the other minus that."""

    left: Centrode
    right: Centrode
    moving_is_left: bool
    rolled: Spline
    """The length rolled, by input."""

    @property
    def length(self) -> float:
        return self.left.end

    def input_at(self, length: float) -> float:
        return float(np.interp(length, values(self.rolled, self.rolled.knots), self.rolled.knots))


def centrodes(motion: Motion, start: float, end: float) -> Centrodes:
    """The range must be free of obstacles."""
    rolled = arc_length(fixed_centrode(motion), start, end)
    length = float(values(rolled, end))
    moving_is_left = bool(motion(Jet.variable(start, 1)).angle.d(1) < 0)
    left, right = (moving_centrode(motion), fixed_centrode(motion))[:: 1 if moving_is_left else -1]
    forward, back = by_length(left, rolled), by_length(right, rolled, back=True)
    return Centrodes(
        Centrode(forward, 0, length, _lap(forward, 0, length)),
        Centrode(back, -length, 0, _lap(back, -length, 0)),
        moving_is_left,
        rolled,
    )


def _lap(curve: Curve, start: float, end: float) -> float | None:
    """The least length after which the curve runs over itself again."""
    first, close = values(curve, start), 1e-8 * (end - start)

    def leaving(s: Array) -> Array:
        point = curve(Jet.variable(s, 1))
        return ((point.value - first) / point.d(1)).real

    for back in (*roots(leaving, start + 1e-4 * (end - start), end), end):
        some = np.linspace(start, start + end - back, 200)
        here, again = curve(Jet.variable(some, 1)), curve(Jet.variable(some + back - start, 1))
        if abs(here.value - again.value).max() < close and abs(here.d(1) - again.d(1)).max() < 1e-5:
            return float(back - start)
    return None


def backing(edge: Curve, start: float, end: float, width: float, *, closed: bool) -> tuple[Curve, Curve]:
    """A curve `width` to the left of the edge, nearer where a bend would fold it; and that distance as a law."""
    knots = np.linspace(start, end, max(round((end - start) / (2 * width)), 4) + 1)
    bends = np.array([curvature(edge, np.linspace(a, b, 60)).max() for a, b in pairwise(knots)])
    bends = np.pad(bends, 1, mode="wrap" if closed else "edge")
    widths = np.minimum(width, 0.7 / np.maximum(np.maximum(bends[1:], bends[:-1]), 1e-12))
    law = Spline.hermite(knots, Jet([widths, 0.0, 0.0]))

    def back(s: Jet) -> Jet:
        point = edge(Jet.variable(s.value, s.order + 1))
        return point.after(s) + 1j * law(s) * point.derivative().after(s)

    return back, law


def walk(loop: Array, start: complex, lengths: Array) -> tuple[Array, Array]:
    """Place and direction at lengths along a fine closed polygon, from its point nearest to `start`."""
    edges = np.roll(loop, -1) - loop
    share = np.clip(((start - loop) / edges).real, 0, 1)
    nearest = abs(loop + share * edges - start).argmin()
    total = np.append(0, np.cumsum(abs(edges)))
    at = total[nearest] + share[nearest] * abs(edges[nearest]) + lengths
    direction = np.interp(at, total[:-1] + abs(edges) / 2, edges / abs(edges), period=total[-1])
    return np.interp(at, total[:-1], loop, period=total[-1]), direction / abs(direction)
