"""The keys that say how a cam's follower is to move, and the lift that they give."""

from __future__ import annotations

import math
from typing import Annotated, Literal, NamedTuple, Self

import shapely
from pydantic import Field, model_validator

from centrode.errors import InputError
from centrode.fields import LONGEST_LENGTH, DataFile, Number, Point
from centrode.geometry.clipping import as_polygon
from centrode.geometry.contour import Contour, Region
from centrode.inputs.formula import Formula
from centrode.model import Analysis
from centrode.profiles.cams.base import FollowerDesign
from centrode.profiles.cams.lift import Lift, from_law
from centrode.profiles.cams.segments import Segment, from_segments, require_closure
from centrode.profiles.cams.sources import fitted_table, require_cuttable


class GivenOutline(NamedTuple):
    contour: Contour
    """With the shaft at the origin."""
    reading: Analysis
    """How closely it follows the file."""


class LiftSource(FollowerDesign):
    segments: Annotated[list[Segment], Field(min_length=1, max_length=360)] | None = None
    """Rises, falls, dwells, drops and polynomials, from input 0."""
    lift: Formula | None = None
    """The lift as a formula of phi, which runs from 0 to 2π: a length, or degrees for a rocker."""
    table: DataFile | None = None
    """A file of measured lifts against the angle."""
    outline: DataFile | None = None
    """An existing disc cam as it stands at input 0, as x, y points or a drawing. Its follower's motion is found."""
    pivot: Point | Literal["centroid"] | None = None
    """Where the outline turns, in its own coordinates. Without it, at their origin."""
    smooth: Annotated[Number, Field(gt=0)] | None = None
    """How far the fitted curve may pass from the table's values or the outline's points. Without it, their rounding."""

    @model_validator(mode="after")
    def _keys_fit_the_source(self) -> Self:
        source = self._source
        if self.smooth is not None and source not in ("table", "outline"):
            raise ValueError(f"has smooth = {self.smooth:g}, but only a table or an outline is smoothed")
        if self.pivot is not None and source != "outline":
            raise ValueError("has pivot, which needs an outline")
        if self.segments:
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
        scale = math.radians(self.follower.lever) if self.follower.rocks else self.unit
        closed = self._closed
        if self.segments:
            lift, checks = from_segments(self.segments, scale=scale, closed=closed)
            key, notes = "segments", Analysis(checks=checks)
        elif self.lift:
            require_cuttable(self.lift, "lift", closed=closed)
            lift = from_law(self.lift, scale=scale, closed=closed)
            key, notes = f"lift = {self.lift.text!r}", Analysis()
        else:
            unit = "deg" if self.follower.rocks else self.units
            law, error = fitted_table(self, "table", self.table or "", "lift", unit, closed=closed, within=self.smooth)
            lift = from_law(law, scale=scale, closed=closed)
            figures = {"fit_error_deg": error} if self.follower.rocks else {"fit_error_mm": error * self.unit}
            key, notes = f"table = {self.table!r}", Analysis(figures)
        require_stroke(lift, key)
        return lift, notes

    def _given_outline(self) -> GivenOutline:
        from centrode.inputs.outline_file import read_outline

        outline = read_outline(self.path(self.outline or ""), key="outline", unit=self.unit)
        pivot = outline.pivot(self.pivot or 0j)
        chain, error = outline.chain(within=self.smooth and self.smooth * self.unit)
        contour = Contour(chain.pieces).moved(-pivot)
        if not as_polygon(Region(contour), self.tolerance).contains(shapely.Point(0, 0)):
            raise InputError(
                f"{outline.label}: the shaft, at ({pivot.real:g}, {pivot.imag:g}) mm, is not inside the outline. "
                "Give its place as pivot = [x, y]."
            )
        return GivenOutline(contour, Analysis({"fit_error_mm": error}))


def require_stroke(lift: Lift, key: str) -> None:
    if not 1e-6 < lift.stroke < LONGEST_LENGTH:
        raise InputError(f"{key}: the stroke is {lift.stroke:.3g} mm. The lift must vary, by less than 100 m.")
