"""A test strip of stepped holes, from which the user finds the running fit of their own machine and stock."""

from __future__ import annotations

import math
import statistics
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from centrode.fields import MM_PER_INCH
from centrode.geometry.contour import Region
from centrode.geometry.shapes import circle, polygon
from centrode.model import Mechanism, Part
from centrode.settings import PROCESSES, Process
from centrode.shop.kerf import tool_path
from centrode.wording import unit_length

_HOLES = 9
_MOST_ROWS = 3
# The steps from one hole to the next, as round numbers in the design's units.
_STEPS = {
    "mm": (0.01, 0.025, 0.05, 0.075, 0.1, 0.15, 0.25, 0.5),
    "in": tuple(thou * MM_PER_INCH / 1000 for thou in (0.5, 1, 2, 3, 4, 6, 10, 20)),
}
_RUNNING_ROLES = ("sleeve", "pin", "shaft")


class FitStrip(NamedTuple):
    """One row of holes for each of the `pins`, from the long edge that has the notches."""

    part: Part
    pins: list[float]
    fits: list[float]


def fit_strip(mechanism: Mechanism) -> FitStrip | None:
    """Only a kit has one. It is no part of the mechanism."""
    pins = _running_diameters(mechanism) if mechanism.kit else []
    if not pins:
        return None
    step = min(_STEPS[mechanism.units], key=lambda step: abs(math.log(4 * step / _present_fit(mechanism))))
    fits = [step * number for number in range(1, _HOLES + 1)]
    thickness = statistics.mode(part.thickness for part in mechanism.parts)
    part = Part("fit-strip", _outline(pins, fits, max(4.0, thickness)), None, thickness, tolerance=mechanism.tolerance)
    if mechanism.output.kerf:
        part = replace(part, kerfed=tool_path(part, mechanism.output.kerf).region)
    return FitStrip(part, pins, fits)


def instructions(strip: FitStrip, units: str) -> str:
    unit = unit_length(units)
    rows = [f"Row {i}: pins of {pin / unit:.4g} {units}" for i, pin in enumerate(strip.pins, 1)]
    holes = [f"Hole {i}: fit = {fit / unit:.4g}" for i, fit in enumerate(strip.fits, 1)]
    advice = (
        f"Make fit-strip first, from the same {strip.part.thickness / unit:.4g} {units} stock and with the same "
        "settings as the parts.\n"
        "Find the smallest hole in which the pin, shaft or sleeve turns freely.\n"
        "Write that hole's fit under [kit] in the design, and build again.\n\n"
        "Count the holes from the end with the cut corner, and the rows from the notched edge.\n"
        "There is a notch beside every third hole."
    )
    return "\n\n".join([advice, "\n".join(rows), "\n".join(holes)]) + "\n"


def _present_fit(mechanism: Mechanism) -> float:
    typed = mechanism.design.get("kit", {}).get("fit")
    if typed:
        return typed * unit_length(mechanism.units)
    return PROCESSES.get(mechanism.output.process or "", {}).get("fit", Process.model_fields["fit"].default)


def _running_diameters(mechanism: Mechanism) -> list[float]:
    """The commonest sizes that plates turn on. Where none is a plain pin, shaft or sleeve, it is a shoulder screw."""
    plain = [item for item in mechanism.hardware if item.role in _RUNNING_ROLES]
    running = plain or [item for item in mechanism.hardware if item.role == "screw"]
    sizes = Counter(round(item.diameter, 4) for item in running)
    return sorted(size for size, _ in sizes.most_common(_MOST_ROWS))


def _outline(pins: list[float], fits: list[float], web: float) -> Region:
    pitch, notch = pins[-1] + fits[-1] + web, web / 2
    columns = [web + pitch * (i + 0.5) for i in range(len(fits))]
    holes, height = [], web + notch
    for pin in pins:
        middle = height + (pin + fits[-1]) / 2
        holes += [circle((pin + fit) / 2, complex(x, middle)) for x, fit in zip(columns, fits, strict=True)]
        height += pin + fits[-1] + web
    notches = [corner for x in columns[2::3] for corner in (x - 1.5 * notch, complex(x, notch), x + 1.5 * notch)]
    length = columns[-1] + pitch / 2 + web
    corners = [1.5 * web, *notches, length, complex(length, height), 1j * height, 1.5j * web]
    return Region(polygon(map(complex, corners)), holes)
