"""`segments`: a lift stated as rises, falls, dwells, drops and polynomials through points."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from centrode.fields import Number, Table
from centrode.geometry.jet import Law, values
from centrode.geometry.piecewise import Stretch, boundaries
from centrode.geometry.roots import maximum, minimum
from centrode.model import Check
from centrode.profiles.cams.laws import LAWS, LawName, Phases
from centrode.profiles.cams.lift import Lift
from centrode.profiles.cams.polynomials import Conditions, Span, joined_polynomials

Amount = Annotated[Number, Field(ge=1e-4, le=1e5)]
Signed = Annotated[Number, Field(ge=-1e5, le=1e5)]

# A polynomial that passes its extreme points by less than this share of the stroke is as good as through them.
_LEAST_OVERSHOOT = 1e-3


class PrecisionPoint(Table):
    """What a polynomial segment must do at one place."""

    at: Annotated[Number, Field(ge=0, le=1e5)]
    """From the start of the segment, in the unit of its `over`."""
    lift: Signed | None = None
    """Measured from where the follower stands at input 0."""
    velocity: Signed | None = None
    """The lift per degree of the cam's turn, or per unit of a linear cam's length."""
    acceleration: Signed | None = None
    """The velocity's change per degree, or per unit of length."""

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.conditions:
            raise ValueError("needs a lift, a velocity or an acceleration")
        return self

    @property
    def conditions(self) -> Conditions:
        given = enumerate((self.lift, self.velocity, self.acceleration))
        return {(self.at, order): value for order, value in given if value is not None}


class Segment(Table):
    """A rise, a fall, a dwell, a drop, or a polynomial through points."""

    rise: Amount | None = None
    """How far the follower moves away from the cam: a length, or degrees for a rocker."""
    fall: Amount | None = None
    """How far it comes back."""
    dwell: Amount | None = None
    """How long it rests: degrees of the cam's turn, or a length of a linear cam."""
    drop: Amount | None = None
    """How far it falls at once, off the step of a snail cam."""
    over: Amount | None = None
    """How long the rise, the fall or the polynomial takes, in the same unit as a dwell."""
    law: LawName | None = None
    """How the follower moves in a rise or fall. Without it, cycloidal."""
    points: Annotated[list[PrecisionPoint], Field(max_length=12)] | None = None
    """In place of a law: the lowest polynomial through these that joins its neighbours up to the acceleration."""

    @field_validator("law", mode="before")
    @classmethod
    def _as_books_spell_it(cls, name: object) -> object:
        return "-".join(name.lower().replace("_", " ").split()) if isinstance(name, str) else name

    @model_validator(mode="after")
    def _complete(self) -> Self:
        moves = self.rise or self.fall or self.dwell or self.drop
        what = self.one_of("rise", "fall", "dwell", "drop", *([] if moves else ["points"]))
        if what in ("dwell", "drop"):
            if (self.over, self.law, self.points) != (None, None, None):
                raise ValueError(f"is a {what}, which takes neither over nor law nor points: write {{ {what} = 40 }}")
        elif self.over is None:
            raise ValueError("needs over, to say how long it takes")
        elif self.points is not None:
            self._require_points_inside(self.points, self.over)
        return self

    def _require_points_inside(self, points: Sequence[PrecisionPoint], over: float) -> None:
        places = [point.at for point in points]
        if self.law:
            raise ValueError("has both a law and points, but the points make its law: remove one")
        if max(places, default=0) > over:
            raise ValueError(
                f"has a point at = {max(places):g}, beyond over = {over:g}. Count at from the start of the segment"
            )
        if twice := [at for at in places if places.count(at) > 1]:
            raise ValueError(f"has two points at = {twice[0]:g}: give all that holds there in one")

    @property
    def duration(self) -> float:
        return self.dwell or self.over or 0.0

    @property
    def change(self) -> float | None:
        """None for a polynomial that ends wherever its points and the other segments put it."""
        change = (self.rise or 0.0) - (self.fall or self.drop or 0.0)
        return change if change or self.points is None else None

    @property
    def conditions(self) -> Conditions:
        return {key: value for point in self.points or () for key, value in point.conditions.items()}

    @property
    def phases(self) -> Phases:
        return LAWS["constant-velocity" if self.dwell else self.law or "cycloidal"]

    def lengthened(self, factor: float) -> dict[str, Any]:
        """The same motion over a longer time, as the design file would hold it."""
        typed = self.model_dump(exclude_none=True)
        for table in (typed, *typed.get("points", ())):
            for key, power in {"dwell": 1, "over": 1, "at": 1, "velocity": -1, "acceleration": -2}.items():
                if key in table:
                    table[key] = float(f"{table[key] * factor**power:.8g}")
        return typed


