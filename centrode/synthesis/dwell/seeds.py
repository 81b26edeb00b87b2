"""Starting points for the search: special points of random four-bars, the most promising first.

A blind start stalls on a short dwell, because a long one needs five or six ripples to line up. A special point
has them all, drawn together into one instant, and the search has only to spread them.
"""

from __future__ import annotations

import math

import numpy as np

from centrode.geometry.jet import Array
from centrode.geometry.special_points import Instant
from centrode.synthesis.dwell.dimensions import Base, Takeoff, transmission_cosines
from centrode.synthesis.dwell.problem import Problem, Unknowns
from centrode.synthesis.dwell.six_links import burmester_points

_DRAWN = 100_000
_TRIED = 4000
_STEP = math.radians(4)
_AROUND = _STEP * np.arange(-45, 46)
# A special point's dwell in a band this many times wider is about what the search will make of it.
_BAND_GAIN = 3


def seeds(problem: Problem, random: np.random.Generator, count: int) -> list[Unknowns]:
    tried = _special_points(problem, _four_bars(problem, random), random)
    dimensions = problem.dimensions(tried)
    state = dimensions.state(tried.position + _AROUND)
    output = dimensions.takeoff.travel(state).value
    stroke = np.ptp(output, axis=1, keepdims=True)
    excess = np.maximum(-np.hstack(problem.limit_slacks(dimensions, state, stroke)), 0)
    excess[:, 0] /= problem.limits.stroke
    half, log_accuracy = _windows(problem, output / stroke)
    score = np.log(half) - log_accuracy / 5 - excess.sum(axis=1, keepdims=True)
    # Where the path is straightest, its direction does not change with the position: so start to one side.
    position = tried.position + (0 if problem.order else 0.2 * half)
    table = np.hstack(tried._replace(position=position, half=half, log_accuracy=log_accuracy))
    best = np.argsort(-np.nan_to_num(score[:, 0], nan=-np.inf), kind="stable")[:count]
    return [Unknowns(*table[row]) for row in best if np.isfinite(score[row, 0])]


def _four_bars(problem: Problem, random: np.random.Generator) -> Base:
    """Those that keep the transmission angle, or miss it by the least."""
    held, lengths = dict(problem.held), []
    for name in ("crank", "coupler", "rocker"):
        low, high = problem.bounds(name)
        drawn = random.uniform(low, max(low, min(high, 3)), _DRAWN)
        lengths.append(np.full(_DRAWN, held[name]) if name in held else drawn)
    steepest = np.abs(transmission_cosines(1.0, *lengths)).max(axis=0)
    rows = np.argsort(np.maximum(steepest, math.cos(problem.limits.transmission)), kind="stable")[:_TRIED]
    return Base(1.0, *(length[rows, None] for length in lengths))


def _special_points(problem: Problem, base: Base, random: np.random.Generator) -> Unknowns:
    position, choice = random.uniform(0, math.tau, (_TRIED, 1)), random.uniform(-1, 1, (_TRIED, 1))
    if problem.type == "link":
        first, second = burmester_points(base, position)
        point = np.where(choice > 0, first, second)
        reach = np.clip(abs(Takeoff.on(base.path(point, position, 2), "link").link), *problem.bounds("reach"))
    else:
        order = problem.order or 3
        point = Instant.of(base.coupler_motion, position, order=order).straightening_point(order)
        reach = choice * min(problem.limits.longest, 3)
    zero = np.zeros((_TRIED, 1))
    reach = zero + dict(problem.held).get("reach", reach)
    return Unknowns(*base[1:], point.real, point.imag, position, reach, position, zero, zero, zero)


def _windows(problem: Problem, output: Array) -> tuple[Array, Array]:
    """For each row of outputs, in strokes, half the window and the accuracy's logarithm: one given, one measured."""
    held, middle = dict(problem.held), len(_AROUND) // 2
    sides = np.array([output[:, middle:], output[:, middle::-1]])
    spread = np.maximum.accumulate(sides.max(axis=0), axis=1) - np.minimum.accumulate(sides.min(axis=0), axis=1)
    column = np.ones((len(output), 1))
    if "half" in held:
        reached = spread[:, [min(math.ceil(held["half"] / _STEP), middle)]]
        return held["half"] * column, np.clip(np.log(reached), *problem.bounds("log_accuracy"))
    steps = (spread < _BAND_GAIN * math.exp(held["log_accuracy"])).sum(axis=1, keepdims=True)
    return np.clip(_STEP * (steps - 0.5), *problem.bounds("half")), held["log_accuracy"] * column
