"""From a base four-bar and a wish for a coupler point to a six-link linkage that turns, and its dwell."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from centrode.errors import MechanismError
from centrode.geometry.dwell import KNOTS, Stretch, Travel
from centrode.geometry.jet import Array
from centrode.geometry.linkage import State
from centrode.geometry.linkage.grashof import grashof
from centrode.geometry.roots import spans
from centrode.geometry.special_points import LEAST_SPIN, Instant, chebyshev_positions
from centrode.profiles.dwell.layout import Base, Layout, OutputType, Takeoff, coupler_pose, transmission_cosines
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


class Wish(NamedTuple):
    base: Base
    point: str | complex
    position: float | None
    type: OutputType
    link: float | None
    pivot: float | None
    accuracy: float


class Resting(NamedTuple):
    layout: Layout
    travel: Travel
    dwell: Stretch


# Cached, because a sweep of the drag link asks for the same six links every time.
@lru_cache(maxsize=16)
def six_links(wish: Wish) -> Resting:
    """Where the wish leaves a choice of points, the one with the longest dwell."""
    _require_full_turn(wish.base)
    found, refusals = [], []
    for point, state in _candidates(wish):
        try:
            layout = _laid_out(wish, point, state)
            travel = _sound_travel(layout)
            found.append(Resting(layout, travel, travel.dwell(wish.accuracy)))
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
        f"{even:g} mm."
    )


def _candidates(wish: Wish) -> Iterator[tuple[complex, State]]:
    """Each point with the base four-bar in its design position."""
    if wish.point == "chebyshev":
        yield from ((point, wish.base.state(at, 2)) for point, at in _chebyshev_points(wish.base, wish.position))
        return
    assert wish.position is not None
    order = ORDERS.get(str(wish.point), 2)
    state = wish.base.state(wish.position, order)
    if isinstance(wish.point, complex):
        yield wish.point, state
        return
    instant = Instant.of(lambda _: coupler_pose(state), wish.position, order=order)
    if not abs(instant.spin) > LEAST_SPIN:
        raise MechanismError(
            f"At position {at_angle(wish.position)} the coupler's angle stands still, so it has no special points. "
            "Move the position by 20° or more."
        )
    if wish.point in ORDERS:
        yield _straightening_point(instant, wish.point, wish.position), state
        return
    points = burmester_points(wish.base, wish.position)
    if not np.isfinite(points).any():
        raise MechanismError(_no_burmester_point(wish.base, wish.position))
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


def _no_burmester_point(base: Base, position: float) -> str:
    real = spans(lambda at: np.isfinite(burmester_points(base, at)[0]) - 0.5, 1e-3, math.tau - 1e-3)
    ends = [(math.ceil(math.degrees(start)), math.floor(math.degrees(end))) for start, end in real]
    ranges = [f"{start}° to {end}°" for start, end in ends if start < end]
    advice = f"Use a position from {listing(ranges, 'or')}." if ranges else "Change the lengths of the four-bar."
    return f"At position {at_angle(position)} the coupler has no Burmester point but its own two pins. {advice}"


def _chebyshev_points(base: Base, near: float | None) -> Iterator[tuple[complex, float]]:
    positions = chebyshev_positions(base.coupler_motion)
    if not positions.size:
        raise MechanismError('This four-bar has no Chebyshev point in any position. Use point = "ball".')
    if near is not None:
        positions = positions[[np.argmax(np.cos(positions - near))]]
    points = Instant.of(base.coupler_motion, positions, order=4).chebyshev_point()
    yield from zip(points.tolist(), positions.tolist(), strict=True)


def _laid_out(wish: Wish, point: complex, state: State) -> Layout:
    base, position = wish.base, float(state.input.value)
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
    takeoff = Takeoff.on(path, wish.type, link=wish.link, pivot=wish.pivot)
    if takeoff.link is not None and not abs(takeoff.link) < _FARTHEST * max(base):
        raise MechanismError(f'{where} the path is straight, so the link would have no end. Use output = "yoke".')
    link = None if takeoff.link is None else float(takeoff.link)
    takeoff = takeoff._replace(place=complex(takeoff.place), along=complex(takeoff.along), link=link)
    layout = Layout(base, point, position, takeoff)
    if wish.type == "slotted-rocker" and wish.pivot is None:
        return layout._replace(takeoff=takeoff._replace(pivot=usual_pivot(layout)))
    return layout


def seen_from_rest(layout: Layout) -> Array:
    """D's path in axes at its design position, with x along its motion there."""
    return (layout.base.path(layout.point, KNOTS).value - layout.takeoff.place) / layout.takeoff.along


def usual_pivot(layout: Layout) -> float:
    """Clear of D's path by the path's own size, at the end of the line that is nearer to the frame."""
    path, takeoff = seen_from_rest(layout), layout.takeoff
    size = max(np.ptp(path.real), np.ptp(path.imag), layout.base.frame / 2)
    ends = -rounded_up(size - path.real.min()), rounded_up(size + path.real.max())
    return float(min(ends, key=lambda end: abs(takeoff.place + takeoff.along * end - layout.base.frame / 2)))


def _sound_travel(layout: Layout) -> Travel:
    travel = layout.travel()
    output = travel.jet.value
    if layout.takeoff.type == "link" and not (following := _link_sines(layout) > _ALL_BUT_LOCKED).all():
        raise MechanismError(_link_out_of_reach(layout, layout.position + KNOTS[following.argmin()]))
    whips = not (abs(output[-1] - output[0]) < 1 and abs(np.diff(output)).max() < _WILDEST_SWING)
    if whips and layout.takeoff.pivot is not None:
        advice = "Leave out pivot." if layout.takeoff.link else f"Set pivot to {usual_pivot(layout):g} mm."
        raise MechanismError(
            f"With its pivot at {layout.takeoff.pivot:g} mm the output would whip or turn right round, because "
            f"the pivot is too near the coupler point's path. {advice}"
        )
    if np.ptp(output) < _LEAST_STROKE * (1 if layout.takeoff.pivot else layout.base.crank):
        raise MechanismError(
            "The output never moves: the coupler point runs on a circle, and the link is its radius. "
            "Move the point away from the pins A and B."
        )
    return travel


def _link_sines(layout: Layout) -> Array:
    """Of the link's transmission angle, through a turn from the design position."""
    state = layout.state(layout.position + KNOTS)
    return np.asarray(state.chain.groups[-1].transmission(state))


def _link_out_of_reach(layout: Layout, at: float) -> str:
    # A slider's link leans by D's distance from the guide: twice the greatest keeps it within 30° of the guide.
    enough = rounded_up(2 * abs(seen_from_rest(layout).real).max())
    slides = "leave out pivot and " * (layout.takeoff.pivot is not None)
    return (
        f"The link of {abs(layout.takeoff.link):.6g} mm cannot follow the coupler point beyond crank angle "
        f"{at_angle(at % math.tau)}. Try another position, or {slides}set link to {enough:g} mm, "
        "which shortens the dwell."
    )
