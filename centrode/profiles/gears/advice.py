"""The changes that are tried on a pair which fails: a smoother curve, other teeth, and last of all a gentler motion."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from centrode.advice import Change, advised, first_that_works, remedy, trials_allowed
from centrode.model import Check, Mechanism
from centrode.profiles.gears.pitch import Pitch

if TYPE_CHECKING:
    from centrode.profiles.gears.pair import Pair

TRAIN = 'If the ratio is too steep for one pair, kind = "train" can split it over two.'
NOTHING_HELPS = "No small change helps: make the shape much gentler, or change the turns."

_GENTLER = (0.7, 0.5, 0.3, 0.15)
_MORE_TEETH = (1.15, 1.3, 1.5, 2, 3, 5)
_SHIFTS: list[Change] = [{"teeth.profile_shift": shift} for shift in (0.2, -0.2, 0.4, -0.4, 0.6, -0.6)]
# A steeper flank is the usual cure for tips that foul a ring.
_ANGLES: list[Change] = [{"teeth.pressure_angle": angle} for angle in (20, 25, 30)]
# Each is a build. With more of them a refusal takes over five seconds.
_TRIES = 2

Trial = Callable[[Change], bool | None]


def gentler(amplitude: float, shares: Sequence[float] = _GENTLER) -> Iterator[Change]:
    return ({"amplitude": float(f"{amplitude * share:.3g}")} for share in shares)


def smoother(pitch: Pitch) -> Iterator[Change]:
    """Changes that round off a drawn outline, or the corners of the blends between segments."""
    if pitch.outline and pitch.smooth != "auto":
        yield {"pitch.smooth": "auto"}
    blends = [i for i, segment in enumerate(pitch.segments or (), 1) if segment.ratio is None]
    for ramp in (0.16, 0.3, 0.5) if blends else ():
        yield {f"pitch.segments[{i}].ramp": ramp for i in blends}


def tooth_cures(
    pair: Pair, finer: Callable[[float], Change], usual_form: Change, works: Trial, *, varies: bool
) -> list[Change]:
    """The motion is what the designer wants, so a gentler one is offered only if no other teeth will do."""
    forms = [*_ANGLES, *_SHIFTS] if pair.mesh == "internal" else [*_SHIFTS, *_ANGLES]
    sorts = (smoother(pair.pitch), map(finer, _MORE_TEETH), filter(None, [usual_form, *forms]))
    found = [first_that_works(changes, works, tries=_TRIES) for changes in sorts]
    if not any(found):
        found = [first_that_works([finer(4)], works)]
    for teeth in ({}, finer(2), finer(4)) if varies else ():
        if not any(found):
            found = [first_that_works(({**teeth, **motion} for motion in gentler(pair.amplitude)), works, tries=_TRIES)]
    return [change for change in found if change]


def sentence(cures: Sequence[Change]) -> str:
    """The remedy, and the way out for a motion that one pair cannot give."""
    text = remedy(cures) if cures else NOTHING_HELPS
    return f"{text} {TRAIN}" if all("amplitude" in cure for cure in cures) else text


def on_rounded_outline(check: Check) -> Check:
    """Advice for other teeth on the same curve does not hold where the curve follows from the teeth."""
    if check.status != "warn" or check.code not in ("undercut", "contact-ratio"):
        return check
    text = (
        'With pitch.smooth = "auto", other teeth get another curve, which may do no better. '
        "Round the corners and hollows of the drawing further yourself."
    )
    return replace(check, remedy=text, change={})


def with_cures(mechanism: Mechanism, is_fault: Callable[[Check], bool], find: Callable[[], list[Change]]) -> Mechanism:
    """With the cures that are found as the remedy of each fault."""
    if not any(map(is_fault, mechanism.checks)) or not trials_allowed():
        return mechanism
    cures = find()
    checks = [
        replace(advised(check, *cures), remedy=sentence(cures)) if is_fault(check) else check
        for check in mechanism.checks
    ]
    return replace(mechanism, checks=checks)
