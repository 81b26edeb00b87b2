"""The follower's lift through one cycle, as a row of smooth stretches.

The input runs from 0 to 2π. The lift is in millimetres from its lowest value; a rocker's is the arc
that the end of its arm travels. No roller or face can follow a jump in velocity, so each one gets a
*blend*: a short stretch of constant acceleration that rounds it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from centrode.fields import Number, Table
from centrode.geometry.curves import find_corners
from centrode.geometry.jet import Array, Jet, Law, derivative, values
from centrode.geometry.roots import SCAN_POINTS, Extreme, maximum, minimum
from centrode.profiles.cams.laws import LAWS, LawName

# Keeps a point at the end of a stretch on its own side of a jump.
NUDGE = 1e-11
# A smaller step, as a share of the quantity's peak, is rounding rather than a jump.
_LEAST_JUMP = 1e-4
_LEAST_STATIONS = 129

Amount = Annotated[Number, Field(ge=1e-4, le=1e5)]


class Segment(Table):
    """A rise, a fall or a dwell."""

    rise: Amount | None = None
    """How far the follower moves away from the cam: a length, or degrees for a rocker."""
    fall: Amount | None = None
    """How far it comes back."""
    dwell: Amount | None = None
    """How long it rests: degrees of the cam's turn, or a length of a linear cam."""
    over: Amount | None = None
    """How long the rise or fall takes, in the same unit as a dwell."""
    law: LawName | None = None
    """How the follower moves in a rise or fall. Without it, cycloidal."""

    @field_validator("law", mode="before")
    @classmethod
    def _as_books_spell_it(cls, name: object) -> object:
        return "-".join(name.lower().replace("_", " ").split()) if isinstance(name, str) else name

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.one_of("rise", "fall", "dwell") != "dwell":
            if self.over is None:
                raise ValueError("needs over, to say how long it takes")
        elif self.over is not None or self.law is not None:
            raise ValueError("is a dwell, which takes neither over nor law: write { dwell = 40 }")
        return self

    @property
    def duration(self) -> float:
        return self.dwell or self.over or 0.0

    @property
    def change(self) -> float:
        return (self.rise or 0.0) - (self.fall or 0.0)


class Stretch(NamedTuple):
    start: float
    end: float
    law: Law
    still: bool = False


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

    def __call__(self, t: Jet) -> Jet:
        at = np.ravel(t.value % math.tau if self.closed else t.value)
        index = np.searchsorted([stretch.start for stretch in self.stretches[1:]], at, side="right")
        terms = np.zeros((t.order + 1, at.size))
        for i in np.unique(index):
            (chosen,), (start, end, law, _) = np.nonzero(index == i), self.stretches[i]
            found = law(Jet.variable(np.clip(at[chosen], start + NUDGE, end - NUDGE), t.order))
            for row, term in zip(terms, found.terms, strict=True):
                row[chosen] = term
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
        return [(a, b, self._rests((a + b) / 2)) for a, b in pairwise(sorted(edges)) if b - a > 10 * NUDGE]

    def _rests(self, at: float) -> bool:
        blended = any(abs(blend.apart(np.array(at))) < blend.reach for blend in self.blends)
        return not blended and any(still and start < at < end for start, end, _, still in self.stretches)

    @cached_property
    def stations(self) -> Stations:
        return Stations(self)

    def jumps(self, order: int) -> list[Jump]:
        """The jumps of velocity (order 1) or acceleration (order 2) in the law, before any blend."""
        joints = list(pairwise([self.stretches[-1], *self.stretches] if self.closed else self.stretches))
        least = max(_LEAST_JUMP * abs(self.stations.lift.d(order)).max(), 1e-6 * self.stroke)
        found = []
        for before, after in joints:
            size = values(after.law, after.start + NUDGE, order) - values(before.law, before.end - NUDGE, order)
            if abs(size) > least:
                room = min(before.end - before.start, after.end - after.start) / 4
                found.append(Jump(after.start, float(size), room))
        return found

    @property
    def departure(self) -> float:
        """The greatest distance of a blend from the law."""
        return max((float(abs(blend.jump.size) * blend.reach / 4) for blend in self.blends), default=0.0)

    def blended(self, blends: Sequence[Blend]) -> Lift:
        return replace(self, blends=blends) if blends else self


class Stations:
    """Inputs that cover each smooth piece evenly from end to end, so that one evaluation serves every figure."""

    def __init__(self, lift: Lift, *, per_turn: int = SCAN_POINTS) -> None:
        runs = [
            np.linspace(a + NUDGE, b - NUDGE, 2 if still else max(_LEAST_STATIONS, int(per_turn * (b - a) / math.tau)))
            for a, b, still in lift.pieces
        ]
        self.input = Jet.variable(np.concatenate(runs), 2)
        self.lift = lift(self.input)
        starts = np.cumsum([0, *map(len, runs)])
        self._ends = {*starts.tolist(), *(starts - 1).tolist()}

    def highest(self, found: Array) -> Extreme:
        """The peak of a quantity, from the parabola through the best station and its neighbours."""
        best, at = int(np.argmax(found)), self.input.value
        if best not in self._ends and np.isfinite(found[best - 1 : best + 2]).all():
            before, here, after = found[best - 1 : best + 2]
            if (bend := 2 * here - before - after) > 0:
                shift = (after - before) / (2 * bend)
                return Extreme(float(at[best] + shift * (at[best + 1] - at[best])), float(here + bend * shift**2 / 2))
        return Extreme(float(at[best]), float(found[best]))

    def lowest(self, found: Array) -> Extreme:
        at, value = self.highest(-found)
        return Extreme(at, -value)


def from_segments(segments: Sequence[Segment], *, scale: float, closed: bool) -> Lift:
    """`scale` turns the segments' rises into millimetres."""
    levels = scale * np.cumsum([0, *(segment.change for segment in segments)])
    levels -= levels.min()
    times = np.cumsum([0, *(segment.duration for segment in segments)])
    edges = (math.tau * (times / times[-1])).tolist()
    stretches: list[Stretch] = []
    for segment, (start, end), (first, last) in zip(segments, pairwise(edges), pairwise(levels), strict=True):
        for a, b, law in LAWS["constant-velocity" if segment.dwell else segment.law or "cycloidal"]:
            placed = _placed(law, start, end, first, last)
            stretches.append(Stretch(start + a * (end - start), start + b * (end - start), placed, first == last))
    return Lift(stretches, float(levels.max()), closed)


def _placed(law: Law, start: float, end: float, first: float, last: float) -> Law:
    return lambda t: law((t - start) / (end - start)) * (last - first) + first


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
