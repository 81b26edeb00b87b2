"""The tables of a synthesis: `[path]`, `[positions]` and `[function]`."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Literal, Self

import shapely
from pydantic import AfterValidator, Field, model_validator

from centrode.fields import Coordinate, Count, Degrees, Length, Number, Point, Table
from centrode.inputs.file_keys import Data
from centrode.inputs.formula import Formula
from centrode.wording import listing

Step = Annotated[Number, Field(gt=0, le=360)]


def _polygon(corners: list[Point]) -> list[Point]:
    shape = shapely.box(*corners[0], *corners[1]) if len(corners) == 2 else shapely.Polygon(corners)
    if not (shape.is_valid and shape.area):
        raise ValueError("should be two opposite corners of a rectangle, or the corners of a polygon in order round it")
    return corners


Area = Annotated[list[Point], Field(min_length=2, max_length=24), AfterValidator(_polygon)]


def refuse_beside(table: Table, key: str, *others: str) -> None:
    """For a validator: the other keys would have to be ignored."""
    if idle := [other for other in others if getattr(table, other) is not None]:
        raise ValueError(f"has {listing(idle)}, which {key} does not take")


class Stretch(Table):
    """A part of the path that is asked for all along, and not only at its points."""

    points: tuple[Count, Count]
    """The numbers of its first point and its last, counted from 1."""
    shape: Literal["straight", "arc"] = "straight"
    """An arc runs through the first point, the middle one and the last."""
    accuracy: Length | None = None
    """How far D may leave it. Without it, the design's `accuracy`."""

    @model_validator(mode="after")
    def _long_enough(self) -> Self:
        if self.points[1] - self.points[0] < (2 if self.shape == "arc" else 1):
            needed = "three points or more" if self.shape == "arc" else "its last point after its first"
            raise ValueError(f"has points = {list(self.points)}, but needs {needed}")
        return self


class PathTable(Table):
    """The path of the tracing point D: points, a drawing or formulas."""

    points: Data | None = None
    """Points to meet in order, as a list of [x, y] or a file of them."""
    outline: Data | None = None
    """A DXF or an SVG, whose curve is followed all along; or points, for a smooth curve through them."""
    layer: str | None = None
    """The DXF layer, or the SVG layer or id, to read."""
    x: Formula | None = None
    """With `y`, the path as formulas of phi."""
    y: Formula | None = None
    """The other coordinate."""
    over: Step | None = None
    """The degrees through which phi runs from 0. Without it, 360."""
    closed: bool | None = None
    """Whether the path goes on from its last point to its first."""
    step: Step | list[Step] | None = None
    """Times the `points`: the degrees of input from each to the next, as one number or a list."""
    timed: bool | None = None
    """Makes phi the input's angle, or D run round a closed drawing at an even speed."""
    stretches: Annotated[list[Stretch], Field(max_length=8)] | None = None
    """The parts of the path, from one of the `points` to another, that are straight or circular."""

    @model_validator(mode="after")
    def _keys_suit_the_source(self) -> Self:
        source = self.one_of("points", "outline", "x")
        if (self.x is None) != (self.y is None):
            raise ValueError("needs both x and y, or neither")
        taken = {
            "points": ("closed", "step", "stretches"),
            "outline": ("closed", "layer", "timed"),
            "x": ("over", "timed"),
        }
        refuse_beside(self, source, *sorted({key for keys in taken.values() for key in keys} - set(taken[source])))
        spans = sorted(stretch.points for stretch in self.stretches or ())
        if any(second[0] < first[1] for first, second in pairwise(spans)):
            raise ValueError("has stretches that overlap. One may start where another ends, but no sooner")
        return self


class Positions(Table):
    """Positions through which the coupler is to be guided."""

    poses: Annotated[list[tuple[Coordinate, Coordinate, Degrees]], Field(min_length=2, max_length=100)]
    """Each as [x, y, degrees]: the place of D, and the angle of the body."""
    angle_accuracy: Annotated[Number, Field(gt=0, le=90)] | None = None
    """In degrees. Without it, the angle that makes up `accuracy` over the size of the task."""


class Function(Table):
    """The output's angle or travel: as a function of the input, or only its extent and a time ratio."""

    y: Formula | None = None
    """A formula of x."""
    x: tuple[Number, Number] | None = None
    """Its first and last x. The first is at input 0."""
    input_swing: Annotated[Number, Field(ge=5, le=360)] | None = None
    """The degrees that the input turns from the first x to the last."""
    output_swing: Annotated[Number, Field(ge=0.1, le=360)] | None = None
    """The degrees that the output turns from the least y to the greatest, or from one dead point to the other."""
    stroke: Length | None = None
    """In place of `output_swing`, the travel of a slider."""
    frame: Length | None = None
    """From the input's pivot, at the origin, to the output's on the x axis. Without it, 100 mm."""
    sense: Literal["same", "opposite"] | None = None
    """Whether a rising y turns the output counter-clockwise, as the input turns. Without it, whichever is better."""
    time_ratio: Annotated[Number, Field(ge=1, le=10)] | None = None
    """In place of `y`: the time of the slow stroke over that of the quick one, with a crank that turns fully."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.one_of("output_swing", "stroke") == "stroke":
            refuse_beside(self, "a stroke", "frame", "sense")
        if self.one_of("y", "time_ratio") == "time_ratio":
            refuse_beside(self, "time_ratio", "x", "input_swing")
        elif missing := [key for key in ("x", "input_swing") if getattr(self, key) is None]:
            raise ValueError(f"needs {listing(missing)} beside y")
        if self.x and self.x[0] == self.x[1]:
            raise ValueError(f"has x = {list(self.x)}, which should be two different numbers")
        return self
