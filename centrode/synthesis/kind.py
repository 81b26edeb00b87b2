"""The `synthesis` kind."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from centrode.advice import Change, refusal
from centrode.design import Design
from centrode.errors import CentrodeError, InputError
from centrode.fields import Length, Number, as_typed, rescaled, usual
from centrode.machine.order import Order
from centrode.model import Check, Mechanism, Sketch
from centrode.profiles.gears.sizes import Teeth
from centrode.profiles.linkages.tables import Load
from centrode.remedies.proposals import Fault
from centrode.settings import Plates
from centrode.synthesis.function_job import function_job
from centrode.synthesis.jobs import TOLERABLE, Job, Solution
from centrode.synthesis.limits import Limits
from centrode.synthesis.memory import remembered
from centrode.synthesis.path_job import PathJob
from centrode.synthesis.positions_job import PositionsJob
from centrode.synthesis.regions import corners
from centrode.synthesis.selection import Offers, Selection
from centrode.synthesis.tables import Area, Function, PathTable, Positions
from centrode.synthesis.topologies import Topology, topologies
from centrode.synthesis.trials import tried_remedy
from centrode.synthesis.wanted_path import wanted_path
from centrode.wording import listing, rounded_up

By = Literal["four-bar", "slider-crank", "six-bar", "gears", "cams"]
_EXACT: tuple[By, By] = ("gears", "cams")
_LIMITS = ("max_link", "min_link", "pivots", "keep_out", "min_transmission_angle", "roller_radius")
_PATH_PLAY = ["path_play_error_mm", "path_error_with_play_mm"]
_SHARED = {"units", "stock", "parts", "kit", "output", "plates", "load"}
# In sizes of the task: the longest link, the shortest, and a link's width beside a region to keep out of.
_USUAL_LONGEST, _USUAL_SHORTEST, _USUAL_WIDTH = 5, 1 / 12, 1 / 8
# In mm: the heads of two of a kit's smallest screws fit side by side.
_SHORTEST_IN_A_KIT = 12.0
# In mm. Gears and cams cannot shrink with a smaller path, and so neither can their links.
_LEAST_EXACT_SIZE = 60.0
# In degrees. A limit of 0 still allows no dead point.
_LEAST_TRANSMISSION = 1.0


class Synthesis(Design):
    """Finds the mechanism that traces a path, guides a body through positions, or generates a function."""

    model_config = ConfigDict(serialize_by_alias=True)

    kind: Literal["synthesis"] = "synthesis"
    by: By = "four-bar"
    """The kind of mechanism to find."""
    # Under another name here, since every design has a method `path`.
    path_table: PathTable | None = Field(None, alias="path")
    positions: Positions | None = None
    function: Function | None = None
    accuracy: Annotated[Number, Field(gt=0)] | None = None
    """The greatest error that is allowed: a length, or degrees for an output that turns."""
    min_transmission_angle: Annotated[Number, Field(ge=0, le=85)] = 30
    """In degrees, at every joint and all through the motion."""
    max_link: Length | None = None
    """The greatest distance between two joints of one link. Without it, five times the size of the task."""
    min_link: Length | None = None
    """The least such distance. Without it, a twelfth of the size of the task."""
    pivots: Area | None = None
    """The region for the fixed pivots: two opposite corners of a rectangle, or the corners of a polygon."""
    keep_out: Area | None = None
    """A region that no moving part may enter, given likewise."""
    full_turn: bool | None = None
    """Whether the crank must turn fully. Without it, it must for a path or a time ratio."""
    runners_up: Annotated[int, Field(ge=0, le=5, strict=True)] = 5
    """How many other linkages to offer."""
    effort: Annotated[Number, Field(ge=0.01, le=20)] = 1
    """Multiplies the number of starts, and about so the time."""
    seed: Annotated[int, Field(ge=0, lt=2**32, strict=True)] = 0
    """Picks the starts. The same seed gives the same result."""
    teeth: Teeth | None = None
    """Of the gears. Without a count or a module, 48, or as many more as it takes."""
    roller_radius: Length | None = None
    """Of the cams' rollers. Without it, 8 mm."""
    plates: Plates = usual(Plates)
    load: Load | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        tables = {"[path]": self.path_table, "[positions]": self.positions, "[function]": self.function}
        if sum(table is not None for table in tables.values()) != 1:
            raise ValueError(f"needs just one of the tables {listing(tables, 'or')}")
        for fault in self._contradictions():
            raise ValueError(fault)
        return self

    def _contradictions(self) -> Iterator[str]:
        function = self.function
        if self.min_link and self.max_link and self.min_link >= self.max_link:
            yield f"has min_link = {self.min_link:g}, which must be less than max_link, {self.max_link:g}"
        if self.by not in self._kinds():
            task = "[positions]" if not function else "function.stroke" if function.stroke else "function.output_swing"
            kinds = listing((f'"{by}"' for by in self._kinds()), "or")
            yield f'has {task}, which by = "{self.by}" cannot give. Set by = {kinds}'
        if self.by == "gears" and self.path_table and (self.path_table.step or self.path_table.timed):
            yield 'has a timed path, but with gears the cranks set the timing. Leave it untimed, or set by = "cams"'
        if self.by in _EXACT and (self.load or self.full_turn is False):
            yield f'has {"load" if self.load else "full_turn = false"}, which by = "{self.by}" does not take'
        for key, by in (("teeth", "gears"), ("roller_radius", "cams")):
            if getattr(self, key) and self.by != by:
                yield f'has {key}, which is for by = "{by}"'
        if function and function.time_ratio and self.accuracy:
            yield "has accuracy, but a time ratio is met exactly. Leave it out"

    def _kinds(self) -> list[By]:
        """Those that can do such a job, the simplest first."""
        if self.function:
            return ["slider-crank" if self.function.stroke else "four-bar", "six-bar"]
        return ["four-bar", "slider-crank", "six-bar", *(_EXACT if self.path_table else ())]

    def assemble(self) -> Mechanism:
        solution = self._solution()
        mechanism, limits = solution.assembled(), solution.limits
        regions = [
            Sketch("wanted", np.append(each, each[0])) for each in (limits.pivots, limits.keep_out) if each is not None
        ]
        lengths = {"max_link": limits.longest / self.unit, "min_link": limits.shortest / self.unit}
        return replace(
            mechanism,
            sketches=[*mechanism.sketches, *regions],
            design={**mechanism.design, **lengths, "full_turn": limits.full_turn},
        )

    def checked(self) -> Mechanism:
        """Warns where the play in the joints, which only the finished machine shows, exceeds the accuracy."""
        mechanism = super().checked()
        mechanism = replace(mechanism, checks=[_for_a_synthesis(check) for check in mechanism.checks])
        turns = self.function is not None and not self.function.stroke
        names = ["play_error_deg" if turns else "play_error_mm"] if self.function else _PATH_PLAY
        play, unit = max(mechanism.figures.get(name) or 0.0 for name in names), "°" if turns else " mm"
        if not self.accuracy or play <= (limit := self.accuracy * (1 if turns else self.unit)):
            return mechanism
        message = f"The play in the joints allows an error of {play:.3g}{unit}, where the accuracy is {limit:g}{unit}."
        remedy = "Take the play up with a spring or a weight, or use a closer fit."
        warning = Check("accuracy", "warn", message, play, limit, remedy, unit=unit.strip())
        return replace(mechanism, checks=[*mechanism.checks, warning])

    def measured(self, mechanism: Mechanism) -> Mechanism:
        return self._solution().measured(mechanism)

    def _order(self) -> Order:
        order = super()._order()
        if not self.keep_out:
            return order
        return replace(order, plates=self.plates.model_copy(update={"width": 2 * self._limits(self._job()).clearance}))

    def _whole_remedy(self, error: CentrodeError) -> Change | None:
        return tried_remedy(self, error)

    def _remedies(self, fault: Fault) -> Iterator[Change]:
        """More room for hardware, looser limits, a rounder path, and last of all other starts."""
        yield from super()._remedies(fault)
        design = self.in_mm()
        job = design._job()
        if self.by not in _EXACT:
            spacing = max(2 * design._limits(job).shortest, _SHORTEST_IN_A_KIT if self.kit else 0) / self.unit
            is_cramped = self.max_link and self.max_link < _USUAL_LONGEST * spacing
            yield {"min_link": rounded_up(spacing, 2), **({"max_link": None} if is_cramped else {})}
        yield {key: None for key in _LIMITS if key in self.model_fields_set}
        if self.by in _EXACT:
            yield {"accuracy": rounded_up(max(TOLERABLE * job.task.size / self.unit, 2 * (self.accuracy or 0)), 2)}
        yield {"seed": self.seed + 1}

    def _dimensions(self) -> dict[str, Any]:
        """Its numbers are the task, which no remedy is to scale or nudge."""
        return {}

    def _job(self) -> Job:
        accuracy = self.accuracy and self.accuracy * self.unit
        if self.function:
            return function_job(self.function, self.accuracy, self.unit)
        if self.positions:
            return PositionsJob(self.positions, accuracy, self.tolerance)
        assert self.path_table
        return PathJob(wanted_path(self, self.path_table), self.path_table.stretches or (), accuracy)

    def _limits(self, job: Job) -> Limits:
        size = job.task.size
        if job.needs_full_turn and self.full_turn is False:
            message = "full_turn = false: the task comes back to its start, which takes a full turn. Leave it out."
            raise InputError(message, change={"full_turn": None})
        reach = max(size, _LEAST_EXACT_SIZE) * (2 if self.by == "cams" else 1) if self.by in _EXACT else size
        longest = self.max_link or max(_USUAL_LONGEST * reach, 5 * (self.min_link or 0))
        room = max(3 * (self.plates.pin or 0), _SHORTEST_IN_A_KIT if self.kit or self.by in _EXACT else 0)
        width = self.plates.width or rounded_up(max(_USUAL_WIDTH * size, room), 2)
        shortest = self.min_link or min(max(_USUAL_SHORTEST * size, room), longest / 5)
        if self.function and not self.function.stroke and not shortest <= size <= longest:
            fault = f"function.frame: {size:g} mm is not between min_link and max_link, {shortest:g} to {longest:g} mm."
            raise refusal(fault, {"max_link" if size > longest else "min_link": None}, error=InputError)
        return Limits(
            math.radians(max(self.min_transmission_angle, _LEAST_TRANSMISSION)),
            shortest,
            longest,
            job.needs_full_turn or (bool(self.path_table) if self.full_turn is None else self.full_turn),
            corners(self.pivots),
            corners(self.keep_out),
            width / 2,
        )

    def _solution(self) -> Solution:
        job = self._job()
        return remembered(partial(self._solved, job), self.model_dump_json(), self._file, job.task)

    def _solved(self, job: Job) -> Solution:
        if self.by in _EXACT:
            assert isinstance(job, PathJob)
            return self._traced(job, self._limits(job))
        return self._offers(job, self._topologies())

    def _topologies(self) -> list[Topology]:
        return topologies(self.by, traces=not self.function, slides=bool(self.function and self.function.stroke))

    def _offers(self, job: Job, kinds: Sequence[Topology]) -> Offers:
        limits = self._limits(job)
        typed = rescaled(self, given=1 / self.unit if self._in_mm else 1, default=1 / self.unit)
        shared = typed.model_dump(mode="json", include=_SHARED, exclude_unset=True, exclude_none=True)
        if self.keep_out:
            shared["plates"] = {**shared.get("plates", {}), "width": 2 * limits.clearance / self.unit}
        selection = Selection(self, shared, job, limits)
        return selection.searched(kinds, 1 + self.runners_up, seed=self.seed, effort=self.effort)

    def _traced(self, job: PathJob, limits: Limits) -> Solution:
        from centrode.synthesis.exact.tracing import Tracing

        assert self.path_table
        tracing = Tracing(self, job, limits, self.path_table.closed, self.accuracy and self.accuracy * self.unit)
        if self.by == "gears":
            return tracing.by_gears(as_typed(self.teeth) if self.teeth else {}, seed=self.seed, effort=self.effort)
        return tracing.by_cams(self.roller_radius, seed=self.seed, effort=self.effort)


def _for_a_synthesis(check: Check) -> Check:
    """A linkage's own remedy may move a joint, which here only the search can do."""
    fields = {field.alias or name for name, field in Synthesis.model_fields.items()}
    return check if all(key.partition(".")[0] in fields for key in check.change) else replace(check, change={})
