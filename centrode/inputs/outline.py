"""Outlines from lists of points and from drawings, as chains of exact pieces and as polar laws."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Literal, NoReturn

import numpy as np
import shapely

from centrode.errors import InputError
from centrode.geometry.contour import Chain, Contour, Line, coordinates, ragged
from centrode.geometry.jet import Array
from centrode.geometry.polylines import extent, find_breaks
from centrode.geometry.tracing import smooth_chain, smooth_polar
from centrode.inputs.cells import LARGEST_TABLE_MB
from centrode.inputs.columns import Column, blamed_on, read_columns, source_name
from centrode.inputs.dxf import is_dxf, read_drawing
from centrode.inputs.headings import MM_PER_UNIT
from centrode.inputs.joining import join, spot
from centrode.inputs.rounding import allowance
from centrode.inputs.table import Fit
from centrode.inputs.text import read_bytes
from centrode.wording import listing

MOST_POINTS = 50_000
# Shares of the outline's size: the closest that any fit is asked to come, and how closely a law follows a drawing.
_FINEST_SHARE, _DRAWING_SHARE = 1e-8, 1e-5
_DRAWING_SAMPLES = 1500
_LARGEST_IN_METRES = 5


@dataclass(frozen=True, eq=False)
class Outline:
    """One line or loop, in millimetres, in the file's own axes and direction."""

    points: Array
    """The file's points, or the starts of a drawing's pieces. A loop does not repeat its first."""
    closed: bool
    source: str
    """The key and the file, to begin a message with."""
    _scale: float = field(repr=False)
    _error: float = field(repr=False)
    """The rounding of the points, or the widest gap that was mended in a drawing."""
    _drawn: Chain | None = field(default=None, repr=False)
    _doubt: str = field(default="", repr=False)

    def chain(self, *, within: float | None = None) -> tuple[Chain, float]:
        """Exact pieces, and their largest distance from the data. A closed outline gives a `Contour`.

        A drawing is kept as it is, unless `within` is given and it is all straight lines, as a tracing is.
        """
        return _chain(self, within)

    def pivot(self, point: tuple[float, float] | complex | Literal["centroid"]) -> complex:
        """A point in millimetres, or the centre of the area inside the outline."""
        if isinstance(point, str):
            points = self._drawn.points(1e-8 * self._size) if self._drawn else self.points
            centre = shapely.Polygon(coordinates(points)).centroid
            return complex(centre.x, centre.y)
        return complex(*point) if isinstance(point, tuple | list) else complex(point)

    def polar(self, pivot: complex, *, within: float | None = None) -> Fit:
        """The radius against the angle counter-clockwise from +x. The error is measured across the curve."""
        return _polar(self, pivot, within)

    @cached_property
    def _size(self) -> float:
        return extent(self._drawn.grid(np.linspace(0, 1, 9)).value if self._drawn else self.points)

    @property
    def _is_polygon(self) -> bool:
        return self._drawn is None or all(isinstance(piece, Line) for piece in self._drawn.pieces)

    def _bound(self, within: float | None) -> float:
        if within is None:
            within = _DRAWING_SHARE * self._size if self._drawn else self._error
        return max(within, _FINEST_SHARE * self._size)

    def _spot(self, point: complex) -> str:
        """In the file's own numbers."""
        return spot(point / self._scale)

    def _refuse(self, fault: str) -> NoReturn:
        raise InputError(f"{self.source}: {fault}")

    def _require_simple(self, chain: Chain) -> None:
        points = chain.points(1e-5 * self._size)
        line = shapely.LineString(coordinates(np.append(points[:-1], points[0]) if self.closed else points))
        if self.closed and not line.is_simple:
            edges = shapely.get_coordinates(shapely.get_point(shapely.get_parts(shapely.node(line)), -1))
            advice = "" if self._drawn else " List the points in order round it; if they are noisy, give smooth."
            self._refuse(f"the outline crosses itself at {self._spot(complex(*edges[0]))}.{advice}")

    def _samples(self, within: float | None) -> tuple[Array, float]:
        """Points that pin down the whole outline, and how closely a smooth law must follow them."""
        bound = self._bound(within)
        step = 3 * self._size / _DRAWING_SAMPLES
        if self._drawn and not self._is_polygon:
            contour = Contour(self._drawn.pieces)
            # Arcs that stand in for a smooth curve may meet at slight kinks, which a law can only cut across.
            kinks = abs(contour.corners)
            self._require_no_corner(kinks > math.radians(10), within)
            cut = kinks * np.minimum(contour.lengths, np.roll(contour.lengths, 1)) / 6
            counts = np.maximum(np.ceil(contour.lengths / step), 2).astype(int)
            piece, place = ragged(counts)
            bound = bound + (min(cut.max(), 100 * bound) if within is None else 0)
            return contour.at(piece, place / counts[piece]).value, bound
        loop = np.append(self.points, self.points[0])
        corners, straights = find_breaks(loop, bound, closed=True)
        turns = abs(np.angle(np.diff(loop) / np.roll(np.diff(loop), 1)))
        self._require_no_corner(corners[:-1] & (turns > math.radians(25)), within)
        counts = np.where(straights[:-1], np.ceil(abs(np.diff(loop)) / step), 1).astype(int)
        edge, place = ragged(counts)
        return loop[edge] + np.diff(loop)[edge] * place / counts[edge], bound

    def _require_no_corner(self, corners: Array, within: float | None) -> None:
        if within is None and corners.any():
            self._refuse(
                f"the outline has a corner at {self._spot(self.points[corners.argmax()])}, and a curve that rolls can "
                "have none. Round it or add points there, or give smooth, the distance by which it may be cut."
            )

    def _require_star(self, points: Array, pivot: complex, noise: float) -> None:
        """Refuses an outline that does not run once round the pivot without turning back."""
        arms = np.append(points, points[0]) - pivot
        angles = np.unwrap(np.angle(arms))
        turns = round((angles[-1] - angles[0]) / math.tau)
        if abs(turns) > 1:
            self._refuse(f"the outline runs {abs(turns)} times round the pivot. Give one loop.")
        if not turns or abs(arms).min() <= noise:
            centroid = self.pivot("centroid")
            self._refuse(
                f"the pivot, at {spot(pivot)} mm, is not inside the outline, or the points are out of order. "
                f'The centroid is at {spot(centroid)} mm: pivot = "centroid" would take that.'
            )
        angles = np.append(angles[:-1], angles + turns * math.tau) * turns
        arms = np.append(arms[:-1], arms)
        back = (np.maximum.accumulate(angles) - angles) * abs(arms)
        if back.max() > 2 * noise:
            self._refuse_ray(arms[back.argmax()], pivot, "meets the outline more than once")

    def _refuse_ray(self, arm: complex, pivot: complex, fault: str) -> NoReturn:
        self._refuse(
            f"the ray from the pivot at {round(np.angle(arm, deg=True), 1) % 360:g}° {fault}, "
            f"near {self._spot(arm + pivot)}. Move the pivot, or fill that hollow; "
            "if it is only noise, allow for it with smooth."
        )


