"""How a linkage runs: whether its input turns fully, its change points, and how well it passes on force."""

from __future__ import annotations

import math
from collections.abc import Iterable

from centrode.geometry.linkage import Movement
from centrode.geometry.linkage.groups import Forked, Group
from centrode.geometry.roots import Extreme, minimum
from centrode.model import Analysis, Check, Figure
from centrode.wording import at_angle, listing

# Below this, friction and play in the joints grow quickly.
POOR_TRANSMISSION_DEG = 30.0
_MOST_LISTED = 8
# Above the rounding at the end of a rocking range, where a square root halves the digits.
_AT_REST = 1e-6


def running(movement: Movement) -> Analysis:
    least = minimum(movement.transmission_angle, movement.start, movement.end)
    stalls = [*movement.limits, *movement.change_points]
    # The angle falls to zero as a square root there, so the search alone would stop short of it.
    if least.value < 1e-3 and stalls:
        least = least._replace(value=0.0)
    figures: dict[str, Figure] = {"transmission_angle_min_deg": math.degrees(least.value)}
    if not movement.closed:
        figures |= {"input_min_deg": math.degrees(movement.start), "input_max_deg": math.degrees(movement.end)}
    figures |= numbered("change_point", dict.fromkeys(event.at for event in movement.change_points))
    checks = [_range_check(movement), _change_point_check(movement)]
    if least.value or not stalls:
        checks.append(transmission_check(least, _worst_group(movement, least.at)))
    return Analysis(figures, checks)


def rest_checks(movement: Movement, link: str) -> list[Check]:
    """Equal lengths can fold a linkage onto a branch on which its output never moves."""
    state = movement.state(movement.fine_inputs)
    origin, turn = state.origin(link).value, state.turn(link).value
    if abs(origin - origin[0]).max() / movement.chain.size + abs(turn - turn[0]).max() > _AT_REST:
        return []
    remedy = "Take the other branch or side, change a length, or give another span."
    return [Check("output-at-rest", "warn", f"{link} stands still at every input.", remedy=remedy, part=link)]


def numbered(name: str, inputs: Iterable[float]) -> dict[str, Figure]:
    """How many such inputs there are, and the first few."""
    angles = [round(math.degrees(at), 9) + 0.0 for at in inputs]
    return {f"{name}s": len(angles)} | {f"{name}_{n}_deg": at for n, at in enumerate(angles[:_MOST_LISTED], 1)}


def _range_check(movement: Movement) -> Check:
    between = f"from {at_angle(movement.start)} to {at_angle(movement.end)}"
    if not movement.limits:
        turns = round(movement.period / math.tau)
        whole = "The input turns fully" + (f", and the motion repeats after {turns} turns." if turns > 1 else ".")
        return Check("input-range", "pass", whole if movement.closed else f"Every joint closes {between}.")
    joints = listing(dict.fromkeys(limit.joint for limit in movement.limits))
    message = f"The input cannot turn fully: it rocks {between}, beyond which joint {joints} cannot close."
    remedy = " ".join(dict.fromkeys(limit.advice for limit in movement.limits))
    reach, last = math.degrees(movement.end - movement.start), math.degrees(movement.limits[-1].at)
    return Check(
        "input-range", "warn", message, reach, 360, f"{remedy} Or, if it is to rock, give a span.", last, unit="°"
    )


def _change_point_check(movement: Movement) -> Check:
    events = movement.change_points
    if not events:
        return Check("change-point", "pass", "No joint can change its branch on the way.", 0, 0)
    where = listing(dict.fromkeys(at_angle(event.at) for event in events))
    groups = (group for mode, _ in movement.modes(movement.fine_inputs[:1]) for group in mode.chain.groups)
    rebounds = any(isinstance(group, Forked) and group.rebound for group in groups)
    message = (
        f"Joint {listing(dict.fromkeys(event.joint for event in events))} has a change point at input {where}, where "
        f"it can go either way. The motion shown {'stays on its side' if rebounds else 'passes through smoothly'}."
    )
    remedy = "Let inertia, a stop or a second linkage carry it the right way."
    return Check("change-point", "warn", message, len(events), 0, remedy, math.degrees(events[0].at))


def _worst_group(movement: Movement, at: float) -> Group:
    state = movement.state(at)
    return min(reversed(movement.chain.groups), key=lambda group: float(group.transmission(state)))


def transmission_check(least: Extreme, worst: Group) -> Check:
    angle = math.degrees(least.value)
    shown = math.floor(10 * (angle + 1e-3)) / 10  # Rounded down, so that 29.97° is not said to be 30°.
    return Check(
        "transmission-angle",
        "pass" if shown >= POOR_TRANSMISSION_DEG else "warn",
        f"The least transmission angle is {shown:.1f}°, at joint {worst.joint} and input {at_angle(least.at)}; "
        f"under {POOR_TRANSMISSION_DEG:g}° a linkage runs stiffly.",
        angle,
        POOR_TRANSMISSION_DEG,
        f"Shorten the crank, or proportion {listing(worst.links)} so that they stay nearer square to each other.",
        math.degrees(least.at),
        unit="°",
    )
