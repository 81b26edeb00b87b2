"""`[pole]`, `[segment]` and `[link]`: the three ways to say what motion a guide is to reproduce."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import PrivateAttr, model_validator

from centrode.advice import deferred
from centrode.design import Design
from centrode.errors import MechanismError
from centrode.fields import Coordinate, DataFile, Degrees, Length, Number, Point, Table
from centrode.geometry.jet import Array, Curve, Jet, Law, cis, values
from centrode.geometry.motion import Motion, Pose
from centrode.geometry.rolling import ratio_of
from centrode.geometry.roots import maximum, minimum
from centrode.geometry.segment import led_by_angle, led_by_start
from centrode.geometry.spline import integral
from centrode.inputs.file_keys import Data, FileKeys
from centrode.inputs.formula import Formula, require_finite
from centrode.inputs.laws import Span, read_law
from centrode.model import Analysis, Mechanism
from centrode.profiles.gears.pitch import Source
from centrode.wording import at_angle, rounded_up

if TYPE_CHECKING:
    from centrode.inputs.outline import Outline

_SURVEY_STEP = math.radians(0.2)
_STEEPEST_SLANT = math.radians(55)


@dataclass(frozen=True)
class Wanted:
    """A motion to reproduce, in mm."""

    motion: Motion
    span: Span
    survey: Span
    """The range in which to look for spans that work, if this one does not."""
    points: Mapping[str, complex]
    """The tracing points, in the moving body's axes."""
    size: float
    fit_error: float | None = None


def survey_inputs(span: Span) -> Array:
    return np.linspace(*span, max(math.ceil((span[1] - span[0]) / _SURVEY_STEP), 200) + 1)


class Pole(FileKeys):
    """A moving centrode of any shape, whose pole is carried round a circle about the origin."""

    circle: Length
    """The radius of the pole's path."""
    radius: Formula | None = None
    """The moving centrode's radius in contact at the input phi."""
    table: Data | None = None
    """A file of angles against that radius, or those rows."""
    outline: Data | None = None
    """The moving centrode, as a drawing (DXF or SVG) or as x, y points. Its `pivot` is the pole."""

    _trial_source: Source | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.one_of("radius", "table", "outline")
        return self

    def wanted(self, design: Design, span: Span | None) -> Wanted:
        start, end = span or (0.0, math.tau)
        radius, error = self._law(design, (start, end))
        if self.radius:
            require_finite(radius, start, end, "pole.radius")
        at, least = minimum(lambda phi: values(radius, phi), start, end)
        if least <= 0:
            raise MechanismError(
                f"pole: the radius falls to {least:.4g} at {at_angle(at)}. Add {rounded_up(5 - least):g} or more."
            )
        at, greatest = maximum(lambda phi: values(radius, phi), start, end)
        if greatest >= 0.999 * self.circle:
            raise MechanismError(
                f"pole: the radius reaches {greatest:.4g} mm at {at_angle(at)}, past the circle's centre. "
                f"Set pole.circle = {rounded_up(2 * greatest):g} or more."
            )
        # The pole is on +x at input 0, or at the first input if the law does not reach back to 0.
        back = values(radius, np.linspace(0, start, 500))
        zero = 0.0 if self.table is None and ((back > 0) & (back < 0.999 * self.circle)).all() else start
        orbit = integral(lambda phi: ratio_of(radius(phi), self.circle, "external"), min(zero, start), max(zero, end))

        def motion(phi: Jet) -> Pose:
            alpha = orbit(phi) - values(orbit, zero)
            return Pose(self.circle * cis(alpha), alpha + phi + math.pi)

        return Wanted(motion, (start, end), (start, end), {"pole": 0j}, self.circle, error)

    def _law(self, design: Design, span: Span) -> tuple[Law, float | None]:
        if self.outline is None:
            covered = None if span[1] - span[0] >= math.tau - 1e-9 else span
            given = read_law(
                self,
                design,
                formula=self.radius,
                key="pole.radius",
                quantity="radius",
                unit=design.units,
                span=covered,
                any_heading=True,
            )
            return given.fit(self.within)
        outline = self.read_outline(design, "pole.")
        if self.smooth == "auto":
            law, error = (self._trial_source or self._least_changed(design, outline)).fit(None)
        else:
            law, error = outline.polar(outline.pivot(self.pivot), within=self.within)
        # The contact runs clockwise round the moving plate, and a drawn outline must not come out mirrored.
        return lambda phi: law(-phi), error

    def _least_changed(self, design: Design, outline: Outline) -> Source:
        from centrode.profiles.gears.silhouette import least_changed

        def trial(source: Source) -> Design:
            pole = self.model_copy()
            pole._trial_source = source
            return design.model_copy(update={"pole": pole, "kit": None})

        def is_sound(found: Analysis | Mechanism) -> bool:
            ratio = found.figures.get("contact_ratio_min")
            return all(check.status != "fail" for check in found.checks) and not (
                isinstance(ratio, float) and ratio < 1
            )

        with deferred():
            return least_changed(
                outline,
                self.pivot,
                lambda source: is_sound(trial(source).analyse()),
                lambda source: is_sound(trial(source).checked()),
                slant=_STEEPEST_SLANT,
                may_scale=False,
            )


