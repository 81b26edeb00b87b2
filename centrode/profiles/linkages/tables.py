"""A linkage's `[load]`."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from centrode.fields import Number, Table

Amount = Annotated[Number, Field(ge=0)]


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