def levels_of(segments: Sequence[Segment], *, closed: bool) -> list[float]:
    """The lift at the start of each segment, and at the end of the last. A `ValueError` says what contradicts.

    A polynomial whose end nothing else fixes comes back to the level of its start.
    """
    changes = [segment.change for segment in segments]
    levels: list[float | None] = [None] * (len(segments) + 1)

    def settle(joint: int, level: float) -> None:
        waiting = [(joint, level)]
        while waiting:
            joint, level = waiting.pop()
            if (known := levels[joint]) is not None:
                if not math.isclose(known, level, rel_tol=1e-9, abs_tol=1e-9):
                    place = f"the end of segment {joint}" if joint else "input 0"
                    raise ValueError(f"has segments that put the lift at {place} at both {known:.9g} and {level:.9g}")
                continue
            levels[joint] = level
            if joint < len(changes) and (change := changes[joint]) is not None:
                waiting.append((joint + 1, level + change))
            if joint and (change := changes[joint - 1]) is not None:
                waiting.append((joint - 1, level - change))

    start = segments[0].conditions.get((0, 0), 0.0)
    for joint in (0, len(segments)) if closed else (0,):
        settle(joint, start)
    for i, segment in enumerate(segments):
        for joint, at in ((i, 0), (i + 1, segment.duration)):
            if (at, 0) in segment.conditions:
                settle(joint, segment.conditions[at, 0])
    for i in range(len(segments)):
        if levels[i + 1] is None:
            settle(i + 1, levels[i] or 0.0)
    return [level or 0.0 for level in levels]


def require_closure(segments: Sequence[Segment], *, closed: bool) -> None:
    """For a validator of the design."""
    turn = sum(segment.duration for segment in segments)
    if all(segment.dwell for segment in segments):
        raise ValueError("has segments that only dwell: add a rise and a fall")
    if closed and abs(turn - 360) > 1e-3:
        change = f"add {360 - turn:g}°" if turn < 360 else f"take away {turn - 360:g}°"
        raise ValueError(f"has segments that take {turn:g}°, but a turn is 360°: {change}")
    if closed and all(segment.change is not None for segment in segments):
        rises, falls = (sum(max(side * (segment.change or 0), 0) for segment in segments) for side in (1, -1))
        if not math.isclose(rises, falls, rel_tol=1e-9):
            raise ValueError(f"has segments that rise by {rises:.9g} and fall by {falls:.9g}: make the two equal")
    levels_of(segments, closed=closed)


def from_segments(segments: Sequence[Segment], *, scale: float, closed: bool) -> tuple[Lift, list[Check]]:
    """The lift, and warnings of polynomials that overshoot. `scale` turns the segments' lifts into millimetres."""
    levels = levels_of(segments, closed=closed)
    spans = [_span(segment, *ends) for segment, ends in zip(segments, pairwise(levels), strict=True)]
    polynomials = joined_polynomials(spans, closed=closed)
    ranges = {i: _range(law) for i, law in polynomials.items()}
    reached = [*levels, *(level for extremes in ranges.values() for level in extremes)]
    low, high = min(reached), max(reached)
    edges = boundaries([segment.duration for segment in segments], 0, math.tau)
    stretches = []
    for i, segment in enumerate(segments):
        start, time = edges[i], edges[i + 1] - edges[i]
        if i in polynomials:
            stretches.append(Stretch(start, edges[i + 1], _placed(polynomials[i], start, time, -low * scale, scale)))
        elif not segment.drop:
            first, change = (levels[i] - low) * scale, (levels[i + 1] - levels[i]) * scale
            for a, b, law in segment.phases:
                end = edges[i + 1] if b == 1 else start + b * time
                stretches.append(Stretch(start + a * time, end, _placed(law, start, time, first, change), not change))
    stated = [value for span in spans for (_, order), value in span.conditions.items() if order == 0]
    return Lift(stretches, (high - low) * scale, closed), list(_overshoots(ranges, [*levels, *stated], high - low))


def _span(segment: Segment, first: float, last: float) -> Span:
    """A polynomial's conditions, or those that a standard law sets for a polynomial beside it."""
    time = segment.duration
    if segment.points is not None:
        return Span(time, {(0, 0): first, (time, 0): last, **segment.conditions}, True)
    ends = [] if segment.drop else [(0, segment.phases[0][2]), (1, segment.phases[-1][2])]
    rates = {(x * time, k): (last - first) * float(values(law, x, k)) / time**k for x, law in ends for k in (1, 2)}
    return Span(time, rates, False)


def _range(law: Law) -> tuple[float, float]:
    return minimum(lambda x: values(law, x), 0, 1).value, maximum(lambda x: values(law, x), 0, 1).value


def _placed(law: Law, start: float, time: float, first: float, change: float) -> Law:
    return lambda t: law((t - start) / time) * change + first


def _overshoots(ranges: dict[int, tuple[float, float]], stated: Sequence[float], stroke: float) -> Iterator[Check]:
    least, most = float(np.min(stated)), float(np.max(stated))
    for i, (low, high) in ranges.items():
        reached, limit = (low, least) if least - low > high - most else (high, most)
        if max(least - low, high - most) > _LEAST_OVERSHOOT * stroke:
            message = (
                f"The polynomial of segment {i + 1} swings to a lift of {reached:.4g}, beyond the {limit:g} that the "
                "segments state. The stroke includes that, and the lift is reported from its lowest value."
            )
            remedy = "Give velocity = 0 at the point where the follower is to turn back, or split the segment there."
            yield Check("overshoot", "warn", message, reached, limit, remedy)
