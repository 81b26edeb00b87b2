"""The four-bar, with the drag link, the parallelogram and the antiparallelogram."""

from __future__ import annotations

from typing import Literal

from centrode.fields import Length, Point
from centrode.geometry.linkage import LEFT, RIGHT, Chain
from centrode.profiles.linkages.base import SpannedDesign
from centrode.profiles.linkages.driven import Driven


def crank_chain(crank: float, pivots: dict[str, complex]) -> Chain:
    """The frame, and a crank from the joint O to the joint A."""
    chain = Chain()
    for joint, at in pivots.items():
        chain.fixed(joint, at)
    chain.crank("crank", pivot="O")
    chain.point("A", on="crank", at=crank)
    return chain


class FourBar(SpannedDesign):
    """A crank, a coupler and a rocker on a frame, with a point of the coupler that traces a curve."""

    kind: Literal["four-bar"] = "four-bar"
    frame: Length
    """From the crank's pivot O, at the origin, to the rocker's pivot C on the x axis."""
    crank: Length
    """From O to the crank pin A."""
    coupler: Length
    """From A to the rocker pin B."""
    rocker: Length
    """From C to B."""
    branch: Literal["open", "crossed"] = "open"
    """`open` starts with B on the left of A→C, and `crossed` on the right."""
    point: Point | None = None
    """The tracing point D in the coupler's axes: origin A, x toward B."""

    def chain(self) -> Chain:
        chain, side = crank_chain(self.crank, {"O": 0, "C": self.frame}), LEFT if self.branch == "open" else RIGHT
        chain.pin("B", ("A", "C"), (self.coupler, self.rocker), side=side, links=("coupler", "rocker"))
        if self.point:
            chain.point("D", on="coupler", at=complex(*self.point))
        return chain

    def driven(self, chain: Chain) -> Driven:
        return Driven("rocker", "D" if self.point else "B")
