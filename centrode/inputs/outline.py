"""An outline that was drawn or listed, as a chain of exact pieces, as a polar law and as a silhouette."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple, NoReturn

import numpy as np
import shapely

from centrode.errors import InputError
from centrode.geometry.contour import Chain, Contour, Line, coordinates, ragged
from centrode.geometry.curves import polar
from centrode.geometry.jet import Array, values
from centrode.geometry.polylines import extent, find_breaks, first_crossing, swinging_edges
from centrode.geometry.silhouette import Silhouette, best_pivot
from centrode.geometry.tracing import smooth_chain, smooth_polar
from centrode.inputs.choice import Label
from centrode.inputs.file_keys import PivotKey
from centrode.inputs.joining import spot
from centrode.inputs.noise import estimate_noise, noise_bound, noise_check
from centrode.inputs.notes import note
from centrode.inputs.picking import typed_point
from centrode.inputs.table import FittedLaw
from centrode.model import Check
from centrode.wording import listing

# The best pivot is the one about which the outline is most nearly within this slant, as usual teeth need it.
_USUAL_SLANT = math.radians(55)
# Shares of the outline's size: the closest that any fit is asked to come, and how closely a law follows a drawing.
_FINEST_SHARE, _DRAWING_SHARE = 1e-8, 1e-5
_DRAWING_SAMPLES = 1500
# A change by more than this share of its size makes an outline look different.
_NOTICEABLE_CHANGE = 0.05
# Scatter is noise only up to this share of the size; and unless the design says so, up to this one of a step.
_MOST_NOISE, _MOST_UNSAID_NOISE = 0.005, 0.1


class Axes(NamedTuple):
    """How a file's coordinates stand to an outline's, which are millimetres with y upward."""

    scale: float
    """Millimetres in one of the file's units."""
    unit: float
    """Millimetres in one of the design's units."""
    y_down: bool = False

    def upright(self, point: complex) -> complex:
        return point.conjugate() if self.y_down else point

    def spot(self, point: complex) -> str:
        """In the file's own numbers."""
        return spot(self.upright(point) / self.scale)

    def typed(self, point: complex, precision: float) -> list[float]:
        """As the design would give it."""
        return typed_point(self.upright(point) / self.unit, precision / self.unit)


