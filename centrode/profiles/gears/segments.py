"""`pitch.segments`: stretches of given ratio, and free blends between them that close the turn.

The driven part's acceleration is the slope of the ratio. It is least when every blend gains speed at one constant
rate and then loses it at the same rate, so that the ratio is a roof over the blend. The corners of that roof would be
corners of the pitch curves, so each is rounded over a short *ramp*, in a way that leaves the travel as it was.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from centrode.errors import InputError, MechanismError
from centrode.fields import Number, Table
from centrode.geometry.jet import Array, Jet, Law, values, where
from centrode.geometry.piecewise import Stretch, boundaries, piecewise
from centrode.geometry.roots import minimum, solve
from centrode.wording import at_angle

# Of a blend. The peak acceleration is 1 / (1 - ramp)² times the least conceivable; shorter ramps bend the curves more.
USUAL_RAMP = 0.08


class RatioSegment(Table):
    """A stretch of the driver's turn: one of constant ratio, or a free blend between two of those."""

    over: Annotated[Number, Field(ge=0.1, le=3600)]
    """Degrees of the driver's turn."""
    ratio: Annotated[Number, Field(ge=1e-3, le=1e5)] | None = None
    """Driven speed over driver speed; for a rack, its travel per radian. Without it, a free blend."""
    ramp: Annotated[Number, Field(ge=0.01, le=0.5)] | None = None
    """The share of a blend in which its acceleration builds up. Without it, 0.08."""

    @model_validator(mode="after")
    def _ramp_is_for_blends(self) -> Self:
        if self.ratio is not None and self.ramp is not None:
            raise ValueError("has ramp, which only a free blend takes")
        return self


class _Blend(NamedTuple):
    start: float
    end: float
    first: float
    last: float
    ramp: float
    """In radians."""

    @property
    def width(self) -> float:
        """Of the roof."""
        return self.end - self.start - self.ramp

    @property
    def least_slope(self) -> float:
        return abs(self.last - self.first) / self.width

    def gain(self, slope: float) -> float:
        """The travel that a roof of this slope adds to that of a straight rise."""
        return self.width**2 / 4 * (slope - self.least_slope**2 / slope) if slope > self.least_slope else 0.0

    def law(self, slope: float) -> Law:
        """With a negative `slope` the ratio dips."""
        slope = math.copysign(max(abs(slope), self.least_slope), slope)
        ridge = (self.width + (self.last - self.first) / slope) / 2 if slope else 0.0

        def ratio(phi: Jet) -> Jet:
            up, over, down = (_hinge((phi - self.start - corner) / self.ramp) for corner in (0, ridge, self.width))
            return (up - 2 * over + down) * (slope * self.ramp) + self.first

        return ratio


def _hinge(x: Jet) -> Jet:
    """Zero up to 0 and x - 1/2 from 1 on, with two continuous derivatives."""
    return where(x.value >= 1, x - 0.5, x * x * x * (1 - x / 2) * (x.value > 0))


def ratio_law(segments: Sequence[RatioSegment], span: tuple[float, float] | None, mean: float | None) -> Law:
    """The ratio through the `span`, or through a whole turn. The blends give it the `mean`, if one is needed."""
    stretches = _stretches(segments, span)
    blends = [stretch for stretch in stretches if isinstance(stretch, _Blend)]
    holds = [stretch for stretch in stretches if isinstance(stretch, Stretch)]
    slope = 0.0
    if blends and mean is not None:
        travel = sum(float(values(hold.law, hold.start)) * (hold.end - hold.start) for hold in holds)
        travel += sum((blend.first + blend.last) / 2 * (blend.end - blend.start) for blend in blends)
        slope = _slope_to_gain(blends, mean * (stretches[-1].end - stretches[0].start) - travel)
    blended = [Stretch(blend.start, blend.end, blend.law(slope)) for blend in blends]
    law = piecewise(sorted([*holds, *blended], key=lambda stretch: stretch.start), closed=span is None)
    at, least = minimum(lambda phi: values(law, phi), *(span or (0, math.tau)))
    if least <= 0:
        raise MechanismError(
            f"pitch.segments: the given ratios take the driven wheel so far that it would have to stop near input "
            f"{at_angle(at)} to keep a mean ratio of {mean:.4g}. Lower them, shorten their stretches, or change turns."
        )
    return law


def _slope_to_gain(blends: Sequence[_Blend], travel: float) -> float:
    def excess(slope: Array) -> Array:
        return np.asarray(sum(blend.gain(float(slope)) for blend in blends) - abs(travel))

    enough = min(blend.least_slope + 4 * abs(travel) / blend.width**2 for blend in blends)
    return math.copysign(float(solve(excess, 0.0, 2 * enough)), travel) if abs(travel) > 1e-13 else 0.0


def _stretches(segments: Sequence[RatioSegment], span: tuple[float, float] | None) -> list[Stretch | _Blend]:
    """In order, from the first given ratio on. Neighbours of one sort are taken together."""
    held = [i for i, segment in enumerate(segments) if segment.ratio is not None]
    if not held:
        raise InputError("pitch.segments: give a ratio in at least one, as in { ratio = 0.6, over = 100 }.")
    if span and (held[0] != 0 or held[-1] != len(segments) - 1):
        raise InputError("pitch.segments: with a span, the first and the last segment need a ratio.")
    start, end = _range(segments, span)
    start += boundaries([segment.over for segment in segments], 0, length := end - start)[held[0]]
    turned = [*segments[held[0] :], *segments[: held[0]]]
    runs = [list(run) for _, run in groupby(turned, key=lambda segment: segment.ratio)]
    edges = boundaries([sum(segment.over for segment in run) for run in runs], start, start + length)
    ratios = [run[0].ratio for run in runs]
    stretches: list[Stretch | _Blend] = []
    for i, (a, b) in enumerate(pairwise(edges)):
        before, ratio, after = ratios[i - 1], ratios[i], ratios[(i + 1) % len(runs)]
        if ratio is None:
            ramp = max(segment.ramp or 0 for segment in runs[i]) or USUAL_RAMP
            stretches.append(_Blend(a, b, before or 0, after or 0, ramp * (b - a)))
        elif after not in (None, ratio) and not (span and i == len(runs) - 1):
            raise MechanismError(
                f"pitch.segments: the ratio jumps from {ratio:g} to {after:g} at input {at_angle(b % math.tau)}. "
                "Put a free blend between the two, such as { over = 60 }."
            )
        else:
            stretches.append(Stretch(a, b, _constant(ratio), still=True))
    return stretches


def _constant(ratio: float) -> Law:
    return lambda phi: phi.constant(ratio)


def _range(segments: Sequence[RatioSegment], span: tuple[float, float] | None) -> tuple[float, float]:
    """What the segments cover: the span, a turn, or one of several equal lobes."""
    total = sum(segment.over for segment in segments)
    lobes = 1 if span else max(round(360 / total), 1)
    start, end = span or (0.0, math.tau / lobes)
    if not math.isclose(total, math.degrees(end - start), rel_tol=1e-6):
        wanted = f"the span's {at_angle(end - start)}" if span else "360°, or to 360° over a whole number of lobes"
        raise InputError(f"pitch.segments last {total:g}° together. They must add up to {wanted}.")
    return start, end