@lru_cache(maxsize=16)
def _chain(outline: Outline, within: float | None) -> tuple[Chain, float]:
    if outline._drawn and (within is None or not outline._is_polygon):
        chain, error = outline._drawn, outline._error
    else:
        pieces, error = smooth_chain(outline.points, outline._bound(within), closed=outline.closed)
        chain = Contour(pieces) if outline.closed else Chain(pieces)
        if not error <= 1.001 * outline._bound(within) + _DRAWING_SHARE * outline._size:
            outline._refuse("no smooth curve follows the points. List them in order; if they are noisy, raise smooth.")
    outline._require_simple(chain)
    return chain, error


@lru_cache(maxsize=16)
def _polar(outline: Outline, pivot: complex, within: float | None) -> Fit:
    if not outline.closed:
        outline._refuse(f"the outline is open between {listing(map(outline._spot, outline.points[[-1, 0]]))}.")
    # A ray that meets the outline twice is the deeper fault, so it is looked for before corners are.
    dense = outline._drawn.sample(_DRAWING_SHARE * outline._size)[2] if outline._drawn else outline.points
    outline._require_star(dense, pivot, outline._bound(within))
    points, bound = outline._samples(within)
    law, distances = smooth_polar(points - pivot, bound)
    if not distances.max() <= bound:
        outline._refuse_ray(
            points[np.nan_to_num(distances, nan=np.inf).argmax()] - pivot, pivot, "runs along the outline"
        )
    return Fit(law, float(distances.max()))


