"""`[pitch]`: the ways to say how a pair turns, each brought to a law of the radius or of the ratio."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, Self, cast

from pydantic import Field, model_validator

from centrode.design import Design
from centrode.errors import InputError
from centrode.fields import Count, Number, Table
from centrode.geometry.jet import Array, Jet, Law, cos, derivative, exp, sin, sqrt
from centrode.inputs.file_keys import Data, FileKeys, Smooth
from centrode.inputs.formula import Formula
from centrode.inputs.laws import Span, Unit, read_law
from centrode.profiles.gears.segments import RatioSegment, ratio_law

if TYPE_CHECKING:
    from centrode.inputs.outline import Outline

Quantity = Literal["radius", "ratio", "motion"]
Eccentricity = Annotated[Number, Field(ge=0, lt=1)]
_SOURCES = ("radius", "ratio", "motion", "segments", "ellipse", "eccentric_circle", "spiral", "table", "outline")


class Ellipse(Table):
    """An ellipse about its focus, or its relative with several lobes. It is longest at phi = 0."""

    eccentricity: Eccentricity
    lobes: Annotated[Count, Field(le=100)] = 1

    def radius(self, phi: Jet) -> Jet:
        return 1 / (1 - self.eccentricity * cos(self.lobes * phi))

    def formula(self, size: float) -> str:
        return f"{size:g}/(1 - {self.eccentricity!r}*cos({self.lobes}*phi))"


class EccentricCircle(Table):
    """A circle about a point off its centre. It is longest at phi = 0."""

    eccentricity: Eccentricity
    """The pivot's distance from the centre, over the radius."""

    def radius(self, phi: Jet) -> Jet:
        return self.eccentricity * cos(phi) + sqrt(1 - (self.eccentricity * sin(phi)) ** 2)

    def formula(self, size: float) -> str:
        return f"{size:g}*({self.eccentricity!r}*cos(phi) + sqrt(1 - ({self.eccentricity!r}*sin(phi))**2))"


class Spiral(Table):
    """A logarithmic spiral of one full turn, whose mate is the same spiral. It is shortest at phi = 0."""

    growth: Annotated[Number, Field(gt=1, le=20)]
    """The greatest radius over the least. The ratio rises from its inverse to it."""

    def radius(self, phi: Jet) -> Jet:
        return exp(phi * (math.log(self.growth) / math.tau))

    def formula(self, size: float) -> str:
        return f"{size:g}*{self.growth!r}**(phi/(2*pi))"


class Pitch(FileKeys):
    """The pair's motion, given in exactly one way."""

    radius: Formula | None = None
    """The driver's polar radius, which is also the radius in contact after it has turned phi."""
    ratio: Formula | None = None
    """Driven speed over driver speed; for a rack, its travel per radian."""
    motion: Formula | None = None
    """The driven angle in radians; for a rack, its travel."""
    segments: Annotated[list[RatioSegment], Field(min_length=1, max_length=200)] | None = None
    """Stretches of given ratio, and free blends between them that close the turn."""
    ellipse: Ellipse | None = None
    eccentric_circle: EccentricCircle | None = None
    spiral: Spiral | None = None
    table: Data | None = None
    """A file of angles against the radius, the ratio or the motion, or those rows."""
    quantity: Quantity | None = None
    """What the table holds. Without it, what its header says, or else the radius."""
    outline: Data | None = None
    """The driver's pitch curve, as a drawing (DXF or SVG) or as x, y points."""
    smooth: Smooth | None = None
    """How far the curve may pass from the data, on the finished part; or "auto", the least that makes it work."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.source != "table" and self.quantity:
            raise ValueError("has quantity, which needs table")
        return self

    @property
    def source(self) -> str:
        return self.one_of(*_SOURCES)


class Drawn(NamedTuple):
    """The outline that a pitch curve is made of."""

    outline: Outline
    pivot: complex
    points: Array
    """Those at which to compare the two, from the pivot."""
    is_rounded: bool = False
    """Whether it was rounded to suit the teeth, so that other teeth would get another curve."""


@dataclass(frozen=True)
class Source:
    """A law of the radius or the ratio that may still have to be fitted. Lengths are mm."""

    key: str
    quantity: Quantity
    fit: Callable[[float | None], tuple[Law, float | None]]
    """From the leeway to the law and its distance from the data, both in the quantity's own measure."""
    has_size: bool = True
    exact: bool = False
    """Whether a ratio that all but closes must be refused, where any other is scaled."""
    drawn: Drawn | None = None
    formula: str = ""
    """For a shape that has no size: the same shape as `pitch.radius`, in a handy size."""


def outline_source(outline: Outline, pivot: complex) -> Source:
    drawn = Drawn(outline, pivot, outline.marks - pivot)
    return Source(outline.label.key, "radius", lambda within: outline.polar(pivot, within=within), drawn=drawn)


def read_source(
    pitch: Pitch, design: Design, span: Span | None, *, rack: bool = False, lap: float | None = None
) -> Source:
    """`span` is None for a whole turn, and `lap` is then the driven angle in one turn of the driver, if it is known."""
    name = pitch.source
    given, key = getattr(pitch, name), f"pitch.{name}"
    if name == "outline":
        outline = pitch.read_outline(design, "pitch.")
        return outline_source(outline, outline.pivot(pitch.pivot))
    if name == "segments":
        closing = lap / math.tau if lap else None if rack or span else 1.0
        ratio, size = ratio_law(given, span, closing), design.unit if rack else 1.0
        return Source(key, "ratio", lambda _: (lambda phi: ratio(phi) * size, None), rack, exact=True)
    if name != "table" and not isinstance(given, Formula):
        text = given.formula(30 if design.units == "mm" else 1.25)
        return Source(key, "radius", lambda _: (given.radius, None), has_size=False, formula=text)
    quantity = _tabled_quantity(pitch, design) if name == "table" else cast(Quantity, name)
    has_size, formula = rack or quantity == "radius", None if name == "table" else given
    unit: Unit = design.units if has_size else "" if quantity == "ratio" else "rad" if formula else "deg"
    law = read_law(
        pitch, design, formula=formula, key=key, quantity=quantity, unit=unit, span=span, lap=lap, any_heading=True
    )

    def fit(within: float | None) -> tuple[Law, float | None]:
        found, error = law.fit(within)
        return derivative(found) if quantity == "motion" else found, error

    return Source(key, quantity, fit, has_size)


def _tabled_quantity(pitch: Pitch, design: Design) -> Quantity:
    table = pitch.read_table(design, "pitch.")
    quantity = pitch.quantity or table.quantity or "radius"
    if quantity == "lift":
        raise InputError(f"{table.label} holds a lift. Say what it is with pitch.quantity.")
    return quantity
