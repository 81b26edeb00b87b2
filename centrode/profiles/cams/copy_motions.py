"""How a copying machine turns the cutter's place on the workpiece into the stylus's place on the copier.

The cutter's place has two coordinates. The *feed* is the angle round a closed workpiece, or -x along
an open one; the machine drives it, and the copier's motion is geared to it. The *reach* is the radius
or y; the copier sets it, through a slide that carries the stylus and the cutter.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from centrode.geometry.contour import Chain, Contour, Trace
from centrode.geometry.jet import Array, Jet, Law, arg, values
from centrode.geometry.motion import Motion, Pose, poses
from centrode.geometry.roots import solve
from centrode.geometry.routes import route, stations
from centrode.geometry.spline import Spline
from centrode.model import cycle

WRAP = math.radians(270)
"""The turn of a rotating copier that an open profile takes up."""
# A feed slower than this share of its mean has all but stopped, as it does at a shoulder.
_STALLED = 0.02


class Place(NamedTuple):
    point: Jet
    feed: Jet
    reach: Jet
    progress: Jet
    """The feed's share of its whole range."""


Kinematics: TypeAlias = Callable[[Place], tuple[Pose, Jet]]
"""From the cutter's place to the copier's pose and the stylus's centre."""


@dataclass(frozen=True, eq=False)
class Toolpath:
    """The cutter's path, with stations close enough to stand for all of it."""

    chain: Chain
    tolerance: float

    @property
    def closed(self) -> bool:
        return isinstance(self.chain, Contour)

    @cached_property
    def length(self) -> float:
        return float(abs(np.diff(self.points)).sum())

    @cached_property
    def stations(self) -> Array:
        return stations(self.chain, self.tolerance / 4, step=float(self.chain.lengths.sum()) / 1500)

    @cached_property
    def points(self) -> Array:
        return values(route(self.chain), self.stations)

    @cached_property
    def feeds(self) -> Array:
        return np.unwrap(np.angle(self.points)) if self.closed else -self.points.real

    @property
    def span(self) -> float:
        """The feed's whole change."""
        span = float(self.feeds[-1] - self.feeds[0])
        return math.tau * round(span / math.tau) if self.closed else span

    def place(self, station: Jet, point: Jet | None = None) -> Place:
        """The cutter's place at a station, or at a `point` close to it."""
        point = route(self.chain)(station) if point is None else point
        if self.closed:
            near = np.interp(station.value, self.stations, self.feeds)
            feed, reach = arg(point * np.exp(-1j * near)) + near, abs(point)
        else:
            feed, reach = -point.real, point.imag
        return Place(point, feed, reach, (feed - self.feeds[0]) / (self.span or 1.0))

    @cached_property
    def feeds_steadily(self) -> bool:
        """Whether the feed never stops or turns back, so that it can be the input."""
        place = self.place(Jet.variable(self.stations, 1))
        return bool((place.progress.d(1) * self.length > _STALLED * abs(place.point.d(1))).all())

    def timing(self, inputs: Array, *, by_feed: bool, backward: bool = False) -> Law:
        """The station at each input: in step with the feed, or else with the length of the path."""
        shares = np.linspace(0, 1, len(inputs))
        if by_feed:
            known = (self.feeds - self.feeds[0]) / self.span
            cell = np.clip(np.searchsorted(known, shares[1:-1]), 1, len(known) - 1)
            inner = solve(
                lambda at: self.place(Jet.variable(at)).progress.value - shares[1:-1],
                self.stations[np.maximum(cell - 2, 0)],
                self.stations[np.minimum(cell + 1, len(known) - 1)],
            )
            found = np.concatenate([[0], inner, [len(self.chain)]])
        else:
            found = np.interp(
                shares * self.length, np.cumsum(abs(np.diff(self.points, prepend=self.points[0]))), self.stations
            )
        found = found[::-1] if backward else found
        return Spline(inputs, np.array([found[:-1], np.diff(found) / np.diff(inputs)]))


