"""From a base four-bar and a choice of coupler point to a six-link linkage that turns, and its dwell."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from centrode.errors import MechanismError
from centrode.fields import Distance
from centrode.geometry.dwell import KNOTS, Dwell, Travel
from centrode.geometry.jet import Array
from centrode.geometry.linkage import State
from centrode.geometry.linkage.grashof import grashof
from centrode.geometry.roots import spans
from centrode.geometry.special_points import LEAST_SPIN, Instant, chebyshev_positions
from centrode.synthesis.dwell.dimensions import (
    Base,
    Dimensions,
    OutputType,
    Takeoff,
    coupler_pose,
    transmission_cosines,
)
from centrode.wording import at_angle, listing, rounded_up

ORDERS = {"ball": 3, "order-4": 4, "order-5": 5}
# A point or a link this many times the base's longest link is at infinity for any maker.
_FARTHEST = 100
# Radians between two knots. A rocker that is faster, over ten times the crank, has the path all but through its pivot.
_WILDEST_SWING = 0.1
# The sine of a link's transmission angle. Above it at every knot, the link cannot lock between two of them.
_ALL_BUT_LOCKED = 0.02
# In cranks, or in radians. An output that moves less than this stands still but for rounding.
_LEAST_STROKE = 1e-6


class PointChoice(NamedTuple):
    base: Base
    point: str | complex
    position: float | None
    type: OutputType
    link: float | None
    pivot: float | None
    accuracy: float


class Resting(NamedTuple):
    dimensions: Dimensions
    travel: Travel
    dwell: Dwell


# Cached, because a sweep of the drag link asks for the same six links every time.
@lru_cache(maxsize=16)
def six_links(choice: PointChoice) -> Resting:
    """Where several points answer to the name, the one with the longest dwell."""
    _require_full_turn(choice.base)
    found, refusals = [], []
    for point, state in _candidates(choice):
        try:
            dimensions = _dimensions(choice, point, state)
            travel = _sound_travel(dimensions)
            found.append(Resting(dimensions, travel, travel.dwell(choice.accuracy)))
        except MechanismError as refusal:
            refusals.append(refusal)
    if not found:
        raise refusals[0]
    return max(found, key=lambda resting: round(resting.dwell.length, 6))


def _require_full_turn(base: Base) -> None:
    if max(map(abs, transmission_cosines(*base))) < 1 - 1e-9:
        return
    frame, crank, coupler, rocker = base
    name = grashof(*base).name
    fault = "has a change point, where its links line up" if name == "change point" else f"is a {name}"
    # Equal links of this length centre the transmission angle on 90°. It is still poor if crank and frame are alike.
    shorter = crank if abs(crank - frame) > 0.2 * frame else rounded_up(0.4 * frame)
    even = rounded_up(math.hypot(frame, shorter) / math.sqrt(2))
    raise MechanismError(
        f"The base four-bar (frame {frame:g}, crank {crank:g}, coupler {coupler:g}, rocker {rocker:g} mm) {fault}: "
        "its crank cannot be driven all the way round. The crank or the frame must be the shortest link, and with the "
        f"longest be shorter than the other two. Lengths that work are crank {shorter:g} mm, coupler and rocker "
        f"{even:g} mm.",
        change={"crank": Distance(shorter), "coupler": Distance(even), "rocker": Distance(even)},
    )


def _candidates(choice: PointChoice) -> Iterator[tuple[complex, State]]:
    """Each point with the base four-bar in its design position."""
    if choice.point == "chebyshev":
        yield from ((point, choice.base.state(at, 2)) for point, at in _chebyshev_points(choice.base, choice.position))
        return
    assert choice.position is not None
    order = ORDERS.get(str(choice.point), 2)
    state = choice.base.state(choice.position, order)
    if isinstance(choice.point, complex):
        yield choice.point, state
        return
    instant = Instant.of(lambda _: coupler_pose(state), choice.position, order=order)
    if not abs(instant.spin) > LEAST_SPIN:
        raise MechanismError(
            f"At position {at_angle(choice.position)} the coupler's angle stands still, so it has no special points. "
            "Move the position by 20° or more."
        )
    if choice.point in ORDERS:
        yield _straightening_point(instant, choice.point, choice.position), state
        return
    points = burmester_points(choice.base, choice.position)
    if not np.isfinite(points).any():
        raise _no_burmester_point(choice.base, choice.position)
    yield from ((complex(point), state) for point in points)


def _straightening_point(instant: Instant, name: str, position: float) -> complex:
    point = complex(instant.straightening_point(ORDERS[name]))
    if cmath.isnan(point):
        raise MechanismError(
            f"At position {at_angle(position)} every point of the inflection circle meets the terms of "
            f'point = "{name}". Use point = "chebyshev", which is the straightest of them.'
        )
    return point


def burmester_points(base: Base, at: float | Array) -> Array:
    state = base.state(at)
    lines = state.placement("crank").turn.value, state.placement("rocker").turn.value
    return Instant.of(base.coupler_motion, at, order=4).burmester_points(lines)


def _no_burmester_point(base: Base, position: float) -> MechanismError:
    real = spans(lambda at: np.isfinite(burmester_points(base, at)[0]) - 0.5, 1e-3, math.tau - 1e-3)
    ends = [(math.ceil(math.degrees(start)), math.floor(math.degrees(end))) for start, end in real]
    ranges = [f"{start}° to {end}°" for start, end in ends if start < end]
    advice = f"Use a position from {listing(ranges, 'or')}." if ranges else "Change the lengths of the four-bar."
    middles = [(start + end) // 2 for start, end in ends if start < end]
    nearest = max(middles, key=lambda middle: math.cos(math.radians(middle) - position), default=None)
    return MechanismError(
        f"At position {at_angle(position)} the coupler has no Burmester point but its own two pins. {advice}",
        change={} if nearest is None else {"position": nearest},
    )


def _chebyshev_points(base: Base, near: float | None) -> Iterator[tuple[complex, float]]:
    positions = chebyshev_positions(base.coupler_motion)
    if not positions.size:
        message = 'This four-bar has no Chebyshev point in any position. Use point = "ball".'
        raise MechanismError(message, change={"point": "ball"})
    if near is not None:
        positions = positions[[np.argmax(np.cos(positions - near))]]
    points = Instant.of(base.coupler_motion, positions, order=4).chebyshev_point()
    yield from zip(points.tolist(), positions.tolist(), strict=True)


def _dimensions(choice: PointChoice, point: complex, state: State) -> Dimensions:
    base, position = choice.base, float(state.input.value)
    where = f"At position {at_angle(position)}"
    if not abs(point) < _FARTHEST * max(base):
        far = f"{abs(point):.4g} mm from A" if math.isfinite(abs(point)) else "at infinity"
        raise MechanismError(f"{where} the coupler point lies {far}, too far to build. Move the position by 20°.")
    path = state.on_link("coupler", point)
    if abs(path.d(1)) < 1e-7 * base.crank:
        raise MechanismError(
            f"{where} the coupler point is at the pole and stands still, so its path gives the output no direction. "
            "Move the position by 20°."
        )
    takeoff = Takeoff.on(path, choice.type, link=choice.link, pivot=choice.pivot)
    if takeoff.link is not None and not abs(takeoff.link) < _FARTHEST * max(base):
        raise MechanismError(f'{where} the path is straight, so the link would have no end. Use output = "yoke".')
    link = None if takeoff.link is None else float(takeoff.link)
    takeoff = takeoff._replace(place=complex(takeoff.place), along=complex(takeoff.along), link=link)
    dimensions = Dimensions(base, point, position, takeoff)
    if choice.type == "slotted-rocker" and choice.pivot is None:
        return dimensions._replace(takeoff=takeoff._replace(pivot=usual_pivot(dimensions)))
    return dimensions


def seen_from_rest(dimensions: Dimensions) -> Array:
    """D's path in axes at its design position, with x along its motion there."""
    return (dimensions.base.path(dimensions.point, KNOTS).value - dimensions.takeoff.place) / dimensions.takeoff.along


