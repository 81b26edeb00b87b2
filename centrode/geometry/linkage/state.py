"""A linkage at given inputs. Each link and joint is worked out when it is first asked for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from centrode.geometry.jet import Array, Jet, dot
from centrode.geometry.linkage.chain import Chain
from centrode.geometry.linkage.groups import FRAME, Forked, Group, Guide, Placement

if TYPE_CHECKING:
    from centrode.geometry.linkage.branch import Branch


class State:
    """`joint`, `origin`, `turn` and `slide` give jets in the input's shape.

    The other methods serve the groups, and leave what stands still as single numbers, which is faster.
    """

    def __init__(self, chain: Chain, branches: Mapping[Group, Branch], at: ArrayLike, order: int = 0) -> None:
        self.chain, self.branches, self.input = chain, branches, Jet.variable(at, order)
        self._placements = {FRAME: Placement(self.constant(0j), self.constant(1 + 0j))}
        self._points: dict[str, Jet] = {}
        self._chords: dict[tuple[str, str], tuple[Jet, Jet]] = {}

    def joint(self, name: str) -> Jet:
        return self.spread(self.point(name))

    def origin(self, link: str) -> Jet:
        return self.spread(self.placement(link).origin)

    def turn(self, link: str) -> Jet:
        """The unit vector of a link's x axis."""
        return self.spread(self.placement(link).turn)

    def slide(self, link: str) -> Jet:
        """How far a sliding link's origin is along its guide."""
        start, along = self.line(self.chain.guides[link])
        return self.spread(dot(along, self.placement(link).origin - start))

    def constant(self, value: complex) -> Jet:
        return Jet([value, *[0.0] * self.input.order])

    def spread(self, jet: Jet) -> Jet:
        shape = self.input.value.shape
        return jet if jet.value.shape == shape else jet + np.zeros(shape)

    def placement(self, link: str) -> Placement:
        if link not in self._placements:
            group = self.chain.group_of[link]
            self._placements.update(zip(group.links, group.place(self), strict=True))
        return self._placements[link]

    def point(self, name: str) -> Jet:
        if name not in self._points:
            link = self.chain.joints[name][0]
            self._points[name] = self.on_link(link, self.chain.links[link][name])
        return self._points[name]

    def on_link(self, link: str, at: Array | complex) -> Jet:
        origin, turn = self.placement(link)
        return origin + turn * at if isinstance(at, np.ndarray) or at else origin

    def line(self, guide: Guide) -> Placement:
        return Placement(self.on_link(guide.link, guide.through), self.placement(guide.link).turn * guide.direction)

    def chord(self, start: str, end: str) -> tuple[Jet, Jet]:
        """The vector from one joint to another, and the square of its length."""
        if (start, end) not in self._chords:
            chord = self.point(end) - self.point(start)
            x, y = chord.real, chord.imag
            self._chords[start, end] = chord, x * x + y * y
        return self._chords[start, end]

    def heading(self, group: Forked) -> Jet:
        """The direction of a group's first link, on the branch that the group is on."""
        return self.branches[group].heading(self)
