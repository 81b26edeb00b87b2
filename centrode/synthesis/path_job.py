"""The job of tracing a path."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from centrode.errors import InputError
from centrode.geometry.jet import Array
from centrode.geometry.polylines import extent
from centrode.geometry.routes import distances_to_polyline
from centrode.model import Figure, Sketch
from centrode.profiles.linkages.linkage import Linkage
from centrode.synthesis.jobs import Allowance, Deviation, Job, Result, broken, error_figures, weight
from centrode.synthesis.tables import Stretch
from centrode.synthesis.tasks import Guidance
from centrode.synthesis.topologies import Linkages
from centrode.synthesis.wanted_path import WantedPath, share_of_length

_CURVE_POINTS = 361
# The points that stand for a stretch crowd toward its ends, as the ripples of its error do.
_ON_A_STRETCH = (1 - np.cos(np.linspace(0, math.pi, 33)))[1:-1] / 2
_ALL_ALONG = np.linspace(0, 1, 1441)
# Where no accuracy is given, a stretch is held this many times closer than the other points.
_STRETCH_WEIGHT = 10

Shape: TypeAlias = tuple[Callable[[Array], Array], Array]
"""A line or arc as a function of the share of its length, and the shares at which its given points lie."""


class WantedRun(NamedTuple):
    """Points of the task between which the path is wanted all along."""

    name: str
    first: int
    last: int
    curve: Array
    allowance: Allowance


class PathJob(Job):
    def __init__(self, path: WantedPath, stretches: Sequence[Stretch], accuracy: float | None) -> None:
        self.path, self.checks, self.needs_full_turn = path, path.checks, path.closed
        size = extent(path.points)
        self.allowance = Allowance.of(accuracy, size)
        if path.is_curve:
            shares = np.linspace(0, 1, _CURVE_POINTS)
            along = share_of_length(path.points) if path.inputs is None else path.inputs / path.inputs[-1]
            wanted, filled_in = np.interp(shares, along, path.points), (shares > 0) & (shares < 1)
            self.runs = [WantedRun("the path", 0, len(shares) - 1, path.points, self.allowance)]
        else:
            wanted, stations, self.runs = self._filled_in(stretches)
            shares = stations / stations[-1]
            if path.inputs is not None:
                shares = np.interp(stations, np.arange(len(path.inputs)), path.inputs / path.inputs[-1])
            filled_in = stations % 1 > 0
        untimed = filled_in & (not path.is_curve) if path.inputs is not None else (shares > 0) & (shares < 1)
        weights = np.ones(len(wanted))
        for run in sorted(self.runs, key=lambda run: -run.allowance.limit):
            weights[run.first : run.last + 1] = weight(self.allowance.limit, run.allowance.limit)
        span = float(path.inputs[-1]) if path.inputs is not None else math.tau if path.closed else None
        self.task = Guidance(
            size=size,
            wanted=wanted / size,
            shares=shares,
            untimed=untimed,
            weights=weights,
            span=span,
            filled_in=filled_in,
        )
        # The points of a curve miss its greatest error by a little.
        self.within = 0 if stretches else (accuracy or math.inf) / size * (0.98 if path.is_curve else 1)

    def _filled_in(self, stretches: Sequence[Stretch]) -> tuple[Array, Array, list[WantedRun]]:
        """The points with more along each stretch, and for each its number among the given ones, with a fraction."""
        given = self.path.points
        points, stations, shapes = [given], [np.arange(len(given), dtype=float)], []
        for number, stretch in enumerate(stretches, 1):
            first, last, key = stretch.points[0] - 1, stretch.points[1] - 1, f"path.stretches[{number}]"
            if last >= len(given):
                raise InputError(f"{key}.points = {list(stretch.points)}: the path has only {len(given)} points.")
            shape, shares = _shape(given[first : last + 1], stretch.shape, key)
            between = np.interp(_ON_A_STRETCH, shares, np.arange(first, last + 1))
            apart = abs(between - between.round()) > 1e-6
            points.append(shape(_ON_A_STRETCH[apart]))
            stations.append(between[apart])
            allowance = self.allowance
            if stretch.accuracy or not allowance.binding:
                limit = stretch.accuracy or allowance.limit / _STRETCH_WEIGHT
                allowance = Allowance(limit, stretch.accuracy is not None, f"{key}.accuracy")
            shapes.append(WantedRun(f"stretch {number}", first, last, shape(_ALL_ALONG), allowance))
            points[0] = np.concatenate([points[0][:first], shape(shares), points[0][last + 1 :]])
        at, order = np.unique(np.concatenate(stations), return_index=True)
        runs = [
            run._replace(first=int(at.searchsorted(run.first)), last=int(at.searchsorted(run.last))) for run in shapes
        ]
        return np.concatenate(points)[order], at, runs

    def measure(self, design: Linkage, found: Linkages) -> Result:
        inputs, wanted = found.inputs, self.task.size * self.task.wanted
        errors = abs(design.positions(np.degrees(inputs))["D"] - wanted)
        lone, deviations, figures = np.ones(len(errors), bool), [], error_figures("path", errors)
        for run in self.runs:
            inside = slice(run.first, run.last + 1)
            lone[inside] = False
            # Each point may be met, and D still wander off between two of them.
            between = inputs[run.first] + _ALL_ALONG * (inputs[run.last] - inputs[run.first])
            traced = design.positions(np.degrees(between))["D"]
            misses = np.append(errors[inside], distances_to_polyline(traced, run.curve)[0])
            at, places = np.append(inputs[inside], between), np.append(wanted[inside], traced)
            deviations.append(worst(f"D misses {run.name}", misses, run.allowance, at, places))
        if lone.any():
            subject = "D misses the other points" if self.runs else "D misses the points"
            deviations.append(worst(subject, errors[lone], self.allowance, inputs[lone], wanted[lone]))
        figures["path_error_max_mm"] = max(deviation.value for deviation in deviations)
        stretches: dict[str, Figure] = {
            f"stretch_{number}_error_mm": deviations[number - 1].value
            for number in range(1, 1 if self.path.is_curve else len(self.runs) + 1)
        }
        return Result(deviations, figures | stretches | {"last_point_input_deg": math.degrees(inputs[-1])})

    def sketches(self) -> list[Sketch]:
        dots = [] if self.path.is_curve else [Sketch("wanted", broken(self.path.points[:, None]))]
        return [*dots, *(Sketch("wanted", run.curve) for run in self.runs)]


def worst(
    subject: str, errors: Array, allowance: Allowance, inputs: Array, places: Array, unit: str = "mm"
) -> Deviation:
    at = int(errors.argmax())
    return Deviation(subject, float(errors[at]), unit, allowance, float(inputs[at]), complex(places[at]))


def _shape(points: Array, shape: str, key: str) -> Shape:
    start, middle, end = points[0], points[len(points) // 2], points[-1]
    if start in (middle, end):
        raise InputError(f"{key}: it ends where it starts. Give a whole circle as two arcs.")
    curve, shares = _line(points) if shape == "straight" else _arc(points, key)
    off = abs(curve(shares) - points)
    if (np.diff(shares) <= 0).any() or off.max() > 0.01 * abs(end - start):
        raise InputError(
            f"{key}: its points do not lie in order along {'an arc' if shape == 'arc' else 'a straight line'}; "
            f"the farthest is {off.max():.3g} mm off. Move them, or end the stretch sooner."
        )
    return curve, shares


def _line(points: Array) -> Shape:
    start, chord = points[0], points[-1] - points[0]
    return lambda share: start + chord * share, ((points - start) / chord).real


def _arc(points: Array, key: str) -> Shape:
    start, middle, end = points[0], points[len(points) // 2], points[-1]
    sweep = 2 * cmath.phase((end - middle) / (middle - start))
    if abs(math.sin(sweep / 2)) < 1e-6:
        raise InputError(f'{key}: its first, middle and last points are in line. Set shape = "straight".')
    center = start - (end - start) / (cmath.exp(1j * sweep) - 1)
    turned = np.angle((points - center) / (start - center) * cmath.exp(-0.5j * sweep))
    return lambda share: center + (start - center) * np.exp(1j * sweep * share), turned / sweep + 0.5
