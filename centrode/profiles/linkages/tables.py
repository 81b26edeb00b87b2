"""The tables that every linkage has: `[plates]` and `[load]`."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import Field, model_validator

from centrode.fields import Length, LengthOrZero, Number, Table

Amount = Annotated[Number, Field(ge=0)]


class Plates(Table):
    """The sizes of the links and their pins."""

    width: Length | None = None
    """Of a link, and of a sliding block. Without it, 2.5 times the pin."""
    pin: Length | None = None
    """The diameter of the pins. Without it, a common size that suits the links."""
    fit: LengthOrZero | None = None
    """How much larger a hole is than its pin, and a slot than its block. Without it, 0.1 mm, or less on small pins."""
    gap: LengthOrZero | None = None
    """The height between one level of plates and the next. Without it, 1 mm, or less on small pins."""
    bridge: bool | None = None
    """Lets a second frame plate, on posts, carry a pivot that a link would otherwise sweep across."""

    @model_validator(mode="after")
    def _wider_than_its_holes(self) -> Self:
        if self.width is not None and self.width <= (hole := (self.pin or 0) + (self.fit or 0)):
            raise ValueError(f"has width = {self.width:g}, which must be more than the pin and its fit, {hole:g}")
        return self


class Load(Table):
    """How fast the linkage is driven, and what it works against. The plates' own masses are always counted."""

    rpm: Annotated[Number, Field(ge=0, le=1e6)] = 0
    """The input's speed, in turns a minute."""
    acceleration: Number = 0
    """The input's acceleration as it passes each angle, in rad/s²."""
    force: Amount = 0
    """In N, on the driven joint and against its motion."""
    torque: Amount = 0
    """In N·m, on the driven link and against its motion."""
    mass: Amount = 0
    """In kg, at the driven joint."""
    gravity: bool = False
    """Whether the linkage stands upright, with weight acting along -y."""
    forces: dict[str, tuple[Number, Number]] = Field(default_factory=dict)
    """Constant forces in N, as `JOINT = [x, y]`."""
    torques: dict[str, Number] = Field(default_factory=dict)
    """Constant counter-clockwise torques in N·m, as `LINK = torque`."""
    masses: dict[str, Amount] = Field(default_factory=dict)
    """In kg, as `JOINT = mass`."""