def read_outline(path: Path, *, key: str, unit: float, closed: bool = True) -> Outline:
    """Reads x, y points or a DXF. `unit` is the millimetres in one of the file's units, unless it names its own.

    With `closed` off, an outline that comes back to its start is still a loop.
    """
    source = source_name(path, key)
    with blamed_on(source):
        outline = _outline(read_bytes(path, megabytes=LARGEST_TABLE_MB), source, unit, closed)
    if outline._doubt:
        warnings.warn(f"{source}: {outline._doubt}", stacklevel=2)
    return outline


@lru_cache(maxsize=4)
def _outline(data: bytes, source: str, unit: float, closed: bool) -> Outline:
    if data.startswith(b"AC10"):
        raise InputError("this is a DWG file. Save it as DXF.")
    return (_from_drawing if is_dxf(data) else _from_points)(data, source, unit, closed)


def _from_drawing(data: bytes, source: str, unit: float, closed: bool) -> Outline:
    drawing = read_drawing(data)
    pieces, is_closed, mended = join(drawing.runs, closed=closed)
    scale, size = drawing.unit or unit, extent(Chain(pieces).grid(np.linspace(0, 1, 9)).value)
    doubt = ""
    if scale == MM_PER_UNIT["m"] and size > _LARGEST_IN_METRES:
        # Some libraries mark every drawing as metres unless they are told otherwise.
        scale, doubt = unit, f"the drawing claims to be {size:.4g} metres across. It was read in the design's units."
    pieces = list(Contour(pieces).moved(turn=scale).pieces) if scale != 1 else pieces
    chain = Contour(pieces) if is_closed else Chain(pieces)
    points = chain.ends.value[:, 0] if is_closed else np.append(chain.ends.value[:, 0], chain.ends.value[-1, 1])
    return Outline(points, is_closed, source, scale, mended * scale, chain, doubt)


def _from_points(data: bytes, source: str, unit: float, closed: bool) -> Outline:
    x, y = _chosen(read_columns(data))
    if len(x.rows) > MOST_POINTS:
        raise InputError(f"the outline has {len(x.rows):,} points; the limit is {MOST_POINTS:,}.")
    units = {column.unit for column in (x, y)} - {None} or {x.noted_unit} - {None}
    if len(units) > 1 or not units <= set(MM_PER_UNIT) or x.heading.quantity == "angle":
        raise InputError(f"{x} and {y} must be x and y in one unit of length. Give angles and radii as a table.")
    scale = MM_PER_UNIT[str(units.pop())] if units else unit
    points = scale * (x.values + 1j * y.values)
    bounds = [allowance(column.values, written_decimals=column.written_decimals).max() for column in (x, y)]
    error = 1.002 * scale * math.hypot(*[min(bounds)] * 2)
    points = points[np.append(True, abs(np.diff(points)) > 1e-9 * extent(points))]
    returns = len(points) > 3 and abs(points[-1] - points[0]) <= 1e-6 * extent(points)
    points = points[:-1] if returns else points
    if len(points) < 2 + closed or (closed and not shapely.multipoints(coordinates(points)).convex_hull.area):
        raise InputError(
            f"the outline needs {'three points that are not in line' if closed else 'two points'} or more."
        )
    outline = Outline(points, closed or bool(returns), source, scale, error)
    steps, gap = abs(np.diff(points)), abs(points[-1] - points[0])
    if closed and not returns and gap > 3 * steps.max() and gap > extent(points) / 20:
        raise InputError(
            f"the outline is open between {outline._spot(points[-1])} and {outline._spot(points[0])}. "
            "Add the missing points, or repeat the first at the end to close it."
        )
    return outline


def _chosen(columns: list[Column]) -> tuple[Column, Column]:
    named = [[column for column in columns if column.heading.quantity == axis] for axis in "xy"]
    if [len(found) for found in named] == [1, 1]:
        return named[0][0], named[1][0]
    if len(columns) == 2 or (len(columns) == 3 and not np.ptp(columns[2].values)):
        return columns[0], columns[1]
    raise InputError(
        f"x and y could be any of {listing(columns[:6])}. Keep two columns, or head them x and y. "
        "If commas mark the decimals, separate the columns with semicolons."
    )
