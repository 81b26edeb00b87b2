"""What is fastened is gripped, and what runs has room to."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import islice, product

from centrode.model import Check
from centrode.verify.budget import FLUSH
from centrode.verify.interference import MOST_LISTED, Strike, strikes
from centrode.verify.kit.top_view import TopView
from centrode.verify.solids import Assembly, Solid
from centrode.wording import at_angle

GUIDING_GAP = 0.55
"""In mm. What lies farther from a pin or a plate than this is not guided by it."""
SELF_TURNING = ("bearing", "roller", "motor")
LEAST_RUNNING_GAP = 0.01
"""In mm, on each side."""


def fastening_checks(view: TopView) -> list[Check]:
    faults = list(islice(_fastening_faults(view), MOST_LISTED))
    remedy = "Leave out the bore, keyway or flat that [parts] gives there, so that the kit chooses its own."
    passed = Check("fastening", "pass", "Every item grips what it is fastened or keyed to.")
    return [Check("fastening", "fail", fault, remedy=remedy) for fault in faults] or [passed]


def _fastening_faults(view: TopView) -> Iterator[str]:
    mechanism = view.assembly.mechanism
    counts = Counter([*view.assembly.plates, *(item.name for item in mechanism.hardware)])
    yield from (f"{count} things are named {name}." for name, count in counts.items() if count > 1)
    solids = view.by_name
    for item in mechanism.hardware:
        for name in (*item.fastened_to, *item.keyed_to):
            level = [(a, b) for a, b in product(solids[item.name], solids.get(name, ())) if a.is_level_with(b)]
            faults = [_grip_fault(view, a, b, keyed=name in item.keyed_to) for a, b in level]
            if all(faults):
                yield f"{item.name} is fixed to {name}, but {faults[0] if faults else 'does not reach it'}."


def _grip_fault(view: TopView, item: Solid, other: Solid, *, keyed: bool) -> str | None:
    assembly, radius = view.assembly, item.circle[1]
    if assembly.move_on_each_other(item, other) and not turns_within_itself(assembly, item, other):
        return "they move on each other"
    if other.kind == "item":
        small, large = sorted((item, other), key=lambda solid: solid.circle[1])
        apart = assembly.spread(item, other)
        reaches = large.bore - GUIDING_GAP < apart + small.circle[1] and apart < large.circle[1] + small.circle[1]
        return None if reaches else "does not reach it"
    if view.distance(item, other).max() > radius + (GUIDING_GAP if keyed else other.slack + FLUSH):
        return "its hole is larger than it"
    axis, holes = view.seen(item, other).path(item.circle[0])[0, 0], assembly.mechanism.part(other.name).region.holes
    if keyed and any(hole.circle and abs(hole.circle.center - axis) < 10 * FLUSH for hole in holes):
        return "a round hole passes on no torque"
    return None


def turns_within_itself(assembly: Assembly, *solids: Solid) -> bool:
    return any(solid.kind == "item" and assembly.items[solid.name].role in SELF_TURNING for solid in solids)


def clearance_checks(assembly: Assembly) -> list[Check]:
    """Only edges that work on each other may touch, and a runner's are not among them."""
    mechanism = assembly.mechanism
    slides = [{slide.runner, slide.guide} for slide in mechanism.scheme.slides] if mechanism.scheme else []
    pairs = ({contact.first, contact.second} for contact in mechanism.contacts)
    working = [pair for pair in pairs if {mechanism.part(name).link for name in pair} not in slides]
    running = [
        (a, b)
        for a, b in assembly.level_pairs
        if assembly.move_on_each_other(a, b) and {a.name, b.name} not in working
        if not turns_within_itself(assembly, a, b)
    ]
    tight = islice(strikes(assembly, running, clearance=LEAST_RUNNING_GAP), MOST_LISTED)
    return [_tight(strike) for strike in tight] or [
        Check("running-fit", "pass", "Every running surface has clearance.")
    ]


def _tight(strike: Strike) -> Check:
    message = (
        f"{strike.first.label} and {strike.second.label} move on each other, but have less than "
        f"{LEAST_RUNNING_GAP:g} mm between them at input {at_angle(strike.touch.input)}."
    )
    return strike.check("running-fit", message, "Give them a larger fit.")
