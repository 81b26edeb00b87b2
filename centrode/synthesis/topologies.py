"""The kinds of linkage that a synthesis chooses from, evaluated for thousands of linkages at once.

A linkage is given by where its joints are in the first pose. That fixes its lengths and its branch together, and the
limits on lengths and pivots are then plain distances. Only places are computed, which is several times faster than
the jets of `geometry.linkage`; whatever is offered is measured again there.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from centrode.geometry.jet import Array

Places: TypeAlias = dict[str, Array]
"""Each joint's places. The last axis runs over the inputs, and the others over the linkages."""


class JointRule(NamedTuple):
    """As in a linkage's `[joints]` table: how it is placed, from which joints, and the links that it brings."""

    name: str
    form: Literal["fixed", "crank", "pin", "slider", "on"]
    ends: tuple[str, ...] = ()
    links: tuple[str, ...] = ()


@dataclass(frozen=True)
class Topology:
    """Its last joint is the tracing point D, or else the joint of the output."""

    name: str
    joints: tuple[JointRule, ...]

    @cached_property
    def names(self) -> list[str]:
        return [joint.name for joint in self.joints]

    @cached_property
    def pivots(self) -> list[str]:
        return [joint.name for joint in self.joints if joint.form == "fixed"]

    @cached_property
    def groups(self) -> list[JointRule]:
        return [joint for joint in self.joints if joint.form in ("pin", "slider")]

    @cached_property
    def bars(self) -> list[tuple[str, str]]:
        """Every two joints of one moving link."""
        links: list[list[str]] = []
        for name, form, ends, _ in self.joints:
            if form == "on":
                next(link for link in links if set(ends) <= set(link)).append(name)
            else:
                links += [[end, name] for end in ends]
        return [pair for link in links for pair in combinations(link, 2)]

    @cached_property
    def spacings(self) -> Array:
        """The numbers of the joints at the two ends of each bar, and of every two fixed pivots."""
        pairs = [*self.bars, *combinations(self.pivots, 2)]
        return np.array([[self.names.index(name) for name in pair] for pair in pairs]).T

    @property
    def slides(self) -> bool:
        return self.groups[-1].form == "slider"

    def column(self, name: str) -> int:
        """Where a row has that setting, or the x of that joint. Its y is next."""
        return 2 * len(self.joints) + SETTINGS.index(name) if name in SETTINGS else 2 * self.names.index(name)

    @property
    def width(self) -> int:
        """The length of a row, up to its shares."""
        return 2 * len(self.joints) + len(SETTINGS)


SETTINGS = ("guide", "span", "level", "sense")
"""The direction of a slider's guide; the input's angle from the task's first point to its last; the constant
by which a function's output, or a guided body's angle, may differ; and whether that output rises or falls with y."""


@dataclass(frozen=True, eq=False)
class Linkages:
    """Rows of unknowns: the joints, the `SETTINGS`, and for each point of the task its share of the span."""

    topology: Topology
    rows: Array

    @staticmethod
    def of(topology: Topology, first: Places, shares: Array, **settings: Array | float) -> Linkages:
        rows = np.zeros((len(shares), topology.width + shares.shape[-1]))
        for name in topology.names:
            at = topology.column(name)
            rows[:, at : at + 1], rows[:, at + 1 : at + 2] = np.real(first[name]), np.imag(first[name])
        for name, value in settings.items():
            rows[:, [topology.column(name)]] = value
        rows[:, topology.width :] = shares
        return Linkages(topology, rows)

    @cached_property
    def joints(self) -> Array:
        return np.ascontiguousarray(self.rows[..., : 2 * len(self.topology.joints)]).view(complex)

    @cached_property
    def first(self) -> Places:
        return {name: self.joints[..., number, None] for number, name in enumerate(self.topology.names)}

    def setting(self, name: str) -> Array:
        return self.rows[..., self.topology.column(name), None]

    @property
    def shares(self) -> Array:
        return self.rows[..., self.topology.width :]

    @property
    def inputs(self) -> Array:
        """The input angle at each point of the task."""
        return self.setting("span") * self.shares

    @property
    def lengths(self) -> Array:
        starts, ends = self.topology.spacings
        return abs(self.joints[..., starts] - self.joints[..., ends])

    def place(self, inputs: Array) -> tuple[Places, list[Array]]:
        """The joints at these inputs, and the cosine of each group's transmission angle.

        A group that cannot close is stretched until it does, and its cosine passes 1, which leads the search back.
        """
        first, places, cosines = self.first, dict(self.first), []
        for name, form, ends, _ in self.topology.joints[len(self.topology.pivots) :]:
            start, end, arm = places[ends[0]], places[ends[-1]], first[name] - first[ends[0]]
            chord = first[ends[-1]] - first[ends[0]]
            if form == "crank":
                places[name] = start + arm * unit(inputs)
            elif form == "on":
                places[name] = start + (end - start) * (arm / chord)
            elif form == "pin":
                places[name], cosine = pinned(start, end, abs(arm), abs(arm - chord), np.sign((arm / chord).imag))
                cosines.append(cosine)
            else:
                along = unit(self.setting("guide"))
                seen = (start - first[name]) * along.conj()
                rod = np.sqrt(np.maximum(abs(arm) ** 2 - seen.imag**2, 0)) * np.sign((arm / along).real)
                places[name] = first[name] + along * (seen.real + rod)
                cosines.append(seen.imag / abs(arm))
        return places, cosines


