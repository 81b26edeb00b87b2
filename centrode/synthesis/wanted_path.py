"""Reads `[path]` into one form, whatever its source."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from centrode.advice import refusal
from centrode.design import Design
from centrode.errors import InputError
from centrode.fields import LONGEST_LENGTH
from centrode.geometry.contour import Chain
from centrode.geometry.jet import Array, values
from centrode.geometry.polylines import extent
from centrode.geometry.tracing import smooth_chain
from centrode.inputs.choice import Choice
from centrode.inputs.formula import Formula
from centrode.inputs.outline_file import read_strokes
from centrode.model import Check
from centrode.synthesis.tables import PathTable
from centrode.wording import rounded_down

_MOST_POINTS = 5000
_FORMULA_SAMPLES = 5761
# As shares of the path's size: the ends of a loop are nearer than the first, and chords follow a drawing to the second.
_CLOSING, _SAGITTA = 1e-6, 1e-6
# Likewise, how far a smooth curve may pass from its points.
_NOISE = 2e-5


@dataclass(frozen=True, eq=False)
class WantedPath:
    points: Array
    """In mm. A closed path ends with its first point."""
    is_curve: bool
    """Whether the points only stand for a curve, which is wanted all along."""
    inputs: Array | None = None
    """The input angle at each point, if the path is timed."""
    checks: Sequence[Check] = ()

    @property
    def closed(self) -> bool:
        return len(self.points) > 2 and self.points[0] == self.points[-1]


def wanted_path(design: Design, table: PathTable) -> WantedPath:
    """From a design in millimetres."""
    if table.x and table.y:
        inputs = np.linspace(0, math.radians(table.over or 360), _FORMULA_SAMPLES)
        x, y = (sampled(formula, inputs, f"path.{key}") for key, formula in (("x", table.x), ("y", table.y)))
        return WantedPath(_sound(design.unit * (x + 1j * y), "path.x"), True, inputs if table.timed else None)
    data, key = (table.outline, "path.outline") if table.outline else (table.points or (), "path.points")
    origin = design.path(data) if isinstance(data, str) else data
    found = read_strokes(origin, key=key, unit=design.unit, choice=Choice(layer=table.layer))
    if isinstance(found, list):
        if table.step or table.stretches:
            message = f"{key}: this is a drawing, but step and stretches need a list of points. Leave them out."
            raise InputError(message, change={"path.step": None, "path.stretches": None})
        return _drawn(found, table, key)
    if len(found) > _MOST_POINTS:
        raise InputError(f"{key}: there are {len(found):,} points. Give at most {_MOST_POINTS:,}.")
    given = _sound(found, key)
    points = _closed(given, table.closed, key)
    if table.outline:
        return _timed_curve(curve_through(points), table.timed)
    return WantedPath(points, False, None if table.step is None else _timing(table.step, len(given), len(points)))


def curve_through(points: Array) -> Array:
    """A close polyline along the smooth curve through the points, which keeps their corners and straight runs."""
    size, closed = extent(points), points[0] == points[-1]
    points = points[np.append(True, np.diff(points) != 0)]
    pieces, _ = smooth_chain(points[:-1] if closed else points, _NOISE * size, closed=closed)
    curve = Chain(pieces).points(_SAGITTA * size)
    return np.append(curve[:-1], curve[0]) if closed else curve


def sampled(formula: Formula, at: Array, key: str) -> Array:
    """The formula's values, which must be finite and free of jumps."""
    found = values(formula, at)
    steps = abs(np.diff(found))
    wrong = np.flatnonzero(~np.isfinite(steps) | (steps > 0.1 * np.ptp(found)))
    if wrong.size:
        raise InputError(
            f"{key} = {formula.text!r}: the formula jumps or has no finite value near {at[wrong[0]]:.4g}. "
            "Look for a division by zero, or a root or logarithm of zero or less."
        )
    return found


def _drawn(strokes: list[Chain], table: PathTable, key: str) -> WantedPath:
    size = extent(np.concatenate([stroke.grid(np.linspace(0, 1, 5)).value.ravel() for stroke in strokes]))
    lines = [stroke.points(_SAGITTA * size) for stroke in strokes]
    jumps = np.array([abs(after[0] - before[-1]) for before, after in pairwise(lines)])
    path = _timed_curve(_closed(_sound(np.concatenate(lines), key), table.closed, key), table.timed)
    if not (jumps > _CLOSING * size).any():
        return path
    message = (
        f"The drawing has {len(lines)} separate strokes, and D cannot be lifted between them. They are joined by "
        f"straight lines, in the order drawn, of which the longest is {jumps.max():.3g} mm."
    )
    remedy = "Join the strokes in the drawing as you wish them joined, or pick one with path.layer."
    place = complex(lines[int(jumps.argmax())][-1])
    return replace(path, checks=[Check("path-joined", "warn", message, jumps.max(), 0, remedy, place=place, unit="mm")])


def _timed_curve(points: Array, timed: bool | None) -> WantedPath:
    if timed and points[0] != points[-1]:
        fault = "path.timed: the curve is open, so it does not say how much input it takes."
        raise refusal(fault, {"path.closed": True}, error=InputError)
    return WantedPath(points, True, math.tau * share_of_length(points) if timed else None)


def _closed(points: Array, closed: bool | None, key: str) -> Array:
    if closed is False and points[0] == points[-1]:
        message = f"path.closed = false: {key} ends where it starts. Leave out one or the other."
        raise InputError(message, change={"path.closed": None})
    return np.append(points, points[0]) if closed and points[0] != points[-1] else points


def _sound(points: Array, key: str) -> Array:
    """The points, with a loop closed exactly."""
    size = extent(points)
    if not 1e-3 <= size <= LONGEST_LENGTH:
        raise InputError(f"{key}: the path is {size:.3g} mm across. Give one of 0.001 to {LONGEST_LENGTH:g} mm.")
    return np.append(points[:-1], points[0]) if abs(points[-1] - points[0]) < _CLOSING * size else points


def _timing(step: float | list[float], count: int, with_return: int) -> Array:
    """For that many given points, and the way back to the first if `with_return` is one more."""
    adds_return = with_return > count
    if isinstance(step, list) and len(step) != count - 1:
        raise InputError(f"path.step: there are {len(step)} steps, but {count} points need {count - 1}.")
    turned = np.cumsum([0, *np.broadcast_to(step, count - 1)])
    if not 5 <= turned[-1] <= (359.999 if adds_return else 360 + 1e-9):
        raise InputError(
            f"path.step: the steps between the {count} points add up to {turned[-1]:g}°. "
            "They should come to 5° or more, and to no more than one turn with the way back to the first point.",
            change={"path.step": rounded_down(360 / with_return)},
        )
    return np.radians(np.append(turned, 360) if adds_return else np.minimum(turned, 360))


def share_of_length(points: Array) -> Array:
    """How much of a polyline's length lies before each of its points."""
    gone = np.cumsum(abs(np.diff(points, prepend=points[..., :1])), axis=-1)
    return gone / gone[..., -1:]
