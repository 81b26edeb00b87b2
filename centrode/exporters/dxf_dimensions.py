"""Finds each dimension of the assembled sketch a place where it can be read."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.model import Dimension

# In heights of the lettering. Rows any closer would let the text of one touch the line of the next.
_FIRST_ROW, _ROW_PITCH, _ROWS = 4.0, 2.5, 8
_HIDING_COST, _ON_A_PART_COST = 2 * _ROWS, 2.5


class Band(NamedTuple):
    """A rectangle whose length lies in the direction `along`."""

    middle: complex
    along: complex
    half_length: float
    half_width: float

    def meets(self, other: Band) -> bool:
        """Two rectangles are apart only if a side of one of them separates them."""
        return self._reaches(other) and other._reaches(self)

    def polygon(self) -> shapely.Polygon:
        corners = np.array([-1, 1, 1, -1]) * self.half_length + np.array([-1j, -1j, 1j, 1j]) * self.half_width
        return shapely.polygons(coordinates(self.middle + self.along * corners))

    def _reaches(self, other: Band) -> bool:
        apart, turn = (other.middle - self.middle) / self.along, other.along / self.along
        cosine, sine = abs(turn.real), abs(turn.imag)
        return (
            abs(apart.real) <= self.half_length + other.half_length * cosine + other.half_width * sine
            and abs(apart.imag) <= self.half_width + other.half_length * sine + other.half_width * cosine
        )


@dataclass(frozen=True)
class Placed:
    """A dimension that runs left to right, or upward, so that its text is upright. `aside` is to its left."""

    start: complex
    end: complex
    label: str
    aside: float
    lettering: float

    @property
    def along(self) -> complex:
        return (self.end - self.start) / abs(self.end - self.start)

    @cached_property
    def line(self) -> Band:
        return self._band(abs(self.end - self.start) - self.lettering / 10)

    @cached_property
    def text(self) -> Band:
        return self._band((len(self.label) + 6) * self.lettering)

    def hides(self, other: Placed) -> bool:
        """Lines may cross, but neither lie along each other nor run through a text."""
        parallel = abs((self.along / other.along).imag) < 0.3
        pairs = [(self.text, other.line), (self.line, other.text), (self.text, other.text)]
        return any(a.meets(b) for a, b in pairs) or (parallel and self.line.meets(other.line))

    def _band(self, length: float) -> Band:
        """The strip that the line and the text above it take, for a length about the middle."""
        middle = (self.start + self.end) / 2 + 1j * self.along * (self.aside + self.lettering)
        return Band(middle, self.along, abs(length) / 2, self.lettering)


def placed(dimensions: Iterable[Dimension], outlines: Sequence[Array], lettering: float) -> list[Placed]:
    """The shortest come first and so lie nearest, which keeps extension lines from crossing the others."""
    parts = shapely.STRtree([shapely.polygons(coordinates(outline)) for outline in outlines])
    middle = complex(np.concatenate(outlines).mean()) if outlines else 0j
    found: list[Placed] = []
    for dimension in sorted(dimensions, key=lambda each: abs(each.end - each.start)):
        found.append(_best(list(_places(dimension, middle, lettering)), found, parts))
    return found


def _best(places: Sequence[Placed], others: Sequence[Placed], parts: shapely.STRtree) -> Placed:
    """The cost of a place is counted in rows. The dearer tests are left out once a place has lost."""
    best, least = places[0], math.inf
    for place in places:
        cost = abs(place.aside) / place.lettering / _ROW_PITCH
        if cost < least:
            cost += _HIDING_COST * sum(place.hides(other) for other in others)
        if cost < least and len(parts.query(place.text.polygon(), predicate="intersects")):
            cost += _ON_A_PART_COST
        if cost < least:
            best, least = place, cost
    return best


def _places(dimension: Dimension, middle: complex, lettering: float) -> Iterator[Placed]:
    """Row by row, and first on the side away from the middle of the drawing."""
    ends = (complex(dimension.start), complex(dimension.end))
    start, end = sorted(ends, key=lambda point: point.real + 1e-6 * point.imag)
    outward = 1 if ((middle - start) / (end - start)).imag < 0 else -1
    for row in range(_ROWS):
        for side in (outward, -outward):
            yield Placed(start, end, dimension.label, side * (_FIRST_ROW + row * _ROW_PITCH) * lettering, lettering)
