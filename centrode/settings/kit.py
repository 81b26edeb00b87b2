"""`[kit]`: makes a design a whole machine."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from centrode.fields import Count, Length, Table


class KitOptions(Table):
    """Adds a frame, fasteners and a drive, so that the cut files and the list of stock items make a whole machine."""

    drive: Literal["handle", "nema17", "nema23", "shaft"] = "handle"
    """A hand crank, a stepper motor of that size, or a plain input shaft."""
    bearings: Literal["plain", "ball"] = "plain"
    """Whether plates turn on sleeves, or on ball bearings that are pressed into them."""
    shaft: Literal["flat", "keyed", "square"] = "flat"
    """How a shaft drives its plates: by the flat of a D-shaft, by a parallel key, or as a square wooden bar."""
    screw: str | None = Field(None, max_length=10)
    """The size of the screws, such as "M4" or "#8-32". Without it, one that suits the machine."""
    fit: Length | None = None
    """How much larger a running hole is than its sleeve or shaft, by the test strip. Without it, the process's."""
    spokes: Annotated[Count, Field(ge=3, le=12)] | None = None
    """Cuts windows between this many spokes into each wheel or cam that has room for them."""
    side_marks: bool = True
    """Cuts a small L into each plate that could be put in upside down."""

    @model_validator(mode="after")
    def _wood_runs_plain(self) -> Self:
        if self.shaft == "square" and (self.bearings == "ball" or self.drive.startswith("nema")):
            raise ValueError('has shaft = "square", which takes neither ball bearings nor a motor. Use shaft = "flat"')
        return self
