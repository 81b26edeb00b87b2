"""What is drawn and charted, but not cut."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from centrode.geometry.jet import Array


@dataclass(frozen=True, eq=False)
class Series:
    """A quantity through the cycle, one value an input. The unit ends its name, as in `lift_mm`."""

    name: str
    values: Array
    limits: tuple[float, ...] = ()
    """Levels to draw in."""
    spans_deg: tuple[tuple[float, float], ...] = ()
    """Stretches of the input to shade, such as a dwell."""
    span_label: str = ""
    """What the shading means, in a word or two."""


@dataclass(frozen=True, eq=False)
class Sketch:
    """A line that is drawn but not cut. It moves with `part`, or stands still if there is none.

    NaN breaks the line, and a point that stands alone is a dot. The layer `wanted` is what the user asked for.
    """

    layer: Literal["pitch", "centrode", "path", "construction", "wanted"]
    points: Array
    part: str | None = None


@dataclass(frozen=True)
class Dimension:
    """A distance to dimension on the assembly sketch, between two points at the first input."""

    start: complex
    end: complex
    label: str = ""
