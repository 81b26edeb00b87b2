"""The change with which a refused synthesis builds.

A trial may be a whole search, so only a few are made, and a slow search is tried at a low `effort`. That effort is
then part of the change, which is thus the one that was tried.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from centrode.advice import Change, deferred
from centrode.errors import CentrodeError, InputError
from centrode.remedies.proposals import Fault, failures_of
from centrode.remedies.search import refusal_with

if TYPE_CHECKING:
    from centrode.synthesis.kind import Synthesis

# Counts rather than a time limit, so that every machine gives the same advice.
_MOST_BUILDS = 5
_SIX_BAR_EFFORT = 0.03
# Each form of six-bar takes about as long as a whole search for a four-bar.
_SIX_BAR_FORMS = 2


def tried_remedy(design: Synthesis, error: CentrodeError) -> Change | None:
    """A kind of mechanism that meets the accuracy comes before a change that asks for less."""
    failures = failures_of(error)
    only_misses = bool(failures) and all(check.code == "accuracy" for check in failures)
    with deferred():
        if only_misses and (change := _better_kind(design)):
            return change
        return _first_that_builds(design, _proposals(design, error, searches_again=not only_misses))


def _better_kind(design: Synthesis) -> Change | None:
    if design.by in ("gears", "cams"):
        return None
    six_bar = {"by": "six-bar", **_low_effort(design)}
    if design.path_table and not design.load and design.full_turn is not False:
        # Cams trace any path, but a six-bar is the simpler machine, and so gets one try.
        if design.by != "six-bar" and _six_bar_works(design, six_bar, forms=1):
            return six_bar
        return {"by": "cams"} if _refusal(design, {"by": "cams"}) is None else None
    return six_bar if design.by != "six-bar" and _six_bar_works(design, six_bar, forms=_SIX_BAR_FORMS) else None


def _low_effort(design: Synthesis) -> Change:
    return {"effort": _SIX_BAR_EFFORT} if design.effort > _SIX_BAR_EFFORT else {}


def _six_bar_works(design: Synthesis, change: Change, *, forms: int) -> bool:
    """The whole search fits each form just as this does, and takes the best of them that works."""
    trial = design.with_changes({**change, "runners_up": 0}).in_mm()
    for topology in trial._topologies()[:forms]:
        with suppress(CentrodeError), np.errstate(all="ignore"):
            if trial._offers(trial._job(), [topology]).works:
                return True
    return False


def _proposals(design: Synthesis, error: CentrodeError, *, searches_again: bool) -> Iterator[Change]:
    """The refusal's own change, and then those of the kind."""
    brief = _low_effort(design) if design.by == "six-bar" else {}
    if error.change:
        yield {**error.change, **brief} if searches_again else error.change
    with suppress(InputError):  # The task itself may be unreadable.
        others = design._remedies(Fault(error, moves=True))
        yield from ({**change, **brief} for change in others if change)


def _first_that_builds(design: Synthesis, proposals: Iterator[Change]) -> Change | None:
    """Each is followed on, as long as the next refusal has a change too."""
    change: Change = {}
    for _ in range(_MOST_BUILDS):
        if not (change := change or next(proposals, {})):
            break
        if (error := _refusal(design, change)) is None:
            return change
        further = {**change, **error.change}
        change = {} if further == change else further
    return None


def _refusal(design: Synthesis, change: Change) -> CentrodeError | None:
    return refusal_with(design, {**change, "runners_up": 0})
