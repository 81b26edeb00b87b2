"""The tables of a dwell linkage's design file."""

from __future__ import annotations

from functools import cache
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, Field

from centrode.fields import Degrees, Length, LengthOrZero, Number, Point, Table
from centrode.settings import Output
from centrode.synthesis.dwell.dimensions import OutputType

FINEST_ACCURACY = 1e-7
COARSEST_ACCURACY = 0.5
# The drag link's pivots are this share of the base frame apart, by custom.
USUAL_DRAG_FRAME = 0.2

PointName = Literal["order-5", "order-4", "ball", "chebyshev", "burmester"]


class ArmAndAngle(Table):
    """A coupler point as the textbooks give it."""

    arm: LengthOrZero
    """The distance from the rocker pin B to the point D."""
    angle: Degrees
    """The angle at B, clockwise from BA to BD."""


class DwellOutput(Output):
    """What the coupler point drives, and how the files are written."""

    type: OutputType | None = None
    """A `link` for a Burmester point and a `yoke` for any other, unless given."""


def _as_table(value: object) -> object:
    if not isinstance(value, str):
        return value
    return _only_type(value) if value in get_args(OutputType) else {"type": value}


@cache
def _only_type(word: OutputType) -> DwellOutput:
    """Tables are frozen, so the thousands of designs in a sweep can share one."""
    return DwellOutput(type=word)


# TOML lets a file have `output = "yoke"` or an `[output]` table but not both, so the word is short for the table.
OutputOrType = Annotated[DwellOutput, BeforeValidator(_as_table, json_schema_input_type=OutputType | DwellOutput)]
CouplerPoint = PointName | Point | ArmAndAngle


class DragLink(Table):
    """A four-bar with two full cranks, which drives the base crank slowly through the dwell."""

    frame: Length | None = None
    """From the input shaft E to the base crank's pivot O. Without it, 0.2 of the base frame."""
    crank: Length | None = None
    """The input crank, from E."""
    coupler: Length | None = None
    """From the input crank's pin to the follower's."""
    follower: Length | None = None
    """The driven crank, from O. It is one body with the base crank."""
    phase: Degrees | None = None
    """The angle from the follower to the base crank, counter-clockwise. Without it, the one with the longest dwell."""


class Optimize(Table):
    """Searches for the dimensions that the design leaves out."""

    links: Literal[6, 8] | None = None
    """Eight adds a drag link. Without it, eight if there is a `[drag_link]`."""
    dwell: Annotated[Number, Field(ge=1, le=340)] | None = None
    """A dwell in degrees to meet with the best accuracy. Without it, the longest dwell at `accuracy` is sought."""
    min_transmission_angle: Annotated[Number, Field(ge=5, lt=90)] = 30
    """In degrees, for every joint."""
    min_stroke: Annotated[Number, Field(gt=0)] | None = None
    """A length, or degrees for a slotted rocker. Without it, 0.3 of the frame or 15°."""
    max_link: Length | None = None
    """The greatest distance between two joints of one moving link. Without it, 2.5 times the frame."""
    min_joint_spacing: Length | None = None
    """The least distance between two joints of one link. Without it, 0.15 of the frame."""
    robust: bool = False
    """Judge each linkage by the dwell that is left when its lengths are off by `length_error`."""
    seed: Annotated[int, Field(ge=0, lt=2**32, strict=True)] = 0
    """Picks the starting points. The same seed gives the same result."""
