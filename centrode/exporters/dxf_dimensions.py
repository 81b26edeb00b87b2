"""Finds each dimension of the assembled sketch a place where it can be read."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.model import Dimension

# In heights of the lettering. Rows any closer would let the text of one touch the line of the next.
_FIRST_ROW, _ROW_PITCH, _ROWS = 4.0, 2.5, 8


class Placed(NamedTuple):
    """A dimension that runs left to right, or upward, so that its text is upright. `aside` is to its left."""

    start: complex
    end: complex
    label: str
    aside: float
    lettering: float

    @property
    def along(self) -> complex:
        return (self.end - self.start) / abs(self.end - self.start)

    def band(self, length: float) -> shapely.Polygon:
        """The strip that the line and the text above it take, for a length about the middle."""
        middle = (self.start + self.end) / 2 + 1j * self.along * self.aside
        corners = np.array([-1, 1, 1, -1]) * length / 2 + np.array([0, 0, 2j, 2j]) * self.lettering
        return shapely.Polygon(coordinates(middle + self.along * corners))

    def text(self) -> shapely.Polygon:
        return self.band((len(self.label) + 6) * self.lettering)

    def hides(self, other: Placed) -> bool:
        """Lines may cross, but neither lie along each other nor run through a text."""
        mine, theirs = (each.band(abs(each.end - each.start) - each.lettering / 10) for each in (self, other))
        parallel = abs((self.along / other.along).imag) < 0.3
        pairs = [(self.text(), theirs), (mine, other.text()), (self.text(), other.text())]
        return any(a.intersects(b) for a, b in pairs) or (parallel and mine.intersects(theirs))


def placed(dimensions: Iterable[Dimension], outlines: Sequence[Array], lettering: float) -> list[Placed]:
    """The shortest come first and so lie nearest, which keeps extension lines from crossing the others."""
    parts = shapely.STRtree([shapely.Polygon(coordinates(outline)) for outline in outlines])
    middle = complex(np.concatenate(outlines).mean()) if outlines else 0j
    found: list[Placed] = []

    def cost(place: Placed) -> float:
        on_a_part = len(parts.query(place.text(), predicate="intersects")) > 0
        rows_out = abs(place.aside) / lettering / _ROW_PITCH
        return 2 * _ROWS * sum(place.hides(other) for other in found) + 2.5 * on_a_part + rows_out

    for dimension in sorted(dimensions, key=lambda each: abs(each.end - each.start)):
        found.append(min(_places(dimension, middle, lettering), key=cost))
    return found


def _places(dimension: Dimension, middle: complex, lettering: float) -> Iterator[Placed]:
    """Row by row, and first on the side away from the middle of the drawing."""
    ends = (complex(dimension.start), complex(dimension.end))
    start, end = sorted(ends, key=lambda point: point.real + 1e-6 * point.imag)
    outward = 1 if ((middle - start) / (end - start)).imag < 0 else -1
    for row in range(_ROWS):
        for side in (outward, -outward):
            yield Placed(start, end, dimension.label, side * (_FIRST_ROW + row * _ROW_PITCH) * lettering, lettering)
