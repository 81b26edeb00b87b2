"""`[pitch]`: the ways to say how a pair turns, each brought to a law of the radius or of the ratio."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from centrode.design import Design
from centrode.errors import InputError
from centrode.fields import MM_PER_INCH, Count, DataFile, Length, Number, Point, Table
from centrode.geometry.jet import Jet, Law, cos, derivative, exp, sin, sqrt
from centrode.inputs.formula import Formula
from centrode.profiles.gears.segments import RatioSegment, ratio_law

if TYPE_CHECKING:
    from centrode.inputs.table import Fit

Eccentricity = Annotated[Number, Field(ge=0, lt=1)]
_SOURCES = ("radius", "ratio", "motion", "segments", "ellipse", "eccentric_circle", "spiral", "table", "outline")


class Ellipse(Table):
    """An ellipse about its focus, or its relative with several lobes. It is longest at phi = 0."""

    eccentricity: Eccentricity
    lobes: Annotated[Count, Field(le=100)] = 1

    def radius(self, phi: Jet) -> Jet:
        return 1 / (1 - self.eccentricity * cos(self.lobes * phi))


class EccentricCircle(Table):
    """A circle about a point off its centre. It is longest at phi = 0."""

    eccentricity: Eccentricity
    """The pivot's distance from the centre, over the radius."""

    def radius(self, phi: Jet) -> Jet:
        return self.eccentricity * cos(phi) + sqrt(1 - (self.eccentricity * sin(phi)) ** 2)


class Spiral(Table):
    """A logarithmic spiral of one full turn, whose mate is the same spiral. It is shortest at phi = 0."""

    growth: Annotated[Number, Field(gt=1, le=20)]
    """The greatest radius over the least. The ratio rises from its inverse to it."""

    def radius(self, phi: Jet) -> Jet:
        return exp(phi * (math.log(self.growth) / math.tau))


class Pitch(Table):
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
    table: DataFile | None = None
    """A file of angles against the radius, the ratio or the motion."""
    quantity: Literal["radius", "ratio", "motion"] | None = None
    """What the table holds. Without it, what its header says, or else the radius."""
    outline: DataFile | None = None
    """The driver's pitch curve, as x, y points or a DXF."""
    pivot: Point | Literal["centroid"] | None = None
    """Where the outline turns, in its own coordinates. Without it, at their origin."""
    smooth: Length | None = None
    """The most, on the finished part, that the fitted curve may leave the table's or the outline's points."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        require_source_of_options(self, self.source)
        return self

    @property
    def source(self) -> str:
        return self.one_of(*_SOURCES)


def require_source_of_options(table: Table, source: str) -> None:
    for key, sources in {"quantity": ["table"], "pivot": ["outline"], "smooth": ["table", "outline"]}.items():
        if getattr(table, key, None) is not None and source not in sources:
            raise ValueError(f"has {key}, which needs {' or '.join(sources)}")


@dataclass(frozen=True)
class Source:
    """A law of the radius or the ratio that may still have to be fitted. Lengths are mm."""

    key: str
    quantity: Literal["radius", "ratio", "motion"]
    fit: Callable[[float | None], tuple[Law, float | None]]
    """From the leeway to the law and its distance from the data, both in the quantity's own measure."""
    has_size: bool = True
    exact: bool = False
    """Whether a ratio that all but closes must be refused, where any other is scaled."""


def read_source(
    pitch: Pitch,
    design: Design,
    span: tuple[float, float] | None,
    *,
    rack: bool = False,
    lap: float | None = None,
    table: str = "pitch",
) -> Source:
    """`span` is None for a whole turn, and `lap` is then the driven angle in one turn of the driver, if it is known."""
    name = pitch.source
    given, key = getattr(pitch, name), f"{table}.{name}"
    if name == "table":
        return _table(pitch, design, key, span, rack, lap)
    if name == "outline":
        from centrode.inputs.outline import read_outline

        outline = read_outline(design.path(given), key=key, unit=design.unit)
        pivot = outline.pivot(pitch.pivot if isinstance(pitch.pivot, str) else complex(*(pitch.pivot or (0, 0))))
        return Source(key, "radius", lambda within: _law_and_error(outline.polar(pivot, within=within), 1.0))
    if name == "segments":
        closing = lap / math.tau if lap else None if rack or span else 1.0
        ratio, size = ratio_law(given, span, closing), design.unit if rack else 1.0
        return Source(key, "ratio", lambda _: (lambda phi: ratio(phi) * size, None), rack, exact=True)
    if not isinstance(given, Formula):
        return Source(key, "radius", lambda _: (given.radius, None), has_size=False)
    unit = design.unit if rack or name == "radius" else 1.0
    law = derivative(given) if name == "motion" else given
    return Source(key, name, lambda _: (lambda phi: law(phi) * unit, None), rack or name == "radius")  # type: ignore[arg-type]


def _table(
    pitch: Pitch, design: Design, key: str, span: tuple[float, float] | None, rack: bool, lap: float | None
) -> Source:
    from centrode.inputs.table import read_table

    table = read_table(design.path(pitch.table or ""), key=key)
    quantity = pitch.quantity or table.quantity or "radius"
    if quantity == "lift":
        raise InputError(f"pitch.table = {pitch.table!r} holds a lift. Say what it is with pitch.quantity.")
    if rack or quantity == "radius":
        unit = {"mm": 1.0, "in": MM_PER_INCH}.get(table.value_unit or "", design.unit)
    else:
        unit = math.radians(1) if quantity == "motion" and table.value_unit != "rad" else 1.0
    if span:
        table.require_cover(*span)
    whole = np.ptp(table.angles) >= math.tau * (1 - 1e-4)
    advance = 0.0 if quantity != "motion" else None if whole or lap is None else lap / unit

    def fit(within: float | None) -> tuple[Law, float | None]:
        found = table.fit(period=None if span else math.tau, advance=advance, within=within and within / unit)
        law, error = _law_and_error(found, unit)
        return derivative(law) if quantity == "motion" else law, error

    return Source(key, quantity, fit, rack or quantity == "radius")


def _law_and_error(fit: Fit, unit: float) -> tuple[Law, float]:
    return lambda phi: fit.law(phi) * unit, fit.error * unit
