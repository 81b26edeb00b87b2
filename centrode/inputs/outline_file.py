"""Reads an outline from a DXF, an SVG, a file of points or rows of numbers."""

from __future__ import annotations

import math
import re
from functools import lru_cache

import numpy as np
import shapely

from centrode.errors import InputError
from centrode.geometry.contour import Chain, Contour, coordinates
from centrode.geometry.jet import Array
from centrode.geometry.polylines import extent
from centrode.inputs.choice import NO_CHOICE, Choice, Label, Origin, opened
from centrode.inputs.columns import Column, read_columns
from centrode.inputs.drawing import Drawing, mapped
from centrode.inputs.dxf import BINARY_MARK, read_dxf
from centrode.inputs.headings import MM_PER_UNIT
from centrode.inputs.joining import Stroke
from centrode.inputs.notes import note
from centrode.inputs.outline import Axes, Outline
from centrode.inputs.picking import Picker
from centrode.inputs.rounding import allowance
from centrode.inputs.svg import read_svg
from centrode.model import Check, Status
from centrode.wording import listing

MOST_POINTS = 50_000
# In mm. Some libraries mark every drawing as metres, so one that would be larger than this is not believed.
_LARGEST_IN_METRES = 5000


def read_outline(origin: Origin, *, key: str, unit: float, closed: bool = True, choice: Choice = NO_CHOICE) -> Outline:
    """`unit` is the millimetres in one of the file's units, unless it names its own.

    With `closed` off, an outline that comes back to its start is still a loop.
    """
    with opened(origin, key) as (data, label):
        outline, checks = _outline(data, label, unit, closed, choice)
    note(*checks)
    return outline


def read_strokes(origin: Origin, *, key: str, unit: float, choice: Choice = NO_CHOICE) -> list[Chain] | Array:
    """Every line and loop of a drawing, in the order drawn; or the points of a list, just as its rows have them.

    Both are in mm, and may cross themselves.
    """
    with opened(origin, key) as (data, label):
        drawing = _drawing(data, choice, closed=False)
        if drawing is None:
            return _listed_points(data, unit, choice)[0]
        picker, axes, checks = _picker(drawing, label, unit)
        strokes = picker.strokes
        if choice.inside:
            strokes = [picker.part(closed=False, inside=complex(*choice.inside) / axes.scale)]
        note(*checks)
        return [_in_mm(stroke, axes)[0] for stroke in strokes]


def _drawing(data: bytes, choice: Choice, *, closed: bool) -> Drawing | None:
    """None if the file is a list of points."""
    start = data[:4000].replace(b"\0", b"")
    for mark, name in {
        b"AC10": "DWG",
        b"%PDF": "PDF",
        b"%!PS": "PostScript",
        b"\x89PNG": "PNG",
        b"\x1f\x8b": "packed",
    }.items():
        if data.startswith(mark):
            raise InputError(f"this is a {name} file. Save its outline as DXF or as plain SVG.")
    is_svg = bool(re.match(rb"[\xef\xbb\xbf\xff\xfe\s]*<[?!\w]", start) and re.search(rb"(?i)svg", start))
    is_dxf = data.startswith(BINARY_MARK) or bool(re.search(rb"0\s*[\r\n]\s*SECTION\s", start))
    for key in ("sheet", "columns") if is_svg or is_dxf else ("layer", "inside"):
        if getattr(choice, key) is not None:
            raise InputError(f"this is {'a drawing' if is_svg or is_dxf else 'a list of points'}. Leave {key} out.")
    if is_svg:
        return read_svg(data, choice.layer, close_filled=closed)
    return read_dxf(data, choice.layer) if is_dxf else None


@lru_cache(maxsize=4)
def _outline(data: bytes, label: Label, unit: float, closed: bool, choice: Choice) -> tuple[Outline, list[Check]]:
    drawing = _drawing(data, choice, closed=closed)
    if drawing is None:
        return _from_points(data, label, unit, closed, choice), []
    picker, axes, checks = _picker(drawing, label, unit)
    stroke = picker.part(closed=closed, inside=complex(*choice.inside) / axes.scale if choice.inside else None)
    chain, mended = _in_mm(stroke, axes)
    ends, hole = chain.ends.value, picker.hole(stroke)
    points = ends[:, 0] if stroke.is_closed else np.append(ends[:, 0], ends[-1, 1])
    if others := len(picker.strokes) - 1:
        message = (
            f"{label}: the {'loop' if stroke.is_closed else 'line'} that is {stroke.size * axes.scale:.4g} mm across "
            f"was taken as the outline, and {others} other {'loops or lines were' if others > 1 else 'was'} left out."
        )
        key, point = label.beside("inside"), picker.point_for(stroke)
        remedy = f"Set {key} = {point} to confirm it. Another point, or {label.beside('layer')}, picks another."
        status: Status = "pass" if choice.inside or choice.layer else "warn"
        checks.append(Check("drawing", status, message, remedy=remedy, change={key: point}))
    hole = None if hole is None else axes.upright(hole * axes.scale)
    return Outline(points, stroke.is_closed, label, axes, mended, chain, hole, choice.is_noisy), checks


