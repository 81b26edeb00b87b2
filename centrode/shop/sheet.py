"""Lays the parts out on sheets, each of one thickness.

Each part takes up a rectangle. Rectangles are placed largest first, each in the lowest free space
that holds it upright or turned by a right angle (the maximal-rectangles method).
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.model import Check, Mechanism, Part
from centrode.wording import rounded_up

# A part stays as it is drawn unless a slant saves this share of its rectangle.
_WORTH_A_SLANT = 0.1
_ROUNDING = 1e-9


class Placement(NamedTuple):
    """A point p of the part lies at p * turn + shift on the sheet."""

    part: Part
    shift: complex
    turn: complex


class _Space(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    def holds(self, other: _Space) -> bool:
        across = self.left <= other.left and other.right <= self.right + _ROUNDING
        return across and self.bottom <= other.bottom and other.top <= self.top + _ROUNDING

    def without(self, used: _Space) -> list[_Space]:
        """The largest rectangles that are left."""
        if used.left >= self.right or used.right <= self.left or used.bottom >= self.top or used.top <= self.bottom:
            return [self]
        sides = [
            self._replace(right=used.left),
            self._replace(left=used.right),
            self._replace(top=used.bottom),
            self._replace(bottom=used.top),
        ]
        return [side for side in sides if side.left < side.right and side.bottom < side.top]


class _Stance(NamedTuple):
    """A part after a turn: the lower left corner and the size of its rectangle."""

    turn: complex
    corner: complex
    size: complex

    @property
    def area(self) -> float:
        return self.size.real * self.size.imag


@dataclass
class Layout:
    """One sheet, with its lower left corner at the origin. `size` is width + height·i."""

    thickness: float
    size: complex
    gap: float
    placements: list[Placement] = field(default_factory=list)
    reach: complex = 0j
    """The upper right corner of what is used."""

    def __post_init__(self) -> None:
        self._free = [_Space(self.gap, self.gap, self.size.real, self.size.imag)]

    def place(self, part: Part, stances: Sequence[_Stance]) -> bool:
        """Each rectangle includes the gap above it and to its right."""
        options = []
        for free in self._free:
            for stance in stances:
                corner = complex(free.left, free.bottom) + stance.size + self.gap * (1 + 1j)
                if free.holds(used := _Space(free.left, free.bottom, corner.real, corner.imag)):
                    options.append((used, stance))
        if not options:
            return False
        used, stance = min(options, key=lambda option: (round(option[0].top, 1), option[0].left))
        self.placements.append(Placement(part, complex(used.left, used.bottom) - stance.corner, stance.turn))
        self.reach = complex(max(self.reach.real, used.right), max(self.reach.imag, used.top))
        rest = list(dict.fromkeys(side for free in self._free for side in free.without(used)))
        kept = set(self._free)
        self._free = [a for a in rest if a in kept or not any(b is not a and b.holds(a) for b in rest)]
        return True


def lay_out(mechanism: Mechanism) -> list[Layout]:
    """Every part as often as its quantity says, thinnest stock first. One that is too large gets a sheet to fit."""
    settings, layouts = mechanism.output.sheet, []
    size = complex(*settings.size) if settings.size else None
    for thickness in sorted({round(part.thickness, 6) for part in mechanism.parts}):
        parts = [part for part in mechanism.parts if round(part.thickness, 6) == thickness]
        items = [(part, _stances(part, mechanism, size)) for part in parts]
        items = [item for item in sorted(items, key=lambda item: -item[1][0].area) for _ in range(item[0].quantity)]
        sheets = [] if size else [Layout(thickness, _ample([s[0] for _, s in items], settings.gap), settings.gap)]
        for part, stances in items:
            if not any(sheet.place(part, stances) for sheet in sheets):
                fitting = size and any(_fits(stance, size, settings.gap) for stance in stances)
                needed = stances[0].size + 2 * settings.gap * (1 + 1j)
                sheets.append(Layout(thickness, size if size and fitting else needed, settings.gap))
                sheets[-1].place(part, stances)
        if not size:
            sheets[0].size = sheets[0].reach
        layouts += sheets
    return layouts


def sheet_checks(mechanism: Mechanism) -> Iterator[Check]:
    """Whether each part fits the stock, if its size is given."""
    settings = mechanism.output.sheet
    if settings.size is None:
        return
    size, border = complex(*settings.size), 2 * settings.gap
    stances = {part.name: _stances(part, mechanism, size) for part in mechanism.parts}
    large = {
        name: ways[0].size for name, ways in stances.items() if not any(_fits(s, size, settings.gap) for s in ways)
    }
    stock = f"{size.real:g} × {size.imag:g} mm"
    if not large:
        yield Check("sheet", "pass", f"Every part fits on a sheet of {stock}.")
        return
    sides = np.sort([settings.size, *((box.real + border, box.imag + border) for box in large.values())]).max(axis=0)
    remedy = f"Use a sheet of {rounded_up(sides[1]):g} × {rounded_up(sides[0]):g} mm or more in output.sheet.size."
    for name, box in large.items():
        message = (
            f"{name}, {box.real:.1f} × {box.imag:.1f} mm, does not fit on {stock} with a gap of {settings.gap:g} mm."
        )
        yield Check("sheet", "fail", message, remedy=remedy, part=name)


def _stances(part: Part, mechanism: Mechanism, size: complex | None) -> list[_Stance]:
    """The part with its least rectangle lying and standing; or, if neither fits the sheet, a slant that does."""
    outline = shapely.linestrings(coordinates(np.nan_to_num(part.boundary.loops[0])))
    hull = shapely.get_coordinates(outline.convex_hull) @ np.array([1, 1j])
    margin = mechanism.output.kerf / 2 + 2 * mechanism.tolerance
    slants = _boxes(hull, np.radians(np.arange(90)), margin)
    least = min(slants, key=lambda stance: stance.area)
    chosen = least if least.area < (1 - _WORTH_A_SLANT) * slants[0].area else slants[0]
    stances = _boxes(hull, cmath.phase(chosen.turn) + np.array([0, math.pi / 2]), margin)
    gap = mechanism.output.sheet.gap
    if size and not any(_fits(stance, size, gap) for stance in stances):
        fitting = [stance for stance in _boxes(hull, np.radians(np.arange(180)), margin) if _fits(stance, size, gap)]
        return sorted(fitting, key=lambda stance: stance.area)[:1] or stances
    return stances


def _boxes(hull: Array, angles: Array, margin: float) -> list[_Stance]:
    turns = np.exp(1j * angles)
    turned = np.outer(turns, hull)
    low = turned.real.min(axis=1) + 1j * turned.imag.min(axis=1) - margin * (1 + 1j)
    high = turned.real.max(axis=1) + 1j * turned.imag.max(axis=1) + margin * (1 + 1j)
    return list(map(_Stance, turns.tolist(), low.tolist(), (high - low).tolist()))


def _fits(stance: _Stance, size: complex, gap: float) -> bool:
    return stance.size.real + 2 * gap <= size.real and stance.size.imag + 2 * gap <= size.imag


def _ample(stances: Sequence[_Stance], gap: float) -> complex:
    """A strip of endless height, so wide that what is used of it comes out wider than high."""
    sizes = np.array([stance.size for stance in stances]) + gap * (1 + 1j)
    longest = max(sizes.real.max(), sizes.imag.max())
    return complex(max(longest, 1.5 * math.sqrt(sizes.real @ sizes.imag)) + 2 * gap, math.inf)
