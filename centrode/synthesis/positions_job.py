"""The job of guiding a body through positions."""

from __future__ import annotations

import math

import numpy as np

from centrode.errors import InputError
from centrode.geometry.polylines import extent
from centrode.model import Figure, Sketch
from centrode.profiles.linkages.linkage import Linkage
from centrode.synthesis.burmester import EXACT_POSITIONS
from centrode.synthesis.jobs import Allowance, Job, Result, broken, error_figures, weight
from centrode.synthesis.path_job import worst
from centrode.synthesis.tables import Positions
from centrode.synthesis.tasks import Guidance
from centrode.synthesis.topologies import Linkages, unit

_MOST_LISTED = 8


class PositionsJob(Job):
    task: Guidance

    def __init__(self, table: Positions, accuracy: float | None, tolerance: float) -> None:
        x, y, degrees = np.transpose(table.poses)
        self.places, self.turns, size = x + 1j * y, np.radians(degrees), extent(x + 1j * y)
        if size < 1e-3:
            raise InputError(
                "positions.poses: D is at one place in all of them, so a plain pivot there guides the body. "
                "If a linkage is to do it, give the places of another point of the body."
            )
        self.needs_full_turn = len(x) > 2 and table.poses[0] == table.poses[-1]
        exact = len(x) - self.needs_full_turn <= EXACT_POSITIONS
        self.allowance = Allowance.of(accuracy or (tolerance if exact else None), size)
        angle = table.angle_accuracy or math.degrees(self.allowance.limit / size)
        key = "" if self.allowance.binding and not table.angle_accuracy else "positions.angle_accuracy"
        self.angle_allowance = Allowance(angle, self.allowance.binding or bool(table.angle_accuracy), key)
        shares = np.linspace(0, 1, len(x))
        self.task = Guidance(
            size=size,
            wanted=self.places / size,
            turns=self.turns,
            arm=weight(self.allowance.limit / size, math.radians(angle)),
            shares=shares,
            untimed=(shares > 0) & (shares < 1),
            weights=np.ones(len(x)),
            span=math.tau if self.needs_full_turn else None,
            filled_in=shares < 0,
        )
        self.within = self.allowance.limit / size if self.angle_allowance.binding else math.inf

    def measure(self, design: Linkage, found: Linkages) -> Result:
        inputs = found.inputs
        places = design.positions(np.degrees(inputs))
        errors = abs(places["D"] - self.places)
        twists = np.degrees(abs(self.task.errors(found, places)[2] / self.task.arm))
        figures: dict[str, Figure] = {**error_figures("position", errors), "angle_error_max_deg": float(twists.max())}
        figures |= {f"position_{n}_input_deg": math.degrees(at) for n, at in enumerate(inputs[1:_MOST_LISTED], 2)}
        deviations = [
            worst("D misses the positions", errors, self.allowance, inputs, self.places),
            worst("The coupler misses their angles", twists, self.angle_allowance, inputs, self.places, "°"),
        ]
        return Result(deviations, figures)

    def sketches(self) -> list[Sketch]:
        """A flag for each position, whose pole stands on D and points along the body."""
        flag = self.task.size * np.array([0, 0.2, 0.15 + 0.04j, 0.13])
        flags = self.places[:, None] + unit(self.turns)[:, None] * flag
        return [Sketch("wanted", broken(flags)), Sketch("wanted", broken(self.places[:, None]))]
