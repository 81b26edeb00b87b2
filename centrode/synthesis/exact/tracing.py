"""From a wanted path to the machine that traces it, and that machine's error as it is written."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from centrode.advice import deferred
from centrode.design import Design
from centrode.errors import InputError, MechanismError
from centrode.geometry.jet import Array, Jet
from centrode.geometry.routes import distances_to_polyline
from centrode.model import Check, Mechanism, Series
from centrode.profiles.cams.followers import USUAL_ROLLER
from centrode.progress import tracked
from centrode.synthesis.exact.cams import CamSearch
from centrode.synthesis.exact.five_bar import RODS, SEARCH_SHARE, Drive
from centrode.synthesis.exact.gears import GearSearch
from centrode.synthesis.exact.loops import TURN
from centrode.synthesis.jobs import Allowance, Deviation, acceptance, error_figures
from centrode.synthesis.limits import Limits
from centrode.synthesis.path_job import PathJob, worst
from centrode.synthesis.regions import kept_out
from centrode.synthesis.wanted_path import curve_through
from centrode.trains.merging import merged
from centrode.verify.play import Play
from centrode.verify.solids import Assembly
from centrode.verify.verdict import inspect

# Without an accuracy, the path is kept within this many tolerances of the outlines, or this share of its size.
_USUAL_TOLERANCES, _USUAL_SHARE = 10, 2e-4
# The machines that are built before the search is given up.
_MOST_TRIALS = 6
_REMEDY = "Allow a larger accuracy, which rounds the path off, or try another seed."
_FINER = "Set a finer output.tolerance."
# A larger accuracy is partly spent on a smoother law, so the one that is advised lies this far above the error.
_HEADROOM = 1.5
_DENSE = np.linspace(0, math.tau, 2 * len(TURN) + 1)


@dataclass(frozen=True, eq=False)
class Tracing:
    owner: Design
    job: PathJob
    limits: Limits
    closed: bool | None
    """As the design has it."""
    accuracy: float | None

    @property
    def allowance(self) -> Allowance:
        """The whole path is rounded off alike, so all of it is held as closely as its strictest stretch."""
        usual = max(_USUAL_TOLERANCES * self.owner.tolerance, _USUAL_SHARE * self.job.task.size)
        asked = [run.allowance for run in self.job.runs if run.allowance.binding]
        return min([Allowance(self.accuracy or usual, binding=True), *asked], key=lambda each: each.limit)

    @property
    def within(self) -> float:
        """The part of the accuracy that is spent on a smooth law. The arms magnify the errors of the outlines."""
        return max(self.allowance.limit / 4, 0.8 * self.allowance.limit - _USUAL_TOLERANCES * self.owner.tolerance)

    @cached_property
    def _points(self) -> Array:
        """A list whose ends are no farther apart than its other points is a loop, unless the design says otherwise."""
        path = self.job.path
        points = path.points if path.is_curve else self.job.task.size * self.job.task.wanted
        near = len(points) > 2 and abs(points[-1] - points[0]) <= 1.5 * abs(np.diff(path.points)).max()
        if path.closed or (near and self.closed is None and not path.is_curve and path.inputs is None):
            return np.append(points[:-1] if path.closed else points, points[0])
        return points

    @property
    def is_loop(self) -> bool:
        return bool(self._points[0] == self._points[-1])

    @cached_property
    def curve(self) -> Array:
        """A closed polyline. An open path is traced there and back, so that D draws nothing else."""
        if (timed := self.timed) is not None:
            return np.append(timed, timed[0])
        line = self._points if self.job.path.is_curve else curve_through(self._points)
        line = line[np.append(True, np.diff(line) != 0)]
        return line if self.is_loop else np.append(line, line[-2::-1])

    @cached_property
    def timed(self) -> Array | None:
        """D's places at the inputs `TURN`. What is left of the turn after the last point takes it back to the first."""
        from scipy.interpolate import CubicSpline

        inputs = self.job.path.inputs
        if inputs is None:
            return None
        inputs, points = inputs if self.job.path.is_curve else inputs[-1] * self.job.task.shares, self._points
        if not self.is_loop and inputs[-1] > math.tau - 0.05:
            raise InputError(
                "path: it is timed over a whole turn but is open. Leave some of the turn for the way back."
            )
        if inputs[-1] < math.tau:
            inputs, points = np.append(inputs, math.tau), np.append(points, points[0])
        inputs, kept = np.unique(inputs, return_index=True)
        return CubicSpline(inputs, points[kept], bc_type="periodic")(TURN)

    def check(self, deviation: Deviation) -> Check:
        expected = deviation._replace(value=_HEADROOM * deviation.value)
        accepted = acceptance([expected], self.owner.unit) if deviation.fails else {}
        return deviation.check(accepted, self.owner.unit, remedy=_FINER)

    def by_gears(self, teeth: Mapping[str, Any], *, seed: int, effort: float) -> Traced:
        search = GearSearch(self.curve, self.job.task.size, self.within, self.limits)
        found = self._chosen(search.drives(teeth, self._shared, seed, effort)) if self.is_loop else None
        if found:
            return found
        fault = "No pair of gears traces this path within the limits: it must be a smooth loop with no deep hollow."
        raise MechanismError(
            f'{fault if self.is_loop else "Gears trace only a closed path."} Set by = "cams", which trace any path, '
            f"or {'allow a larger accuracy, to round it off' if self.is_loop else 'set path.closed = true'}.",
            change={"by": "cams", "teeth": None} if teeth else {"by": "cams"},
        )

    def by_cams(self, roller: float | None, *, seed: int, effort: float) -> Traced:
        search = CamSearch(self.curve, self.timed, self.job.task.size, self.within, self.limits, roller or USUAL_ROLLER)
        if found := self._chosen(search.drives(self._shared, seed, effort)):
            return found
        raise MechanismError(
            "The search found no cams for this path that keep the limits. Give a larger max_link or more room for the "
            "pivots, a smaller roller_radius, or a path with fewer bends."
        )

    @property
    def _shared(self) -> dict[str, Any]:
        """For the gear pair or the cams, in mm."""
        return {"stock": {"thickness": self.owner.stock.thickness}, "output": {"tolerance": self.owner.tolerance}}

    def _chosen(self, drives: Iterable[Callable[[], Drive]]) -> Traced | None:
        """The first whose machine runs, or else the first that can be built at all."""
        first, settled = None, False
        for make in tracked(list(islice(drives, _MOST_TRIALS)), SEARCH_SHARE, 1):
            if settled:
                continue
            try:
                with deferred():
                    traced = Traced(self, make(), self.limits)
                    built = inspect(traced.measured(self.owner.constructed(traced.assembled())))
            except MechanismError:
                continue
            # What the outlines add to the error, they would add to that of any other machine.
            settled = all(check.code == "accuracy" for check in built.failures)
            first = traced if settled else first or traced
        return first


