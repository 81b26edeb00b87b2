"""Finds the inputs over which a chain can be assembled, and its change points, one group after another."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from centrode.errors import MechanismError
from centrode.geometry import roots
from centrode.geometry.jet import Array, Jet
from centrode.geometry.linkage.branch import Branch
from centrode.geometry.linkage.chain import Chain
from centrode.geometry.linkage.groups import Closing, Forked, Pin
from centrode.geometry.linkage.movement import Event, Movement
from centrode.wording import at_angle, listing

_SCAN_STEPS_A_TURN = 720
# A slack that turns back this close to zero is a change point: the lengths agree but for rounding.
_TOUCH = 1e-11
# A slack that is flatter than this at its root has a root of higher order, and keeps its sign.
_LEAST_BEND = 1e-8
_SHORTEST_RANGE = 1e-5
# Two joints that meet at a limit part as a square root, so this short of it they fix a line to eight digits.
_SHORT_OF_A_FOLD = 1e-7


def solve(chain: Chain, *, span: tuple[float, float] | None = None) -> Movement:
    """The chain's movement over its whole cycle or over `span`.

    An input that cannot turn fully gets the range round zero, or else the first one counter-clockwise from it.
    """
    groups = [group for group in chain.groups if isinstance(group, Closing)]
    refusals: list[str] = []
    found = []
    for movement in _movements(Movement(chain, {}), groups, refusals):
        movement = _short_of_folding(movement)
        if span is None:
            return movement
        if (within := _narrowed(movement, *span)) is not None:
            return within
        found.append(movement)
    raise MechanismError(_outside(found, span) if span and found else refusals[0])


def unscanned(chain: Chain) -> Movement:
    """The chain with every group kept on its own side, and NaN wherever one does not close.

    Nothing is searched for, so lengths and places may be arrays that broadcast against the inputs.
    """
    forked = (group for group in chain.groups if isinstance(group, Forked))
    return Movement(chain, {group: Branch(group, (), math.tau, 0.0) for group in forked})


def _short_of_folding(movement: Movement) -> Movement:
    """Where a limit folds a group's two ends onto each other, as in Peaucellier's cell, the group has no place."""
    if len(movement.limits) != 2:
        return movement
    state, chain = movement.state([movement.start, movement.end]), movement.chain
    chords = [state.spread(state.chord(*group.ends)[0]).value for group in chain.groups if isinstance(group, Pin)]
    folded = ~(abs(np.array(chords).reshape(-1, 2)) > 1e-4 * chain.size).all(axis=0)
    start, end = (np.array([movement.start, movement.end]) + folded * np.array([1, -1]) * _SHORT_OF_A_FOLD).tolist()
    limits = tuple(limit._replace(at=at) for limit, at in zip(movement.limits, (start, end), strict=True))
    return replace(movement, start=start, end=end, limits=limits)


def _movements(movement: Movement, groups: Sequence[Closing], refusals: list[str]) -> Iterator[Movement]:
    """Every range in which all the groups close, given the movement of those before them."""
    if not groups:
        yield movement
        return
    scan = _Scan(movement, groups[0])
    ranges = scan.movements()
    if not ranges:
        refusals.append(scan.refusal())
    for narrower in ranges:
        yield from _movements(narrower, groups[1:], refusals)


class _Scan:
    """One group's slack over the range that the groups before it leave."""

    def __init__(self, before: Movement, group: Closing) -> None:
        self.before, self.group = before, group
        steps = round(before.period / math.tau) * _SCAN_STEPS_A_TURN
        self.at = before.start + (before.end - before.start) / steps * np.arange(-2, steps + 3)
        if not before.closed:
            self.at = np.clip(self.at[2:-2], before.start + 1e-12, before.end - 1e-12)
        self.values = self.slack(self.at).value
        self.change_points: list[float] = []
        if abs(self.values).max() > _TOUCH:
            self._add_turning_points()

    def slack(self, at: Array | float, order: int = 0) -> Jet:
        state = self.before.state(at, order)
        return state.spread(self.group.slack(state))

    def _add_turning_points(self) -> None:
        """Looks closely wherever the slack turns back so near zero that the scan's steps could hide a root."""
        rise = np.diff(self.values)
        (turns,) = np.nonzero((rise[:-1] * rise[1:] <= 0) & (abs(self.values[1:-1]) <= abs(np.diff(rise)) + _TOUCH))
        if not turns.size:
            return
        at = roots.solve(lambda t: self.slack(t, 1).d(1), self.at[turns], self.at[turns + 2])
        whole = np.radians(np.round(np.degrees(at)))
        at = np.unique(np.where(abs(at - whole) < 1e-9, whole, at))
        at = at[np.diff(at, prepend=-np.inf) > 1e-7]
        slack = self.slack(at, 2)
        touching = (abs(slack.value) <= _TOUCH) & (slack.d(2) > _LEAST_BEND)
        inside = (at >= self.before.start) & (at < self.before.end - 1e-9)
        self.change_points = at[touching & inside].tolist() if isinstance(self.group, Forked) else []
        self.at, first = np.unique(np.append(self.at, at), return_index=True)
        self.values = np.append(self.values, slack.value)[first]

    def movements(self) -> list[Movement]:
        if not self.values.max() > _TOUCH:
            return []
        if self.values.min() >= -_TOUCH:
            return [self._over(self.before)]
        return [self._over(self._limited(start, end)) for start, end in self._ranges()]

    def _ranges(self) -> list[tuple[float, float]]:
        before = self.before
        (cells,) = np.nonzero(np.diff(self.values >= -_TOUCH))
        # A root that falls on the scan may lie a rounding error outside its cell.
        floor = np.minimum(np.maximum(self.values[cells], self.values[cells + 1]), 0) * 1.001
        limits = roots.solve(lambda t: self.slack(t).value - floor, self.at[cells], self.at[cells + 1])
        if before.closed:
            limits = np.unique(limits % before.period)
            edges = [limits[-1] - before.period, *limits]
        else:
            edges = [before.start, *limits, before.end]
        ranges = [(float(a), float(b)) for a, b in pairwise(edges) if b - a > _SHORTEST_RANGE]
        ranges = [(a, b) for a, b in ranges if self.slack(a + 0.4321 * (b - a)).value > 0]
        return sorted(ranges, key=lambda ends: 0 if ends[0] <= 0 < ends[1] else ends[0] % before.period)

    def _limited(self, start: float, end: float) -> Movement:
        kept = {limit.at: limit for limit in self.before.limits}
        advice = self._advice()
        limits = tuple(kept.get(at) or Event(at, self.group.joint, advice) for at in (start, end))
        return replace(self.before, start=start, end=end, closed=False, limits=limits)

    def _over(self, movement: Movement) -> Movement:
        if not isinstance(self.group, Forked):
            return movement
        points, period = self.change_points, movement.period
        if not movement.closed:
            points = [
                at for point in points if (at := movement.start + (point - movement.start) % period) < movement.end
            ]
        reference = 0.0 if movement.start <= 0 < movement.end else movement.start
        gap = None if movement.closed else (movement.start + period + movement.end) / 2
        branches = {**movement.branches, self.group: Branch(self.group, points, period, reference + 1e-8, gap)}
        if movement.closed and len(points) % 2 and not self.group.rebound:  # It ends a turn on its other branch.
            return replace(movement, branches=branches, period=2 * period, end=2 * period)
        return replace(movement, branches=branches)

    def _advice(self) -> str:
        return self.group.advice(self.before.state(self.at))

    def refusal(self) -> str:
        joint, best = self.group.joint, float(self.at[np.argmax(np.nan_to_num(self.values, nan=-np.inf))])
        if abs(self.values).max() <= _TOUCH:
            return f"Joint {joint} cannot close soundly: it stands at a dead point at every input. {self._advice()}"
        before = self.before
        where = "any input" if before.closed else f"any input from {at_angle(before.start)} to {at_angle(before.end)}"
        return (
            f"Joint {joint} cannot be assembled at {where}. It comes nearest to closing at "
            f"{at_angle(best % before.period if before.closed else best)}, where "
            f"{self.group.obstacle(before.state(best))}. {self._advice()}"
        )


