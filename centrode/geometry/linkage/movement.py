"""A solved linkage: its range of inputs, and the paths and motions of its joints and links."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from centrode.geometry.jet import Array, Curve, Jet, Law, arg
from centrode.geometry.linkage.branch import Branch
from centrode.geometry.linkage.chain import Chain
from centrode.geometry.linkage.groups import FRAME, Group
from centrode.geometry.linkage.state import State
from centrode.geometry.motion import Motion, Pose

# Larger blocks fall out of the processor's cache; smaller ones spend their time in Python.
_INPUTS_A_BLOCK = 16384
_FINE_STEP = math.radians(0.5)
_FINE_TURN = math.radians(1.5)


class Event(NamedTuple):
    """An input at which something happens to a joint."""

    at: float
    joint: str
    advice: str = ""


@dataclass(frozen=True, eq=False)
class Movement:
    chain: Chain
    branches: Mapping[Group, Branch]
    start: float = 0.0
    end: float = math.tau
    closed: bool = True
    """Whether the input turns on for ever, so that the movement from `start` to `end` repeats."""
    period: float = math.tau
    limits: tuple[Event, ...] = ()
    """The ends of the range beyond which a joint cannot be assembled."""

    def state(self, at: ArrayLike, order: int = 0) -> State:
        return State(self.chain, self.branches, at, order)

    def modes(self, at: Array) -> list[tuple[Movement, Array]]:
        """Each structure that the linkage takes on, and which of the inputs belong to it."""
        return [(self, np.ones(at.shape, dtype=bool))]

    def positions(self, at: Array, joints: Sequence[str]) -> dict[str, Array]:
        """The places of some joints at a long row of inputs. A fixed joint's are a read-only view of one number."""
        fixed = {
            joint: place for joint, place in self.chain.links[FRAME].items() if self.chain.joints[joint][0] == FRAME
        }
        found = {joint: np.empty(len(at), dtype=complex) for joint in joints if joint not in fixed}
        for first in range(0, len(at), _INPUTS_A_BLOCK):
            block = slice(first, first + _INPUTS_A_BLOCK)
            state = self.state(at[block])
            for joint, places in found.items():
                places[block] = state.point(joint).value
        return {joint: found[joint] if joint in found else np.broadcast_to(fixed[joint], len(at)) for joint in joints}

    def path(self, joint: str) -> Curve:
        return lambda t: self.state(t.value, t.order).joint(joint).after(t)

    def slide(self, link: str) -> Law:
        return lambda t: self.state(t.value, t.order).slide(link).after(t)

    def angle(self, link: str) -> Law:
        """A link's angle, which does not jump by whole turns however far the input goes."""
        return lambda t: self._angle(self.state(t.value, t.order), link).after(t)

    def motion(self, link: str) -> Motion:
        def pose(t: Jet) -> Pose:
            state = self._shared_state(t)
            return Pose(state.origin(link).after(t), self._angle(state, link).after(t))

        return pose

    def _shared_state(self, t: Jet) -> State:
        """The links are mostly asked for one after another at the same inputs, and each needs those before it."""
        for last in self._last_state:
            if last.input.order == t.order and np.array_equal(last.input.value, t.value):
                return last
        state = self.state(np.array(t.value), t.order)
        self._last_state[:] = [state]
        return state

    @cached_property
    def _last_state(self) -> list[State]:
        return []

    def transmission_angle(self, at: ArrayLike) -> Array:
        """The least transmission angle of all groups, from 0 to a right angle."""
        state = self.state(at)
        sines = (group.transmission(state) for group in self.chain.groups)
        return np.arcsin(reduce(np.minimum, sines, np.ones(np.shape(at))))

    @cached_property
    def change_points(self) -> list[Event]:
        """Where a group's two branches meet, in rising order. The end of a closed cycle is its start."""
        last = self.end + (-1e-9 if self.closed else 1e-9)
        events = [
            Event(point + lap * branch.period, group.joint)
            for group, branch in self.branches.items()
            for point in branch.change_points
            for lap in range(
                math.ceil((self.start - 1e-9 - point) / branch.period), math.floor((last - point) / branch.period) + 1
            )
        ]
        return sorted(events)

    @cached_property
    def fine_inputs(self) -> Array:
        """Inputs through the range, closer wherever a link turns fast."""
        at = np.linspace(self.start, self.end, max(math.ceil((self.end - self.start) / _FINE_STEP - 1e-9), 8) + 1)
        for _ in range(16):
            state = self.state(at)
            turns = np.array([state.turn(link).value for link in self.chain.links])
            (fast,) = np.nonzero((abs(np.diff(turns)) > _FINE_TURN).any(axis=0))
            if not fast.size:
                break
            at = np.unique(np.append(at, np.linspace(at[fast], at[fast + 1], 4, endpoint=False)))
        return at

    @cached_property
    def _unwrapped(self) -> dict[str, Array]:
        state = self.state(self.fine_inputs)
        return {link: np.unwrap(np.angle(state.turn(link).value)) for link in self.chain.links}

    def _angle(self, state: State, link: str) -> Jet:
        """The exact direction, moved by whole turns to lie next to a table of the unwrapped angle."""
        if link == self.chain.driver.links[0]:
            return state.input + self.chain.driver.phase
        at, table, angle = state.input.value, self._unwrapped[link], arg(state.turn(link))
        laps = np.floor((at - self.start) / self.period) if self.closed else 0.0
        rough = np.interp(at - laps * self.period, self.fine_inputs, table) + laps * (table[-1] - table[0])
        return angle + math.tau * np.round((rough - angle.value) / math.tau)
