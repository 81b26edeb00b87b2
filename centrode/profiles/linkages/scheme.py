"""A linkage as bodies and joints, and the range over which a rocking one can be built."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import replace

from centrode.geometry.linkage import Movement
from centrode.machine.order import Order
from centrode.machine.search import Search
from centrode.model import Body, Check, Pivot, Scheme, Slide, cycle
from centrode.wording import at_angle

# Shares of a rocking range that may be given up at each end: to spare a remedy, and where there is none.
_SLIGHT, _MORE = 0.15, (0.15, 0.3, 0.42)
_HALVINGS = 3


def scheme_of(movement: Movement, output: str, *, latches: Collection[str] = ()) -> Scheme:
    chain = movement.chain
    shared = [joint for joint, links in chain.joints.items() if len(links) > 1]
    bodies = [
        Body(link, movement.motion(link), points={joint: at for joint, at in points.items() if joint not in shared})
        for link, points in chain.links.items()
    ]
    pivots = [
        Pivot(joint, {link: chain.links[link][joint] for link in chain.joints[joint]}, latch=joint in latches)
        for joint in shared
    ]
    slides = [Slide(link, guide.link) for link, guide in chain.guides.items()]
    return Scheme(
        bodies=bodies, joints=[*pivots, *slides], input=chain.driver.links[0], output=output, supply="linkage"
    )


def within(movement: Movement, start: float, end: float) -> Movement:
    """The movement over a part of its range."""
    if abs(start - movement.start) + abs(end - movement.end) < 1e-12:
        return movement
    limits = tuple(limit for limit in movement.limits if start - 1e-9 <= limit.at <= end + 1e-9)
    return replace(movement, start=start, end=end, limits=limits)


def stopped_short(movement: Movement, scheme: Scheme, order: Order) -> Movement:
    """Near the ends of its range a rocking linkage folds up. It is stopped before its parts strike."""

    def trimmed(first: float, last: float) -> Movement:
        reach = movement.end - movement.start
        start = math.radians(math.ceil(math.degrees(movement.start + first * reach))) if first else movement.start
        end = math.radians(math.floor(math.degrees(movement.end - last * reach))) if last else movement.end
        return within(movement, start, end) if start < end else movement

    def search(first: float, last: float) -> Search:
        part = trimmed(first, last)
        return Search(scheme, (), cycle(part.start, part.end), order)

    whole = search(0, 0)
    if whole.runs_simply() or (order.plates.bridge and whole.runs()):
        return movement
    if search(_SLIGHT, _SLIGHT).runs_simply():
        first = _least(lambda share: search(share, _SLIGHT).runs_simply())
        return trimmed(first, _least(lambda share: search(first, share).runs_simply()))
    if whole.runs(thorough=False):
        return movement
    shares = (
        share
        for thorough in (False, True)
        for share in _MORE[-1 if thorough else 0 :]
        if search(share, share).runs(thorough=thorough)
    )
    return next((trimmed(share, share) for share in shares), movement)


def _least(works: Callable[[float], bool]) -> float:
    low, high = 0.0, _SLIGHT
    if works(low):
        return low
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if works(middle) else (middle, high)
    return high


def stop_check(whole: Movement, part: Movement) -> Check:
    message = (
        f"The input cannot turn fully: it rocks from {at_angle(part.start)} to {at_angle(part.end)}. Its joints would "
        f"close from {at_angle(whole.start)} to {at_angle(whole.end)}, but its parts would strike on the way."
    )
    span = [math.ceil(10 * math.degrees(part.start) - 1e-6) / 10, math.floor(10 * math.degrees(part.end) + 1e-6) / 10]
    advice = " ".join(dict.fromkeys(limit.advice for limit in whole.limits))
    remedy = f"{advice} Or, if it is to rock, set span = [{span[0]:g}, {span[1]:g}]."
    reach, last = math.degrees(part.end - part.start), math.degrees(part.end)
    return Check("input-range", "warn", message, reach, 360, remedy, last, unit="°", change={"span": span})