class Guide(Table):
    """A line, a circle or a parametric curve."""

    line: Coordinate | None = None
    """The line y = this, turned about the origin by `angle`."""
    angle: Degrees | None = None
    circle: Length | None = None
    """The radius of a circle about `center`, which runs counter-clockwise from +x."""
    center: Point | None = None
    x: Formula | None = None
    """With `y`, a curve of the parameter t. For the start, t is the input in radians."""
    y: Formula | None = None
    range: tuple[Number, Number] | None = None
    """The values of t among which to look for the end. Without it, from -2 pi to 4 pi."""

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        shape = self.one_of("line", "circle", "x")
        for key, needs in {"angle": "line", "center": "circle", "y": "x", "range": "x"}.items():
            if getattr(self, key) is not None and shape != needs:
                raise ValueError(f"has {key}, which needs {needs}")
        if shape == "x" and self.y is None:
            raise ValueError("has x, which needs y")
        if self.range and self.range[0] >= self.range[1]:
            raise ValueError("has a range that does not rise")
        return self

    @property
    def straight(self) -> tuple[complex, complex]:
        """A point of the line, and its direction."""
        direction = cmath.rect(1, math.radians(self.angle or 0))
        return 1j * (self.line or 0) * direction, direction

    def curve(self, unit: float) -> Curve:
        x, y, (point, direction) = self.x, self.y, self.straight
        if x and y:
            return lambda t: (x(t) + 1j * y(t)) * unit
        if self.circle:
            return lambda t: cis(t) * (self.circle or 0) + complex(*(self.center or (0, 0)))
        return lambda t: t * direction + point


class Segment(Table):
    """A rigid segment whose ends run on two guides. If the start's is a line, the input is the segment's angle."""

    length: Length
    start: Guide
    end: Guide

    @model_validator(mode="after")
    def _range_is_for_the_end(self) -> Self:
        if self.start.range:
            raise ValueError("has start.range, but the start's range is the span")
        return self

    def wanted(self, design: Design, span: Span | None) -> Wanted:
        first, last = span or (0.0, math.tau)
        spare = max(math.tau - (last - first), 0) / 2
        survey = (first - spare, last + spare)
        inputs, start, end = survey_inputs(survey), self.start.curve(design.unit), self.end.curve(design.unit)
        anchor = int(abs(inputs - (first + last) / 2).argmin())
        reach = (
            abs(self.start.line or 0)
            if self.start.line is not None
            else np.nanmax(abs(values(start, np.linspace(first, last))), initial=0)
        )
        if self.end.line is not None:
            extent = (20 if self.start.line is not None else 3) * (float(reach) + abs(self.end.line) + self.length)
            search = (-extent, extent)
        else:
            search = self.end.range or ((-math.tau, 2 * math.tau) if self.end.x else (-2 * math.tau, 2 * math.tau))
        if self.start.line is None:
            motion = led_by_start(start, end, self.length, search, inputs, anchor)
        else:
            motion = led_by_angle(self.start.straight, end, self.length, search, inputs, anchor)
        return Wanted(motion, (first, last), survey, {"start": 0j, "end": complex(self.length)}, self.length)


class Link(Table):
    """A link of a linkage, whose motion the guide takes over."""

    design: DataFile
    """A design file of any linkage kind."""
    name: str = "coupler"
    """The name of the link's part."""

    def wanted(self, design: Design, span: Span | None) -> Wanted:
        from centrode.profiles.linkages.link_motion import link_motion

        link = link_motion(design.path(self.design), self.name)
        whole, points = (link.start, link.end), np.array(list(link.points.values()))
        if span and not link.closed and not whole[0] <= span[0] < span[1] <= whole[1]:
            raise MechanismError(
                f"span: the linkage reaches only the inputs from {at_angle(whole[0])} to {at_angle(whole[1])}."
            )
        travel = abs(link.motion(Jet.variable(np.linspace(*whole))).position.value).max()
        # Half a cycle more on each side, so that a span that works is not cut in two where the cycle begins.
        first, last = span or whole
        spare = max(whole[1] - whole[0] - (last - first) / 2, (whole[1] - whole[0]) / 2)
        survey = (first - spare, last + spare) if link.closed else whole
        return Wanted(link.motion, span or whole, survey, link.points, float(max(abs(points).max(initial=0), travel)))
