"""A linkage that runs through one mode's cycle and then, with other links latched, through another's."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from centrode.geometry.jet import Array, where
from centrode.geometry.linkage.chain import Chain
from centrode.geometry.linkage.groups import Placement
from centrode.geometry.linkage.movement import Event, Movement
from centrode.geometry.linkage.state import State


def switching(chain: Chain, first: Movement, second: Movement) -> Movement:
    """Both modes are closed, and have all the links of `chain`. The second takes over where the first ends."""
    period = first.period + second.period
    return _Switching(chain, {}, end=period, period=period, first=first, second=second)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Switching(Movement):
    first: Movement
    second: Movement

    def state(self, at: ArrayLike, order: int = 0) -> State:
        within = np.asarray(at) % self.period
        states = self.first.state(within, order), self.second.state(within, order)
        return _Blend(self.chain, at, within < self.first.end, *states)

    def modes(self, at: Array) -> list[tuple[Movement, Array]]:
        early = at % self.period < self.first.end
        return [(self.first, early), (self.second, ~early)]

    def transmission_angle(self, at: ArrayLike) -> Array:
        within = np.asarray(at) % self.period
        angles = self.first.transmission_angle(within), self.second.transmission_angle(within)
        return np.where(within < self.first.end, *angles)

    @cached_property
    def change_points(self) -> list[Event]:
        later = [event._replace(at=event.at + self.first.end) for event in self.second.change_points]
        return [*self.first.change_points, *later]


class _Blend(State):
    def __init__(self, chain: Chain, at: ArrayLike, early: Array, first: State, second: State) -> None:
        super().__init__(chain, {}, at, first.input.order)
        self.early, self.first, self.second = early, first, second

    def placement(self, link: str) -> Placement:
        pairs = zip(self.first.placement(link), self.second.placement(link), strict=True)
        return Placement(*(where(self.early, one, other) for one, other in pairs))
