"""The follower's lift through one cycle, as a row of smooth stretches.

The input runs from 0 to 2π. The lift is in millimetres from its lowest value; a rocker's is the arc
that the end of its arm travels. No roller or face can follow a jump in velocity, so each one gets a
*blend*: a short stretch of constant acceleration that rounds it. A jump in the lift itself is a *drop*.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from centrode.geometry.curves import find_corners
from centrode.geometry.jet import Array, Jet, Law, derivative, values
from centrode.geometry.piecewise import NUDGE, Stretch, piecewise
from centrode.geometry.roots import SCAN_POINTS, Extreme, maximum, minimum, sampled_maximum

# A smaller step, as a share of the quantity's peak, is rounding rather than a jump.
_LEAST_JUMP = 1e-4
_LEAST_STATIONS = 129
# A drawing of hundreds of short arcs needs fewer stations in each.
_MOST_STATIONS = 16 * SCAN_POINTS


class Jump(NamedTuple):
    at: float
    size: float
    room: float
    """How far a blend may reach to either side."""


class Blend(NamedTuple):
    jump: Jump
    reach: float

    def apart(self, at: Array) -> Array:
        step = at - self.jump.at
        return step - math.tau * np.round(step / math.tau)


@dataclass(frozen=True, eq=False)
class Lift:
    stretches: Sequence[Stretch]
    stroke: float
    closed: bool = True
    blends: Sequence[Blend] = ()
    descents: Sequence[tuple[float, float]] = ()
    """The inputs between which the follower comes down a step. The cam does not drive it there."""

    @cached_property
    def law(self) -> Law:
        """Without the blends."""
        return piecewise(self.stretches, closed=self.closed)

    def __call__(self, t: Jet) -> Jet:
        if not self.blends:
            return self.law(t)
        at = np.ravel(t.value)
        terms = np.array(self.law(Jet.variable(at, t.order)).terms)
        for blend in self.blends:
            apart = blend.apart(at)
            near = abs(apart) < blend.reach
            left = blend.reach - abs(Jet.variable(apart[near], t.order))
            terms[:, near] += [
                term + 0 * left.value for term in (left * left * blend.jump.size / 4 / blend.reach).terms
            ]
        return Jet(row.reshape(t.value.shape) for row in terms).after(t)

    @cached_property
    def pieces(self) -> list[tuple[float, float, bool]]:
        """Start and end of each smooth piece, blends included, and whether the follower rests in it."""
        edges = {stretch.start for stretch in self.stretches} | {math.tau}
        edges |= {(blend.jump.at + side * blend.reach) % math.tau for blend in self.blends for side in (-1, 1)}
        edges |= {end % math.tau for descent in self.descents for end in descent}
        return [(a, b, self._rests((a + b) / 2)) for a, b in pairwise(sorted(edges)) if b - a > 10 * NUDGE]

    def _rests(self, at: float) -> bool:
        blended = any(abs(blend.apart(np.array(at))) < blend.reach for blend in self.blends)
        return not blended and any(still and start < at < end for start, end, _, still in self.stretches)

    def descends(self, at: Array) -> Array:
        """Whether each input lies in a descent, or at one of its ends."""
        inside = np.zeros(np.shape(at), dtype=bool)
        for start, end in self.descents:
            inside |= (at - start + NUDGE) % math.tau <= end - start + 2 * NUDGE
        return inside

    @cached_property
    def stations(self) -> Stations:
        return Stations(self)

    def jumps(self, order: int) -> list[Jump]:
        """The jumps of the lift (order 0), or else of velocity or acceleration away from any step, before blending."""
        at, sizes, rooms = self._joints
        stepped = abs(sizes[0]) > _LEAST_JUMP * self.stroke
        least = max(_LEAST_JUMP * abs(self.stations.lift.d(order)).max(), 1e-6 * self.stroke)
        found = (abs(sizes[order]) > least) & ~stepped & ~self.descends(at) if order else stepped
        return list(map(Jump, at[found].tolist(), sizes[order][found].tolist(), rooms[found].tolist()))

    @cached_property
    def _joints(self) -> tuple[Array, Array, Array]:
        starts, ends = np.array([stretch[:2] for stretch in self.stretches]).T
        first, last = self.law(Jet.variable(starts, 2)), self.law(Jet.variable(ends - NUDGE, 2))
        sizes = np.array([first.d(order) - np.roll(last.d(order), 1) for order in range(3)])
        rooms = np.minimum(ends - starts, np.roll(ends - starts, 1)) / 4
        inner = slice(0 if self.closed else 1, None)
        return starts[inner], sizes[:, inner], rooms[inner]

    @property
    def has_steps(self) -> bool:
        return bool(self.descents or self.jumps(0))

    @property
    def departure(self) -> float:
        """The greatest distance of a blend from the law."""
        return max((float(abs(blend.jump.size) * blend.reach / 4) for blend in self.blends), default=0.0)

    def blended(self, blends: Sequence[Blend]) -> Lift:
        return replace(self, blends=blends) if blends else self


class Stations:
    """Inputs that cover each smooth piece evenly from end to end, so that one evaluation serves every figure."""

    def __init__(self, lift: Lift, *, per_turn: int = SCAN_POINTS) -> None:
        least = min(_LEAST_STATIONS, max(_MOST_STATIONS // len(lift.pieces), 5))
        runs = [
            np.linspace(a + NUDGE, b - NUDGE, 2 if still else max(least, int(per_turn * (b - a) / math.tau)))
            for a, b, still in lift.pieces
            if not lift.descends(np.array((a + b) / 2))
        ]
        self.input = Jet.variable(np.concatenate(runs), 2)
        self.lift = lift(self.input)
        self._starts = set(np.cumsum([*map(len, runs)]).tolist())

    def highest(self, found: Array) -> Extreme:
        return sampled_maximum(self.input.value, found, breaks=self._starts)

    def lowest(self, found: Array) -> Extreme:
        at, value = self.highest(-found)
        return Extreme(at, -value)


def from_law(law: Law, *, scale: float, closed: bool) -> Lift:
    """A formula or a fitted table, split wherever its velocity or acceleration jumps."""
    low, high = (find(lambda at: values(law, at), 0, math.tau).value for find in (minimum, maximum))
    stroke = high - low
    edges = [0.0, math.tau]
    if stroke > 0:
        slope = derivative(law)
        kinks = find_corners(lambda t: t + 1j * law(t) / stroke, 0, math.tau)
        steps = find_corners(lambda t: t + 1j * slope(t) / stroke, 0, math.tau)
        for at in (*kinks.tolist(), *steps.tolist()):
            edges += [at] if min(abs(at - edge) for edge in edges) > 1e-7 else []
    stretches = [Stretch(a, b, lambda t: (law(t) - low) * scale) for a, b in pairwise(sorted(edges))]
    return Lift(stretches, stroke * scale, closed)
