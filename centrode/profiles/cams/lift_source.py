"""The keys that say how a cam's follower is to move, and the lift that they give."""

from __future__ import annotations

import math
from typing import Annotated, Literal, NamedTuple, Self

import shapely
from pydantic import Field, model_validator

from centrode.errors import InputError
from centrode.fields import LONGEST_LENGTH, Number
from centrode.geometry.clipping import as_polygon
from centrode.geometry.contour import Contour, Region
from centrode.inputs.file_keys import Data, FileKeys
from centrode.inputs.formula import Formula
from centrode.inputs.laws import Unit, read_law
from centrode.model import Analysis
from centrode.profiles.cams.base import FollowerDesign
from centrode.profiles.cams.lift import Lift, from_law
from centrode.profiles.cams.segments import Segment, from_segments, require_closure


class GivenOutline(NamedTuple):
    contour: Contour
    """With the shaft at the origin."""
    reading: Analysis
    """How closely it follows the file."""


class LiftSource(FileKeys, FollowerDesign):
    segments: Annotated[list[Segment], Field(min_length=1, max_length=360)] | None = None
    """Rises, falls, dwells, drops and polynomials, from input 0."""
    lift: Formula | None = None
    """The lift as a formula of phi, which runs from 0 to 2π: a length, or degrees for a rocker."""
    table: Data | None = None
    """A file of measured lifts against the angle."""
    outline: Data | None = None
    """An existing disc cam as it stands at input 0, as x, y points or a drawing. Its follower's motion is found."""
    smooth: Annotated[Number, Field(gt=0)] | Literal["auto"] | None = None
    """How far the fitted curve may pass from the data, or "auto" to find how coarse it is. Without it, its rounding."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self._source == "segments" and self.segments:
            require_closure(self.segments, closed=self._closed)
        return self

    @property
    def _source(self) -> str:
        return self.one_of("segments", "lift", "table", "outline")

    @property
    def _closed(self) -> bool:
        """Whether the lift repeats."""
        raise NotImplementedError

    def _stated_lift(self) -> tuple[Lift, Analysis]:
        """The lift of the segments, the formula or the table, with what is to be said about it."""
        if self.segments:
            scale = math.radians(self.follower.lever) if self.follower.rocks else self.unit
            lift, checks = from_segments(self.segments, scale=scale, closed=self._closed)
            require_stroke(lift, "segments")
            return lift, Analysis(checks=checks)
        rocks, span = self.follower.rocks, None if self._closed else (0, math.tau)
        unit: Unit = "deg" if rocks else self.units
        given = read_law(self, self, formula=self.lift, key="lift", quantity="lift", unit=unit, span=span)
        law, error = given.cuttable(self.within and self.within * (math.radians(1) if rocks else self.unit))
        lift = from_law(law, scale=self.follower.lever if rocks else 1, closed=self._closed)
        require_stroke(lift, f"lift = {self.lift.text!r}" if self.lift else given.key)
        if error is None:
            return lift, Analysis()
        return lift, Analysis({"fit_error_deg": math.degrees(error)} if rocks else {"fit_error_mm": error})

    def _given_outline(self) -> GivenOutline:
        outline = self.read_outline(self)
        pivot, within = outline.pivot(self.pivot), self.within and self.within * self.unit
        contour, error = outline.about(pivot, within=None if outline.has_curves else within)
        if not as_polygon(Region(contour), self.tolerance).contains(shapely.Point(0, 0)):
            raise InputError(f"{outline.label}: the shaft is not inside the outline. Give its place as pivot = [x, y].")
        if self.smooth and outline.has_curves:
            # Imported only here, since every module costs start-up time.
            from centrode.profiles.cams.fairing import faired

            guide, tip = self.follower.unplaced_guide, self.follower.tip
            contour, error = faired(outline, pivot, within, guide=guide, tip=tip, sense=self._sense)
        return GivenOutline(contour, Analysis({"fit_error_mm": error}))


def require_stroke(lift: Lift, key: str) -> None:
    if not 1e-6 < lift.stroke < LONGEST_LENGTH:
        raise InputError(f"{key}: the stroke is {lift.stroke:.3g} mm. The lift must vary, by less than 100 m.")
