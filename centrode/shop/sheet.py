"""Lays the parts out on sheets, each of one thickness.

Each part first takes up a rectangle. Rectangles are placed largest first, each in the lowest free space that holds it
upright or turned by a right angle (the maximal-rectangles method). That is exact, and quick for any number of parts.
Packing by true shape is then tried, and kept if it saves material.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.model import Check, Mechanism, Part
from centrode.shop.nesting import PlacedPart, nest
from centrode.wording import as_typed, rounded_up

# A part stays as it is drawn unless a slant saves this share of its rectangle.
_WORTH_A_SLANT = 0.1
_ROUNDING = 1e-9
# True shapes must save this share of the stock, since rows of rectangles are easier to read and to cut apart.
_WORTH_NESTING = 0.02
# Each part takes a few milliseconds to nest.
_MOST_NESTED = 150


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
    placements: list[PlacedPart] = field(default_factory=list)
    reach: complex = 0j
    """The upper right corner of what is used."""

    def __post_init__(self) -> None:
        self._free = [_Space(self.gap, self.gap, self.size.real, self.size.imag)]

    @property
    def used(self) -> float:
        """The share of the sheet that becomes parts."""
        return sum(part.polygon().area for part, _, _ in self.placements) / (self.size.real * self.size.imag)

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
        self.placements.append(PlacedPart(part, complex(used.left, used.bottom) - stance.corner, stance.turn))
        self.reach = complex(max(self.reach.real, used.right), max(self.reach.imag, used.top))
        rest = list(dict.fromkeys(side for free in self._free for side in free.without(used)))
        kept = set(self._free)
        self._free = [a for a in rest if a in kept or not any(b is not a and b.holds(a) for b in rest)]
        return True


def lay_out(mechanism: Mechanism, *, gap: float | None = None) -> list[Layout]:
    """Every part as often as its quantity says, thinnest stock first. One that is too large gets a sheet to fit.

    On each sheet the smallest parts come first, so that one in another's hole is cut before that hole is.
    """
    return _layouts(mechanism, gap or mechanism.output.sheet.gap)


@lru_cache(maxsize=2)
def _layouts(mechanism: Mechanism, gap: float) -> list[Layout]:
    """The DXF, the G-code and the report all ask for the same ones."""
    stock, layouts = mechanism.output.sheet.size, []
    size = complex(*stock) if stock else None
    for thickness in sorted({round(part.thickness, 6) for part in mechanism.parts}):
        parts = [part for part in mechanism.parts if round(part.thickness, 6) == thickness]
        items = [(part, _stances(part, mechanism, size, gap)) for part in parts]
        items = [item for item in sorted(items, key=lambda item: -item[1][0].area) for _ in range(item[0].quantity)]
        sheets = _by_rectangles(items, thickness, size, gap)
        turned = [(part, stances[0].turn) for part, stances in items]
        nested = None if _plump_pair(items) else _by_true_shape(turned, sheets, size, _margin(mechanism))
        layouts += nested or sheets
    for layout in layouts:
        areas = {
            part: shapely.Polygon(part.polygon().exterior).area for part in {each.part for each in layout.placements}
        }
        layout.placements.sort(key=lambda placement: areas[placement.part])
    return layouts


def _by_rectangles(
    items: Sequence[tuple[Part, list[_Stance]]], thickness: float, size: complex | None, gap: float
) -> list[Layout]:
    sheets = [] if size else [Layout(thickness, _ample([stances[0] for _, stances in items], gap), gap)]
    for part, stances in items:
        if not any(sheet.place(part, stances) for sheet in sheets):
            fitting = size and any(_fits(stance, size, gap) for stance in stances)
            sheets.append(Layout(thickness, size if size and fitting else stances[0].size + 2 * gap * (1 + 1j), gap))
            sheets[-1].place(part, stances)
    if not size:
        sheets[0].size = sheets[0].reach
    return sheets


def _by_true_shape(
    items: Sequence[tuple[Part, complex]], plain: Sequence[Layout], size: complex | None, margin: float
) -> list[Layout] | None:
    """Sheets that take less stock than the `plain` ones, if there are such."""
    thickness, gap = plain[0].thickness, plain[0].gap
    oversize = size and any(sheet.size != size for sheet in plain)
    if oversize or not 1 < len(items) <= _MOST_NESTED or not all(part.polygon().is_valid for part, _ in items):
        return None
    room = plain[0].size
    if len(plain) == 1:
        # The grid is finer for covering no more than is needed. It has a little to spare for its own coarseness.
        room = 1.05 * plain[0].reach
        room = complex(min(room.real, size.real), min(room.imag, size.imag)) if size else room
    sheets = []
    for placements in nest(items, room, gap=gap, margin=margin, most_sheets=len(plain)) or ():
        points = np.concatenate([part.boundary.loops[0] * turn + shift for part, shift, turn in placements])
        reach = complex(points.real.max(), points.imag.max()) + (gap + margin) * (1 + 1j)
        sheets.append(Layout(thickness, size or reach, gap, placements, reach))
    return sheets if sheets and _stock_taken(sheets) < (1 - _WORTH_NESTING) * _stock_taken(plain) else None


def _plump_pair(items: Sequence[tuple[Part, list[_Stance]]]) -> bool:
    """Two like parts that fill most of their rectangles, such as a pair of gears, have no room for each other."""
    if len(items) != 2 or items[0][1][0].area > 4 * items[1][1][0].area:
        return False
    return all(part.polygon().area > 0.6 * stances[0].area for part, stances in items)


def _stock_taken(sheets: Sequence[Layout]) -> float:
    """What lies beyond the parts on the last sheet can be used again."""
    *full, last = sheets
    return sum(sheet.size.real * sheet.size.imag for sheet in full) + last.reach.real * last.reach.imag


def _margin(mechanism: Mechanism) -> float:
    """How much larger than its outline a part may be drawn."""
    return mechanism.output.kerf / 2 + 2 * mechanism.tolerance


def sheet_checks(mechanism: Mechanism) -> Iterator[Check]:
    """Whether each part fits the stock, if its size is given."""
    settings = mechanism.output.sheet
    if settings.size is None:
        return
    size, border = complex(*settings.size), 2 * settings.gap
    stances = {part.name: _stances(part, mechanism, size, settings.gap) for part in mechanism.parts}
    large = {
        name: ways[0].size for name, ways in stances.items() if not any(_fits(s, size, settings.gap) for s in ways)
    }
    stock = f"{size.real:g} × {size.imag:g} mm"
    if not large:
        yield Check("sheet", "pass", f"Every part fits on a sheet of {stock}.")
        return
    sides = np.sort([settings.size, *((box.real + border, box.imag + border) for box in large.values())]).max(axis=0)
    remedy = f"Use a sheet of {rounded_up(sides[1]):g} × {rounded_up(sides[0]):g} mm or more in output.sheet.size."
    change = {
        "output.sheet.size": [as_typed(rounded_up(float(side)), mechanism.units, up=True) for side in sides[::-1]]
    }
    for name, box in large.items():
        message = (
            f"{name}, {box.real:.1f} × {box.imag:.1f} mm, does not fit on {stock} with a gap of {settings.gap:g} mm."
        )
        yield Check("sheet", "fail", message, remedy=remedy, part=name, change=change)


def _stances(part: Part, mechanism: Mechanism, size: complex | None, gap: float) -> list[_Stance]:
    """The part with its least rectangle lying and standing; or, if neither fits the sheet, a slant that does."""
    outline = shapely.linestrings(coordinates(np.nan_to_num(part.boundary.loops[0])))
    hull = shapely.get_coordinates(outline.convex_hull) @ np.array([1, 1j])
    margin = _margin(mechanism)
    slants = _boxes(hull, np.radians(np.arange(90)), margin)
    least = min(slants, key=lambda stance: stance.area)
    chosen = least if least.area < (1 - _WORTH_A_SLANT) * slants[0].area else slants[0]
    stances = _boxes(hull, cmath.phase(chosen.turn) + np.array([0, math.pi / 2]), margin)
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
