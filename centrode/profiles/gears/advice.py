"""Finds the tooth count, the profile shift or the gentler motion that would end a fault."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

from centrode.errors import CentrodeError
from centrode.model import Check, Mechanism
from centrode.profiles.gears.teeth import Teeth
from centrode.profiles.gears.toothing import Toothing
from centrode.wording import listing, rounded_down, rounded_up

Change: TypeAlias = dict[str, Any]
"""New values of keys under `[teeth]`, and perhaps a `swing` for the pitch law."""

GENTLER = (0.7, 0.5, 0.3, 0.15)
_CURABLE = {"collision", "play", "drive", "one-piece", "tolerance"}
_MORE_TEETH = (1.15, 1.3, 1.5, 2, 3, 5)
_USUAL_FORM: Change = dict.fromkeys(("addendum", "dedendum", "fillet", "backlash"))
_FORMS: list[Change] = [
    _USUAL_FORM,
    *({"profile_shift": shift} for shift in (0.2, -0.2, 0.4, -0.4, 0.6, -0.6)),
    *({"pressure_angle": angle} for angle in (20, 25, 30)),
]
# These two keep a refusal to a few seconds, since each trial is a build.
_LARGEST_TRIAL = 600
_TRIALS_OF_A_SORT = 2


class Trial(NamedTuple):
    """A changed design whose contact ratio is 1 or more, ready to be checked."""

    teeth: int
    build: Callable[[], Mechanism]


@dataclass(frozen=True)
class Advisor:
    teeth: Teeth
    multiple: int
    """What the driver's count must be a multiple of, for the mate's to be whole."""
    trial: Callable[[Teeth, float], Trial | None]
    """From other teeth, and a factor for the swing of the pitch law."""

    def advised(self, mechanism: Mechanism, toothing: Toothing) -> Mechanism:
        """With tried values in the remedies of the teeth's faults, and computed ones in those of undercuts."""
        cure = self.cure() if any(map(_needs_cure, mechanism.checks)) else ""
        checks = []
        for check in mechanism.checks:
            if _needs_cure(check):
                check = replace(check, remedy=cure)
            elif check.status == "warn" and check.code == "undercut":
                check = replace(check, remedy=self._against_undercut(toothing))
            checks.append(check)
        return replace(mechanism, checks=checks)

    def cure(self) -> str:
        """The motion is what the designer wants, so a gentler one is offered only if no other teeth will do."""
        found = [self._first_that_builds(map(self._finer, _MORE_TEETH)), self._first_that_builds(_FORMS)]
        for teeth in ({}, self._finer(2), self._finer(4)):
            if not any(found):
                found = [self._first_that_builds(teeth | {"swing": swing} for swing in GENTLER)]
        if not any(found):
            return "No other count, shift or pressure angle that was tried helps: change the shape or the turns."
        return f"That ends with {', or with '.join(filter(None, found))}."

    def _first_that_builds(self, changes: Iterable[Change]) -> str:
        left = _TRIALS_OF_A_SORT
        for change in changes:
            teeth = self.teeth.model_copy(update={key: value for key, value in change.items() if key != "swing"})
            try:
                trial = (teeth != self.teeth or "swing" in change) and self.trial(teeth, change.get("swing", 1.0))
                if not trial:
                    continue
                if trial.teeth <= _LARGEST_TRIAL and not any(map(_needs_cure, trial.build().checks)):
                    return _worded(change)
            except CentrodeError:
                continue
            if not (left := left - 1):
                break
        return ""

    def _finer(self, times: float) -> Change:
        """So many times the teeth on the same shapes."""
        count = self.teeth.count
        if count is None:
            return {"module": rounded_down((self.teeth.module or 0) / times, 2)}
        if isinstance(count, int):
            return {"count": math.ceil(count * times / self.multiple) * self.multiple}
        common = math.gcd(*count)
        return {"count": tuple(each // common * math.ceil(common * times) for each in count)}

    def _against_undercut(self, toothing: Toothing) -> str:
        times, least, most = toothing.against_undercut()
        shift = rounded_up(least, 2) if least > self.teeth.profile_shift else rounded_down(most, 2)
        choices = [self._finer(times), *[{"profile_shift": shift}] * (least <= shift <= most and abs(shift) <= 0.7)]
        return f"It weakens their roots. There is none with {', or with '.join(map(_worded, choices))}."


def gentler_by(swing: float) -> str:
    return f"the pitch law's swing about its mean multiplied by {swing:g}"


def _needs_cure(check: Check) -> bool:
    if check.code == "contact-ratio":
        return (check.value or 0) < 1
    return check.status == "fail" and check.code in _CURABLE


def _worded(change: Change) -> str:
    if change is _USUAL_FORM:
        return f"the usual {listing(change)}"
    return listing(
        gentler_by(value) if key == "swing" else f"teeth.{key} = {list(value) if isinstance(value, tuple) else value}"
        for key, value in change.items()
    )