def _narrowed(movement: Movement, start: float, end: float) -> Movement | None:
    if not movement.closed:
        shift = math.floor((start - movement.start + 1e-9) / movement.period) * movement.period
        if end - shift > movement.end + 1e-9:
            return None
        movement = replace(movement, limits=tuple(limit._replace(at=limit.at + shift) for limit in movement.limits))
    reached = tuple(limit for limit in movement.limits if min(abs(limit.at - start), abs(limit.at - end)) < 1e-9)
    return replace(movement, start=start, end=end, closed=False, limits=reached)


def _outside(movements: Sequence[Movement], span: tuple[float, float]) -> str:
    def inward(movement: Movement) -> str:
        start, end = math.degrees(movement.start), math.degrees(movement.end)
        scale = 10 if end - start > 1 else 1e5
        return f"[{math.ceil(start * scale) / scale:.9g}, {math.floor(end * scale) / scale:.9g}]"

    holding = (m for m in movements if (span[0] - m.start) % m.period < m.end - m.start)
    if (movement := next(holding, None)) is not None:
        stop = span[0] + (movement.end - span[0]) % movement.period
        fault = f"Joint {movement.limits[1].joint} cannot be assembled beyond input {at_angle(stop)}"
    else:
        fault = f"Joint {movements[0].limits[0].joint} cannot be assembled at input {at_angle(span[0])}"
    return f"{fault}. Keep the span within {listing(map(inward, movements), 'or')}."
