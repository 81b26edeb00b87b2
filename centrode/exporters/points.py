"""Point tables: x, y and polar for inspection or a dividing head, and XYZ curves for CAD programs."""

from __future__ import annotations

import math
from itertools import pairwise
from pathlib import Path

import numpy as np

from centrode.exporters.number_rows import rows_of
from centrode.exporters.outlines import output_unit, polyline, subfolder
from centrode.geometry.contour import Contour, ragged
from centrode.geometry.jet import Array
from centrode.model import Mechanism, Part

_RAYS = 720
# A CAD program lays one spline through the points, and it swings wide where their spacing jumps.
_GROWTH = 2.5
_CLOSEST = 1e-4


def write(mechanism: Mechanism, folder: Path) -> None:
    unit, name = output_unit(mechanism), mechanism.output.units
    for part in mechanism.parts:
        stem = subfolder(folder, "points") / part.name
        loops = [polyline(contour, part.tolerance) for contour in part.region.contours]
        numbers = np.repeat(np.arange(1, len(loops) + 1), [len(loop) for loop in loops])
        _write_table(Path(f"{stem}.csv"), numbers, np.concatenate(loops) / unit, name)
        numbers, points = _on_rays(part)
        _write_table(Path(f"{stem}.polar.csv"), numbers, points / unit, name)
        for i, contour in enumerate(part.region.contours, 1):
            runs = _smooth_runs(contour, part.tolerance)
            for k, run in enumerate(runs, 1):
                number = f"{i}-{k:0{len(str(len(runs)))}}" if len(runs) > 1 else str(i)
                _write_curve(stem, number, run, unit, name)


def _write_curve(stem: Path, number: str, points: Array, unit: float, name: str) -> None:
    """Plain; for SolidWorks, with the unit on each number; and for Fusion's script, which reads centimetres."""
    solidworks, fusion = (subfolder(stem.parent, program) / stem.name for program in ("solidworks", "fusion"))
    for file, row, scaled in (
        (f"{stem}.xyz-{number}.txt", "%f\t%f\t0\n", points / unit),
        (f"{solidworks}.{number}.sldcrv", f"%f{name}\t%f{name}\t0{name}\r\n", points / unit),
        (f"{fusion}.{number}.csv", "%f,%f,0\n", points / 10),
    ):
        Path(file).write_bytes(rows_of(row, [scaled.real, scaled.imag], 8).encode("ascii"))


def _smooth_runs(contour: Contour, tolerance: float) -> list[Array]:
    """Points from each corner to the next, since one spline through a corner would swing wide on both sides."""
    piece, share, points = contour.sample(tolerance / 3)
    corners = np.flatnonzero((share == 0) & (contour.corners[piece] != 0))
    corners = corners if len(corners) else np.array([0])
    points = np.roll(points, -corners[0])
    points, runs = np.append(points, points[0]), []
    for start, end in pairwise([*(corners - corners[0]), len(points) - 1]):
        run = points[start : end + 1]
        # CAD programs refuse points that all but coincide. The ends stay, so that the runs meet.
        apart = np.minimum(abs(np.diff(run))[:-1], abs(run[1:-1] - run[-1])) > _CLOSEST
        run = np.concatenate([run[:1], run[1:-1][apart], run[-1:]])
        runs += [_graded(run)] if abs(np.diff(run)).sum() > _CLOSEST else []
    return runs


def _write_table(file: Path, numbers: Array, points: Array, unit: str) -> None:
    angles = np.round(np.degrees(np.angle(points)), 7) % 360
    body = rows_of("%d,%f,%f,%f,%f\n", [numbers, points.real, points.imag, abs(points), angles], 7)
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
    """Halves each edge of a row of points until none is much longer than its neighbours."""
    for _ in range(12):
        lengths = abs(np.diff(points))
        beside = np.pad(lengths, 1, constant_values=np.inf)
        (long,) = np.nonzero(lengths > _GROWTH * np.minimum(beside[:-2], beside[2:]))
        points = np.insert(points, long + 1, (points[long] + points[long + 1]) / 2)
    return points
