"""From what `[optimize]` asks for to round dimensions, measured as any design's are."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from centrode.errors import MechanismError
from centrode.geometry.dwell import KNOTS
from centrode.geometry.linkage import unscanned
from centrode.synthesis.dwell.dimensions import Base, Drag, OutputType
from centrode.synthesis.dwell.drag_search import best_drag_link
from centrode.synthesis.dwell.eight_links import eight_links
from centrode.synthesis.dwell.length_errors import ToleranceStudy
from centrode.synthesis.dwell.problem import Problem, SearchLimits, Unknowns
from centrode.synthesis.dwell.search import STARTS, best_linkages, refined
from centrode.synthesis.dwell.seeds import seeds
from centrode.synthesis.dwell.six_links import ORDERS, PointChoice, Resting, six_links
from centrode.synthesis.dwell.tables import COARSEST_ACCURACY, FINEST_ACCURACY
from centrode.wording import listing, rounded_down, rounded_up

# The share by which the limits are drawn in, so that rounding the lengths to six digits cannot cross them.
_LIMIT_MARGIN = 1e-4
# The best ripple just fills the band, and one that leaves it by a hair cuts the dwell short. The least margin that
# survives the rounding wins.
_BAND_MARGINS = (0.0006, 0.004, 0.03)

Misses: TypeAlias = dict[str, tuple[float, float]]
"""By key, the share by which a limit is missed, and a value of it that the linkage keeps."""


@dataclass(frozen=True)
class SearchRequest:
    """Lengths are in the design's own unit, so that the result is round in that."""

    frame: float
    type: OutputType
    point: str | None
    limits: SearchLimits
    held: tuple[tuple[str, float], ...]
    held_in_drag_link: tuple[tuple[str, float], ...] | None
    """None for six links."""
    accuracy: float
    dwell: float | None
    error: float
    seed: int

    @property
    def limits_in_frames(self) -> SearchLimits:
        angle, stroke, longest, shortest = self.limits
        stroke /= 1 if self.type == "slotted-rocker" else self.frame
        return SearchLimits(angle, stroke, longest / self.frame, shortest / self.frame)

    def rounded(self, share: float, digits: int = 6) -> float:
        return round(float(share) * self.frame, digits - 1 - math.floor(math.log10(self.frame)))


class Optimum(NamedTuple):
    choice: PointChoice
    drag: Drag | None = None


@lru_cache(maxsize=8)
def optimum(request: SearchRequest) -> Optimum:
    if request.dwell is None:
        six = _best_six_links(request, None)
        drag, _ = _drag_link(request, crank=_dwell_measure(request, six)(request.accuracy))
        return Optimum(six.choice, drag)
    drag, crank = _drag_link(request, input=request.dwell)
    found = Optimum(_best_six_links(request, crank or request.dwell).choice, drag)
    accuracy = _least_accuracy(_dwell_measure(request, found), request.dwell)
    if accuracy > COARSEST_ACCURACY:
        raise MechanismError("No linkage within the limits rests that long, even roughly. Ask for a shorter dwell.")
    return Optimum(found.choice._replace(accuracy=accuracy), drag)


def _best_six_links(request: SearchRequest, window: float | None) -> Optimum:
    goal = ("half", window / 2) if window else ("log_accuracy", math.log(request.accuracy))
    held = (*((name, length / request.frame) for name, length in request.held), goal)
    limits, order = request.limits_in_frames.tightened(_LIMIT_MARGIN), ORDERS.get(request.point or "")
    problem = Problem(request.type, limits, held, order, request.error / request.frame)
    starts = seeds(problem, np.random.default_rng(request.seed), STARTS)
    misses = dict(_measured(request, starts[:8]))
    for choice, missed, as_planned in _ends(request, problem, best_linkages(problem, starts)[:3]):
        misses[choice] = missed
        if as_planned:  # The ends that would follow aim lower.
            break
    kept = [choice for choice, missed in misses.items() if not missed]
    if not kept:
        raise MechanismError(_out_of_reach(misses))

    def shortfall(choice: PointChoice) -> float:
        dwell = _dwell_measure(request, Optimum(choice))
        return _least_accuracy(dwell, window) if window else -round(dwell(request.accuracy), 5)

    return Optimum(min(kept, key=shortfall))


def _ends(
    request: SearchRequest, problem: Problem, ranked: list[Unknowns]
) -> Iterator[tuple[PointChoice, Misses, bool]]:
    """Round dimensions, the limits that they miss, and whether they rest as the search has planned."""
    for end in (end for found in ranked for end in _finished(request, problem, found)):
        for choice, missed in _measured(request, [end]):
            accuracy = math.exp(end.log_accuracy + _BAND_MARGINS[1]) if request.dwell else request.accuracy
            dwell = _dwell_measure(request, Optimum(choice))(accuracy)
            yield choice, missed, not missed and dwell > 0.999 * 2 * end.half