@dataclass(frozen=True, eq=False)
class Outline:
    """One line or loop, in millimetres, as it looks in the file and in the file's direction."""

    points: Array
    """The file's points, or the starts of a drawing's pieces. A loop does not repeat its first."""
    closed: bool
    label: Label
    axes: Axes
    _error: float = field(repr=False)
    """The rounding of the points, or the widest gap that was mended in a drawing."""
    _drawn: Chain | None = field(default=None, repr=False)
    hole: complex | None = None
    """The centre of the one round hole that is drawn in it."""
    is_noisy: bool = False

    @property
    def is_drawing(self) -> bool:
        return self._drawn is not None

    @property
    def has_curves(self) -> bool:
        return self._drawn is not None and not all(isinstance(piece, Line) for piece in self._drawn.pieces)

    def chain(self, *, within: float | None = None) -> tuple[Chain, float]:
        """Exact pieces, and their largest distance from the data. A closed outline gives a `Contour`.

        A drawing is kept as it is, unless `within` is given and it is all straight lines, as a tracing is.
        """
        chain, error = _chain(self, within)
        self._note_noise(within, error)
        if within is not None and chain is self._drawn:
            key = self.label.beside("smooth")
            message = f"{self.label}: a drawing with curves is followed as drawn, so {key} changes nothing."
            note(Check("drawing", "warn", message, remedy=f"Leave {key} out.", change={key: None}))
        return chain, error

    def about(self, pivot: complex, *, within: float | None = None) -> tuple[Contour, float]:
        """The loop with its pivot at the origin. With smooth = "auto", a drawing of lines is taken as a tracing."""
        chain, error = self.chain(within=within)
        if chain is self._drawn and self.is_noisy and not self.has_curves:
            chain, error = _chain(self, self._bound(None))
        return Contour(chain.pieces).moved(-pivot), error

    def pivot(self, point: PivotKey | complex) -> complex:
        """The value of the key `pivot` as a point of the outline. Without one it is the file's origin."""
        if point == "centroid":
            points = self._drawn.points(1e-8 * self.size) if self._drawn else self.points
            return complex(*shapely.Polygon(coordinates(points)).centroid.coords[0])
        if isinstance(point, str):
            return self._best_pivot
        if point is None and self.hole is not None and abs(self.hole) > 1e-4 * self.size:
            key, typed = self.label.beside("pivot"), self.axes.typed(self.hole, 1e-5 * self.size)
            message = f"{self.label}: the part turns about the file's origin, and not about the round hole in it."
            remedy = f"Set {key} = {typed} to take the hole, or {key} = [0, 0] to keep the origin."
            note(Check("drawing", "warn", message, abs(self.hole), remedy=remedy, unit="mm", change={key: typed}))
        return self.axes.upright(complex(*point) if isinstance(point, tuple | list) else complex(point or 0))

    def holds(self, point: complex) -> bool:
        """Whether a point lies well inside."""
        around = shapely.Point(point.real, point.imag).buffer(0.01 * self.size)
        return bool(shapely.make_valid(shapely.Polygon(coordinates(self.polyline))).contains(around))

    def polar(self, pivot: complex, *, within: float | None = None) -> FittedLaw:
        """The radius against the angle counter-clockwise from +x. The error is measured across the curve."""
        fit = _polar(self, pivot, within)
        self._note_noise(within, fit.error)
        return fit

    def silhouette(self, pivot: complex, *, may_scale: bool = False) -> Silhouette:
        """About the pivot, to be rounded. It may have corners, and a ray may meet it many times."""
        self._require_pivot_inside(self.polyline[:-1], pivot, 1e-3 * self.size)
        return Silhouette(self._smoothed - pivot, may_scale=may_scale)

    @cached_property
    def polyline(self) -> Array:
        """The outline as it was given, from end to end."""
        if self._drawn:
            return self._drawn.points(_DRAWING_SHARE * self.size)
        return np.append(self.points, self.points[: self.closed])

    @cached_property
    def marks(self) -> Array:
        """The points that were listed, or points all along a drawing."""
        if not self._drawn:
            return self.points
        line = shapely.LineString(coordinates(self.polyline)).segmentize(self.size / 100)
        return np.asarray(shapely.get_coordinates(line) @ np.array([1, 1j]))

    def change_check(self, change: float, place: complex, *, scale: float = 1.0, pivot: complex | None = None) -> Check:
        """Says how far the part leaves the outline, most of all at `place`. It is `scale` times as large."""
        limit, precision = _NOTICEABLE_CHANGE * self.size * scale, 1e-3 * self.size
        message = (
            f"{self.label}: the part leaves the outline by up to {change:.2g} mm, "
            f"near {self.axes.typed(place, 10 * precision)} in its file."
        )
        if pivot is not None:
            message += f" It turns about {self.axes.typed(pivot, precision)}."
        remedy = "Round that place in the drawing as you would like it."
        return Check("smoothing", "warn" if change > limit else "pass", message, change, limit, remedy, unit="mm")

    @cached_property
    def size(self) -> float:
        return extent(self._drawn.grid(np.linspace(0, 1, 9)).value if self._drawn else self.points)

    @cached_property
    def _smoothed(self) -> Array:
        """A polyline along the curve that listed points stand for. If they are too wild for one, they stand as is."""
        if self.has_curves:
            return self.polyline
        try:
            chain, _ = _chain(self, max(self._bound(None), 10 * _DRAWING_SHARE * self.size))
        except InputError:
            return self.polyline
        return chain.points(_DRAWING_SHARE * self.size)

    @cached_property
    def _best_pivot(self) -> complex:
        return best_pivot(self.polyline, _USUAL_SLANT)

    @cached_property
    def _noise(self) -> float:
        steps = abs(np.diff(self.points))
        if not (self._drawn is None or (self.is_noisy and not self.has_curves)) or not steps.all():
            return 0.0
        most = min(_MOST_NOISE * self.size, np.inf if self.is_noisy else _MOST_UNSAID_NOISE * float(np.median(steps)))
        least = max(self._error, _DRAWING_SHARE * self.size)
        return estimate_noise(np.append(0, np.cumsum(steps)), self.points, least=least, most=most)

    def _note_noise(self, within: float | None, error: float) -> None:
        if within is None and self._noise:
            note(noise_check(self.label, self._noise, error, "mm", is_expected=self.is_noisy))

    def _bound(self, within: float | None) -> float:
        if within is None:
            within = _DRAWING_SHARE * self.size if self._drawn else self._error
            within = max(within, 1.2 * noise_bound(self._noise, len(self.points)))
        return max(within, _FINEST_SHARE * self.size)

    def _refuse(self, fault: str) -> NoReturn:
        raise InputError(f"{self.label}: {fault}")

    @property
    def _auto(self) -> str:
        return f'{self.label.beside("smooth")} = "auto"'

    def _require_simple(self, chain: Chain) -> None:
        crossing = first_crossing(chain.points(1e-5 * self.size)) if self.closed else None
        if crossing is None:
            return
        if self._drawn is chain or first_crossing(self.polyline) is not None:
            advice = "" if self._drawn else f" List the points in order round it; if they are noisy, set {self._auto}."
            self._refuse(f"the outline crosses itself at {self.axes.spot(crossing)}.{advice}")
        self._refuse(
            f"the points do not cross, but the smooth curve through them would, at {self.axes.spot(crossing)}. "
            f"Add points there, or change {self.label.beside('smooth')}."
        )

    def _samples(self, within: float | None, ruled: Array | bool) -> tuple[Array, float]:
        """Points that pin down the whole outline, and how closely a smooth law must follow them.

        The edges of a polygon that are `ruled` count as straight lines.
        """
        bound = self._bound(within)
        step = 3 * self.size / _DRAWING_SAMPLES
        if self._drawn and self.has_curves:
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
        counts = np.where(straights[:-1] | ruled, np.ceil(abs(np.diff(loop)) / step), 1).astype(int)
        edge, place = ragged(counts)
        return loop[edge] + np.diff(loop)[edge] * place / counts[edge], bound

    def _require_no_corner(self, corners: Array, within: float | None) -> None:
        if within is None and corners.any():
            self._refuse(
                f"the outline has a corner at {self.axes.spot(self.points[corners.argmax()])}, and a curve that "
                f"rolls can have none. Set {self._auto} to round it, or give the distance by which it may be cut."
            )

    def _require_pivot_inside(self, points: Array, pivot: complex, noise: float) -> int:
        """Refuses an outline that does not run once round the pivot, and returns the sense in which it does."""
        if not self.closed:
            self._refuse(f"the outline is open between {listing(map(self.axes.spot, self.points[[-1, 0]]))}.")
        arms = np.append(points, points[0]) - pivot
        angles = np.unwrap(np.angle(arms))
        turns = round((angles[-1] - angles[0]) / math.tau)
        if abs(turns) > 1:
            self._refuse(f"the outline runs {abs(turns)} times round the pivot. Give one loop.")
        if not turns or shapely.LineString(coordinates(arms)).distance(shapely.Point(0, 0)) <= noise:
            key, precision = self.label.beside("pivot"), 1e-5 * self.size
            advice = f'Set {key} = "best", or "centroid" for {self.axes.typed(self.pivot("centroid"), 100 * precision)}'
            if self.hole is not None:
                advice = f"Set {key} = {self.axes.typed(self.hole, precision)} for the round hole that is drawn in it"
            self._refuse(
                f"the pivot, at {self.axes.typed(pivot, 100 * precision)}, is not inside the outline"
                f"{'' if self._drawn else ', or the points are out of order'}. {advice}."
            )
        return turns

    def _require_star(self, points: Array, pivot: complex, noise: float) -> None:
        """Refuses an outline that turns back as it runs round the pivot."""
        turns = self._require_pivot_inside(points, pivot, min(noise, 1e-3 * self.size))
        arms = np.append(points, points[0]) - pivot
        angles = np.unwrap(np.angle(arms))
        angles = np.append(angles[:-1], angles + turns * math.tau) * turns
        arms = np.append(arms[:-1], arms)
        back = (np.maximum.accumulate(angles) - angles) * abs(arms)
        if back.max() > 2 * noise:
            self._refuse_ray(arms[back.argmax()], pivot, "meets the outline more than once")

    def _refuse_ray(self, arm: complex, pivot: complex, fault: str) -> NoReturn:
        self._refuse(
            f"the ray from the pivot at {round(np.angle(arm, deg=True), 1) % 360:g}° {fault}, "
            f"near {self.axes.spot(arm + pivot)}. Move the pivot, or set {self._auto} to bridge that place."
        )


