"""The search for one change with which a refused design builds.

A check knows the remedy of its own fault, but not whether another fault hides behind it, and some faults have no
remedy that can be worked out. So changes are tried on the whole design: first the refusal's own, as a designer would
follow it, and then those that the kind proposes. Only a change that has been built is given.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from itertools import combinations, islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from centrode.advice import Change, Deferral, deferred, instruction, trials_allowed
from centrode.errors import CentrodeError, MechanismError
from centrode.fields import Distance
from centrode.inputs.formula import Formula
from centrode.model import Check, Mechanism
from centrode.wording import rounded_down, rounded_up

if TYPE_CHECKING:
    from centrode.design import Design

# Counts rather than a time limit, so that every machine gives the same advice. They keep it to a few seconds.
_MOST_BUILDS, _MOST_ANALYSES, _DEEPEST = 12, 120, 4
_ENLARGEMENTS = (1.5, 2.5, 4, 8)
# In mm: the pivots of one link need about this much between them for the smallest hardware of a kit.
_KIT_SPACING = 12
_FACTORS = ((0.8, 1.25), (0.6, 1.6), (0.35, 2.5))
_TURNS_DEG = (20, 45, 90)
_ANGLES = ("angle", "position", "phase", "orientation")
# Of the changes of one size that let the design move, so many are built.
_BEST_OF_A_SIZE = 2


class Fault(NamedTuple):
    """What a kind needs to know of a refusal, to propose changes."""

    error: CentrodeError
    moves: bool
    """Whether the motion is sound, so that only the parts are at fault."""
    enlargements: Sequence[float]
    """The factors by which it is worth trying a larger machine."""


def add_whole_remedy(design: Design, error: CentrodeError) -> None:
    """Makes the error's `change` one with which the design builds, if any is found, and says so in its message."""
    change = design._whole_remedy(error) if trials_allowed() else None
    if not change or change == error.change:
        return
    sentence = f"The whole design builds if you {instruction(change)}."
    error.change = dict(change)
    if isinstance(error, MechanismError) and failures_of(error):
        mechanism, first = error.mechanism, failures_of(error)[0]
        if first.change != change:
            mended = replace(first, remedy=f"{first.remedy} {sentence}".strip(), change=change)
            error.mechanism = replace(mechanism, checks=[mended if c is first else c for c in mechanism.checks])
            error.args = (str(refusal_of(error.mechanism)),)
    else:
        error.args = (f"{error} {sentence}",)


def refusal_of(mechanism: Mechanism) -> MechanismError:
    """Its `change` joins those of the failed checks, if each has one."""
    failures = mechanism.failures
    joined: dict[str, Any] = {}
    for check in reversed(failures) if all(check.change for check in failures) else ():
        joined.update(check.change)
    return MechanismError("\n".join(map(str, failures)), mechanism=mechanism, change=joined)


def searched_remedy(design: Design, error: CentrodeError) -> Change | None:
    return _Search().whole_remedy(design, error)


class _Search:
    def __init__(self) -> None:
        self.builds, self.analyses = _MOST_BUILDS, _MOST_ANALYSES
        self.tried: list[dict[str, Any]] = []
        self.known: set[str] = set()
        """The codes of the checks whose own advice has been had."""

    def whole_remedy(self, design: Design, error: CentrodeError, depth: int = _DEEPEST) -> Change | None:
        self.known |= _codes(error)
        if error.change and (found := self._followed(design, error.change, depth, advised=True)):
            return found
        moves = self._faults(design) is not None
        for change in design._remedies(Fault(error, moves, _enlargements(error))):
            if found := self._tried(design, change, depth, moved=moves):
                return found
        for changes in _nudges(design._dimensions()):
            for change in islice(self._ranked(design, changes), _BEST_OF_A_SIZE):
                if found := self._followed(design, change, depth if not moves else 0):
                    return found
        return None

    def _tried(self, design: Design, change: Change, depth: int, *, moved: bool) -> Change | None:
        """Once a change lets a design move, the faults of its parts are new ones, and are sought out in turn."""
        if not change or not (moved or any(self._ranked(design, [change]))):
            return None
        return self._followed(design, change, 0 if moved else depth)

    def _followed(self, design: Design, change: Change, depth: int, *, advised: bool = False) -> Change | None:
        """The change, with whatever more it needs. At depth 0, only the changes that come with a refusal are added."""
        try:
            trial = design.with_changes(change)
        except CentrodeError:
            return None
        if self.builds <= 0 or (typed := trial._typed()) in self.tried:
            return None
        self.builds -= 1
        self.tried.append(typed)
        with nullcontext(Deferral()) if advised else deferred() as trials:
            error = _refusal(trial)
        if error is None:
            return change
        if trials.pending and _codes(error) and not _codes(error) & self.known:
            # The first faults are gone. Advice on the new ones takes trials of its own, so it is sought only once.
            self.known |= _codes(error)
            error = _refusal(trial) or error
        if depth:
            more = self.whole_remedy(trial, error, depth - 1)
        else:
            is_new = error.change and not error.change.keys() & change.keys()
            more = self._followed(trial, error.change, 0) if is_new else None
        return {**change, **more} if more else None

    def _ranked(self, design: Design, changes: Iterable[Change]) -> Iterator[Change]:
        """Those with which the design moves, the one with the fewest warnings first."""
        found = []
        for change in changes if self.builds > 0 else ():
            if self.analyses > 0:
                self.analyses -= 1
                if (faults := self._faults(design, change)) is not None:
                    found.append((len(faults), change))
        return (change for _, change in sorted(found, key=lambda each: each[0]))

    @staticmethod
    def _faults(design: Design, change: Change | None = None) -> list[Check] | None:
        """The warnings that need no outline, or None if the design fails before it has parts."""
        try:
            with deferred(), np.errstate(all="ignore"):
                checks = design.with_changes(change or {}).analyse().checks
        except CentrodeError:
            return None
        return None if any(c.status == "fail" for c in checks) else [c for c in checks if c.status == "warn"]


