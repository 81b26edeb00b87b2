"""The ways of cutting, and their limits."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from centrode.fields import LengthOrZero, Number, Table

Ratio = Annotated[Number, Field(ge=0, le=100)]


class Process(Table):
    """What a way of cutting can do. A process file holds these keys."""

    units: Literal["mm", "in"] = "mm"
    """The unit of this file's lengths."""
    least_hole: LengthOrZero = 0
    """The narrowest hole, slot or tooth gap."""
    least_hole_per_thickness: Ratio = 0
    """The same as a multiple of the thickness. The greater of the two counts."""
    least_web: LengthOrZero = 0
    """The narrowest strip of material."""
    least_web_per_thickness: Ratio = 0
    """The same as a multiple of the thickness. The greater of the two counts."""
    inside_radius: LengthOrZero = 0
    """The radius of the beam or cutter, which no inside corner can be sharper than."""
    accuracy: LengthOrZero = 0
    """How far a dimension may be off, either way."""


PROCESSES: dict[str, dict[str, float]] = {
    name: dict(zip(list(Process.model_fields)[1:], limits, strict=True))
    for name, limits in {
        # hole, hole / thickness, web, web / thickness, inside radius, accuracy
        "laser": (0.5, 0.5, 0.5, 0.3, 0.15, 0.1),
        "waterjet": (1.8, 0.0, 1.0, 0.2, 0.5, 0.15),
        "plasma": (4.0, 1.5, 2.5, 1.0, 0.9, 0.5),
        "wire-edm": (0.5, 0.0, 0.2, 0.0, 0.15, 0.005),
        "mill": (0.0, 0.0, 0.8, 0.1, 1.5, 0.025),
    }.items()
}
