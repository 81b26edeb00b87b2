"""Point tables: x, y and polar for inspection or a dividing head, and XYZ curves for CAD programs."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from centrode.exporters.outlines import output_unit, polyline, rows_of, subfolder
from centrode.geometry.contour import ragged
from centrode.geometry.jet import Array
from centrode.model import Mechanism, Part

_RAYS = 720
# A CAD program lays one spline through the points, and it swings wide where their spacing jumps.
_GROWTH = 3


def write(mechanism: Mechanism, folder: Path) -> None:
    unit, name = output_unit(mechanism), mechanism.output.units
    for part in mechanism.parts:
        stem = subfolder(folder, "points") / part.name
        loops = [polyline(contour, part.tolerance) for contour in part.region.contours]
        numbers = np.repeat(np.arange(1, len(loops) + 1), [len(loop) for loop in loops])
        _write_table(Path(f"{stem}.csv"), numbers, np.concatenate(loops) / unit, name)
        numbers, points = _on_rays(part)
        _write_table(Path(f"{stem}.polar.csv"), numbers, points / unit, name)
        for i, loop in enumerate(loops, 1):
            closed = _graded(np.append(loop, loop[0])) / unit
            text = rows_of("%.7f\t%.7f\t0\n", [closed.real, closed.imag], 7)
            Path(f"{stem}.xyz-{i}.txt").write_text(text, encoding="ascii", newline="\n")


def _write_table(file: Path, numbers: Array, points: Array, unit: str) -> None:
    angles = np.round(np.degrees(np.angle(points)), 7) % 360
    body = rows_of("%d,%.7f,%.7f,%.7f,%.7f\n", [numbers, points.real, points.imag, abs(points), angles], 7)
    file.write_text(f"contour,x_{unit},y_{unit},radius_{unit},angle_deg\n{body}", encoding="ascii", newline="\n")


def _on_rays(part: Part) -> tuple[Array, Array]:
    """Contour numbers, and every place where a contour crosses a ray from the origin at a whole half degree."""
    found = []
    for number, (contour, start) in enumerate(zip(part.region.contours, part.boundary.loops, strict=True), 1):
        # A round hole is told by its centre and size.
        if number == 1 or not contour.circle:
            points = _crossings(start, np.roll(start, -1))
            found.append((np.full(len(points), number), points))
    numbers, points = zip(*found, strict=True)
    return np.concatenate(numbers), np.concatenate(points)


def _crossings(start: Array, end: Array) -> Array:
    """Sorted by angle, the farthest first. An edge takes the rays from its lower angle up to, not at, its higher."""
    step = math.tau / _RAYS
    first, last = (np.ceil(np.angle(corner) / step - 1e-9).astype(int) for corner in (start, end))
    passed = (last - first + _RAYS // 2) % _RAYS - _RAYS // 2
    edge, count = ragged(abs(passed))
    ray = (np.minimum(first, first + passed)[edge] + count) % _RAYS
    heading, chord = np.exp(1j * step * ray), (end - start)[edge]
    with np.errstate(all="ignore"):
        radius = (start[edge] / chord).imag / (heading / chord).imag
    order = np.lexsort((-radius, ray))
    return (radius * heading)[order[radius[order] > 0]]


def _graded(points: Array) -> Array:
    """Halves each edge of a closed row of points until none is much longer than its neighbours."""
    for _ in range(12):
        lengths = abs(np.diff(points))
        (long,) = np.nonzero(lengths > _GROWTH * np.minimum(np.roll(lengths, 1), np.roll(lengths, -1)))
        points = np.insert(points, long + 1, (points[long] + points[long + 1]) / 2)
    return points
