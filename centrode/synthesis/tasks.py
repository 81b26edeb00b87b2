"""What a linkage is to do, as errors that a search can make small. Lengths are in units of the task's `size`."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from centrode.geometry.jet import Array
from centrode.synthesis.four_bars import guiding
from centrode.synthesis.least_squares import in_order
from centrode.synthesis.limits import Limits
from centrode.synthesis.random_linkages import random_linkages
from centrode.synthesis.topologies import Linkages, Places, Topology, unit
from centrode.synthesis.wanted_path import share_of_length

_ALONG = np.linspace(0, 1, 25)
# Half the step over which the output's speed is taken at a dead point, as a share of the turn.
_BESIDE = 1e-4


@dataclass(frozen=True, eq=False, kw_only=True)
class Task:
    """A row of points, which the input meets in order."""

    size: float
    """In millimetres."""
    wanted: Array
    shares: Array
    """Each point's share of the span, from 0 to 1. That of an untimed point is a first guess."""
    untimed: Array
    weights: Array
    span: float | None
    """The input's angle from the first point to the last, if it is given."""

    def errors(self, linkages: Linkages, places: Places) -> Array:
        """The components of each point's error. No error may depend on the input of another point that is untimed."""
        raise NotImplementedError

    def starts(self, topology: Topology, limits: Limits, count: int, random: np.random.Generator) -> Array:
        raise NotImplementedError

    def free(self, topology: Topology) -> list[int]:
        """The columns of a row that the search may change."""
        held = self._held(topology)
        joints = [topology.column(name) + axis for name in topology.names if name not in held for axis in (0, 1)]
        settings = {"guide": topology.slides, "span": self.span is None, "level": True}
        return joints + [topology.column(name) for name, free in settings.items() if free and name not in held]

    def _held(self, topology: Topology) -> set[str]:
        raise NotImplementedError

    @property
    def conditions(self) -> int:
        """How many unknowns it takes to meet the task exactly."""
        return len(self.wanted)

    def thinned(self, count: int) -> Array:
        """The numbers of about that many points, which stand for all."""
        return np.unique(np.linspace(0, len(self.wanted) - 1, count).round().astype(int))

    def at(self, points: Array) -> Self:
        """The task of meeting only those points."""
        arrays: dict[str, Any] = {
            key: value[points] for key, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(self, **arrays)


@dataclass(frozen=True, eq=False, kw_only=True)
class Guidance(Task):
    """D is to pass the `wanted` places, and the coupler to turn between them by `turns` if those are given."""

    turns: Array | None = None
    arm: float = 1.0
    """The length over which an error of angle counts like one of place."""
    filled_in: Array
    """Whether each point only stands for a part of a curve."""

    def errors(self, linkages: Linkages, places: Places) -> Array:
        missed = places["D"] - self.wanted
        found = [missed.real, missed.imag]
        if self.turns is not None:
            found.append(self.arm * np.angle(self._headings(linkages, places) * unit(-linkages.setting("level"))))
        return np.stack(found, axis=-2)

    def _headings(self, linkages: Linkages, places: Places) -> Array:
        """The coupler's direction less the body's, which is to be the same in every position."""
        start, end = linkages.topology.joints[-1].ends
        return (places[end] - places[start]) * unit(-np.asarray(self.turns))

    def _held(self, topology: Topology) -> set[str]:
        return {"level"} if self.turns is None else set()

    @property
    def conditions(self) -> int:
        return 2 * len(self.wanted) + (0 if self.turns is None else len(self.wanted)) - int(self.untimed.sum())

    def thinned(self, count: int) -> Array:
        """Each point that the user gave was given for a reason, so those are thinned last."""
        lone = np.flatnonzero(~self.filled_in)
        return (
            np.union1d(super().thinned(count - len(lone) // 2), lone) if len(lone) < count else super().thinned(count)
        )

    def starts(self, topology: Topology, limits: Limits, count: int, random: np.random.Generator) -> Array:
        spans = random.choice([-1.0, 1.0], (count, 1)) * (self.span or self._spans(count, random))
        drawn = random_linkages(topology, limits, spans, random)
        drawn = Linkages(topology, np.hstack([drawn.rows, np.tile(self.shares, (len(drawn.rows), 1))]))
        for _ in range(2 if self.untimed.any() else 1):
            drawn = self._placed(self._timed(drawn))
        if self.turns is None:
            return drawn.rows
        if topology.name == "four-bar":
            exact = guiding(topology, self.wanted, self.turns, limits, random)
            drawn = Linkages(topology, np.concatenate([exact, drawn.rows]))
        drawn.setting("level")[:, 0] = np.angle(self._headings(drawn, drawn.place(drawn.inputs)[0]).sum(axis=1))
        return drawn.rows

    def _spans(self, count: int, random: np.random.Generator) -> Array:
        """Points that nearly close a loop take nearly a turn. Others may take any part of one."""
        length, gap = abs(np.diff(self.wanted)).sum(), abs(self.wanted[-1] - self.wanted[0])
        left = gap / (length + gap) * np.exp(random.normal(0, 0.5, (count, 1)))
        anything = random.random((count, 1)) < 3 * gap / (length + gap)
        return math.tau * np.where(anything, random.uniform(0.1, 0.9, (count, 1)), 1 - np.minimum(left, 0.9))

    def _timed(self, drawn: Linkages) -> Linkages:
        """Each untimed point is given the input at which D has gone the same share of its way."""
        if not self.untimed.any() or not len(drawn.rows):
            return drawn
        rows, lanes = drawn.rows.copy(), 2 * np.arange(len(drawn.rows))[:, None]
        gone = np.nan_to_num(share_of_length(drawn.place(drawn.setting("span") * _ALONG)[0]["D"]))
        shares = np.interp(lanes + share_of_length(self.wanted), (lanes + gone).ravel(), np.tile(_ALONG, len(rows)))
        rows[:, drawn.topology.width :] = in_order(np.where(self.untimed, shares, self.shares), self.untimed)
        return Linkages(drawn.topology, rows)

    def _placed(self, drawn: Linkages) -> Linkages:
        """D's path is linear in the linkage's place, in its size and turn, and in D's place on the coupler."""
        places, (start, end) = drawn.place(drawn.inputs)[0], drawn.topology.joints[-1].ends
        basis = np.stack([np.ones(drawn.shares.shape), places[start], places[end] - places[start]], axis=1)
        weighted = basis.conj() * self.weights**2
        normal = np.nan_to_num(weighted @ basis.mT)
        normal += (1e-9 * abs(normal).sum(axis=(1, 2), keepdims=True) + 1e-12) * np.eye(3)
        factors = np.linalg.solve(normal, (weighted @ self.wanted)[..., None])
        first = {name: factors[:, 0] + factors[:, 1] * place for name, place in drawn.first.items()}
        first["D"] = (factors * basis[..., :1]).sum(axis=1)
        guide = drawn.setting("guide") + np.angle(factors[:, 1])
        return Linkages.of(drawn.topology, first, drawn.shares, guide=guide, span=drawn.setting("span"), sense=1)


@dataclass(frozen=True, eq=False, kw_only=True)
class Transmission(Task):
    """The output is to take the `wanted` angles or travels, but for a constant.

    O is at the origin. The pivot of an output that turns is one size along x, and a slider's guide runs along x.
    """

    senses: tuple[float, ...] = (1.0, -1.0)

    def errors(self, linkages: Linkages, places: Places) -> Array:
        asked = linkages.setting("sense") * self.wanted + linkages.setting("level")
        return (output(linkages.topology, places) - asked)[..., None, :]

    def _held(self, topology: Topology) -> set[str]:
        return {"O", "guide" if topology.slides else topology.joints[-1].ends[-1]}

    def starts(self, topology: Topology, limits: Limits, count: int, random: np.random.Generator) -> Array:
        drawn = random_linkages(topology, limits, np.full((count, 1), self.span), random)
        sense = random.choice(self.senses, (len(drawn.rows), 1))
        if topology.slides:
            factor = unit(-drawn.setting("guide"))
            places = {
                name: place * factor for name, place in drawn.place(drawn.setting("span") * self.shares)[0].items()
            }
            moved = output(topology, places)
            leaning = ((moved - moved.mean(axis=1, keepdims=True)) * self.wanted).sum(axis=1, keepdims=True)
            factor *= sense * np.sign(leaning) * np.ptp(self.wanted) / np.ptp(moved, axis=1, keepdims=True)
        else:
            factor = 1 / drawn.first[topology.joints[-1].ends[-1]]
        first = {name: place * factor for name, place in drawn.first.items()}
        shares = np.broadcast_to(self.shares, (len(sense), len(self.shares)))
        placed = Linkages.of(topology, first, shares, span=drawn.setting("span"), sense=sense)
        placed.setting("level")[:] = self.errors(placed, placed.place(placed.inputs)[0]).mean(axis=-1)
        return placed.rows


@dataclass(frozen=True, eq=False, kw_only=True)
class QuickReturn(Transmission):
    """The output leaves one dead point at input 0, and reaches the other at a given share of the turn.

    `wanted` is a triangular wave, of which only the height and the sense of each step are asked for.
    """

    @staticmethod
    def of(size: float, extent: float, time_ratio: float, senses: tuple[float, ...]) -> QuickReturn:
        turn = time_ratio / (1 + time_ratio)
        beside = [0, _BESIDE, turn - _BESIDE, turn, turn + _BESIDE, 1 - _BESIDE, 1]
        between = [np.linspace(start, end, 12)[1:-1] for start, end in ((0.0, turn), (turn, 1.0))]
        shares = np.sort(np.concatenate([beside, *between]))
        wanted, ones = np.interp(shares, [0, turn, 1], [0, extent, 0]), np.ones(len(shares))
        return QuickReturn(
            size=size, wanted=wanted, shares=shares, untimed=ones < 0, weights=ones, span=math.tau, senses=senses
        )

    def errors(self, linkages: Linkages, places: Places) -> Array:
        moved, far = output(linkages.topology, places) * linkages.setting("sense"), int(self.wanted.argmax())
        found = np.minimum(np.diff(moved, prepend=0) * np.sign(np.diff(self.wanted, prepend=0)), 0)
        found[..., far] = moved[..., far] - self.wanted[far]
        found[..., far + 1] = (moved[..., far + 1] - moved[..., far - 1]) / (2 * _BESIDE * math.tau)
        found[..., 1] = (moved[..., 1] - moved[..., -2]) / (2 * _BESIDE * math.tau)
        return found[..., None, :]

    def _held(self, topology: Topology) -> set[str]:
        return super()._held(topology) | {"level"}

    @property
    def conditions(self) -> int:
        return 3

    def thinned(self, count: int) -> Array:
        return np.arange(len(self.wanted))


def output(topology: Topology, places: Places) -> Array:
    """How far the output has turned, or slid along x, since the first of a run of neighbouring inputs."""
    name, _, ends, _ = topology.joints[-1]
    if topology.slides:
        return (places[name] - places[name][..., :1]).real
    arm = places[name] - places[ends[-1]]
    return np.cumsum(np.angle(arm * np.concatenate([arm[..., :1], arm[..., :-1]], axis=-1).conj()), axis=-1)