@dataclass(frozen=True, eq=False)
class CopyingMachine:
    toolpath: Toolpath
    kinematics: Kinematics
    scale: float
    similar: bool
    """Whether the stylus's path on the copier is the cutter's path, scaled."""
    inputs: Array
    backward: bool = False
    """Whether the cutter runs against the direction of its path as the input rises."""
    travel: float | None = None
    """How much of the copier passes the stylus, where the two are geared."""
    origin: complex | None = None
    """Where the stylus would be with the cutter on the workpiece's origin or axis, if not at the assembly's."""
    link_joints: Mapping[str, complex] = field(default_factory=dict)
    """The joints of the link that carries the copier, in the copier's axes."""

    def seen(self, station: Jet, point: Jet | None = None) -> Jet:
        """The stylus's centre in the copier's axes."""
        copier, stylus = self.kinematics(self.toolpath.place(station, point))
        return copier.locate(stylus)

    @cached_property
    def stylus_path(self) -> Chain:
        chain = self.toolpath.chain
        if self.similar:
            return type(chain)(Contour(chain.pieces).moved(turn=self.scale).pieces)
        curve = self.seen
        pieces = [Trace(curve, i + 1e-10, i + 1 - 1e-10) for i in range(len(chain))]
        ends = values(curve, [0, len(chain)])
        return (
            Contour(pieces)
            if self.toolpath.closed and abs(ends[1] - ends[0]) < self.toolpath.tolerance
            else Chain(pieces)
        )

    def response(self, station: Array, direction: Array) -> Array:
        """How the stylus moves on the copier when the cutter is pushed a unit in a direction."""
        point = values(route(self.toolpath.chain), station)
        return self.seen(Jet.variable(station), Jet([point, direction])).d(1)

    def motions(self, timing: Law) -> tuple[Motion, Motion]:
        """Of the copier and of the stylus."""

        def copier(t: Jet) -> Pose:
            return self.kinematics(self.toolpath.place(timing(t)))[0]

        return copier, lambda t: Pose(self.kinematics(self.toolpath.place(timing(t)))[1], t.constant(0.0))


def _still(like: Jet) -> Pose:
    return Pose(like.constant(0j), like.constant(0.0))


def standing(toolpath: Toolpath, scale: float) -> CopyingMachine:
    """The stylus goes round the copier as the cutter goes round the workpiece."""
    return CopyingMachine(toolpath, lambda place: (_still(place.feed), place.point * scale), scale, True, cycle())


def sliding(toolpath: Toolpath, scale: float, travel: float | None) -> CopyingMachine:
    """The copier slides along x under a stylus that moves along y. A closed profile is unrolled onto it."""
    usual = scale * (toolpath.length if toolpath.closed else abs(toolpath.span))
    gearing = (travel or usual) / abs(toolpath.span)

    def kinematics(place: Place) -> tuple[Pose, Jet]:
        return Pose(place.feed * gearing + 0j, place.feed.constant(0.0)), 1j * scale * place.reach

    return CopyingMachine(
        toolpath, kinematics, scale, not toolpath.closed and travel is None, cycle(), travel=travel or usual
    )


def rotating(toolpath: Toolpath, scale: float, travel: float | None) -> CopyingMachine:
    """The copier turns about the origin, and the stylus moves along +x. An open profile is wrapped round it."""
    gearing, start, lowest, radius = 1.0, 0.0, 0.0, 0.0
    if not toolpath.closed:
        height = toolpath.points.imag
        radius = travel / WRAP if travel else scale * max(abs(toolpath.span) / WRAP, 2 * float(np.ptp(height)))
        gearing, start, lowest = (
            WRAP / abs(toolpath.span),
            float(toolpath.feeds[0]),
            radius - scale * float(height.min()),
        )

    def kinematics(place: Place) -> tuple[Pose, Jet]:
        return Pose(place.feed.constant(0j), (start - place.feed) * gearing), place.reach * scale + lowest + 0j

    if toolpath.closed:
        return CopyingMachine(toolpath, kinematics, scale, True, cycle())
    return CopyingMachine(
        toolpath, kinematics, scale, False, cycle(0, WRAP), travel=radius * WRAP, origin=complex(lowest)
    )


def turns_of(link: Motion, start: float, end: float) -> int:
    """The whole turns that a link makes."""
    angle = poses(link, cycle(start, end))[1]
    return int((angle[-1] - angle[0]) / math.tau * (1 + 1e-6))


def riding(toolpath: Toolpath, scale: float, link: Motion, start: float, end: float) -> CopyingMachine:
    """The copier rides on a link, whose linkage runs from input `start` to `end` while the feed goes through its range.

    The stylus has to go once round a closed copier. So on a link that turns fully, the workpiece turns
    and the slide stands still; on any other, the workpiece stands still and the slide goes round it.
    """
    turns = turns_of(link, start, end)
    middle = complex(poses(link, cycle(start, end))[0][:-1].mean())
    backward = turns * toolpath.span > 0
    first, last = (end, start) if backward else (start, end)

    def kinematics(place: Place) -> tuple[Pose, Jet]:
        return link(place.progress * (last - first) + first), (place.reach if turns else place.point) * scale + middle

    return CopyingMachine(toolpath, kinematics, scale, False, cycle(start, end), backward, origin=middle)
