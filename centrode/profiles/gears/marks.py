"""The timing marks: a hole in each part of a pair, which face each other at the first input."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from centrode.advice import advised
from centrode.geometry.clipping import as_polygon
from centrode.geometry.contour import Contour, Region
from centrode.geometry.jet import Array
from centrode.geometry.shapes import circle
from centrode.machine.locating import material_round
from centrode.model import Check, Mechanism
from centrode.wording import as_typed, rounded_down

_SMALLEST = 0.1


class Mark(NamedTuple):
    """The mark that is wanted. A diameter of 0 asks for none."""

    diameter: float
    least_web: float
    """The narrowest strip of material that the cutting process can leave."""

    def hole(self, places: Array, clearance: Array, open_plate: Region | None) -> Contour | None:
        """At the first of the places where it leaves the least web, and half its diameter. It shrinks to fit."""
        if open_plate:
            shape = as_polygon(open_plate, 0.01 * max(self.diameter, _SMALLEST))
            clearance = np.minimum(clearance, material_round(shape, places))
        largest = np.minimum(clearance, 2 * (clearance - self.least_web))
        diameter = min(self.diameter, rounded_down(float(largest.max()), 2))
        return circle(diameter / 2, places[(largest >= diameter).argmax()]) if diameter >= _SMALLEST else None


def mark_checks(name: str, hole: Contour | None, given: float | None, units: str) -> Iterator[Check]:
    """`given` is the diameter that the design names, if it does."""
    if hole is None or hole.circle is None:
        message = f"The {name} part has no room for a timing mark."
        remedy = "Use a smaller bore, or set timing_marks = 0 and assemble it by assembly.dxf."
        yield Check("timing-mark", "warn", message, remedy=remedy, part=name, change={"timing_marks": 0})
        return
    size = 2 * hole.circle.radius
    message = f"The {name} part's timing mark is {size:g} mm across"
    check = Check("timing-mark", "pass", f"{message}.", size, given, part=name, place=hole.circle.center, unit="mm")
    if given and size < given:
        check = replace(check, status="warn", message=f"{message}, since there is no room for more.")
        check = advised(check, {"timing_marks": as_typed(size, units, up=False)})
    yield check


def with_marks_named(mechanism: Mechanism) -> Mechanism:
    """Where the shop finds a hole too small, says if it is a timing mark, and which key sets that."""
    marks = {(check.part, check.place) for check in mechanism.checks if check.code == "timing-mark"}

    def named(check: Check) -> Check:
        if (check.code, check.status) != ("least-hole", "warn") or (check.part, check.place) not in marks:
            return check
        size = as_typed(check.limit or 0.0, mechanism.units, up=True)
        remedy = f"It is the timing mark: drill it afterward, or set timing_marks = {size:g}."
        return replace(check, remedy=remedy, change={"timing_marks": size})

    return replace(mechanism, checks=list(map(named, mechanism.checks)))