def _finished(request: SearchRequest, problem: Problem, found: Unknowns) -> Iterator[Unknowns]:
    """The four-bar's lengths are rounded, and the rest is fitted again to make up for that.

    What is left to fit is nearly linear, so this also ends inside the band where the whole descent has not.
    """
    for margin in _BAND_MARGINS if "half" in problem.free else (0,):
        found = refined(_narrowed(problem, margin), found)
        lengths = {name: request.rounded(getattr(found, name)) / request.frame for name in Base._fields[1:]}
        rest = _narrowed(problem, margin / 2)
        limits = request.limits_in_frames.tightened(_LIMIT_MARGIN / 10)
        yield refined(replace(rest, held=(*lengths.items(), *rest.held), limits=limits), found)
        yield found


def _narrowed(problem: Problem, margin: float) -> Problem:
    held = ((name, at - margin if name == "log_accuracy" else at) for name, at in problem.held)
    return replace(problem, held=tuple(held))


def _measured(request: SearchRequest, candidates: list[Unknowns]) -> Iterator[tuple[PointChoice, Misses]]:
    """Those that turn, each with the limits that it misses."""
    for found in (found for found in candidates if np.isfinite(found).all()):
        try:
            choice = _as_choice(request, found)
            yield choice, _missed_limits(request, six_links(choice))
        except MechanismError:
            continue


def _as_choice(request: SearchRequest, found: Unknowns) -> PointChoice:
    sizes = {name: request.rounded(getattr(found, name)) for name in Base._fields[1:]}
    sizes |= {"reach": request.rounded(found.reach, 8), **dict(request.held)}
    reach = sizes.pop("reach")
    link, pivot = (reach if request.type == type else None for type in ("link", "slotted-rocker"))
    point = request.point or complex(request.rounded(found.x, 8), request.rounded(found.y, 8))
    position = math.radians(round(math.degrees(found.position) % 360, 5))
    return PointChoice(Base(request.frame, **sizes), point, position, request.type, link, pivot, request.accuracy)


def _missed_limits(request: SearchRequest, resting: Resting) -> Misses:
    dimensions, limits = resting.dimensions, request.limits
    movement = unscanned(dimensions.chain())
    arms: list[Any] = [abs(dimensions.point), abs(dimensions.point - dimensions.base.coupler)]
    if request.type == "slotted-rocker":
        arms += abs(movement.state(KNOTS).chord("G", "D")[0].value).tolist()
    angle, stroke = float(movement.transmission_angle(KNOTS).min()), resting.travel.stroke
    typed_stroke = math.degrees(stroke) if request.type == "slotted-rocker" else stroke
    found = {
        "min_transmission_angle": (1 - angle / limits.transmission, rounded_down(0.99 * math.degrees(angle), 2)),
        "min_stroke": (math.log(limits.stroke / stroke), rounded_down(0.99 * typed_stroke, 2)),
        "max_link": (1 - limits.longest / max(arms), rounded_up(1.01 * max(arms), 2)),
        "min_joint_spacing": (1 - min(arms) / limits.shortest, rounded_down(0.99 * min(arms), 2)),
    }
    return {key: miss for key, miss in found.items() if miss[0] > 0}


def _out_of_reach(misses: dict[PointChoice, Misses]) -> str:
    fault = "The search found no linkage that keeps all the limits of [optimize]."
    if not misses:
        return f"{fault} None that it tried even turns: give fewer of the lengths, or allow longer links."
    nearest = min(misses.values(), key=lambda missed: sum(share for share, _ in missed.values()))
    return f"{fault} The nearest needs {listing(f'{key} = {value:g}' for key, (_, value) in nearest.items())}."


def _drag_link(request: SearchRequest, **span: float) -> tuple[Drag | None, float | None]:
    if request.held_in_drag_link is None:
        return None, None
    given = dict(request.held_in_drag_link)
    held = {name: length / request.frame for name, length in given.items()}
    # Its lengths are a fraction of the base's, so the same rounding weighs more.
    limits = request.limits_in_frames.tightened(3 * _LIMIT_MARGIN)
    found = best_drag_link(limits, held, request.seed, **span)
    if found is None:
        raise MechanismError(
            f"No drag link keeps a transmission angle of {math.degrees(limits.transmission):.3g}° within the limits on "
            "its lengths. Lower min_transmission_angle or min_joint_spacing, raise max_link, or give fewer lengths."
        )
    return Drag(*map(request.rounded, found[0]))._replace(**given), found[1]


def _dwell_measure(request: SearchRequest, found: Optimum) -> Callable[[float], float]:
    """From an accuracy to the dwell that counts."""

    def resting(accuracy: float) -> Resting:
        six = six_links(found.choice._replace(accuracy=accuracy))
        return eight_links(six, found.drag, None, accuracy) if found.drag else six

    if not request.error:
        return lambda accuracy: resting(accuracy).dwell.length
    return lambda accuracy: ToleranceStudy(resting(accuracy), request.error).dwell(accuracy)


def _least_accuracy(dwell: Callable[[float], float], wanted: float) -> float:
    """To three digits. By halving, because the dwell jumps; infinite if the coarsest will not do."""
    low, high = FINEST_ACCURACY, COARSEST_ACCURACY
    if dwell(high) < wanted:
        return math.inf
    while low < (middle := rounded_down(math.sqrt(low * high))) < high:
        low, high = (low, middle) if dwell(middle) >= wanted else (middle, high)
    return high
