"""Works out the figures of every design in a sweep. One that fails is recorded with its reason, and the rest go on."""

from __future__ import annotations

import itertools
import math
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from centrode import plugins
from centrode.design import Design, from_data
from centrode.errors import InputError, MechanismError
from centrode.geometry.jet import Array
from centrode.inputs.design_file import changed
from centrode.model import Analysis, Check, Status
from centrode.sweep.ranges import Range
from centrode.sweep.workers import in_parallel
from centrode.wording import nearest

# Reasons for designs that never reach their checks.
INVALID, CANNOT_WORK, FAULT = "invalid", "cannot-work", "fault"
_PROBES, _ENOUGH_PROBES = 25, 3


class Reason(NamedTuple):
    status: Status
    code: str
    message: str


class Outcome(NamedTuple):
    """One design: a value or NaN for each figure, and what is wrong with it, failures first."""

    values: tuple[float, ...]
    reasons: tuple[Reason, ...] = ()
    lacks: Mapping[str, str] | None = None
    """Each figure that it does not have as a number, with advice. None if it never came to figures."""
    notes: tuple[str, ...] = ()

    @property
    def status(self) -> Status:
        return self.reasons[0].status if self.reasons else "pass"


@dataclass(frozen=True, eq=False)
class Sweep:
    """`data` is the design file's tables, and `file` where its data files are looked for."""

    data: Mapping[str, Any]
    file: Path
    ranges: Sequence[Range]
    figures: Sequence[str]

    @cached_property
    def points(self) -> list[tuple[float, ...]]:
        """The values of the keys for each design. The last key changes fastest."""
        return list(itertools.product(*(values for _, values in self.ranges)))

    def run(self, advance: Callable[[int], None] = lambda count: None) -> Results:
        """`advance` is told of each batch of designs that is done."""
        if not isinstance(self.data.get("kind"), str):
            from_data(self.data, self.file)  # For its message.
        keys = [key for key, _ in self.ranges]
        changed(self.data, dict.fromkeys(keys, 0))
        trial = _Trial(plugins.find(plugins.KINDS, self.data["kind"]), self.data, self.file, keys, self.figures)
        known, seconds = self._probe(trial)
        advance(len(known))
        rest = iter(in_parallel(trial, [point for point in self.points if point not in known], seconds, advance))
        outcomes = [known.get(point) or next(rest) for point in self.points]
        _require_figures(self.figures, outcomes)
        if all(outcome.reasons and outcome.reasons[0].code == INVALID for outcome in outcomes):
            raise InputError(f"No design of the sweep is valid. In the first:\n{outcomes[0].reasons[0].message}")
        for note in dict.fromkeys(note for outcome in outcomes for note in outcome.notes):
            warnings.warn(note, stacklevel=2)
        return Results(self, outcomes)

    def _probe(self, trial: _Trial) -> tuple[dict[tuple[float, ...], Outcome], float]:
        """A few designs from all over the sweep, to refuse a misspelt name at once; and the time that one takes."""
        known: dict[tuple[float, ...], Outcome] = {}
        times = []
        for step in range(_PROBES):
            point = self.points[int((0.5 + step * 0.618) % 1 * len(self.points))]
            if point in known:
                continue
            started = time.perf_counter()
            outcome = known[point] = trial(point)
            if outcome.reasons and ": unknown key." in outcome.reasons[0].message:
                raise InputError(outcome.reasons[0].message)
            if outcome.lacks is not None:
                times.append(time.perf_counter() - started)
                if not outcome.lacks or len(times) == _ENOUGH_PROBES:
                    break
        _require_figures(self.figures, list(known.values()))
        return known, min(times, default=0.01)


def _require_figures(figures: Sequence[str], outcomes: Sequence[Outcome]) -> None:
    lacks = [outcome.lacks for outcome in outcomes if outcome.lacks is not None]
    for name in figures:
        if lacks and all(name in each for each in lacks):
            raise InputError(f"--figure {name}: {lacks[0][name]}")


@dataclass(frozen=True, eq=False)
class Results:
    sweep: Sweep
    outcomes: Sequence[Outcome]
    """In the order of the sweep's points."""

    def grid(self, figure: str) -> Array:
        """A figure's values, with a row for each value of the first key and a column for each of the second."""
        place = self.sweep.figures.index(figure)
        return self.shaped([outcome.values[place] for outcome in self.outcomes])

    def shaped(self, items: Sequence[object]) -> Array:
        return np.array(items).reshape(len(self.sweep.ranges[0].values), -1)


@dataclass(frozen=True, eq=False)
class _Trial:
    """Sent to each process. It holds the kind's class, because looking that up takes longer than most analyses."""

    kind: type[Design]
    data: Mapping[str, Any]
    file: Path
    keys: Sequence[str]
    figures: Sequence[str]

    def __call__(self, point: tuple[float, ...]) -> Outcome:
        with warnings.catch_warnings(record=True) as caught, np.errstate(all="ignore"):
            warnings.simplefilter("always", UserWarning)
            try:
                outcome = self._measured(point)
            except InputError as error:
                outcome = self._refused(INVALID, str(error))
            except MechanismError as error:
                outcome = self._unworkable(error, ())
            except Exception as error:  # One design's fault must not cost the user all the others.
                note = "Some designs met a fault in Centrode or a plugin. `centrode check --debug` on one shows where."
                return self._refused(FAULT, repr(error))._replace(notes=(note,))
        return outcome._replace(notes=tuple(str(warning.message) for warning in caught))

    def _measured(self, point: tuple[float, ...]) -> Outcome:
        design = self.kind(**changed(self.data, dict(zip(self.keys, point, strict=True))))
        design._file = self.file
        analysis = design.in_mm().analyse()
        # By name alone, since a kind may work out a figure only when it is read.
        if set(self.figures) <= set(analysis.figures):
            return self._outcome(analysis)
        try:
            mechanism = design.build(force=True)
        except MechanismError as error:
            return self._unworkable(error, analysis.checks)
        return self._outcome(Analysis(mechanism.figures, mechanism.checks))

    def _unworkable(self, error: MechanismError, checks: Sequence[Check]) -> Outcome:
        """A failed check names the cause better than the error can."""
        refused = self._refused(CANNOT_WORK, str(error))
        checked = refused._replace(reasons=_reasons(error.mechanism.checks if error.mechanism else checks))
        return checked if checked.status == "fail" else refused

    def _outcome(self, analysis: Analysis) -> Outcome:
        names = set(analysis.figures)
        found = {name: analysis.figures[name] for name in self.figures if name in names}
        lacks = {name: f"there is no such figure. {nearest(name, names)}" for name in self.figures if name not in names}
        lacks |= {
            name: f"this is a word, {value!r}, not a number." for name, value in found.items() if isinstance(value, str)
        }
        values = [found.get(name) for name in self.figures]
        numbers = [math.nan if value is None or isinstance(value, str) else float(value) for value in values]
        return Outcome(tuple(numbers), _reasons(analysis.checks), lacks)

    def _refused(self, code: str, message: str) -> Outcome:
        return Outcome((math.nan,) * len(self.figures), (Reason("fail", code, message),))


def _reasons(checks: Sequence[Check]) -> tuple[Reason, ...]:
    found = [Reason(check.status, check.code, str(check)) for check in checks if check.status != "pass"]
    return tuple(sorted(found, key=lambda reason: reason.status != "fail"))
