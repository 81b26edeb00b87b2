"""Packs parts by their true shapes, so that they lie in one another's bays and holes.

The sheet is a grid. A part covers every cell that comes within half the gap of it, so parts that share no cell are at
least the gap apart. Correlating a part's cells with the taken ones, by Fourier transform, finds all its free places
at once. It goes where it takes the least new stock, in the best of four turns.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.model import Part

# The cells of a sheet. Finer ones pack a little closer, but the time grows with their number.
_CELLS = 30_000
# In cells: how far a part's shape is simplified, and the error of the polygon that stands for its halo.
_ROUGHNESS, _CHORD_ERROR = 0.1, 0.02


class PlacedPart(NamedTuple):
    """A point p of the part lies at p * turn + shift on the sheet."""

    part: Part
    shift: complex
    turn: complex


class _Stamp(NamedTuple):
    """A part's cells after a turn. `corner` is the lower left corner of the first, in the turned part's axes."""

    cells: Array
    spectrum: Array
    """Its product with the spectrum of the taken cells transforms back to the overlap at each place."""
    origin: tuple[int, ...]
    """The row and column of that result that belong to the sheet's corner."""
    corner: complex
    turn: complex


def nest(
    items: Sequence[tuple[Part, complex]], size: complex, *, gap: float, margin: float, most_sheets: int
) -> list[list[PlacedPart]] | None:
    """The placements on each sheet, or None if they need too many. Each part comes with a turn to start from.

    `margin` is how much larger than its outline a part is cut.
    """
    room = size - gap * (1 + 1j)
    cell = math.sqrt(room.real * room.imag / _CELLS)
    shape = (int(room.imag / cell), int(room.real / cell))
    stamps = {item: _stamps(*item, gap / 2 + margin, cell, shape) for item in dict.fromkeys(items)}
    sheets = [(np.zeros(shape, bool), list[PlacedPart]()) for _ in range(most_sheets)]
    for item in items:
        for taken, placements in sheets:
            if found := _best_place(taken, stamps[item]):
                row, column, stamp = found
                taken[row : row + len(stamp.cells), column : column + stamp.cells.shape[1]] |= stamp.cells
                shift = gap / 2 * (1 + 1j) + cell * complex(column, row) - stamp.corner
                placements.append(PlacedPart(item[0], shift, stamp.turn))
                break
        else:
            return None
    return [placements for _, placements in sheets if placements]


def _stamps(part: Part, turn: complex, halo: float, cell: float, shape: tuple[int, int]) -> list[_Stamp]:
    """For each quarter turn that fits the sheet and differs from the others."""
    reach = (halo + (math.sqrt(0.5) + _ROUGHNESS) * cell) / (1 - 2 * _CHORD_ERROR)
    grown = _rough_shape(part, turn, _ROUGHNESS * cell, reach).buffer(reach, quad_segs=4)
    left, bottom, right, top = grown.bounds
    # The outermost centres lie just outside the grown shape, so those rows and columns are left off.
    x, y = np.arange(left + 0.999 * cell, right, cell), np.arange(bottom + 0.999 * cell, top, cell)
    shapely.prepare(grown)
    cells = shapely.contains_xy(grown, x[None, :], y[:, None])
    corner, found = complex(x[0], y[0]) - cell * (0.5 + 0.5j), list[_Stamp]()
    spectra: list[Array] = []
    for quarter in range(4):
        fits = cells.shape[0] <= shape[0] and cells.shape[1] <= shape[1]
        if quarter < 2:
            spectra.append(_spectrum(cells, shape) if fits else np.empty(0))
        if fits and not any(np.array_equal(cells, other.cells) for other in found):
            if quarter < 2:
                found.append(_Stamp(cells, spectra[quarter].conjugate(), (0, 0), corner, turn))
            else:  # To correlate with cells that are turned by a half is to convolve with them as they were.
                found.append(_Stamp(cells, spectra[quarter - 2], tuple(n - 1 for n in cells.shape), corner, turn))
        cells, corner, turn = np.rot90(cells, -1), (corner + 1j * cell * len(cells)) * 1j, turn * 1j
    return found


def _rough_shape(part: Part, turn: complex, error: float, reach: float) -> shapely.Geometry:
    """The turned part within `error`, without the round holes that would close as it grows by `reach`."""
    paths = [part.paths[0], *(path for path in part.paths[1:] if not path.circle or path.circle.radius > reach)]
    outer, *holes = (coordinates(path.points(error / 4) * turn) for path in paths)
    rough = shapely.Polygon(outer, holes).simplify(0.75 * error)
    return rough if rough.is_valid else shapely.make_valid(rough, method="structure")


def _best_place(taken: Array, stamps: Sequence[_Stamp]) -> tuple[int, int, _Stamp] | None:
    """The row and column at which a stamp adds least to the rectangle that is in use; and of those, the lowest."""
    spectrum, places = _spectrum(taken, taken.shape), []
    used_rows, used_columns = (np.flatnonzero(taken.any(axis)).max(initial=-1) + 1 for axis in (1, 0))
    for stamp in stamps:
        tops, rights = (np.arange(own, whole + 1) for own, whole in zip(stamp.cells.shape, taken.shape, strict=True))
        overlaps = np.zeros((len(tops), len(rights)))
        if used_rows:
            everywhere, (row, column) = np.fft.irfft2(spectrum * stamp.spectrum, _padded(taken.shape)), stamp.origin
            overlaps = everywhere[row : row + len(tops), column : column + len(rights)]
        areas = np.where(overlaps < 0.5, np.outer(tops.clip(used_rows), rights.clip(used_columns)), np.inf)
        row, column = divmod(int(areas.argmin()), len(rights))
        if areas[row, column] < np.inf:
            places.append(((areas[row, column], tops[row], rights[column]), row, column, stamp))
    return min(places, key=lambda place: place[0])[1:] if places else None


def _spectrum(cells: Array, shape: tuple[int, ...]) -> Array:
    return np.fft.rfft2(cells.astype(np.float32), _padded(shape))


def _padded(shape: tuple[int, ...]) -> list[int]:
    """Sides with small prime factors, for which the transform is several times faster."""
    return [min(odd << max(math.ceil(math.log2(side / odd)), 0) for odd in (1, 3, 5, 9, 15)) for side in shape]
