"""`[plates]`: the sizes of the links that the builder shapes."""

from __future__ import annotations

from typing import Self

from pydantic import model_validator

from centrode.fields import Length, LengthOrZero, Table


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
    """`false` forbids further walls of the frame. `true` prefers one to smaller pins."""

    @model_validator(mode="after")
    def _wider_than_its_holes(self) -> Self:
        if self.width is not None and self.width <= (hole := (self.pin or 0) + (self.fit or 0)):
            raise ValueError(f"has width = {self.width:g}, which must be more than the pin and its fit, {hole:g}")
        return self
