"""A test strip of stepped holes, from which the user finds the fits that their own machine and stock give."""

from __future__ import annotations

import math
import statistics
from collections import Counter
from dataclasses import replace
from functools import lru_cache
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
# As a share of the pitch of a straight row. Under a half, a hole would be too near the next but one.
_ZIGZAG_PITCH = 0.6


class FitStrip(NamedTuple):
    """From the long edge that has the notches: a row of holes for each of the `pins`, then for each of the `bearings`.

    The `fits` and the `seats` say how much larger the holes of a row are than its pin or its bearing.
    """

    part: Part
    pins: list[float]
    fits: list[float]
    bearings: list[float]
    seats: list[float]


@lru_cache(maxsize=1)
def fit_strip(mechanism: Mechanism) -> FitStrip | None:
    """Only a kit has one. It is no part of the mechanism, and every format asks for it."""
    if not mechanism.kit:
        return None
    # Where plates turn on no plain pin, shaft or sleeve, they turn on shoulder screws.
    pins = _commonest(mechanism, "sleeve", "pin", "shaft") or _commonest(mechanism, "screw")
    bearings = _commonest(mechanism, "bearing")
    if not pins and not bearings:
        return None
    output = mechanism.output
    step = min(_STEPS[mechanism.units], key=lambda step: abs(math.log(4 * step / _present_fit(mechanism))))
    fits = [step * (1 + number) for number in range(_HOLES)]
    # A printed hole comes out small, and one that is cut with no allowance for the kerf comes out large.
    undersize = 2 if output.process == "print" else 4 if output.kerf else 6
    seats = [step * (number - undersize) for number in range(_HOLES)]
    rows = [[pin + fit for fit in fits] for pin in pins] + [[size + seat for seat in seats] for size in bearings]
    thickness = statistics.mode(part.thickness for part in mechanism.parts)
    region = _outline(rows, len(pins), max(4.0, thickness))
    part = Part("fit-strip", region, None, thickness, tolerance=mechanism.tolerance)
    if output.kerf:
        part = replace(part, kerfed=tool_path(part, output.kerf).region)
    return FitStrip(part, pins, fits, bearings, seats)


def instructions(strip: FitStrip, mechanism: Mechanism) -> str:
    units, unit = mechanism.units, unit_length(mechanism.units)
    rows = [f"pins of {pin / unit:.4g} {units}" for pin in strip.pins]
    rows += [f"bearings of {size / unit:.4g} {units} outside" for size in strip.bearings]
    paragraphs = [
        f"Make fit-strip first, from the same {strip.part.thickness / unit:.4g} {units} stock and with the same "
        "settings as the parts.\n"
        "Count the holes from the end with the cut corner, and the rows from the notched edge.\n"
        "There is a notch beside every third hole.",
        _numbered("Row", rows),
    ]
    if strip.bearings:
        paragraphs += [
            "Try the bearings first. Their rows may run in a zigzag.\n"
            "Find the seat that takes a bearing under a firm push and holds it, while the bearing still turns freely.\n"
            "If that seat asks for a change, make it, and make the strip again before you try the other rows.",
            _numbered("Seat", [_seat_advice(seat, mechanism) for seat in strip.seats]),
        ]
    if strip.pins:
        paragraphs += [
            "Find the smallest hole in which the pin, shaft or sleeve turns freely.\n"
            "Write that hole's fit under [kit] in the design, and build again.",
            _numbered("Hole", [f"fit = {fit / unit:.4g}" for fit in strip.fits]),
        ]
    return "\n\n".join(paragraphs) + "\n"


def _numbered(noun: str, lines: list[str]) -> str:
    return "\n".join(f"{noun} {number}: {line}" for number, line in enumerate(lines, 1))


def _seat_advice(oversize: float, mechanism: Mechanism) -> str:
    """Seats are drawn to size. If another size fits best, every edge is off as much, and the cut must be corrected."""
    if not oversize:
        return "to size, as in the parts. Change nothing."
    output, units, unit = mechanism.output, mechanism.units, unit_length(mechanism.units)
    size = f"{abs(oversize) / unit:.4g} {units} {'over' if oversize > 0 else 'under'} size"
    if output.process == "print":
        way = f"{'outward' if oversize > 0 else 'inward'} by {abs(oversize) / 2 / unit:.4g} {units}"
        return f"{size}. Have the slicer move the walls of holes {way}."
    # The G-code allows for the tool in place of the kerf, if it is given.
    widths = {"output.kerf": output.kerf, "output.gcode.tool": output.gcode.tool}
    wanted = {key: round(width - oversize, 9) + 0 for key, width in widths.items() if width is not None}
    changes = [f"{key} = {width / unit:.4g}" for key, width in wanted.items() if width >= 0]
    if not changes:
        return f"{size}. Holes come out small, so ream the seats of the parts."
    return f"{size}. Set {', or for the G-code '.join(changes)} and build again."


def _present_fit(mechanism: Mechanism) -> float:
    typed = mechanism.design.get("kit", {}).get("fit")
    if typed:
        return typed * unit_length(mechanism.units)
    return PROCESSES.get(mechanism.output.process or "", {}).get("fit", Process.model_fields["fit"].default)


def _commonest(mechanism: Mechanism, *roles: str) -> list[float]:
    """The diameters that most of the items with these roles have."""
    sizes = Counter(round(item.diameter, 4) for item in mechanism.hardware if item.role in roles)
    return sorted(size for size, _ in sizes.most_common(_MOST_ROWS))


def _outline(rows: list[list[float]], straight: int, web: float) -> Region:
    """The first rows are `straight`. The others, of larger holes, run in a zigzag so that the strip stays short."""
    spans, notch = [row[-1] + web for row in rows], web / 2
    pitch = max(span * (1 if i < straight else _ZIGZAG_PITCH) for i, span in enumerate(spans))
    margin = web + max(spans) / 2
    columns = [margin + pitch * i for i in range(_HOLES)]
    holes, height = [], web + notch
    for row, span in zip(rows, spans, strict=True):
        rise = math.sqrt(max(span**2 - pitch**2, 0))
        middles = [complex(x, height + row[-1] / 2 + rise * (i % 2)) for i, x in enumerate(columns)]
        holes += [circle(size / 2, middle) for size, middle in zip(row, middles, strict=True)]
        height += span + rise
    notches = [corner for x in columns[2::3] for corner in (x - 1.5 * notch, complex(x, notch), x + 1.5 * notch)]
    length = columns[-1] + margin
    corners = [1.5 * web, *notches, length, complex(length, height), 1j * height, 1.5j * web]
    return Region(polygon(map(complex, corners)), holes)