@dataclass(frozen=True, eq=False)
class Traced:
    tracing: Tracing
    drive: Drive
    limits: Limits

    def assembled(self) -> Mechanism:
        job, linkage = self.tracing.job, self.drive.linkage()
        whole = merged([self.drive.mechanism, linkage])
        # Their remedies name keys of a gear pair or of a cam, which this design does not have.
        checks = [replace(check, remedy=_REMEDY, change={}) for check in whole.checks]
        return replace(
            whole,
            figures={**linkage.figures, **whole.figures},
            checks=[*job.checks, *checks],
            sketches=[*whole.sketches, *job.sketches()],
        )

    def measured(self, built: Mechanism) -> Mechanism:
        """The arms are set where the outlines as written put them, and D is followed from there."""
        drive, tracing = self.drive, self.tracing
        errors = (np.interp(_DENSE, built.inputs, each) for each in drive.errors(built))
        angles = (arm.value + error for arm, error in zip(drive.directions(Jet.variable(_DENSE)), errors, strict=True))
        traced = drive.bar.path(*angles)
        if tracing.timed is None:
            astray = distances_to_polyline(traced, tracing.curve)[0]
        else:
            astray = abs(traced - np.interp(_DENSE, np.append(TURN, math.tau), tracing.curve))
        # D may also cut a corner, or leave out a point, without ever leaving the path.
        wanted = np.append(tracing.curve, tracing.job.path.points) if tracing.timed is None else tracing.job.path.points
        left_out, edges = distances_to_polyline(wanted, traced)
        np.maximum.at(missed := astray.copy(), edges, left_out)
        deviation = worst("D misses the path", missed, tracing.allowance, _DENSE, traced)
        play = Play(Assembly(built)).of_point(RODS[0], complex(drive.bar.reach))
        loose = float((missed + np.interp(_DENSE, built.inputs, play)).max())
        figures = error_figures("path", astray) | {"path_error_max_mm": deviation.value}
        built = kept_out(built, self.limits.keep_out)
        return replace(
            built,
            figures={**figures, "path_error_with_play_mm": loose if math.isfinite(loose) else None, **built.figures},
            checks=[tracing.check(deviation), *built.checks],
            curves=[
                Series("path_error_mm", np.interp(built.inputs, _DENSE, missed), (tracing.allowance.limit,)),
                *built.curves,
            ],
        )
