"""The slotted link: a crank whose pin runs in the slot of a link on another pivot. Either may drive."""

from __future__ import annotations

import math
from typing import Literal, Self

from pydantic import model_validator

from centrode import fields
from centrode.geometry.jet import Array, values
from centrode.geometry.linkage import Chain, Guide, Movement
from centrode.geometry.roots import maximum, minimum
from centrode.model import Analysis, Series
from centrode.profiles.linkages.base import SpannedDesign
from centrode.profiles.linkages.driven import Coordinate, Driven


class SlottedLink(SpannedDesign):
    """A crank whose pin slides in a turning or rocking slot: uneven, intermittent or quick-return motion."""

    kind: Literal["slotted-link"] = "slotted-link"
    frame: fields.Length
    """From the slot's pivot O, at the origin, to the crank's pivot C on the x axis."""
    crank: fields.Length
    """From C to the crank pin A."""
    driver: Literal["crank", "slot"] = "crank"
    """The link whose angle is the input."""
    offset: fields.Coordinate = 0
    """How far the slot passes to the left of its pivot."""
    intermittent: bool | None = None
    """With the slot driving a crank as long as the frame, the crank rests for half of each turn, unless `false`."""

    @model_validator(mode="after")
    def _can_rest(self) -> Self:
        if self.intermittent is not None and not self._may_rest:
            raise ValueError('has intermittent, which applies only with driver = "slot", crank = frame and no offset')
        return self

    @property
    def _may_rest(self) -> bool:
        return self.driver == "slot" and math.isclose(self.crank, self.frame, rel_tol=1e-12) and not self.offset

    def chain(self) -> Chain:
        chain = Chain()
        chain.fixed("O", 0)
        chain.fixed("C", self.frame)
        if self.driver == "slot":
            chain.crank("slot", pivot="O")
            guide, rests = Guide("slot", 1j * self.offset), self._may_rest and self.intermittent is not False
            chain.slider("A", "C", self.crank, guide=guide, links=("crank", "block"), rebound=rests)
        else:
            chain.crank("crank", pivot="C")
            chain.point("A", on="crank", at=self.crank)
            chain.slot("O", through="A", links=("slot", "block"), offset=self.offset)
        return chain

    def driven(self, chain: Chain) -> Driven:
        return Driven("crank", "A") if self.driver == "slot" else Driven("slot", None)

    def coordinates(self, movement: Movement) -> list[Coordinate]:
        return [*super().coordinates(movement), Coordinate(movement.slide("block"), True, "slide_")]

    def measure(self, movement: Movement) -> Analysis:
        slide, ends = movement.slide("block"), (movement.start, movement.end)
        least, most = (pick(lambda t: values(slide, t), *ends).value for pick in (minimum, maximum))
        return Analysis({**super().measure(movement).figures, "slide_min_mm": least, "slide_max_mm": most})

    def curves(self, movement: Movement, inputs: Array) -> list[Series]:
        return [Series("slide_mm", values(movement.slide("block"), inputs)), *super().curves(movement, inputs)]
