"""The dimensions of a dwell linkage, and the chain that they make.

Any dimension may be a column of numbers, so that one evaluation serves many linkages.
"""

from __future__ import annotations

import math
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from centrode.geometry.dwell import KNOTS, Travel
from centrode.geometry.jet import Array, Jet, arg
from centrode.geometry.linkage import FRAME, LEFT, RIGHT, Chain, Guide, State, unscanned
from centrode.geometry.motion import Pose

Size: TypeAlias = Any
OutputType: TypeAlias = Literal["yoke", "slotted-rocker", "link"]


def transmission_cosines(frame: Size, crank: Size, coupler: Size, rocker: Size) -> tuple[Size, Size]:
    """Of a four-bar's two extreme transmission angles. Its crank turns fully if both lie between -1 and 1."""
    squares, product = coupler**2 + rocker**2, 2 * coupler * rocker
    return (squares - (frame - crank) ** 2) / product, (squares - (frame + crank) ** 2) / product


def coupler_pose(state: State) -> Pose:
    """Its angle jumps by whole turns, which the special points do not mind."""
    return Pose(state.origin("coupler"), arg(state.turn("coupler")))


class Base(NamedTuple):
    """The four-bar that carries the coupler point."""

    frame: Size
    crank: Size
    coupler: Size
    rocker: Size

    def chain(self, drag: Drag | None = None, phase: float = 0.0) -> Chain:
        chain = Chain()
        chain.fixed("O", 0)
        chain.fixed("C", self.frame)
        if drag is None:
            chain.crank("crank", pivot="O")
        else:
            drag.drive(chain)
        chain.point("A", on="crank", at=self.crank * np.exp(1j * phase))
        chain.pin("B", ("A", "C"), (self.coupler, self.rocker), side=LEFT, links=("coupler", "rocker"))
        return chain

    def state(self, at: ArrayLike, order: int = 0) -> State:
        return unscanned(self.chain()).state(at, order)

    def coupler_motion(self, t: Jet) -> Pose:
        return Pose(*(jet.after(t) for jet in coupler_pose(self.state(t.value, t.order))))

    def path(self, point: Size, at: ArrayLike, order: int = 0) -> Jet:
        return self.state(at, order).on_link("coupler", point)


class Drag(NamedTuple):
    """The drag link. Its crank turns about E, left of O, and its follower is one body with the base crank."""

    frame: Size
    crank: Size
    coupler: Size
    follower: Size

    def drive(self, chain: Chain) -> None:
        chain.fixed("E", -self.frame)
        chain.crank("drag-crank", pivot="E")
        chain.point("P", on="drag-crank", at=self.crank)
        chain.pin("Q", ("P", "O"), (self.coupler, self.follower), side=LEFT, links=("drag-coupler", "crank"))

    def input_at(self, follower: ArrayLike) -> Array:
        """The input angle that brings the follower to an angle, both without jumps."""
        chain = Chain()
        chain.fixed("O", 0)
        chain.fixed("E", -self.frame)
        chain.crank("follower", pivot="O")
        chain.point("Q", on="follower", at=self.follower)
        chain.pin("P", ("Q", "E"), (self.coupler, self.crank), side=RIGHT, links=("coupler", "crank"))
        state = unscanned(chain).state(follower)
        # The crank leads the follower by a quarter turn, give or take less than a half.
        leading = state.input.value + math.pi / 2
        return leading + np.angle(state.placement("crank").turn.value * np.exp(-1j * leading))


class Takeoff(NamedTuple):
    """The two links that take the motion off the coupler point D."""

    type: OutputType
    place: Size
    """Where D is in the design position."""
    along: Size
    """The direction in which D moves there."""
    link: Size = None
    """From D to the joint F that rests: positive to the left of D's motion."""
    pivot: Size = None
    """How far a rocker's pivot G lies ahead of the resting joint, D or F. None for an output that slides."""

    @staticmethod
    def on(path: Jet, type: OutputType, *, link: Size = None, pivot: Size = None) -> Takeoff:
        """From D's path in the design position. A link without a length gets the osculating radius."""
        speed = abs(path.d(1))
        along = path.d(1) / speed
        if type == "link":
            radius = speed**2 / (path.d(2) / along).imag
            link = radius if link is None else np.copysign(link, radius)
        return Takeoff(type, path.value, along, link, pivot)

    @property
    def rest(self) -> Size:
        return self.place if self.link is None else self.place + 1j * self.along * self.link

    def attach(self, chain: Chain) -> None:
        if self.pivot is not None:
            chain.fixed("G", self.rest + self.along * self.pivot)
        if self.type == "yoke":
            chain.yoke("Y", through="D", guide=Guide(FRAME, self.rest, 1j * self.along), links=("output", "block"))
        elif self.type == "slotted-rocker":
            chain.slot("G", through="D", links=("output", "block"))
        elif self.pivot is None:
            guide = Guide(FRAME, self.rest, 1j * self.along * np.sign(self.link))
            chain.slider("F", "D", abs(self.link), guide=guide, links=("link", "output"))
        else:
            side = np.sign(self.link * self.pivot)
            chain.pin("F", ("D", "G"), (abs(self.link), abs(self.pivot)), side=side, links=("link", "output"))

    def travel(self, state: State) -> Jet:
        """How far the output has slid or turned from its design position, along a run of neighbouring inputs."""
        if self.type == "yoke":  # It follows D along its guide, which is quicker to see than to place it.
            return ((state.point("D") - self.rest) * np.conjugate(self.along)).imag
        if self.pivot is None:
            start, along = state.line(state.chain.guides["output"])
            return ((state.placement("output").origin - start) * np.conjugate(along.value)).real
        angle = arg(state.placement("output").turn * np.conjugate(-self.along * np.sign(self.pivot)))
        return Jet([np.unwrap(angle.value), *angle.terms[1:]])


class Dimensions(NamedTuple):
    base: Base
    point: Size
    """D, in the coupler's axes."""
    position: Size
    """The base crank's angle in the design position."""
    takeoff: Takeoff
    drag: Drag | None = None
    phase: float = 0.0
    """From the drag link's follower to the base crank, counter-clockwise."""

    def chain(self) -> Chain:
        chain = self.base.chain(self.drag, self.phase)
        chain.point("D", on="coupler", at=self.point)
        self.takeoff.attach(chain)
        return chain

    def state(self, at: ArrayLike, order: int = 0) -> State:
        return unscanned(self.chain()).state(at, order)

    @property
    def design_input(self) -> float:
        """The input angle in the design position."""
        return float(self.drag.input_at(self.position - self.phase) if self.drag else self.position)

    def travel(self) -> Travel:
        around = self.design_input
        return Travel(around, self.takeoff.travel(self.state(around + KNOTS, 2)))
