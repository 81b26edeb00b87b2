"""Finds the tooth count or the profile shift that would end a fault."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from centrode.mechanism import Mechanism
from centrode.profiles.gears.teeth import MOST_TEETH, Teeth
from centrode.profiles.gears.toothing import Toothing
from centrode.wording import rounded_down, rounded_up

_CURABLE = {"contact-ratio", "collision", "play", "drive", "one-piece", "tolerance"}
_MORE_TEETH = (1.15, 1.3, 1.5, 2, 3, 5)
_SHIFTS = (0.2, -0.2, 0.4, -0.4, 0.6, -0.6)
# Each trial is a build, so larger pairs are not tried.
_LARGEST_TRIAL = 800


@dataclass(frozen=True)
class Advisor:
    teeth: Teeth
    builds: Callable[[Teeth], bool]

    def on_refusal(self) -> str:
        change = self._first_that_builds(map(self._finer, _MORE_TEETH))
        return f"It builds with {change}." if change else ""

    def advised(self, mechanism: Mechanism, toothing: Toothing) -> Mechanism:
        """With tried values in the remedies of the teeth's failures, and computed ones in those of undercuts."""
        cure = ""
        if any(check.code in _CURABLE for check in mechanism.failures):
            cure = self._cure(max(len(teeth.numbers) for teeth in toothing.cut.wheels))
        checks = []
        for check in mechanism.checks:
            if check.status == "fail" and check.code in _CURABLE:
                check = replace(check, remedy=cure)
            elif check.status == "warn" and check.code == "undercut":
                check = replace(check, remedy=self._against_undercut(toothing))
            checks.append(check)
        return replace(mechanism, checks=checks)

    def _cure(self, teeth: int) -> str:
        if teeth > _LARGEST_TRIAL:
            return "Try other tooth proportions, or a gentler motion."
        shapes: list[dict[str, Any]] = [{"profile_shift": shift} for shift in _SHIFTS]
        shapes += [{"pressure_angle": angle} for angle in (20, 25) if angle != self.teeth.pressure_angle]
        shapes += [dict.fromkeys(("addendum", "dedendum", "fillet", "backlash"))]
        more = (self._finer(times) for times in _MORE_TEETH if times * teeth <= _LARGEST_TRIAL)
        found = [change for change in (self._first_that_builds(more), self._first_that_builds(iter(shapes))) if change]
        if found:
            return f"It builds with {', or with '.join(found)}."
        return "No tooth count or profile shift that was tried helps: the wheels need a gentler motion, or more room."

    def _first_that_builds(self, changes: Iterator[dict[str, Any]]) -> str:
        for change in changes:
            teeth = self.teeth.model_copy(update=change)
            if teeth != self.teeth and self.builds(teeth):
                return _worded(change)
        return ""

    def _finer(self, times: float) -> dict[str, Any]:
        """So many times the teeth on the same shapes."""
        count = self.teeth.count
        if count is None:
            return {"module": rounded_down((self.teeth.module or 0) / times, 2)}
        if isinstance(count, int):
            return {"count": min(math.ceil(count * times / 2) * 2, MOST_TEETH)}
        common = math.gcd(*count)
        return {"count": tuple(each // common * math.ceil(common * times) for each in count)}

    def _against_undercut(self, toothing: Toothing) -> str:
        rack, (first, second) = toothing.rack, toothing.undercut_depths()
        times = max((rack.form - toothing.shift) / first, (rack.form + toothing.shift) / second)
        least, most = (rack.form - first) / rack.module, (second - rack.form) / rack.module
        shift = rounded_up(least, 2) if least > self.teeth.profile_shift else rounded_down(most, 2)
        choices = [self._finer(times), *[{"profile_shift": shift}] * (least <= shift <= most and abs(shift) <= 0.7)]
        return f"It weakens their roots. There is none with {', or with '.join(map(_worded, choices))}."


def _worded(change: dict[str, Any]) -> str:
    (key, value), *others = change.items()
    if others:
        return f"the usual {', '.join(change)}"
    return f"teeth.{key} = {list(value) if isinstance(value, tuple) else value}"