@lru_cache(maxsize=16)
def _chain(outline: Outline, within: float | None) -> tuple[Chain, float]:
    if outline._drawn and (within is None or outline.has_curves):
        chain, error = outline._drawn, outline._error
    else:
        pieces, error = smooth_chain(outline.points, outline._bound(within), closed=outline.closed)
        chain = Contour(pieces) if outline.closed else Chain(pieces)
        if not error <= 1.001 * outline._bound(within) + _DRAWING_SHARE * outline.size:
            outline._refuse(
                "no smooth curve follows the points. List them in order; "
                f"if they are noisy, raise {outline.label.beside('smooth')}."
            )
    outline._require_simple(chain)
    return chain, error


@lru_cache(maxsize=16)
def _polar(outline: Outline, pivot: complex, within: float | None) -> FittedLaw:
    # A ray that meets the outline twice is the deeper fault, so it is looked for before corners are.
    outline._require_star(outline.polyline[: -1 if outline.closed else None], pivot, outline._bound(within))
    points, bound = outline._samples(within, False)
    law, distances = smooth_polar(points - pivot, bound)
    if not outline.has_curves:
        curve = values(polar(law), np.linspace(0, math.tau, 2001)) + pivot
        if (ruled := swinging_edges(np.append(outline.points, outline.points[0]), curve, bound)).any():
            points, bound = outline._samples(within, ruled)
            law, distances = smooth_polar(points - pivot, bound)
    if not distances.max() <= bound:
        outline._refuse_ray(
            points[np.nan_to_num(distances, nan=np.inf).argmax()] - pivot, pivot, "runs along the outline"
        )
    return FittedLaw(law, float(distances.max()))
