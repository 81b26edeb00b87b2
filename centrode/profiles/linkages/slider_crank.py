"""The slider-crank, in line or offset."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import model_validator

from centrode.fields import Coordinate, Length, Point
from centrode.geometry.linkage import AHEAD, BEHIND, FRAME, Chain, Guide, Movement
from centrode.model import Analysis
from centrode.profiles.linkages.base import SpannedDesign
from centrode.profiles.linkages.driven import path_figures
from centrode.profiles.linkages.four_bar import crank_chain


class SliderCrank(SpannedDesign):
    """A crank and a rod that drive a slider along a straight guide."""

    kind: Literal["slider-crank"] = "slider-crank"
    crank: Length
    """From the pivot O, at the origin, to the crank pin A."""
    rod: Length
    """From A to the slider's pin B. Its part is named `coupler`."""
    offset: Coordinate = 0
    """B runs on the line y = offset."""
    side: Literal["ahead", "behind"] = "ahead"
    """`ahead` starts with B toward +x from A, and `behind` toward -x."""
    point: Point | None = None
    """The tracing point D in the rod's axes: origin A, x toward B."""

    @model_validator(mode="after")
    def _no_bridge(self) -> Self:
        if self.plates.bridge:
            raise ValueError("has plates.bridge, but a slider-crank has no second pivot for it to carry. Leave it out")
        return self

    def chain(self) -> Chain:
        chain, side = crank_chain(self.crank, {"O": 0}), AHEAD if self.side == "ahead" else BEHIND
        chain.slider("B", "A", self.rod, guide=Guide(FRAME, 1j * self.offset), links=("coupler", "slider"), side=side)
        if self.point:
            chain.point("D", on="coupler", at=complex(*self.point))
        return chain

    def measure(self, movement: Movement) -> Analysis:
        return Analysis({**super().measure(movement).figures, **(path_figures(movement, "D") if self.point else {})})
