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
    fit: LengthOrZero = 0.2
    """How much larger a running hole is than its pin, on the diameter."""


# Each fit is at least twice the accuracy, so that a hole whose two sides are both off still takes its pin.
PROCESSES: dict[str, dict[str, float]] = {
    name: dict(zip(list(Process.model_fields)[1:], limits, strict=True))
    for name, limits in {
        # hole, hole / thickness, web, web / thickness, inside radius, accuracy, fit
        "laser": (0.5, 0.5, 0.5, 0.5, 0.15, 0.1, 0.2),
        "waterjet": (1.8, 0.0, 1.0, 0.2, 0.81, 0.15, 0.3),
        "plasma": (4.0, 1.5, 2.5, 1.0, 0.9, 0.5, 1.0),
        "wire-edm": (0.5, 0.0, 0.2, 0.0, 0.15, 0.005, 0.03),
        "mill": (0.0, 0.0, 0.8, 0.1, 1.5, 0.025, 0.1),
        # A nozzle of 0.4 mm: a web is two lines wide, and an inside corner comes out sharp.
        "print": (1.0, 0.0, 0.8, 0.0, 0.0, 0.15, 0.4),
    }.items()
}