def _enlargements(error: CentrodeError) -> list[float]:
    """Those that would leave two pivots of one link too close for a kit are passed over, since each costs a build."""
    scheme = error.mechanism.scheme if isinstance(error, MechanismError) and error.mechanism else None
    pairs = combinations(scheme.pivots if scheme else (), 2)
    spacings = [abs(a.at[body] - b.at[body]) for a, b in pairs for body in a.at.keys() & b.at.keys()]
    least = _KIT_SPACING / min((spacing for spacing in spacings if spacing > 1e-6), default=math.inf)
    return [rounded_up(times * max(least / _ENLARGEMENTS[0], 1), 2) for times in _ENLARGEMENTS]


def _refusal(design: Design) -> CentrodeError | None:
    try:
        design.build()
    except CentrodeError as error:
        return error
    return None


def failures_of(error: CentrodeError) -> list[Check]:
    return list(error.mechanism.failures) if isinstance(error, MechanismError) and error.mechanism else []


def _codes(error: CentrodeError) -> set[str]:
    return {check.code for check in failures_of(error)}


def lighter_loads(load: Mapping[str, Any], strength: Check) -> Iterator[Change]:
    """Stresses grow with a force, or with its root in a contact, and with the square of the speed."""
    safety = (strength.limit or 0) / (strength.value or 1)
    for share in (0.9 * safety, 0.8 * safety**2):
        factors = dict.fromkeys(("force", "torque", "driven_torque", "mass", "inertia"), share) | {"rpm": share**0.5}
        yield {f"load.{key}": _lessened(load[key], factors[key]) for key in factors if load.get(key)}


def _lessened(load: float | Formula, share: float) -> float | str:
    text = load.text if isinstance(load, Formula) else str(load)
    try:
        return rounded_down(float(text) * share, 2)
    except ValueError:
        return f"{rounded_down(share, 2):g}*({text})"


def entries(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value of a design by its dotted key. A point, or any other list of numbers, is one value."""
    for name, value in table.items():
        if isinstance(value, Mapping):
            yield from entries(value, f"{prefix}{name}.")
        elif isinstance(value, list) and any(isinstance(each, Mapping) for each in value):
            yield from entries({f"{name}[{n}]": each for n, each in enumerate(value, 1)}, prefix)
        else:
            yield f"{prefix}{name}", value


def scaled(dimensions: Mapping[str, Any], times: float) -> dict[str, Any]:
    """Every length among these dotted keys, multiplied. No rounding, since lengths may have to add up exactly."""

    def walk(value: Any) -> Any:
        if isinstance(value, list):
            return [walk(each) for each in value]
        return float(f"{value * times:.12g}") if isinstance(value, Distance) else value

    return {key: new for key, value in dimensions.items() if (new := walk(value)) != value}


def _nudges(dimensions: Mapping[str, Any]) -> Iterator[list[Change]]:
    """Changes of one number each, in groups from the least to the greatest."""
    numbers = dict(_numbers(dimensions))
    for factors, turn in zip(_FACTORS, _TURNS_DEG, strict=True):
        changes: list[Change] = []
        for key, value in numbers.items():
            if key.endswith(_ANGLES):
                changes += [{key: round(value + way * turn, 6)} for way in (1, -1)]
            elif value:
                changes += [{key: float(f"{value * factor:.3g}")} for factor in factors]
        yield changes


def _numbers(dimensions: Mapping[str, Any]) -> Iterator[tuple[str, float]]:
    for key, value in dimensions.items():
        if isinstance(value, float):
            yield key, value
        elif isinstance(value, list) and all(isinstance(each, Distance) for each in value):
            yield from ((f"{key}[{n}]", each) for n, each in enumerate(value, 1))