def _picker(drawing: Drawing, label: Label, unit: float) -> tuple[Picker, Axes, list[Check]]:
    size = extent(Chain(piece for run in drawing.runs for piece in run.pieces).grid(np.linspace(0, 1, 5)).value)
    scale, doubt = drawing.unit or unit, drawing.doubt
    if scale >= MM_PER_UNIT["m"] and size * scale > _LARGEST_IN_METRES and not drawing.y_down:
        scale, doubt = unit, f"claims to be {size * scale / 1000:.4g} metres across, and was read in the design's units"
    elif scale >= MM_PER_UNIT["m"] and size * scale > _LARGEST_IN_METRES / 10:
        doubt = "says that it is in metres"
    checks = []
    if doubt:
        message = f"{label}: the drawing {doubt}. That makes it {size * scale:.4g} mm across."
        remedy = "If that is wrong, save it with millimetres or inches as its unit."
        checks.append(Check("drawing", "warn", message, size * scale, remedy=remedy, unit="mm"))
    if drawing.y_down:  # Nobody sees an SVG's user units, so its places are given in millimetres.
        drawing, scale = drawing.scaled(scale), 1.0
    return Picker(drawing, scale / unit), Axes(scale, unit, drawing.y_down), checks


def _in_mm(stroke: Stroke, axes: Axes) -> tuple[Chain, float]:
    """The stroke with y upward, and the widest gap that was closed in it."""
    pieces, mended = stroke.mended()
    pieces = mapped(pieces, 0j, axes.scale, axes.upright(1j * axes.scale))
    return Contour(pieces) if stroke.is_closed else Chain(pieces), mended * axes.scale


def _listed_points(data: bytes, unit: float, choice: Choice) -> tuple[Array, float, float]:
    """The points in mm, their rounding, and the millimetres in one of the file's units."""
    columns = read_columns(data, choice)
    x, y = columns if choice.columns else _x_and_y(columns)
    if len(x.rows) > MOST_POINTS:
        raise InputError(f"the outline has {len(x.rows):,} points; the limit is {MOST_POINTS:,}.")
    units = {column.unit for column in (x, y)} - {None} or {x.noted_unit} - {None}
    if len(units) > 1 or not units <= set(MM_PER_UNIT) or x.heading.quantity == "angle":
        raise InputError(f"{x} and {y} must be x and y in one unit of length. Give angles and radii as a table.")
    scale = MM_PER_UNIT[str(units.pop())] if units else unit
    bounds = [allowance(column.values, written_decimals=column.written_decimals).max() for column in (x, y)]
    return scale * (x.values + 1j * y.values), 1.002 * scale * math.sqrt(2) * min(bounds), scale


def _from_points(data: bytes, label: Label, unit: float, closed: bool, choice: Choice) -> Outline:
    points, error, scale = _listed_points(data, unit, choice)
    points, axes = points[np.append(True, abs(np.diff(points)) > 1e-9 * extent(points))], Axes(scale, unit)
    returns = len(points) > 3 and abs(points[-1] - points[0]) <= 1e-6 * extent(points)
    points = points[:-1] if returns else points
    if len(points) < 2 + closed or (closed and not shapely.multipoints(coordinates(points)).convex_hull.area):
        raise InputError(
            f"the outline needs {'three points that are not in line' if closed else 'two points'} or more."
        )
    steps, gap = abs(np.diff(points)), abs(points[-1] - points[0])
    if closed and not returns and gap > 3 * steps.max() and gap > extent(points) / 20:
        raise InputError(
            f"the outline is open between {axes.spot(points[-1])} and {axes.spot(points[0])}. "
            "Add the missing points, or repeat the first at the end to close it."
        )
    return Outline(points, closed or bool(returns), label, axes, error, is_noisy=choice.is_noisy)


def _x_and_y(columns: list[Column]) -> tuple[Column, Column]:
    named = [[column for column in columns if column.heading.quantity == axis] for axis in "xy"]
    if [len(found) for found in named] == [1, 1]:
        return named[0][0], named[1][0]
    if len(columns) == 2 or (len(columns) == 3 and not np.ptp(columns[2].values)):
        return columns[0], columns[1]
    raise InputError(
        f"x and y could be any of {listing(columns[:6])}. Name them, as in "
        f"columns = [{columns[0].place + 1}, {columns[1].place + 1}]. "
        "If commas mark the decimals, separate the columns with semicolons."
    )