def pinned(start: Array, end: Array, near: Array, far: Array, side: Array) -> tuple[Array, Array]:
    """The joint that is `near` from `start` and `far` from `end`, and the cosine of the angle there. 1 is left."""
    chord = end - start
    squared = chord.real**2 + chord.imag**2
    along = 0.5 + (near**2 - far**2) / 2 / squared
    share = np.empty(np.broadcast_shapes(along.shape, np.shape(side)), complex)
    share.real, share.imag = along, side * np.sqrt(np.maximum(near**2 / squared - along**2, 0))
    return start + chord * share, (near**2 + far**2 - squared) / (2 * near * far)


def unit(angles: Array) -> Array:
    """Twice as fast as the complex exponential."""
    found = np.empty(np.shape(angles), complex)
    np.cos(angles, out=found.real)
    np.sin(angles, out=found.imag)
    return found


def _chain(name: str, pivots: str, *joints: JointRule, traces: bool) -> Topology:
    """The link of the last group that hangs from its first end is the coupler, and carries D."""
    last = joints[-1]._replace(links=("coupler", "slider" if joints[-1].form == "slider" else "rocker"))
    tracer = [JointRule("D", "on", (last.ends[0], last.name))] if traces else []
    fixed = (JointRule(pivot, "fixed") for pivot in pivots)
    return Topology(name, (*fixed, JointRule("A", "crank", ("O",), ("crank",)), *joints[:-1], last, *tracer))


_BASE = JointRule("B", "pin", ("A", "C"), ("first-coupler", "first-rocker"))
_ON_CRANK, _ON_COUPLER, _ON_ROCKER = (JointRule("E", "on", ends) for ends in (("O", "A"), ("A", "B"), ("C", "B")))


def topologies(by: str, *, traces: bool, slides: bool = False) -> list[Topology]:
    """Those that a word of the design stands for. Without a tracing point, the output `slides` or turns."""
    if by == "four-bar":
        return [_chain(by, "OC", _BASE, traces=traces)]
    if by == "slider-crank":
        return [_chain(by, "O", JointRule("B", "slider", ("A",)), traces=traces)]
    pivots, output = ("OC", JointRule("F", "slider", ("E",))) if slides else ("OCG", JointRule("F", "pin", ("E", "G")))
    found = [_chain("Stephenson III six-bar", pivots, _BASE, _ON_COUPLER, output, traces=traces)]
    if not traces:
        return [*found, _chain("Watt II six-bar", pivots, _BASE, _ON_ROCKER, output, traces=False)]
    second = _ON_ROCKER._replace(name="G")
    return found + [
        _chain(f"{name} six-bar", "OC", _BASE, point, second, JointRule("F", "pin", ends), traces=True)
        for name, point in (("Watt I", _ON_COUPLER), ("Stephenson I", _ON_CRANK))
        for ends in (("E", "G"), ("G", "E"))
    ]
