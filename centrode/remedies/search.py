"""The search for one change with which a refused design builds.

A check knows the remedy of its own fault, but not whether another fault hides behind it, and some faults have no
remedy that can be worked out. So changes are tried on the whole design: first the refusal's own, as a designer would
follow it, and then those that the kind proposes. Only a change that has been built is given.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from centrode.advice import Change, Deferral, deferred, instruction, trials_allowed
from centrode.errors import CentrodeError, InputError, MechanismError
from centrode.inputs.notes import collected_notes
from centrode.model import Check, Mechanism
from centrode.remedies.proposals import Fault, failures_of, part_of, single_changes

if TYPE_CHECKING:
    from centrode.design import Design

# The counts keep a usual search to a few seconds, and give the same advice on every machine.
_MOST_BUILDS, _MOST_ANALYSES, _DEEPEST = 12, 120, 4
# Only a design whose every build is slow comes to this, such as one that smooths a drawing.
_MOST_SECONDS = 30
# Of the changes of one size that let the design move, so many are built.
_BEST_OF_A_SIZE = 2
_HALVINGS = 2


def refusal_of(mechanism: Mechanism) -> MechanismError:
    """Its `change` joins those of the failed checks, if each has one."""
    failures = mechanism.failures
    joined: dict[str, Any] = {}
    if all(check.change for check in failures):
        for check in reversed(failures):
            joined.update(check.change)
    return MechanismError("\n".join(map(str, failures)), mechanism=mechanism, change=joined)


def add_whole_remedy(design: Design, error: CentrodeError) -> None:
    """Makes the error's `change` one with which the design builds, if any is found, and says so in its message."""
    with collected_notes():  # The notes of a trial are not the design's.
        change = design._whole_remedy(error) if trials_allowed() else None
    if not change:
        return
    failures = failures_of(error)
    is_news = change != (failures[0].change if failures else error.change)
    sentence = f" The whole design builds if you {instruction(change)}." if is_news else ""
    error.change = dict(change)
    if isinstance(error, MechanismError) and failures:
        mended = replace(failures[0], remedy=(failures[0].remedy + sentence).strip(), change=change)
        checks = [mended if check is failures[0] else check for check in error.mechanism.checks]
        error.mechanism = replace(error.mechanism, checks=checks)
        error.args = refusal_of(error.mechanism).args
    else:
        error.args = (f"{error}{sentence}",)


def searched_remedy(design: Design, error: CentrodeError) -> Change | None:
    return _Search().whole_remedy(design, error, _DEEPEST)


class _Search:
    def __init__(self) -> None:
        self.builds, self.analyses = _MOST_BUILDS, _MOST_ANALYSES
        self.deadline = time.process_time() + _MOST_SECONDS
        self.tried: list[dict[str, Any]] = []
        self.met: set[str] = set()
        """The refusals that have been followed up. A change that leads to one of them again has done nothing."""
        self.known: set[str] = set()
        """The codes of the checks whose own advice has been had."""

    @property
    def is_spent(self) -> bool:
        return self.builds <= 0 or time.process_time() > self.deadline

    def whole_remedy(self, design: Design, error: CentrodeError, depth: int) -> Change | None:
        if str(error) in self.met:
            return None
        self.met.add(str(error))
        self.known |= _codes(error)
        if error.change and (found := self._followed(design, error.change, depth, advised=True)):
            return found
        fault = Fault(error, moves=_warnings(design, {}) is not None)
        # Once a change lets a design move, the faults of its parts are new ones, and are sought out in turn.
        depth = 0 if fault.moves else depth
        for change in self._changes(design, fault):
            if found := self._followed(design, change, depth):
                return self._least(design, found) if fault.moves and found == change else found
        return None

    def _least(self, design: Design, change: Change) -> Change:
        """The proposals grow in large steps, and a small machine is usually meant to stay small."""
        low, high, least = 0.0, 1.0, change
        for _ in range(_HALVINGS):
            if self.is_spent or not (smaller := part_of(change, design._dimensions(), middle := (low + high) / 2)):
                break
            with deferred():
                builds = refusal_with(design, smaller) is None
            low, high, least = (low, middle, smaller) if builds else (middle, high, least)
        return least

    def _changes(self, design: Design, fault: Fault) -> Iterator[Change]:
        """No change of size mends a misspelt name or a file that cannot be read."""
        is_input = isinstance(fault.error, InputError)
        if is_input and fault.moves:
            return
        for change in filter(None, design._remedies(fault)):
            yield from [change] if is_input or fault.moves else self._ranked(design, [change])
        for changes in () if is_input else single_changes(design._dimensions()):
            yield from islice(self._ranked(design, changes), _BEST_OF_A_SIZE)

    def _followed(self, design: Design, change: Change, depth: int, *, advised: bool = False) -> Change | None:
        """The change, with whatever more it needs. At depth 0, only the changes that come with a refusal are added."""
        try:
            trial = design.with_changes(change)
        except CentrodeError:
            return None
        if self.is_spent or (typed := trial._typed()) in self.tried:
            return None
        self.builds -= 1
        self.tried.append(typed)
        with nullcontext(Deferral()) if advised else deferred() as trials:
            error = refusal_with(design, change)
        if error is None:
            return change
        if trials.pending and _codes(error) and not _codes(error) & self.known:
            # The first faults are gone. Advice on the new ones takes trials of its own, so it is sought only once.
            self.known |= _codes(error)
            error = refusal_with(design, change) or error
        if depth:
            more = self.whole_remedy(trial, error, depth - 1)
        else:
            is_new = error.change and not error.change.keys() & change.keys()
            more = self._followed(trial, error.change, 0) if is_new else None
        return {**change, **more} if more else None

    def _ranked(self, design: Design, changes: Iterable[Change]) -> Iterator[Change]:
        """Those with which the design moves, the one with the fewest warnings first."""
        found = []
        for change in changes:
            if self.analyses > 0 and not self.is_spent:
                self.analyses -= 1
                if (warnings := _warnings(design, change)) is not None:
                    found.append((len(warnings), change))
        return (change for _, change in sorted(found, key=lambda each: each[0]))


def _warnings(design: Design, change: Change) -> list[Check] | None:
    """Those that need no outline, or None if the changed design fails before it has parts."""
    try:
        with deferred(), np.errstate(all="ignore"):
            checks = design.with_changes(change).analyse().checks
    except CentrodeError:
        return None
    faults = [check for check in checks if check.status != "pass"]
    return None if any(check.status == "fail" for check in faults) else faults


def refusal_with(design: Design, change: Change) -> CentrodeError | None:
    """None if the changed design builds."""
    try:
        design.with_changes(change).build()
    except CentrodeError as error:
        return error
    return None


def _codes(error: CentrodeError) -> set[str]:
    return {check.code for check in failures_of(error)}