def usual_pivot(dimensions: Dimensions) -> float:
    """Clear of D's path by the path's own size, at the end of the line that is nearer to the frame."""
    path, takeoff = seen_from_rest(dimensions), dimensions.takeoff
    size = max(np.ptp(path.real), np.ptp(path.imag), dimensions.base.frame / 2)
    ends = -rounded_up(size - path.real.min()), rounded_up(size + path.real.max())
    return float(min(ends, key=lambda end: abs(takeoff.place + takeoff.along * end - dimensions.base.frame / 2)))


def _sound_travel(dimensions: Dimensions) -> Travel:
    travel = dimensions.travel()
    output = travel.jet.value
    if dimensions.takeoff.type == "link" and not (following := _link_sines(dimensions) > _ALL_BUT_LOCKED).all():
        raise _link_out_of_reach(dimensions, dimensions.position + KNOTS[following.argmin()])
    whips = not (abs(output[-1] - output[0]) < 1 and abs(np.diff(output)).max() < _WILDEST_SWING)
    if whips and dimensions.takeoff.pivot is not None:
        advice = "Leave out pivot." if dimensions.takeoff.link else f"Set pivot to {usual_pivot(dimensions):g} mm."
        raise MechanismError(
            f"With its pivot at {dimensions.takeoff.pivot:g} mm the output would whip or turn right round, because "
            f"the pivot is too near the coupler point's path. {advice}"
        )
    if np.ptp(output) < _LEAST_STROKE * (1 if dimensions.takeoff.pivot else dimensions.base.crank):
        raise MechanismError(
            "The output never moves: the coupler point runs on a circle, and the link is its radius. "
            "Move the point away from the pins A and B."
        )
    return travel


def _link_sines(dimensions: Dimensions) -> Array:
    """Of the link's transmission angle, through a turn from the design position."""
    state = dimensions.state(dimensions.position + KNOTS)
    return np.asarray(state.chain.groups[-1].transmission(state))


def _link_out_of_reach(dimensions: Dimensions, at: float) -> MechanismError:
    # A slider's link leans by D's distance from the guide: twice the greatest keeps it within 30° of the guide.
    enough = rounded_up(2 * abs(seen_from_rest(dimensions).real).max())
    slides = "" if dimensions.takeoff.pivot is None else "leave out pivot and "
    return MechanismError(
        f"The link of {abs(dimensions.takeoff.link):.6g} mm cannot follow the coupler point beyond crank angle "
        f"{at_angle(at % math.tau)}. Try another position, or {slides}set link to {enough:g} mm, "
        "which shortens the dwell.",
        change={"link": Distance(enough)} | ({"pivot": None} if slides else {}),
    )
