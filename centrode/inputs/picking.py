"""Tells which of a drawing's strokes is the part, among holes, dimensions, lettering and a border."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

import numpy as np
import shapely

from centrode.errors import InputError
from centrode.geometry.contour import Chain, Line, coordinates
from centrode.geometry.jet import Array
from centrode.inputs.drawing import Drawing
from centrode.inputs.joining import Stroke, join, spot
from centrode.inputs.stroke_picture import numbered_picture

# Beside a loop with this many times its area, a loop is lettering or an arrowhead.
_LESSER_AREA = 10
# A part fills more of its border than this.
_LEAST_FILL = 0.03
_BORDER_LAYER = re.compile("border|frame|title|sheet|page|rahmen|cadre|рамка", re.IGNORECASE)
# Ends this close, as a share of a loop's size, look as if they were meant to meet.
_NEAR_MISS = 0.1
_MOST_LISTED, _MOST_COMPARED = 6, 200


class AmbiguousDrawingError(InputError):
    """Several strokes could be the part. `picture` is an SVG that shows them with the numbers of the message."""

    picture = ""


@dataclass(frozen=True, eq=False)
class Picker:
    """Points and sizes are in the drawing's own units and axes."""

    drawing: Drawing
    typed: float
    """The design's units in one of the drawing's."""

    @cached_property
    def strokes(self) -> list[Stroke]:
        """Dashed lines, and dashed loops, count only if there are no others."""
        runs = self.drawing.runs
        solid = [run for run in runs if not (run.is_guide and len(run.pieces) == 1 and isinstance(run.pieces[0], Line))]
        strokes = join(solid or runs)
        drawn = [stroke for stroke in strokes if not all(run.is_guide for run in stroke.runs)]
        if not strokes:
            raise InputError("the drawing has nothing but specks.")
        has_loop = any(stroke.is_closed for stroke in drawn)
        return drawn if has_loop or (drawn and not any(stroke.is_closed for stroke in strokes)) else strokes

    @cached_property
    def _loops(self) -> list[Stroke]:
        """The largest first."""
        loops = [stroke for stroke in self.strokes if stroke.inside.area > 0]
        return sorted(loops, key=lambda loop: -loop.inside.area)

    @cached_property
    def _lines(self) -> list[Stroke]:
        return sorted((stroke for stroke in self.strokes if not stroke.is_closed), key=lambda line: -line.size)

    def part(self, *, closed: bool, inside: complex | None) -> Stroke:
        """The smallest loop round the point `inside`, or else the one stroke that stands out."""
        if len(self.strokes) == 1 and inside is None and (self.strokes[0].is_closed or not closed):
            return self.strokes[0]
        if inside is not None:
            return self._at(inside, closed)
        loops = self._outer_loops()
        if not closed and (line := self._main_line(loops)):
            return line
        if not loops:
            self._refuse_open(self._lines or self.strokes)
        self._require_no_broken_loop_round(loops[0])
        if len(loops) > 1:
            self._refuse_choice(loops)
        return loops[0]

    def hole(self, part: Stroke) -> complex | None:
        """The centre of the part's round holes, if they have just one."""
        centres = [centre for loop in self._within(part) if (centre := _round_centre(loop)) is not None]
        return centres[0] if centres and abs(np.array(centres) - centres[0]).max() < 1e-4 * part.size else None

    def point_for(self, stroke: Stroke) -> list[float]:
        """A value of the key `inside` that picks the stroke."""
        point = stroke.points[len(stroke.points) // 2] if len(stroke.points) > 2 else stroke.points.mean()
        free = stroke.inside.difference(shapely.union_all([loop.inside for loop in self._within(stroke)]))
        if free.area > 0:
            point = complex(*shapely.maximum_inscribed_circle(free).coords[0])
        return typed_point(point * self.typed, stroke.size * self.typed / 100)

    def _within(self, outer: Stroke) -> list[Stroke]:
        """The loops inside it. One that is only the same loop drawn again is none of them."""
        smaller = [loop for loop in self._loops if loop.inside.area < 0.999 * outer.inside.area]
        return [loop for loop in smaller if _holds(outer, loop)]

    def _at(self, point: complex, closed: bool) -> Stroke:
        place = shapely.Point(point.real, point.imag)
        for line in () if closed else self._lines:
            if shapely.LineString(coordinates(line.points)).distance(place) < line.size / 50:
                return line
        around = [loop for loop in self._loops if loop.inside.contains(place)]
        if not around and (self._loops or not closed):
            fault = f"no loop lies round inside = {typed_point(point * self.typed, 1e-4)}"
            self._refuse_choice(self._loops if closed else [*self._loops, *self._lines], fault)
        return around[-1] if around else self._refuse_open(self._lines or self.strokes)

    def _outer_loops(self) -> list[Stroke]:
        """Those that could be the part: no border, no hole and no lettering."""
        loops, borders = self._loops[:_MOST_COMPARED], []
        while loops and self._is_border(loops[0], loops[1:]):
            borders.append(loops[0])
            loops = [loop for loop in loops[1:] if not _is_title_block(loop, borders[-1])] or loops[1:]
        large = [loop for loop in loops if _LESSER_AREA * loop.inside.area > loops[0].inside.area]
        return [loop for i, loop in enumerate(large) if not any(_holds(other, loop) for other in large[:i])]

    def _is_border(self, loop: Stroke, others: list[Stroke]) -> bool:
        """A rectangle round a shape may be a border or a plate with an opening, so it takes another sign to tell."""
        if not _is_upright_rectangle(loop):
            return False
        is_page = abs(_sides(loop.points) - self.drawing.page) < 0.02 * loop.size
        is_named = bool(_BORDER_LAYER.search(loop.runs[0].layer))
        held = [other for other in others if _holds(loop, other)]
        if not held:
            is_bent = any(not _is_straight(line) and _holds(loop, line) for line in self._lines[:_MOST_COMPARED])
            return is_bent and (is_page or is_named)
        main = held[0]
        centre = _round_centre(main)
        # A hole has no holes of its own, unless it is counterbored.
        has_holes = any(centre is None or not _is_about(hole, centre) for hole in self._within(main))
        if is_named or has_holes or _is_paper(loop, self.drawing):
            return True
        if centre is not None:
            return False
        labels = shapely.points(coordinates(np.array(self.drawing.labels, dtype=complex)))
        is_labelled = shapely.contains(loop.inside, labels).any()
        has_title_block = any(_is_title_block(other, loop) for other in held)
        if is_page or is_labelled or has_title_block:
            return True
        if loop.runs[0].layer != main.runs[0].layer and "hole" not in main.runs[0].layer.lower():
            return True
        if _LEAST_FILL < main.inside.area / loop.inside.area < 0.999:
            self._refuse_choice([loop, main], "the rectangle may be a border, or a plate with an opening")
        return False

    def _main_line(self, loops: list[Stroke]) -> Stroke | None:
        """The open line that stands out, unless a loop does. A straight line beside a bent one is an axis."""
        bent = [line for line in self._lines[:_MOST_COMPARED] if not _is_straight(line)]
        free = [line for line in bent if not any(_holds(loop, line) for loop in loops)]
        rivals = sorted([*free, *loops], key=lambda stroke: -stroke.size) or self._lines
        rivals = [stroke for stroke in rivals if 3 * stroke.size > rivals[0].size]
        if any(stroke.fork for stroke in rivals):
            self._refuse_open(rivals)
        if len(rivals) > 1:
            self._refuse_choice(rivals)
        return rivals[0] if rivals and not rivals[0].is_closed else None

    def _require_no_broken_loop_round(self, loop: Stroke) -> None:
        """If the outline has a gap, the largest loop is one of its holes, and must not be taken for the part."""
        lines = [line for line in self._lines[:_MOST_COMPARED] if not _holds(loop, line)]
        if not lines:
            return
        ends = np.array([line.points[[0, -1]] for line in lines]).ravel()
        gaps = _distances_apart(ends).min(axis=1).reshape(-1, 2).max(axis=1)
        near = [
            line
            for line, gap in zip(lines, gaps, strict=True)
            if gap < _NEAR_MISS * line.size or (not _is_straight(line) and _hull([line]).contains(loop.inside))
        ]
        if near and _hull(near).contains(loop.inside):
            self._refuse_open(near)

    def _refuse_open(self, lines: list[Stroke]) -> NoReturn:
        lines = lines[:_MOST_COMPARED]
        ends = np.array([line.points[[0, -1]] for line in lines]).ravel()
        apart = _distances_apart(ends)
        if fork := next((line.fork for line in lines if line.fork), None):
            raise InputError(f"{fork[1]} lines meet at {spot(fork[0])}. Remove those that branch off, or set layer.")
        a, b = ends[list(np.unravel_index(apart.argmin(), apart.shape))]
        others = f" There are {len(lines)} separate lines in all." if len(lines) > 1 else ""
        raise InputError(
            f"the outline is open: a gap of {abs(a - b):.3g} lies between {spot(a)} and {spot(b)}.{others}"
        )

    def _refuse_choice(self, rivals: list[Stroke], fault: str = "") -> NoReturn:
        listed = rivals[:_MOST_LISTED]
        lines = [f"{fault or f'{len(rivals)} loops or lines could be the part'}. Pick one with its key:"]
        for number, stroke in enumerate(listed, 1):
            layer, sides = stroke.runs[0].layer, _sides(stroke.points)
            on_layer = f" on layer {layer[:40]!r}" if layer and not self.drawing.y_down else ""
            what = f"a {'loop' if stroke.is_closed else 'line'} of {sides.real:.4g} by {sides.imag:.4g}{on_layer}"
            lines.append(f"  {number}. {what}: inside = {self.point_for(stroke)}")
        error = AmbiguousDrawingError("\n".join(lines))
        everything = [stroke.points for stroke in self.strokes]
        error.picture = numbered_picture(everything, [stroke.points for stroke in listed], y_down=self.drawing.y_down)
        raise error


def typed_point(point: complex, precision: float) -> list[float]:
    """As a design would give it, with no more decimals than it takes."""
    decimals = max(1 - int(np.floor(np.log10(precision))), 0)
    return [round(float(value), decimals) + 0 for value in (point.real, point.imag)]


def _distances_apart(points: Array) -> Array:
    return np.asarray(abs(points[:, None] - points) + np.diag(np.full(len(points), np.inf)))


def _hull(strokes: list[Stroke]) -> shapely.Geometry:
    return shapely.multipoints(coordinates(np.concatenate([stroke.points for stroke in strokes]))).convex_hull


def _sides(points: Array) -> complex:
    return complex(np.ptp(points.real), np.ptp(points.imag))


def _holds(outer: Stroke, inner: Stroke) -> bool:
    """Whether it lies inside, or on the edge as nearly as rough polylines tell."""
    points = shapely.points(coordinates(inner.points[:: len(inner.points) // 32 + 1]))
    return bool(shapely.dwithin(outer.inside, points, 2e-3 * outer.size).all())


def _is_straight(line: Stroke) -> bool:
    return bool(abs(np.diff(line.points)).sum() < (1 + 1e-6) * abs(line.points[-1] - line.points[0]))


def _is_upright_rectangle(loop: Stroke) -> bool:
    sides = _sides(loop.points)
    return bool(loop.inside.area > 0.9999 * sides.real * sides.imag)


def _is_title_block(loop: Stroke, border: Stroke) -> bool:
    """A small rectangle against the border."""
    near = loop.inside.distance(border.inside.boundary) < 1e-3 * border.size
    return bool(near and _is_upright_rectangle(loop) and loop.inside.area < border.inside.area / 3)


def _is_paper(loop: Stroke, drawing: Drawing) -> bool:
    """Whether it is a sheet of the A series or an American one."""
    sides = _sides(loop.points) * (drawing.unit or 1)
    short, long = sorted((sides.real, sides.imag))
    papers = ((210, 297), (297, 420), (420, 594), (594, 841), (841, 1189), (215.9, 279.4), (279.4, 431.8))
    return any(abs(short - a) + abs(long - b) < 1 for a, b in papers)


def _is_about(loop: Stroke, centre: complex) -> bool:
    own = _round_centre(loop)
    return own is not None and abs(own - centre) < loop.size / 100


def _round_centre(loop: Stroke) -> complex | None:
    """Drawing programs make a circle of four curves, and scripts of many lines, so it is told by its points."""
    points = np.unique(loop.points)
    if len(points) < 12:
        pieces = [piece for run in loop.runs for piece in run.pieces]
        if any(isinstance(piece, Line) for piece in pieces):
            return None
        points = Chain(pieces).grid(np.linspace(0, 1, 13)).value.ravel()
    local = points - points.mean()
    x, y, _ = np.linalg.lstsq(np.column_stack([2 * coordinates(local), np.ones(len(local))]), abs(local) ** 2)[0]
    radii = abs(local - complex(x, y))
    is_whole = loop.inside.area > 1.9 * radii.mean() ** 2
    return complex(points.mean() + complex(x, y)) if is_whole and np.ptp(radii) < 0.005 * radii.mean() else None
